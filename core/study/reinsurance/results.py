"""What each cover of a programme costs, and what it is worth at its own retention and at others."""

import math
from contextlib import suppress
from dataclasses import dataclass

from ...errors import InputError
from ...memo import remembered, side_case
from ...progress import steps
from ...risk.cover_value import CoverPrice, Outcome, outcome_of, price_covers
from ...risk.programme import NO_COVER, Programme
from ...risk.reserves.run_off import RunOff, reserve_years
from ...risk.sweep import at_retention, retentions_to_try
from ..capital.settings import STANDARD_LEVEL
from ..reserves.risk import run_off
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import as_fitted, gross_totals
from .burning import burning_costs
from .net import applicable, net_totals, net_years, premiums


def cover_prices(study: Study, programme: Programme) -> list[CoverPrice]:
    """For each of the programme's `covers`. An expected loss that has no mean is infinite."""
    net, fitted = net_years(study, programme), net_years(as_fitted(study), programme)
    burning, gross = burning_costs(study, programme), gross_totals(study)
    return price_covers(gross, net, fitted, burning)


def gross_premium(study: Study) -> float:
    """As given on the Ruin page, or else expected claims as fitted plus its loading."""
    ruin = study.ruin
    return ruin.book_position.premium or (1 + ruin.loading_in_force) * gross_totals(study).mean


def gross_outcome(study: Study) -> Outcome:
    if math.isinf(gross_totals(study).mean):
        raise InputError(
            "Expected gross claims are infinite, so there is no gross capital to save on.",
            "Review the tail, or give a largest possible claim on the Next year page.",
        )
    return _outcome(modelling_choices(study), NO_COVER, 0.0, run_off(study))


def outcome(study: Study, programme: Programme) -> Outcome:
    gross_outcome(study)  # refuses a book with no gross capital
    return _outcome(modelling_choices(study), programme, gross_premium(study), run_off(study))


@remembered
def _outcome(study: Study, programme: Programme, premium: float, held: RunOff | None) -> Outcome:
    up_front = programme.up_front_cost(premiums(study, programme), premium)
    gross = gross_totals(study)
    net = net_totals(study, programme) if programme.cedes else gross
    change = 0.0 if held is None else reserve_years(held, gross.total, study.seed).total
    return outcome_of(programme, gross, net, change, up_front, STANDARD_LEVEL)


@dataclass(frozen=True)
class Comparison:
    """`ranked` has the programmes that cede, best first. `refused` has the reasons for the rest."""

    gross: Outcome
    ranked: tuple[Outcome, ...]
    refused: dict[str, InputError]
    cost_of_capital: float


def comparison(study: Study) -> Comparison:
    gross, rate = gross_outcome(study), study.reinsurance.cost_of_capital
    found, refused = [], {}
    for programme in study.reinsurance.programmes:
        try:
            found += [outcome(study, programme)] if programme.cedes else []
        except InputError as refusal:
            refused[programme.name] = refusal
    return Comparison(gross, tuple(sorted(found, key=lambda o: -o.gain(rate))), refused, rate)


@dataclass(frozen=True)
class Swept:
    retention: float
    outcome: Outcome


def frontier(study: Study, programme: Programme) -> tuple[Swept, ...]:
    """By rising retention, its own among them. The top of the tower stays where it is."""
    if not programme.covers:
        raise InputError(
            "A quota share alone has no retention to move.", "Add a layer or a stop loss."
        )
    outcome(study, programme)  # refuses what has no price
    checked = applicable(study, programme)
    return _frontier(modelling_choices(study), checked, gross_premium(study), run_off(study))


@remembered
def _frontier(
    study: Study, programme: Programme, premium: float, held: RunOff | None
) -> tuple[Swept, ...]:
    prices, found = cover_prices(study, programme), []
    for retention in steps(retentions_to_try(programme), "Trying other retentions"):
        # A lower retention can run into another line's tower, and is then left out.
        with suppress(InputError), side_case():
            moved = at_retention(programme, retention, prices)
            found.append(Swept(retention, _outcome(study, moved, premium, held)))
    return tuple(found)
