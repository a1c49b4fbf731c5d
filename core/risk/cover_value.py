"""What each cover of a programme costs on the simulated years, and what the whole is worth.

Cover is worth its price where it costs less a year than holding the capital that it saves.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from .burning import BurningCost
from .layer import Layer
from .programme import Programme
from .years.netting import NetYears, has_no_mean
from .years.totals import RANGE, YearTotals, quantiles_by_set, value_at_risk

_MOST_STEPS, _SETTLED = 4, 1e-3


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


def break_even(gain_at: Callable[[float], float], guess: float) -> float:
    """The price at which the gain is nil, or zero if the cover is worth nothing.

    The gain falls in a straight line with the price, but for the reinstatement premiums' effect on
    capital. So the secant method settles in a step or two.
    """
    (low, at_low), price = (0.0, gain_at(0.0)), guess
    if at_low <= 0 or not guess:
        return max(at_low, 0.0)
    for _ in range(_MOST_STEPS):
        if (gain := gain_at(price)) == at_low:
            break
        low, at_low, price = price, gain, price - gain * (price - low) / (gain - at_low)
        if abs(price - low) <= _SETTLED * low:
            break
    return max(price, 0.0)


@dataclass(frozen=True, eq=False)
class BySet:
    """What a programme would do if each set of parameters were the true one.

    `losses` has a row for each cover: its expected loss at 100%. `recovered` is after
    reinstatement premiums, and `relief` is the fall in the 1-in-200 year.
    """

    losses: Array
    recovered: Array
    relief: Array

    def gains(self, up_front: float, cost_of_capital: float) -> Array:
        capital_saved = self.relief - self.recovered
        return cost_of_capital * capital_saved + self.recovered - up_front

    def corrected(self, short: "BySet", full: "BySet") -> "BySet":
        """The sets share one short run. Its own error shows as fitted, and is taken out."""
        losses, recovered, relief = (
            own + in_full - in_short
            for own, in_full, in_short in zip(
                *(vars(each).values() for each in (self, full, short)), strict=True
            )
        )
        return BySet(losses.clip(0), recovered, relief)


def by_set(
    gross: Array,
    net: NetYears,
    premiums: Sequence[float],
    change: Array | float,
    sets: int,
    level: float,
) -> BySet:
    """The years are `sets` runs, one after another, and `change` is the reserves' in each run."""
    kept = np.asarray(sum(net.outgo(premiums)))
    before, after = (
        quantiles_by_set((years.reshape(sets, -1) + change).ravel(), sets, level)
        for years in (gross, kept)
    )
    losses = [paid.total.reshape(sets, -1).mean(axis=1) for paid in net.paid]
    recovered = (gross - kept).reshape(sets, -1).mean(axis=1)
    return BySet(np.reshape(losses, (len(losses), sets)), recovered, before - after)


def range_holding(by_set: Array, figure: float) -> tuple[float, float]:
    """The 90% range. A few extreme sets can carry the figure past it, and it is then widened."""
    low, high = np.quantile(by_set, RANGE)
    return min(float(low), figure), max(float(high), figure)


def shares_best(gains: Array) -> Array:
    """For each row, the share of the sets in which it gains most. Equals share a set."""
    is_best = np.isclose(gains, gains.max(axis=0), rtol=1e-9, atol=0)
    return np.asarray((is_best / is_best.sum(axis=0)).mean(axis=1))
