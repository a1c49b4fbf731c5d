"""Ruin at year ends, on paths strung together from simulated years.

A path starts at every simulated year, so ruin within one year is the years' own distribution.
Its later years are drawn from those that share its parameters: a tail that is heavier than
fitted stays heavier. A bad shock also makes the next year's likelier to be bad.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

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


@dataclass(frozen=True, eq=False)
class Runs:
    """Bad years come in runs: each year's normal score follows the last one's, as an AR(1).

    `badness` ranks the years by what persists, such as their shock.
    """

    badness: Array
    persistence: float

    def __post_init__(self) -> None:
        self.badness.flags.writeable = False  # so that the cache hashes it once


def claim_paths(
    years: Array,
    sets: np.ndarray,
    horizon: int,
    seed: int,
    runs: Runs | None = None,
    reserve_change: Array | None = None,
    fade: float = 0.0,
) -> ClaimPaths:
    """`sets` numbers each year's parameters. A longer horizon continues the same paths.

    Today's reserves change by `reserve_change` in the first year, and by `fade` times less in each
    later one as they run off. New claims are at their final cost, so they add no reserve risk.
    """

    def outgo(year: int) -> Array:
        return years if reserve_change is None else years + fade**year * reserve_change

    to_date = np.empty((horizon, len(years)))
    to_date[0] = outgo(0)
    for year in range(1, horizon):
        followers = _followers(sets, year, seed, runs)
        np.add(to_date[year - 1], outgo(year).take(followers), out=to_date[year])
    return ClaimPaths(to_date)


@remembered
def _followers(sets: np.ndarray, year: int, seed: int, runs: Runs | None) -> np.ndarray:
    """For each path, a simulated year of its own set. Each of those is equally likely."""
    by_set, first, size, place = _members(sets, None if runs is None else runs.badness)
    chances = np.random.default_rng([seed, _FOLLOWERS_STREAM, year]).random(len(sets))
    if runs is not None:
        last = place if year == 1 else place.take(_followers(sets, year - 1, seed, runs))
        noise = math.sqrt(1 - runs.persistence**2) * special.ndtri(chances)
        chances = special.ndtr(runs.persistence * special.ndtri((last + 0.5) / size) + noise)
    return by_set.take(first + np.minimum((chances * size).astype(np.intp), size - 1))


@remembered
def _members(sets: np.ndarray, badness: Array | None) -> tuple[np.ndarray, ...]:
    """The years in order of their sets, and within each from best to worst. Then for each year:
    where its set starts, the set's size, and the year's own place in it."""
    sizes = np.bincount(sets)
    order = np.arange(len(sets)) if badness is None else np.argsort(badness)
    by_set = order[np.argsort(sets[order].astype(np.min_scalar_type(len(sizes))), kind="stable")]
    first, place = (np.cumsum(sizes) - sizes)[sets], np.empty(len(sets), np.int32)
    place[by_set] = np.arange(len(sets))
    return by_set.astype(np.int32), first, sizes[sets], place - first


def resolution(years: int, horizon: int) -> float:
    """The least chance of ruin that so many simulated years can measure, as round odds.

    It takes ten ruined paths. Over a long horizon it takes more, since each year serves in
    `horizon` paths: a year worse than all those simulated can have a chance of 3 in `years`.
    """
    odds = years / max(_FEWEST_RUINED, _RULE_OF_THREE * horizon)
    power = 10.0 ** math.floor(math.log10(odds))
    return 1 / max(lead * power for lead in (1, 2, 5) if lead * power <= odds)
