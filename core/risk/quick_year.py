"""One quantile of a line's yearly total, in under a millisecond, so that a slider can show it.

It is the model of the simulated years as fitted, by one small FFT. Claims narrower than a few steps
of the grid enter by their mean and variance, so a million of them cost no accuracy.

Amounts are in steps of the grid. The "shortfall" of an amount X is 1 - E[exp(-s X)], taken at the
FFT's points s. A Poisson number of claims has the transform exp(-rate * shortfall of a claim).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, special

from ..conventions import Array
from .years.limits import Limits

_POINTS = 1024
_TILT = 10.0
"""Chances are damped by exp(-_TILT) along the FFT, so that large totals do not wrap round."""
_SMALL = 4
"""The first so many steps are cut into fine cells, which give the small claims' two moments."""
_FINE = np.append(0.0, np.geomspace(1e-5, 1, 80)[:-1]) * _SMALL
_EDGES = np.append(_FINE, np.arange(_SMALL, _POINTS + 1.0))
_S = (_TILT + 2j * np.pi * np.arange(_POINTS + 1)) / (2 * _POINTS)
_DAMPING = np.exp(-_S[0].real * np.arange(_POINTS))
_ONE_LESS_Z = -np.expm1(-_S)
# A blur of one step. Without it the small claims, which lie between the points, would ring.
_BLUR = np.cosh(_S / 2) ** 4

_MOST_GRIDS = 40
_HEADROOM = 1.6
"""The grid's width as a multiple of the quantile that it is laid out for."""
_WELL_PLACED = 0.35, 0.9
"""Lower on the grid a quantile has too few steps under it, and higher the damping costs digits."""
_OFF_THE_GRID, _WIDENING = 0.99, 3
_NO_VARIANCE = 1e-6
_NEGLIGIBLE_LOG = -15

EVENT_CHANCES = special.expit(np.r_[np.arange(-12, 2, 0.25), 2, 3, 4, 20])
"""The chances at which `YearlyCount` takes the sizes of events."""


@dataclass(frozen=True, eq=False)
class YearlyCount:
    """Poisson at `rate` times a gamma factor for each of `shocks`, plus the claims of events.

    `event_sizes` are the claim counts that an event exceeds with `EVENT_CHANCES`.
    """

    rate: float
    shocks: tuple[float, ...] = ()
    event_rate: float = 0.0
    event_sizes: Array = field(default_factory=lambda: np.zeros(EVENT_CHANCES.size))

    def log_transform(self, shortfall: np.ndarray) -> np.ndarray:
        """The log of the transform of the year's total, from the shortfall of a claim."""
        exponent = -self.rate * shortfall
        # The product of the shocks is taken as a constant plus a gamma, with the same mean of 1,
        # variance and third central moment. Averaging exp(factor * exponent) over that is exact.
        variance = math.prod(1 + s**2 for s in self.shocks) - 1
        third = math.prod((1 + s**2) * (1 + 2 * s**2) for s in self.shocks) - 3 * variance - 1
        if variance > _NO_VARIANCE:
            scale = third / (2 * variance)
            shape = variance / scale**2
            constant = 1 - shape * scale
            exponent = constant * exponent - shape * np.log(1 - scale * exponent)
        if self.event_rate:
            matters = exponent.real > _NEGLIGIBLE_LOG
            exponent[matters] -= self.event_rate * self._event_shortfall(shortfall[matters])
        return np.asarray(exponent)

    def _event_shortfall(self, shortfall: np.ndarray) -> np.ndarray:
        """That of an event's total: 1 - E[exp(-size * shortfall)].

        Sizes are spread evenly between those given, so the integral is a sum over the jumps of
        their density.
        """
        sizes = self.event_sizes * (1 - 1e-6 * np.arange(EVENT_CHANCES.size))  # none may tie
        slopes = np.diff(EVENT_CHANCES) / np.diff(sizes)
        jumps = np.diff(slopes, prepend=0.0, append=0.0)
        transform = np.expm1(-np.outer(shortfall, sizes)) @ jumps / shortfall
        return np.asarray(EVENT_CHANCES[-1] - EVENT_CHANCES[0] - transform)


def yearly_quantile(
    count: YearlyCount,
    limited_mean: Callable[[Array], Array],
    limits: Limits,
    level: float,
    guess: float,
) -> float:
    """`limited_mean` gives E[min(claim, x)] before `limits`. A good `guess` saves a grid or two."""
    if count.log_transform(np.ones(1, complex))[0].real >= math.log(level):
        return 0.0  # so many years have no claim
    width = _HEADROOM * guess
    for _ in range(_MOST_GRIDS):
        step = width / _POINTS
        survival = _survival(count, limited_mean, limits, step)
        found = step * float(np.interp(level - 1, -survival, np.arange(_POINTS) + 0.5))
        if _WELL_PLACED[0] * width < found < _WELL_PLACED[1] * width:
            break
        width = _HEADROOM * found if found < _OFF_THE_GRID * width else _WIDENING * width
    return found


def _survival(
    count: YearlyCount, limited_mean: Callable[[Array], Array], limits: Limits, step: float
) -> Array:
    """The chance of a total above the middle of each step."""
    shortfall = _claim_shortfall(limited_mean, limits, step)
    # Dividing a shortfall by 1 - z gives the transform of the survival function.
    transform = (1 - np.exp(count.log_transform(shortfall)) * _BLUR) / _ONE_LESS_Z
    return np.minimum.accumulate(fft.irfft(transform)[:_POINTS] / _DAMPING)


def _claim_shortfall(
    limited_mean: Callable[[Array], Array], limits: Limits, step: float
) -> np.ndarray:
    """The sum of three parts: the claims on the grid, those beyond it, and the small ones."""
    edges, widths = _EDGES * step, np.diff(_EDGES)
    # The slope of a limited mean is a survival function. The amount paid passes a cell if both the
    # claim and its limit do.
    limit_passes = np.diff(limits.average(np.positive, edges)) / (widths * step)
    passing = np.diff(limited_mean(edges)) / (widths * step) * limit_passes
    fine, coarse = passing[: _FINE.size], passing[_FINE.size :]
    not_small, beyond_grid = coarse[0], coarse[-1]
    on_grid = np.append(np.full(_SMALL, not_small), coarse) - beyond_grid
    small_costs = (fine - not_small) * widths[: _FINE.size]
    small_mean, small_square = small_costs.sum(), small_costs @ (_FINE + _EDGES[1 : _FINE.size + 1])
    shortfall = fft.rfft(on_grid * _DAMPING, 2 * _POINTS) * _ONE_LESS_Z + beyond_grid
    return np.asarray(shortfall + _S * (small_mean - _S * small_square / 2))
