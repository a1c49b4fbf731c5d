"""The yearly total on evenly spaced grids, by FFT.

One grid cannot both resolve the claims and reach far into a heavy tail, so a first grid covers
the usual years and each further one is `WIDENING` times as wide. Every grid is refined until
halving its points no longer moves its quantiles.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..conventions import Array
from ..severity.distribution import Distribution
from .annual_counts import ClaimCounts
from .bands import band_costs, one_less_z

TOLERANCE = 5e-4
DEEPEST = 1e-8
WIDENING = 16
FEWEST_POINTS, MOST_POINTS = 2**12, 2**19
MOST_GRIDS = 60
_TILT = 14.0
_NEGLIGIBLE = 1e-9
_CHECKED = np.concatenate([[0.99, 0.9, 0.75], np.geomspace(0.5, DEEPEST, 32)])


@dataclass(frozen=True)
class Grid:
    """P(total > amount), and how far the quantiles move, relatively, on half the points."""

    amounts: Array
    survival: Array
    error: float = 0.0

    def exceeded_with(self, chances: Array) -> Array:
        return np.interp(-chances, -self.survival, self.amounts)


def total_on_grid(
    counts: ClaimCounts, severity: Distribution, step: float, points: int, start: float = 0.0
) -> Grid:
    """The total on one grid. It must be all but certain to exceed `start`."""
    return _compound(
        counts, band_costs(severity, np.linspace(0, step * points, points + 1)), step, start
    )


def _compound(counts: ClaimCounts, costs: Array, step: float, start: float) -> Grid:
    """Each claim is split between its two nearest points, which keeps the mean.

    A claim wider than the grid takes the total off it, so dropping it changes nothing on the
    grid. Exponential tilting and padding stop what lies beyond from wrapping round.
    """
    size, tilt, difference = _fft_points(costs.size)
    # Taking the last value out, as a constant for ever, sends the wide claims to infinity.
    shortfall = fft.rfft((costs - costs[-1]) / step * tilt, size)
    shortfall *= difference
    shortfall += costs[-1] / step
    exponent = counts.log_pgf(shortfall)
    if offset := math.floor(start / step):
        exponent += offset / size * (_TILT + 2j * np.pi * np.arange(exponent.size))
    # With dozens of claims a year, most frequencies have died out.
    alive = exponent.real > -40
    transform = 1 / difference
    transform[alive] *= -np.expm1(exponent[alive])
    survival = fft.irfft(transform, size, overwrite_x=True)[: costs.size] / tilt
    amounts = np.asarray(step * (offset + 0.5 + np.arange(costs.size)))
    return Grid(amounts, np.minimum.accumulate(survival.clip(0, 1)))


@functools.lru_cache(maxsize=10)
def _fft_points(points: int) -> tuple[int, Array, np.ndarray]:
    """The padded size, the tilt and 1 - z. The few sizes in use recur."""
    size = 2 * fft.next_fast_len(math.ceil(0.75 * points), real=True)
    return size, np.exp(-_TILT / size * np.arange(points)), one_less_z(size, _TILT)


def total_on_grids(counts: ClaimCounts, severity: Distribution) -> list[Grid]:
    """Grids in order of amount, each holding only what the one before did not reach."""
    start, width = _usual_years(counts, severity)
    grids = [_refined(counts, severity, start, width, reached=1.0)]
    while (reached := grids[-1].survival[-1]) > DEEPEST and len(grids) < MOST_GRIDS:
        width *= WIDENING
        wide = _refined(counts, severity, start, width, reached)
        new = (wide.amounts > grids[-1].amounts[-1]) & (wide.survival < reached)
        grids.append(Grid(wide.amounts[new], wide.survival[new], wide.error))
    return grids


def _usual_years(counts: ClaimCounts, severity: Distribution) -> tuple[float, float]:
    """Where the first grid starts, and its width."""
    large = float(severity.isf(min(0.2 / counts.mean, 0.02)))
    edges = np.concatenate([[0.0], large * np.geomspace(1e-9, 1, 200)])
    costs = band_costs(severity, edges)
    mean, square = costs.sum(), costs @ (edges[:-1] + edges[1:])
    spread = math.sqrt(counts.mean * (square + (counts.dispersion - 1) * mean**2))
    top = counts.mean * mean + 8 * spread + 2 * large
    if counts.mean * mean < 16 * spread:
        return 0.0, top
    # With many claims the total keeps far from zero. A coarse grid, which overstates the
    # spread, finds a safe place to start.
    coarse = total_on_grid(counts, severity, top / 2**14, 2**14)
    first = max(int(np.argmax(coarse.survival < 1 - _NEGLIGIBLE)) - 1, 0)
    start = max(float(coarse.amounts[first]) - 2 * spread, 0.0)
    return start, top - start


def _refined(
    counts: ClaimCounts, severity: Distribution, start: float, width: float, reached: float
) -> Grid:
    """The coarsest grid that is accurate for chances below `reached`."""
    points = FEWEST_POINTS
    while True:
        step = width / points
        costs = band_costs(severity, np.linspace(0, step * points, points + 1))
        fine = _compound(counts, costs, step, start)
        coarse = _compound(counts, costs[::2] + costs[1::2], 2 * step, start)
        error = _disagreement(fine, coarse, min(reached, counts.chance_of_any(1.0)), start)
        if error <= TOLERANCE or points == MOST_POINTS:
            return Grid(fine.amounts, fine.survival, error)
        points = min(points * (4 if error > 4 * TOLERANCE else 2), MOST_POINTS)


def _disagreement(fine: Grid, coarse: Grid, reached: float, start: float) -> float:
    """The largest gap between quantiles, against their distance from the grid's start."""
    lowest = max(fine.survival[-1], coarse.survival[-1])
    chances = _CHECKED[(reached > _CHECKED) & (lowest < _CHECKED)]
    quantiles = fine.exceeded_with(chances)
    # Amounts that are small beside a poor year are judged against that year.
    reach = np.maximum(quantiles, fine.exceeded_with(np.array([0.25 * reached]))) - start
    gaps = np.abs(quantiles - coarse.exceeded_with(chances))
    return float(np.max(gaps / reach, initial=0.0))
