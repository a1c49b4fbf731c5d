"""Ruin at year ends, on paths strung together from simulated years.

A path starts at every simulated year, so ruin within one year is the years' own distribution.
Its later years are drawn from those that share its parameters: a tail that is heavier than
fitted stays heavier.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...conventions import Array
from ...memo import remembered
from ..years.book import Book
from ..years.sizes import repriced
from ..years.totals import value_at_risk

_FEWEST_RUINED = 10
_RULE_OF_THREE = 3  # what n years never show can still have a chance of 3 in n
_ROUNDING = 1e-11
_FOLLOWERS_STREAM = 7  # keeps these random numbers apart from those of the years


@dataclass(frozen=True)
class Stress:
    """Factors on the size of every claim, and on their number. Limits and retentions stay."""

    sizes: float = 1.0
    counts: float = 1.0

    def applied_to(self, book: Book) -> Book:
        lines = (
            replace(
                line,
                sizes=repriced(line.sizes, np.array([self.sizes])),
                rate=line.rate * self.counts,
                event_share=line.event_share * self.counts,
            )
            for line in book.lines
        )
        return replace(book, lines=tuple(lines))


@dataclass(frozen=True, eq=False)
class Shortfalls:
    """The most that each path's claims get ahead of its premiums at a year end, in rising order.

    A path is ruined if that exceeds the surplus by more than `slack`, which is rounding error.
    """

    amounts: Array
    slack: float

    def ruin(self, surplus: Array) -> Array:
        """Never zero: where no path is ruined, it is the chance of one path."""
        paths = len(self.amounts)
        ruined = paths - np.searchsorted(self.amounts, surplus + self.slack, "right")
        return np.asarray(np.maximum(ruined, 1) / paths)

    def required_surplus(self, target: float) -> float:
        return max(float(self.amounts[-1 - int(round(len(self.amounts) * target, 6))]), 0.0)


@dataclass(frozen=True, eq=False)
class ClaimPaths:
    """The claims to date, with a row for each year end and a column for each path."""

    to_date: Array

    def shortfalls(self, premium: float) -> Shortfalls:
        worst = self.to_date[0] - premium
        for year, claims in enumerate(self.to_date[1:], start=2):
            np.maximum(worst, claims - year * premium, out=worst)
        worst.sort()
        return Shortfalls(worst, _ROUNDING * abs(premium) * len(self.to_date))

    def required_premium(self, surplus: float, target: float) -> float:
        """The least yearly premium with which no more than `target` of the paths are ruined."""
        needed = self.to_date[0] - surplus
        for year, claims in enumerate(self.to_date[1:], start=2):
            np.maximum(needed, (claims - surplus) / year, out=needed)
        return value_at_risk(needed, 1 - target)


def claim_paths(years: Array, sets: np.ndarray, horizon: int, seed: int) -> ClaimPaths:
    """`sets` numbers each year's parameters. A longer horizon continues the same paths."""
    to_date = np.empty((horizon, len(years)))
    to_date[0] = years
    for year in range(1, horizon):
        np.add(to_date[year - 1], years.take(_followers(sets, year, seed)), out=to_date[year])
    return ClaimPaths(to_date)


@remembered
def _followers(sets: np.ndarray, year: int, seed: int) -> np.ndarray:
    """For each path, any simulated year of its own set."""
    by_set, first, size = _members(sets)
    uniforms = np.random.default_rng([seed, _FOLLOWERS_STREAM, year]).random(len(sets))
    return by_set.take(first + (uniforms * size).astype(np.intp))


@remembered
def _members(sets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The years in order of their sets; and for each year, where its set starts and its size."""
    sizes = np.bincount(sets)
    by_set = np.argsort(sets.astype(np.min_scalar_type(len(sizes))), kind="stable")
    return by_set.astype(np.int32), (np.cumsum(sizes) - sizes)[sets], sizes[sets]


def resolution(years: int, horizon: int) -> float:
    """The least chance of ruin that so many simulated years can measure, as round odds.

    It takes ten ruined paths. Over a long horizon it takes more, since each year serves in
    `horizon` paths: a year worse than all those simulated can have a chance of 3 in `years`.
    """
    odds = years / max(_FEWEST_RUINED, _RULE_OF_THREE * horizon)
    power = 10.0 ** math.floor(math.log10(odds))
    return 1 / max(lead * power for lead in (1, 2, 5) if lead * power <= odds)
