"""What each cover of a programme costs on the simulated years, and what the whole is worth.

Cover is worth its price where it costs less a year than holding the capital that it saves.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from .burning import BurningCost
from .programme import Layer, Programme
from .years.netting import NetYears, has_no_mean
from .years.totals import YearTotals, value_at_risk


@dataclass(frozen=True)
class CoverPrice:
    """A year's amounts at 100%, and the chances of a year.

    `expected` is on the study's years, so with any uncertainty. A cover `attaches` when it pays,
    is `passed` when one loss reaches its top, and is `exhausted` when its annual limit is used up.
    """

    layer: Layer
    as_fitted: float
    expected: float
    burning: BurningCost
    premium: float
    reinstatement_premium: float
    attaches: float
    passed: float
    exhausted: float


def price_covers(
    gross: YearTotals, net: NetYears, fitted: NetYears, burning: Sequence[BurningCost]
) -> list[CoverPrice]:
    """For each of the programme's covers. `fitted` is `net` without parameter uncertainty."""
    prices = []
    for layer, paid, paid_as_fitted, premium, burning_cost in zip(
        net.programme.covers, net.paid, fitted.paid, net.premiums, burning, strict=True
    ):
        is_endless = has_no_mean(gross, net.programme, layer)
        prices.append(
            CoverPrice(
                layer,
                as_fitted=math.inf if is_endless else float(paid_as_fitted.total.mean()),
                expected=math.inf if is_endless else float(paid.total.mean()),
                burning=burning_cost,
                premium=math.inf if is_endless and layer.quote is None else premium,
                reinstatement_premium=premium
                * float(layer.reinstatement_factor(paid.total).mean()),
                attaches=float(np.mean(paid.total > 0)),
                passed=paid.passed,
                exhausted=float(np.mean(paid.total >= layer.annual_limit)),
            )
        )
    return prices


@dataclass(frozen=True)
class Outcome:
    """A year under a programme. `expected` is its claims and reinstatement premiums as fitted.

    `net_cost` is all premiums less commission and recoveries, averaged over the simulated years.
    `capital` is the whole of what is needed, with any reserve risk.
    """

    programme: Programme
    up_front: float
    net_cost: float
    expected: float
    one_in_200: float
    capital: float
    capital_saved: float

    def gain(self, cost_of_capital: float) -> float:
        """How much better a year is than without reinsurance."""
        return cost_of_capital * self.capital_saved - self.net_cost


def capital_of(years: YearTotals, reserve_change: Array | float, level: float) -> float:
    return value_at_risk(years.total + reserve_change, level) - years.mean


def outcome_of(
    programme: Programme,
    gross: YearTotals,
    net: YearTotals,
    reserve_change: Array | float,
    up_front: float,
    level: float,
) -> Outcome:
    """`net` holds the reinstatement premiums, so the recoveries here are after them."""
    net_cost = up_front - float(gross.total.mean() - net.total.mean())
    without_cover, capital = (capital_of(years, reserve_change, level) for years in (gross, net))
    saved = without_cover - capital
    return Outcome(programme, up_front, net_cost, net.mean, net.var(level), capital, saved)
