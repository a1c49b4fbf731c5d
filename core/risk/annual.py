"""The distribution of a year's total claims."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..conventions import Array
from ..errors import InputError
from ..severity.distribution import Distribution
from .annual_counts import ClaimCounts
from .annual_grid import Grid, total_on_grids

_NOISE = 1e-10


@dataclass(frozen=True)
class AnnualTotal(Distribution):
    """Linear between the points of its grids. Beyond them one large claim makes the year."""

    counts: ClaimCounts
    severity: Distribution

    def __post_init__(self) -> None:
        if self.severity.support()[0] < 0:
            raise InputError("This severity allows negative claims.", "Choose another family.")

    def tail_index(self) -> float:
        return self.severity.tail_index()

    def mgf_limit(self) -> float:
        """Exact for Poisson counts; negative binomial counts can only lower it."""
        return self.severity.mgf_limit()

    def parameters(self) -> dict[str, float]:
        return {"claims a year": self.counts.mean, "dispersion": self.counts.dispersion}

    @property
    def grid_error(self) -> float:
        """How far quantiles move, relatively, on grids of half the points."""
        return self._table.error

    @property
    def mean_error(self) -> float:
        """The grids' own mean against the exact one; NaN if the mean is infinite."""
        if math.isinf(self.mean()):
            return math.nan
        return float(self._area_above[0] / self.mean() - 1)

    @cached_property
    def _table(self) -> Grid:
        grids = total_on_grids(self.counts, self.severity)
        amounts = np.concatenate([grid.amounts for grid in grids])
        survival = np.concatenate([grid.survival for grid in grids])
        any_claim = self.counts.chance_of_any(1.0)
        kept = survival > _NOISE
        step = amounts[1] - amounts[0]
        start = [0.0, amounts[0] - step / 2] if amounts[0] > step else [0.0]
        return Grid(
            np.concatenate([start, amounts[kept]]),
            np.concatenate([[any_claim] * len(start), np.minimum(survival[kept], any_claim)]),
            max(grid.error for grid in grids),
        )

    @cached_property
    def _tail(self) -> tuple[float, float]:
        """(shift, factor) with P(total > x) = factor * P(claim > x - shift) beyond the grids."""
        amounts, survival = self._table.amounts, self._table.survival
        chance = min(survival[-1] / self.counts.mean, 0.5)
        return amounts[-1] - self.severity.isf(chance), survival[-1] / chance

    @cached_property
    def _areas(self) -> Array:
        amounts, survival = self._table.amounts, self._table.survival
        return np.diff(amounts) * (survival[:-1] + survival[1:]) / 2

    @cached_property
    def _area_above(self) -> Array:
        shift, factor = self._tail
        beyond = factor * self.severity.stop_loss(self._table.amounts[-1] - shift)
        return np.cumsum(np.append(self._areas, beyond)[::-1])[::-1]

    def _cell(self, x: Array) -> tuple[np.ndarray, Array]:
        """The grid cell of each amount, and the area under the survival function within it."""
        amounts, survival = self._table.amounts, self._table.survival
        inside = np.minimum(x, amounts[-1])
        cell = np.minimum(np.searchsorted(amounts, inside, side="right"), amounts.size - 1) - 1
        height = (survival[cell] + np.interp(inside, amounts, survival)) / 2
        return cell, (inside - amounts[cell]) * height

    def _logpdf(self, x: Array) -> Array:
        amounts, survival = self._table.amounts, self._table.survival
        shift, factor = self._tail
        result = np.log(-np.diff(survival) / np.diff(amounts) + 0.0)[self._cell(x)[0]]
        far = x > amounts[-1]
        result[far] = math.log(factor) + self.severity.logpdf(x[far] - shift)
        return result

    def _sf(self, x: Array) -> Array:
        shift, factor = self._tail
        result = np.interp(x, self._table.amounts, self._table.survival)
        far = x > self._table.amounts[-1]
        result[far] = factor * self.severity.sf(x[far] - shift)
        return result

    def _ppf(self, p: Array) -> Array:
        return self._isf(1 - p)

    def _isf(self, p: Array) -> Array:
        shift, factor = self._tail
        result = np.interp(p, self._table.survival[::-1], self._table.amounts[::-1], right=0.0)
        far = p < self._table.survival[-1]
        result[far] = shift + self.severity.isf(p[far] / factor)
        return result

    def _lev(self, x: Array) -> Array:
        shift, factor = self._tail
        last = self._table.amounts[-1]
        cell, within = self._cell(x)
        beyond = self.severity.lev(np.maximum(x, last) - shift) - self.severity.lev(last - shift)
        return np.cumsum(np.append(0.0, self._areas))[cell] + within + factor * beyond

    def _stop_loss(self, x: Array) -> Array:
        shift, factor = self._tail
        cell, within = self._cell(x)
        result = self._area_above[cell] - within
        far = x > self._table.amounts[-1]
        result[far] = factor * self.severity.stop_loss(x[far] - shift)
        return result

    def _moment(self, k: int) -> float:
        rate, mean = self.counts.mean, self.severity.mean()
        if k == 1:
            return rate * mean
        if k == 2:
            variance = rate * (self.severity.moment(2) + (self.counts.dispersion - 1) * mean**2)
            return variance + (rate * mean) ** 2
        return super()._moment(k)
