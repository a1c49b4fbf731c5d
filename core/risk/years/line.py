"""One line's simulated years: its largest claims one by one, and the sum of the rest.

Given the smallest of the large claims, the rest are a compound Poisson sum of bounded claims. It
is drawn from its first three cumulants by the normal power formula, so a year costs the same
whether it has a hundred claims or a million. See "A year of one line" in docs/methods/years.md.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...conventions import Array
from .luck import Luck
from .sizes import ClaimSizes

LEAST_RATE = 1e-30
"""Stands for a claim rate of zero, which could not be divided by. Single precision holds it."""

_CHUNK = 2**12  # years at a time, which keeps the work in the processor's cache
_MOST_SKEW = 1.5
"""The normal power formula fails for a very skew sum, which is one of very few small claims."""
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class LineYears:
    """The last axis of each array runs over the years."""

    sizes: ClaimSizes
    rate: Array
    """The expected number of claims, after the year's shocks and events."""
    large: np.ndarray
    """The largest claims as paid, in single precision. A year with few claims has zeros."""
    small: Array
    """The sum of all the other claims."""
    edge: Array
    """The place in `sizes` of the last large claim, below which the small claims lie."""
    luck: Luck

    @cached_property
    def total(self) -> Array:
        return np.asarray(self.large.sum(axis=0, dtype=float) + self.small)

    def expected_small(self, function: Callable[[Array], Array]) -> Array:
        """For each year, the expected sum of function(claim) over its small claims."""
        return _rate_if_small(self.rate, self.luck) * self.sizes.small_moments(function, self.edge)

    def uniforms(self, purpose: int) -> np.ndarray:
        """A uniform for each large claim, independent between purposes; the limits use 0.

        Each purpose borrows the marks of another year, which saves drawing and keeping more.
        """
        return np.roll(self.luck.marks, purpose, axis=1)


def simulate_line(sizes: ClaimSizes, rate: Array, sets: np.ndarray, luck: Luck) -> LineYears:
    """`rate` is each year's expected count, and `sets` its row of `sizes`."""
    large, edge = _large_claims(sizes, rate, sets, luck)
    is_unlimited = sizes.limits.amounts[0] == np.inf
    if is_unlimited and len(sizes.table) == 1:
        _carry_far_tail(large, sizes, rate, luck)
    return LineYears(sizes, rate, large, _small_sum(sizes, rate, edge, luck), edge, luck)


def _large_claims(
    sizes: ClaimSizes, rate: Array, sets: np.ndarray, luck: Luck
) -> tuple[np.ndarray, Array]:
    """The claims as paid, and the place of each year's last one.

    The chances of exceeding a year's claims are a Poisson process on (0, 1) at the year's rate. So
    the k-th largest claim has the chance arrival k / rate, and does not exist if that passes 1.
    """
    large, edge = np.empty(luck.arrivals.shape, np.float32), np.empty(len(rate))
    divisor = np.maximum(rate, LEAST_RATE).astype(np.float32)
    for start in range(0, len(rate), _CHUNK):
        years = slice(start, start + _CHUNK)
        chances = luck.arrivals[:, years] / divisor[years]
        claims, edge[years] = sizes.claims_at(chances, sets[years])
        paid = sizes.limits.applied(claims, luck.marks[:, years])
        np.multiply(paid, chances < 1, out=large[:, years])
    return large, edge


def _carry_far_tail(large: np.ndarray, sizes: ClaimSizes, rate: Array, luck: Luck) -> None:
    """Let the worst year's largest claim be the mean of all that are so rare.

    Much of an unlimited heavy tail's mean lies in years rarer than any that is simulated. Without
    this the years would average too little.
    """
    worst, one_year = luck.arrivals[0].argmin(), 1 / len(rate)
    if luck.arrivals[0, worst] < min(one_year, rate[worst]):
        large[0, worst] = sizes.mean_beyond(min(one_year / rate[worst], 1.0))


def _rate_if_small(rate: Array, luck: Luck) -> Array:
    """Zero for a year whose claims ran out among the large ones."""
    return np.asarray(rate * (luck.arrivals[-1] < rate))


def _small_sum(sizes: ClaimSizes, rate: Array, edge: Array, luck: Luck) -> Array:
    """The k-th cumulant of a compound Poisson sum is its rate times a claim's k-th moment."""
    rate = _rate_if_small(rate, luck)
    mean, variance, third_cumulant = (rate * moment for moment in sizes.small_powers(edge))
    deviation = np.sqrt(variance)
    skewness = np.minimum(third_cumulant / np.maximum(variance * deviation, _TINY), _MOST_SKEW)
    skewed_score = luck.small + skewness / 6 * (luck.small**2 - 1)  # the normal power formula
    return np.asarray(np.maximum(mean + deviation * skewed_score, 0))
