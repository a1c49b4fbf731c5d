"""What a programme would have paid on the past claims, in next year's money and volume."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...conventions import Array
from ...forecast.events import find_events
from ...memo import remembered
from ...risk.programme import Layer, Programme
from ...risk.years.netting import inuring_to
from ..next_year.results import claim_rate, modelled_lines, next_year_totals, outlook
from ..study import Study
from ..years.book import modelling_choices
from .edits import on_book

UNDATED = -1


@dataclass(frozen=True, eq=False)
class PastLosses:
    """A row for each line's part of a restated claim.

    `line` is a position in the book. `claim` and `event` number the losses; a claim of no event is
    one of its own. `volume` is next year's claim count over the line's past average.
    """

    amount: Array
    line: np.ndarray
    claim: np.ndarray
    event: np.ndarray
    year: np.ndarray
    volume: Array

    def on(self, layer: Layer, book: tuple[str, ...]) -> np.ndarray:
        return np.array([layer.lines is None or name in layer.lines for name in book])[self.line]


@dataclass(frozen=True, eq=False)
class Burn:
    """A layer at 100%: the `rows` of `PastLosses` that reach it, and what it `paid` on each."""

    rows: np.ndarray
    paid: Array
    losses: int


@dataclass(frozen=True)
class BurningCost:
    """A year, at 100%, and how many past losses reached the cover. NaN if no year is complete."""

    cost: float
    losses: int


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
        year = np.where(np.isnat(dates), UNDATED, dates.astype(int) + 1970)
        if has_events(study):
            labels = np.concatenate(find_events(lines, window.resolution == "day"))
            event = np.where(labels < 0, claim, claim.size + labels)
    volume = np.repeat([_volume(study, line.name) for line in lines], sizes)
    if not whole.members:
        line = np.repeat(np.arange(len(book)), sizes)
        return PastLosses(amounts, line, claim, event, year, volume)
    parts = amounts[:, None] * whole.shares()
    claim, line = np.nonzero(parts)
    return PastLosses(parts[claim, line], line, claim, event[claim], year[claim], volume[claim])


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
    study, programme = modelling_choices(study), on_book(study, programme)
    burns = [_burn(study, layer, inuring_to(layer, programme)) for layer in programme.layers]
    costs = [BurningCost(float(b.paid.sum()) / _years_observed(study), b.losses) for b in burns]
    if programme.stop_loss is not None:
        costs.append(_stop_loss_burn(study, programme, programme.stop_loss, burns))
    return costs


@remembered
def _burn(study: Study, layer: Layer, inuring: tuple[Layer, ...]) -> Burn:
    """Annual terms apply to each calendar year, so undated claims go without them."""
    past = _past_losses(study)
    amounts = past.amount * past.on(layer, study.claims.book)
    for other in inuring:
        before = _burn(study, other, ())
        amounts[before.rows] -= other.share * before.paid / past.volume[before.rows].clip(1e-300)
    loss_of = past.event if layer.per == "event" else past.claim
    losses = np.bincount(loss_of, amounts.clip(0, out=amounts))
    rows = np.flatnonzero((losses > layer.retention)[loss_of] & (amounts > 0))
    loss = losses[loss_of[rows]]
    paid = past.volume[rows] * layer.part_of(loss) * amounts[rows] / loss
    years, each = np.unique(past.year[rows], return_inverse=True)
    in_layer = np.bincount(each, paid).clip(1e-300)
    share = np.where(years == UNDATED, 1.0, layer.recovered(in_layer) / in_layer)
    return Burn(rows, paid * share[each], int(np.count_nonzero(losses > layer.retention)))


def _stop_loss_burn(
    study: Study, programme: Programme, cover: Layer, burns: list[Burn]
) -> BurningCost:
    """On the complete years in which all its lines were written, each at next year's level."""
    if "year" not in study.claims.periods:
        return BurningCost(math.nan, 0)
    book = study.claims.book
    totals = next_year_totals(study, "year")[list(cover.lines or book)].dropna().sum(axis=1)
    years, kept = pd.DatetimeIndex(totals.index).year.to_numpy(), totals.to_numpy(copy=True)
    for layer, burn in zip(programme.layers, burns, strict=True):
        past = _past_losses(study)
        paid = layer.share * burn.paid * past.on(cover, book)[burn.rows]
        kept -= (years[:, None] == past.year[burn.rows]) @ paid
    paid = cover.recovered(cover.part_of((1 - programme.quota_share) * kept))
    return BurningCost(float(paid.mean()) if paid.size else math.nan, int(np.count_nonzero(paid)))


@dataclass(frozen=True, eq=False)
class LargestLosses:
    """Largest first. `line` is the position in the book of the line that bore most of each."""

    amount: Array
    line: np.ndarray
    year: np.ndarray


def largest_losses(study: Study, by_event: bool, count: int) -> LargestLosses:
    return _largest_losses(modelling_choices(study), by_event, count)


@remembered
def _largest_losses(study: Study, by_event: bool, count: int) -> LargestLosses:
    past = _past_losses(study)
    loss_of = past.event if by_event else past.claim
    losses = np.asarray(np.bincount(loss_of, past.amount), float)
    largest = np.argsort(-losses, kind="stable")[: min(count, np.count_nonzero(losses))]
    parts = [np.flatnonzero(loss_of == loss) for loss in largest]
    lines = [np.bincount(past.line[rows], past.amount[rows]).argmax() for rows in parts]
    return LargestLosses(losses[largest], np.array(lines), past.year[[rows[0] for rows in parts]])
