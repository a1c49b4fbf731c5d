"""With one snapshot: how far each immature year's claims fall short of the mature years' level.

    a year's log level = the level of prices - its shortfall + sampling error

A snapshot cannot tell the first two terms apart, which is why the user is asked for one of them.
What it does tell is that only open claims fall short, so a year's shortfall is at most about the
share of it that is open. That is a prior: wide for young years and narrow for old ones. Given
inflation, the old years then fix the level and the young ones get their shortfall. Given nothing,
ordinary inflation is a second prior, and the error in next year's level shows what that costs.
Every term is normal, so the posterior is exact. The formulas are in docs/methods/reserves.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax

from ...conventions import Array
from ..trend import UNOBSERVED


class _Prices(NamedTuple):
    """A kind of price path. All but `chance` are on the log scale, and for one year."""

    chance: float
    inflation: float
    doubt: float
    """The standard deviation of `inflation`."""
    walk: float
    """That of a random step in the level."""


PRICE_PRIOR = (
    _Prices(0.82, 0.025, 0.018, 0.0),
    _Prices(0.10, 0.06, 0.04, 0.02),
    _Prices(0.08, 0.15, 0.2, 0.05),
)
_PRICES_GIVEN = (_Prices(1.0, 0.0, 0.0, 0.0),)
SHORTFALL_PRIOR = {False: (0.2, 0.6), True: (1.0, 1.0)}
"""The mean and standard deviation of the log shortfall of a new year that is wholly open, for
incurred amounts (False) and for paid ones (True)."""
_NEARER_EACH_YEAR = 0.85
"""An open claim's shortfall shrinks by this factor with each year of age."""
_SHARED_BY_ALL_YEARS, _YEARS_ALIKE = 0.4, 2.0
"""Two years' shortfalls are correlated: by the first at least, and more within the second."""
_YEARS_TO_SETTLE = 0.25, 0.5, 1.0, 2.0, 3.0
"""Where the file does not tell which claims are open, these mean times are all tried."""
_LEVEL_VARIANCE = 25.0
_YEARLY_NOISE = 0.02
_CAP_QUANTILE = 0.98
_FEWEST_IN_A_YEAR = 3
_ROUNDS = 8
_WIDEST_LIFT = 7.0
"""In logs: no open claim is multiplied or divided by more than a thousand."""

_UPPER_SHARE = 0.15
_CLAIMS_FOR_HALF_CREDIBILITY = 60
_MOST_STRETCH = 1.5


@dataclass(frozen=True, eq=False)
class Levels:
    """Each year's scale: the factor that gives its claims the same capped mean as the others'.

    The plain mean would follow one large claim, and a median would not follow the money.
    """

    logs: Array
    variances: Array
    cap: float
    capped_mean: float
    """Of all claims, each divided by its year's scale."""

    @classmethod
    def of(cls, sizes: Array, rows: np.ndarray, years: int) -> "Levels":
        counts = np.bincount(rows, minlength=years)
        per_year = np.maximum(counts, 1)
        logs = np.bincount(rows, np.log(sizes), years) / per_year
        for _ in range(_ROUNDS):
            scaled = sizes / np.exp(logs[rows])
            cap = float(np.quantile(scaled, _CAP_QUANTILE))
            capped = np.minimum(scaled, cap)
            # Only the claims under the cap follow the scale, so their share is the step's slope.
            slope = max(scaled[scaled < cap].sum() / capped.sum(), 0.5)
            means = np.where(counts, np.bincount(rows, capped, years) / per_year, capped.mean())
            logs = logs + np.log(means / capped.mean()) / slope
        variances = capped.var() / (slope * capped.mean()) ** 2 / per_year + _YEARLY_NOISE**2
        variances = np.where(counts >= _FEWEST_IN_A_YEAR, variances, UNOBSERVED)
        return cls(logs, variances, cap, float(capped.mean()))


@dataclass(frozen=True, eq=False)
class Shortfall:
    logs: Array
    """For each year, the log of its final level over its recorded one."""
    variances: Array
    prices: Array
    """The log level of prices in each year and then next year, less next year's."""
    error: float
    """Of next year's log level, beyond the sampling error that final claims would have too."""


