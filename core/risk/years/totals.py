"""Simulated years as yearly totals alone, which is all that capital and ruin need of them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...conventions import Array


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


def value_at_risk(years: Array, level: float) -> float:
    """The least amount that no more than 1 - level of the years exceed."""
    place = len(years) - 1 - int(round(len(years) * (1 - level), 6))
    return float(np.partition(years, place)[place])


def quantiles_by_set(years: Array, sets: int, level: float) -> Array:
    """For consecutive runs of years: the mean of the few that lie around each run's quantile."""
    runs = np.sort(years.reshape(sets, -1), axis=1)[:, ::-1]
    place = runs.shape[1] * (1 - level)
    return np.asarray(runs[:, int(0.6 * place) : math.ceil(1.5 * place)].mean(axis=1))


@dataclass(frozen=True, eq=False)
class SimulatedMargin:
    """One line's years, where capital asks for a margin. `expected` is its mean as fitted."""

    years: Array
    expected: float

    def ppf(self, p: ArrayLike) -> Array:
        return np.asarray(np.quantile(self.years, np.asarray(p, float), method="inverted_cdf"))

    def stop_loss(self, d: float) -> float:
        return (
            self.expected
            if math.isinf(self.expected)
            else float(np.maximum(self.years - d, 0).mean())
        )

    def mean(self) -> float:
        return self.expected
