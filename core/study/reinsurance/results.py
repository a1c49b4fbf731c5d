"""What each cover of a programme costs, and the most that it is worth paying."""

import math
from dataclasses import replace

from ...errors import InputError
from ...memo import remembered, side_case
from ...risk.cover_value import CoverPrice, Outcome, break_even, outcome_of, price_covers
from ...risk.programme import NO_COVER, Programme
from ...risk.reserves.run_off import RunOff, reserve_years
from ..capital.settings import STANDARD_LEVEL
from ..reserves.risk import run_off
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import as_fitted, gross_totals
from .burning import burning_costs
from .net import net_totals, net_years, premiums, surplus_share
from .prices import price_source, priced
from .recoveries import gross_premium, recoveries

reserves_held = remembered(run_off)  # a redraw asks for it dozens of times


def cover_prices(study: Study, programme: Programme) -> list[CoverPrice]:
    """For each of the programme's `covers`. An expected loss that has no mean is infinite."""
    net = net_years(study, programme)
    fitted = recoveries(as_fitted(study), net.programme)
    return price_covers(gross_totals(study), net, fitted, burning_costs(study, programme))


def gross_outcome(study: Study) -> Outcome:
    if math.isinf(gross_totals(study).mean):
        raise InputError(
            "Expected gross claims are infinite, so there is no gross capital to save on.",
            "Review the tail, or give a largest possible claim on the Next year page.",
        )
    return _outcome(modelling_choices(study), NO_COVER, 0.0, reserves_held(study))


def outcome(study: Study, programme: Programme) -> Outcome:
    gross_outcome(study)  # refuses a book with no gross capital
    terms = priced(study, programme), gross_premium(study), reserves_held(study)
    return replace(_outcome(modelling_choices(study), *terms), programme=programme)


@remembered
def _outcome(study: Study, programme: Programme, premium: float, held: RunOff | None) -> Outcome:
    gross, up_front = gross_totals(study), 0.0
    net = net_totals(study, programme) if programme.cedes else gross
    if programme.cedes:
        share = surplus_share(net_years(study, programme), gross)
        up_front = programme.up_front_cost(premiums(study, programme), premium, share)
    change = 0.0 if held is None else reserve_years(held, gross.total, study.seed).total
    return outcome_of(programme, gross, net, change, up_front, STANDARD_LEVEL)


def break_even_premium(study: Study, programme: Programme, cover: int | None = None) -> float:
    """The up-front cost at which the gain is nil: of the programme, or of its `cover` by position.

    A cover is worth what it adds to the others, and its premium is for the share placed.

    Paid reinstatements make it matter which layer a premium is for. So the layers keep the
    proportions of their own prices, and the figure is above the programme's price just when the
    programme gains. If any price is a placeholder, their pure premiums serve instead.
    """
    outcome(study, programme)  # refuses what has no price
    if len(programme.covers) == 1 and not programme.is_proportional:
        cover = 0
    is_guessed = any(price_source(study, programme, c) == "placeholder" for c in programme.covers)
    is_pure = is_guessed or not any(premiums(study, programme))
    in_money = priced(study, programme)
    start = in_money.with_covers(
        replace(each, quote=None, loading=0) if is_pure or n == cover else each
        for n, each in enumerate(in_money.covers)
    )
    terms = reserves_held(study), study.reinsurance.cost_of_capital
    return _break_even_premium(modelling_choices(study), start, cover, *terms)


@remembered
@side_case()
def _break_even_premium(
    study: Study, start: Programme, cover: int | None, held: RunOff | None, rate: float
) -> float:
    def at(programme: Programme) -> Outcome:
        return _outcome(study, programme, gross_totals(study).mean, held)

    first = at(start)
    if cover is None and start.is_proportional:
        # The layers keep their prices. That of the share has no reinstatements that follow it.
        return max(first.up_front + first.gain(rate), 0.0)
    prices, covers = premiums(study, start), start.covers
    chosen = range(len(covers)) if cover is None else [cover]
    first_cost = sum(covers[n].share * prices[n] for n in chosen)
    others = start.with_covers(None if n in chosen else each for n, each in enumerate(covers))
    without = at(others).gain(rate)

    def gain_at(cost: float) -> float:
        multiple = cost / first_cost if first_cost else 0.0
        quoted = (
            replace(each, quote=multiple * prices[n]) if n in chosen else each
            for n, each in enumerate(covers)
        )
        return (first if cost == first_cost else at(start.with_covers(quoted))).gain(rate) - without

    return break_even(gain_at, first_cost)
