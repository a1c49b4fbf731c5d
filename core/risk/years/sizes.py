"""Claim sizes as tables of quantiles, a row for each set of parameters.

Looking a claim up costs the same whatever its distribution, and the sum of the claims below any
size follows from the same table.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ...conventions import Array
from ...severity.distribution import Distribution
from ...severity.tail.fit import excess_quantile
from ...severity.tail.losses import OrderedLosses
from ...severity.tail.posterior import TailDraws
from .limits import NO_LIMITS, Limits

_FIRST, _STEP, _POINTS = -30.0, 1 / 16, 625
CHANCES = special.expit(_FIRST + _STEP * np.arange(_POINTS))
"""The chance of exceeding each column's claim, at even steps of the log odds."""

_WIDTHS = CHANCES * (1 - CHANCES) * _STEP
_HUGE = 1e35  # stands for infinity in single precision


@dataclass(frozen=True, eq=False)
class ClaimSizes:
    """`table` holds claims before `limits`: one row as fitted, or a row for each set."""

    table: Array
    limits: Limits = NO_LIMITS

    def claims_at(self, chances: np.ndarray, sets: np.ndarray) -> tuple[np.ndarray, Array]:
        """The claims exceeded with these chances, and the places of their last row.

        A place is an index into the flattened table plus a fraction. The claims are worked out in
        single precision, which halves the time.
        """
        odds = chances.clip(float(CHANCES[0]), float(CHANCES[-2]))
        odds /= 1 - odds
        fractions = np.abs((np.log(odds) - _FIRST) / _STEP)
        whole = np.floor(fractions)
        fractions -= whole
        cells = whole.astype(np.intp)
        if len(self.table) > 1:
            cells += sets * _POINTS
        values, slopes = self._single
        return values.take(cells) + fractions * slopes.take(cells), cells[-1] + fractions[-1]

    @cached_property
    def _single(self) -> tuple[np.ndarray, np.ndarray]:
        flat = self.table.ravel()
        return flat.astype(np.float32), np.diff(flat).astype(np.float32)

    def mean_beyond(self, chance: float) -> float:
        """The mean of the claims that are rarer than this, in the first row."""
        slices = self.table[0] * _WIDTHS
        return float(np.interp(chance, CHANCES, np.cumsum(slices) - slices / 2) / chance)

    def small_moments(self, function: Callable[[Array], Array], places: np.ndarray) -> Array:
        """E[function(paid claim); claim below each place], from one claim of any size."""
        cells = places.astype(np.int32)
        first = int((cells - cells // _POINTS * _POINTS).min())  # NumPy's remainder is far slower
        values = self.limits.average(function, self.table[:, first:])
        values = values * _WIDTHS[first:]
        sums = np.zeros_like(self.table)
        sums[:, first:] = np.cumsum(values[:, ::-1], axis=1)[:, ::-1] - values / 2
        return look_up(sums + values[:, -1:] * (1 / _STEP - 0.5), places)


def look_up(table: Array, places: np.ndarray) -> Array:
    flat, cells = table.ravel(), places.astype(np.intp)
    low, found = flat.take(cells), flat[1:].take(cells)
    found -= low
    found *= places - cells
    found += low
    return np.asarray(found)


def fitted_sizes(severity: Distribution, limits: Limits = NO_LIMITS) -> ClaimSizes:
    return ClaimSizes(np.minimum(severity.isf(CHANCES), _HUGE)[None], limits)


def observed_sizes(
    losses: OrderedLosses, tails: TailDraws, limits: Limits = NO_LIMITS
) -> ClaimSizes:
    """The claims themselves up to each draw's threshold, and its GPD above."""
    threshold, share, xi, sigma = (np.asarray(part)[:, None] for part in vars(tails).values())
    columns = int(np.searchsorted(CHANCES, share.max()))
    table = np.tile(_observed_quantiles(losses), (len(share), 1))
    with np.errstate(over="ignore"):
        tail = threshold + excess_quantile(xi, sigma, CHANCES[:columns] / share)
    table[:, :columns] = np.where(CHANCES[:columns] < share, tail, table[:, :columns])
    return ClaimSizes(np.minimum(table, _HUGE), limits)


def _observed_quantiles(losses: OrderedLosses) -> Array:
    """Averaged over each column's cell, so that the table keeps the mean of the claims."""
    beyond = losses.survival[::-1]
    sums = np.append(0.0, np.cumsum(losses.values[::-1] * np.diff(beyond)))
    edges = special.expit(_FIRST + _STEP * (np.arange(_POINTS + 1) - 0.5))
    means = np.diff(np.interp(edges, beyond, sums)) / np.diff(edges)
    return np.where(edges[:-1] > beyond[0], means, losses.values[-1])


def with_body(sizes: ClaimSizes, severity: Distribution, share: float) -> ClaimSizes:
    """`severity` in place of all claims but the largest `share`."""
    table, body = sizes.table.copy(), share <= CHANCES
    table[:, body] = severity.isf(CHANCES[body])
    return ClaimSizes(table, sizes.limits)


def repriced(sizes: ClaimSizes, factors: Array, floor: float = 0.0) -> ClaimSizes:
    """A row for each factor, which scales the part of every claim above `floor`."""
    table = floor + (sizes.table - floor) * factors[:, None]
    return ClaimSizes(np.minimum(table, _HUGE), sizes.limits)


def mean_claim(severity: Distribution, limits: Limits) -> float:
    """The mean amount paid, exactly. It is infinite only where nothing limits the claims."""
    if limits.largest == math.inf and severity.tail_index() <= 1:
        return math.inf
    return float(limits.chances @ severity.lev(limits.amounts))
