"""The study's past claims, restated to next year, and the burning cost of cover on them."""

import math

import numpy as np
import pandas as pd

from ...forecast.events import find_events
from ...memo import remembered
from ...risk.burning import (
    UNDATED,
    Burn,
    BurningCost,
    LargestLosses,
    PastLosses,
    burn,
    largest_of,
    recovered_by_year,
    stop_loss_cost,
)
from ...risk.layer import Layer
from ...risk.programme import Programme, SurplusTreaty
from ..next_year.results import claim_rate, modelled_lines, next_year_totals, outlook
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import restated_sums
from .recoveries import applicable

_EPOCH_YEAR = 1970  # NumPy counts years from it


def has_events(study: Study) -> bool:
    return study.claims.has_dates and outlook(study).events is not None


@remembered
def _past_losses(study: Study) -> PastLosses:
    whole, book = study.restated.recorded, study.claims.book
    lines = [whole.claims.line(name) for name in modelled_lines(study)]
    sizes = [line.amounts.size for line in lines]
    amounts = np.concatenate([line.amounts * study.restated.factors[line.name] for line in lines])
    claim, year = np.arange(amounts.size), np.full(amounts.size, UNDATED)
    event = claim
    if (window := study.claims.window) is not None:
        dates = np.concatenate([line.dates for line in lines]).astype("datetime64[Y]")
        year = np.where(np.isnat(dates), UNDATED, dates.astype(int) + _EPOCH_YEAR)
        if has_events(study):
            labels = np.concatenate(find_events(lines, window.resolution == "day"))
            event = np.where(labels < 0, claim, claim.size + labels)
    volume = np.repeat([_volume(study, line.name) for line in lines], sizes)
    sums = [restated_sums(study.restated, line.name) for line in lines]
    insured = np.concatenate(
        [np.full(n, np.nan) if of is None else of for of, n in zip(sums, sizes, strict=True)]
    )
    if not whole.members:
        line = np.repeat(np.arange(len(book)), sizes)
        return PastLosses(book, amounts, line, claim, event, year, volume, insured)
    parts = amounts[:, None] * whole.shares()
    claim, line = np.nonzero(parts)
    return PastLosses(
        book,
        parts[claim, line],
        line,
        claim,
        event[claim],
        year[claim],
        volume[claim],
        insured[claim],
    )


def _volume(study: Study, line: str) -> float:
    rate, years = claim_rate(study, line), study.claims.years
    return 1.0 if rate is None or not years else rate * years / study.claims.line(line).amounts.size


def _years_observed(study: Study) -> float:
    """A typed claim rate tells how long the file took to gather."""
    line = modelled_lines(study)[0]
    claims = study.claims.line(line).amounts.size
    return study.claims.years or claims / (claim_rate(study, line) or math.nan)


def burning_costs(study: Study, programme: Programme) -> list[BurningCost]:
    """For each of the programme's `covers`."""
    study, programme = modelling_choices(study), applicable(study, programme).without_prices()
    if study.claims.are_totals:  # its layers see only the user's events, which have no past
        burns, costs = [], [BurningCost(math.nan, 0)] * len(programme.layers)
    else:
        burns = [
            _burn(study, layer, programme.inuring_to(layer), programme.surplus_treaty)
            for layer in programme.layers_on_whole
        ]
        per_year = programme.seen_by_layers / _years_observed(study)
        costs = [BurningCost(per_year * float(each.paid.sum()), each.losses) for each in burns]
    if programme.stop_loss is not None:
        costs.append(_stop_loss_burn(study, programme, programme.stop_loss, burns))
    return costs


@remembered
def _burn(
    study: Study, layer: Layer, inuring: tuple[Layer, ...], treaty: SurplusTreaty | None
) -> Burn:
    before = [(other, _burn(study, other, (), treaty)) for other in inuring]
    return burn(_past_losses(study).after(treaty), layer, before)


def _stop_loss_burn(
    study: Study, programme: Programme, cover: Layer, burns: list[Burn]
) -> BurningCost:
    """On the complete years in which all its lines were written, each at next year's level."""
    if "year" not in study.claims.periods:
        return BurningCost(math.nan, 0)
    lines = list(cover.lines or study.claims.book)
    totals = next_year_totals(study, "year")[lines].dropna().sum(axis=1)
    years = pd.DatetimeIndex(totals.index).year.to_numpy()
    has_claims = burns or programme.surplus_treaty
    recovered = (
        recovered_by_year(_past_losses(study), programme, burns, years) if has_claims else 0.0
    )
    return stop_loss_cost(cover, programme.quota_share, totals.to_numpy() - recovered)


def largest_losses(study: Study, by_event: bool, count: int) -> LargestLosses:
    return _largest_losses(modelling_choices(study), by_event, count)


@remembered
def _largest_losses(study: Study, by_event: bool, count: int) -> LargestLosses:
    return largest_of(_past_losses(study), by_event, count)