def estimate_shortfall(
    levels: Levels,
    times: Array,
    share_open: Array | None,
    is_known: np.ndarray,
    is_paid: bool,
    are_prices_given: bool,
) -> Shortfall:
    """`times` are in years from next year. A year that `is_known` has no shortfall."""
    ages = times[-1] - times
    shares = [share_open]
    if share_open is None:
        shares = [np.exp(-(ages + 0.5) / settling) for settling in _YEARS_TO_SETTLE]
    size, doubt = SHORTFALL_PRIOR[is_paid]
    distance = np.abs(np.subtract.outer(times, times))
    alike = _SHARED_BY_ALL_YEARS + (1 - _SHARED_BY_ALL_YEARS) * np.exp(-distance / _YEARS_ALIKE)
    scales = [share * _NEARER_EACH_YEAR**ages * ~is_known for share in shares]
    fits = [
        _conditioned(levels, times, prices, size * scale, doubt**2 * np.outer(scale, scale) * alike)
        for prices in (_PRICES_GIVEN if are_prices_given else PRICE_PRIOR)
        for scale in scales
    ]
    log_chances, means, variances = (np.array(part) for part in zip(*fits, strict=True))
    chances = softmax(log_chances)
    mean = chances @ means
    variance = chances @ (variances + (means - mean) ** 2)
    years = len(times)
    prices = mean[: years + 1] - mean[years]
    if prices[0] > 0:
        # Prices that seem to fall are immaturity that the prior allowed too little for.
        mean, prices = _without_inflation(levels, times, share_open, is_known, is_paid), 0 * prices
        return Shortfall(mean, variance[years + 1 :], prices, _error(variance[years], levels))
    return Shortfall(
        mean[years + 1 :], variance[years + 1 :], prices, _error(variance[years], levels)
    )


def _without_inflation(
    levels: Levels, times: Array, share_open: Array | None, is_known: np.ndarray, is_paid: bool
) -> Array:
    return estimate_shortfall(levels, times, share_open, is_known, is_paid, True).logs


def _error(variance_of_next_year: float, levels: Levels) -> float:
    of_final_claims = 1 / (1 / levels.variances).sum()
    return float(np.sqrt(max(variance_of_next_year - of_final_claims, 0.0)))


def _conditioned(
    levels: Levels, times: Array, prices: _Prices, shortfall: Array, of_shortfall: Array
) -> tuple[float, Array, Array]:
    """The log chance of this prior, and the posterior means and variances of the unknowns.

    They are the price level in each year and next year, and then each year's shortfall.
    """
    years = len(times)
    elapsed = np.append(times, 0.0) - times[0]
    of_prices = _LEVEL_VARIANCE + prices.doubt**2 * np.outer(elapsed, elapsed)
    of_prices += prices.walk**2 * np.minimum.outer(elapsed, elapsed)
    centre = np.average(levels.logs, weights=1 / levels.variances)
    mean = np.append(centre + prices.inflation * elapsed, shortfall)
    covariance = np.zeros((len(mean), len(mean)))
    covariance[: years + 1, : years + 1] = of_prices
    covariance[years + 1 :, years + 1 :] = of_shortfall
    # A year's level is its prices less its shortfall.
    design = np.hstack([np.eye(years, years + 1), -np.eye(years)])
    of_levels = design @ covariance @ design.T + np.diag(levels.variances)
    residual = levels.logs - design @ mean
    gain = np.linalg.solve(of_levels, design @ covariance).T
    deviance = residual @ np.linalg.solve(of_levels, residual) + np.linalg.slogdet(of_levels)[1]
    variances = np.diag(covariance - gain @ design @ covariance).clip(0)
    return np.log(prices.chance) - deviance / 2, mean + gain @ residual, variances


def upper_spread(sizes: Array) -> float:
    """How far the largest claims lie above the median, in logs."""
    logs = np.sort(np.log(sizes))
    return float(logs[-max(round(_UPPER_SHARE * len(logs)), 1) :].mean() - np.median(logs))


def reshaped(sizes: Array, may_change: np.ndarray, mature_spread: float, weight: float) -> Array:
    """A young year's claims, stretched in logs toward the spread that mature years have.

    Estimates of young claims are more alike than their outcomes, and payments so far are less so.
    One factor on all of them would carry that into the tail. `weight` is the year's immaturity.
    """
    spread = upper_spread(sizes)
    if spread <= 0 or mature_spread <= 0:
        return sizes
    credibility = weight * len(sizes) / (len(sizes) + _CLAIMS_FOR_HALF_CREDIBILITY)
    power = np.clip(mature_spread / spread, 1 / _MOST_STRETCH, _MOST_STRETCH) ** credibility
    middle = np.median(sizes)
    return np.where(may_change, middle * (sizes / middle) ** power, sizes)


def lifted(sizes: Array, may_change: np.ndarray, levels: Levels, log_level: float) -> Array:
    """A year's claims, with one factor on those that may change, so that it has this level."""

    def gap(log_factor: float) -> float:
        scaled = sizes * np.exp(log_factor * may_change - log_level)
        return float(np.minimum(scaled, levels.cap).mean() - levels.capped_mean)

    if gap(-_WIDEST_LIFT) >= 0 or gap(_WIDEST_LIFT) <= 0:
        return sizes
    return np.asarray(sizes * np.exp(brentq(gap, -_WIDEST_LIFT, _WIDEST_LIFT) * may_change))
