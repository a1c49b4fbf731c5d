"""What each cover of a programme costs on the simulated years, and what the whole is worth.

Cover is worth its price where it costs less a year than holding the capital that it saves.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .burning import BurningCost
from .programme import Layer, Programme
from .years.netting import NetYears, has_no_mean
from .years.totals import YearTotals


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
    """

    programme: Programme
    up_front: float
    net_cost: float
    expected: float
    one_in_200: float
    capital_saved: float

    @property
    def capital(self) -> float:
        return self.one_in_200 - self.expected

    def gain(self, cost_of_capital: float) -> float:
        """How much better a year is than without reinsurance."""
        return cost_of_capital * self.capital_saved - self.net_cost


def outcome_of(
    programme: Programme,
    gross: YearTotals,
    without_cover: Outcome,
    net: YearTotals,
    up_front: float,
    level: float,
) -> Outcome:
    """`net` holds the reinstatement premiums, so the recoveries here are after them."""
    recovered = float(gross.total.mean() - net.total.mean())
    bad_year = net.var(level)
    capital_saved = without_cover.capital - (bad_year - net.mean)
    return Outcome(programme, up_front, up_front - recovered, net.mean, bad_year, capital_saved)
