"""Simulated years as yearly totals alone, which is all that capital and ruin need of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...conventions import Array

RANGE = 0.05, 0.95
"""The ends of a 90% range."""

_AROUND_QUANTILE = 0.6, 1.5
"""The years that stand for a quantile, by their rank from the worst as a multiple of its own.

A tail rises faster towards the worst year, so the window reaches less far that way."""


@dataclass(frozen=True, eq=False)
class YearTotals:
    """Equally likely years, a column a line. Years with the same number in `sets` share parameters.

    `means` are the lines' expected claims as fitted, which a premium is built on. With uncertainty
    the columns average a little more.
    """

    lines: tuple[str, ...]
    columns: tuple[Array, ...]
    means: tuple[float, ...]
    sets: np.ndarray

    def __post_init__(self) -> None:
        for array in (*self.columns, self.sets):
            array.flags.writeable = False

    @cached_property
    def total(self) -> Array:
        total = np.sum(self.columns, axis=0)
        total.flags.writeable = False
        return np.asarray(total)

    @property
    def mean(self) -> float:
        return sum(self.means)

    def var(self, level: float) -> float:
        return value_at_risk(self.total, level)

    def by_line(self) -> dict[str, Array]:
        return dict(zip(self.lines, self.columns, strict=True))

    def plus(self, columns: Mapping[str, Array], means: Mapping[str, float]) -> "YearTotals":
        """With further losses on some of its lines."""
        years = (own + columns[n] if n in columns else own for n, own in self.by_line().items())
        sums = (own + means.get(n, 0.0) for n, own in zip(self.lines, self.means, strict=True))
        return replace(self, columns=tuple(years), means=tuple(sums))

    def shuffled(self, seed: int) -> "YearTotals":
        """Each line's years in an order of its own, which makes the lines independent."""
        random = np.random.default_rng(seed)
        return replace(self, columns=tuple(random.permutation(column) for column in self.columns))


def value_at_risk(years: Array, level: float) -> float:
    """The least amount that no more than 1 - level of the years exceed."""
    # Rounded first, since 1,000 * (1 - 0.9) is a hair under 100 in floating point.
    years_beyond = int(round(len(years) * (1 - level), 6))
    place = len(years) - 1 - years_beyond
    return float(np.partition(years, place)[place])


def quantiles_by_set(years: Array, sets: int, level: float) -> Array:
    """The quantile of each of `sets` consecutive runs of years.

    A run is short, so the mean of the few years around its quantile is steadier than any one.
    """
    worst_first = np.sort(years.reshape(sets, -1), axis=1)[:, ::-1]
    rank = worst_first.shape[1] * (1 - level)
    start, end = (multiple * rank for multiple in _AROUND_QUANTILE)
    return np.asarray(worst_first[:, int(start) : math.ceil(end)].mean(axis=1))


@dataclass(frozen=True, eq=False)
class SimulatedMargin:
    """One line's years, where capital asks for a margin. `expected` is its mean as fitted."""

    years: Array
    expected: float

    def ppf(self, p: ArrayLike) -> Array:
        return np.asarray(np.quantile(self.years, np.asarray(p, float), method="inverted_cdf"))

    def stop_loss(self, d: float) -> float:
        if math.isinf(self.expected):  # which no number of years would show
            return self.expected
        return float(np.maximum(self.years - d, 0).mean())

    def mean(self) -> float:
        return self.expected
