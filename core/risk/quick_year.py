"""One quantile of a line's yearly total, in under a millisecond, so that a slider can show it.

It is the model of the simulated years as fitted, by one small FFT. Claims narrower than a few steps
of the grid enter by their mean and variance, so a million of them cost no accuracy.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, special

from ..conventions import Array
from .years.limits import Limits

_POINTS, _TILT = 1024, 10.0
_SMALL = 4  # steps of the grid
_MOST_GRIDS = 40
_FINE = np.append(0.0, np.geomspace(1e-5, 1, 80)[:-1]) * _SMALL
_EDGES = np.append(_FINE, np.arange(_SMALL, _POINTS + 1.0))
_S = (_TILT + 2j * np.pi * np.arange(_POINTS + 1)) / (2 * _POINTS)
_DAMPING = np.exp(-_S[0].real * np.arange(_POINTS))
_ONE_LESS_Z = -np.expm1(-_S)
# A blur of one step. Without it the small claims, which lie between the points, would ring.
_BLUR = np.cosh(_S / 2) ** 4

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
        """Of the year's total, from one less that of a claim."""
        # The product of the shocks, as a shifted gamma with the same three moments.
        variance = math.prod(1 + s**2 for s in self.shocks) - 1
        third = math.prod((1 + s**2) * (1 + 2 * s**2) for s in self.shocks) - 3 * variance - 1
        exponent = -self.rate * shortfall
        if variance > 1e-6:
            scale = third / (2 * variance)
            shape = variance / scale**2
            exponent = (1 - shape * scale) * exponent - shape * np.log(1 - scale * exponent)
        if self.event_rate:
            alive = exponent.real > -15
            exponent[alive] -= self.event_rate * self._event_shortfall(shortfall[alive])
        return np.asarray(exponent)

    def _event_shortfall(self, shortfall: np.ndarray) -> np.ndarray:
        """Sizes are spread evenly between those given."""
        sizes = self.event_sizes * (1 - 1e-6 * np.arange(EVENT_CHANCES.size))  # none may tie
        slopes = np.diff(EVENT_CHANCES) / np.diff(sizes)
        weights = np.diff(slopes, prepend=0.0, append=0.0)
        mean = np.expm1(-np.outer(shortfall, sizes)) @ weights / shortfall
        return np.asarray(EVENT_CHANCES[-1] - EVENT_CHANCES[0] - mean)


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
    width = 1.6 * guess
    for _ in range(_MOST_GRIDS):
        step = width / _POINTS
        survival = _survival(count, limited_mean, limits, step)
        found = step * float(np.interp(level - 1, -survival, np.arange(_POINTS) + 0.5))
        if 0.35 * width < found < 0.9 * width:
            break
        width = 1.6 * found if found < 0.99 * width else 3 * width
    return found


def _survival(
    count: YearlyCount, limited_mean: Callable[[Array], Array], limits: Limits, step: float
) -> Array:
    """The chance of a total above the middle of each step."""
    edges, widths = _EDGES * step, np.diff(_EDGES)
    unlimited = np.diff(limits.average(np.positive, edges)) / (widths * step)
    # The mean chance, over each cell, that the amount paid passes it.
    passing = np.diff(limited_mean(edges)) / (widths * step) * unlimited
    fine, coarse = passing[: _FINE.size], passing[_FINE.size :]
    small = (fine - coarse[0]) * widths[: _FINE.size]
    square = small @ (_FINE + _EDGES[1 : _FINE.size + 1])
    large = np.append(np.full(_SMALL, coarse[0]), coarse) - coarse[-1]
    shortfall = fft.rfft(large * _DAMPING, 2 * _POINTS) * _ONE_LESS_Z + coarse[-1]
    shortfall += _S * (small.sum() - _S * square / 2)
    transform = (1 - np.exp(count.log_transform(shortfall)) * _BLUR) / _ONE_LESS_Z
    return np.minimum.accumulate(fft.irfft(transform)[:_POINTS] / _DAMPING)
