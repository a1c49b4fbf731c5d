"""Laplace inversion by a damped, smoothly windowed Fourier series.

One series gives a function over a `panel` (top / 4, top]. Panels at powers of four cover any
surplus at the same cost and the same relative accuracy.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft, special

from ...conventions import Array
from .atoms import Complex

PERIODS = 4
"""The series' period over the largest point wanted. Longer amplifies rounding error less."""

SMALLEST = 4.0**-10
"""Surpluses below this many typical claims are read at it."""

ROUGH = 0.75
"""The share of the terms in the rougher series that a result is checked against."""

ACCURATE_DOWN_TO = 1e-6

_DAMPING = 14.0
_POINTS_PER_TERM = 8


def line(top: float, terms: int, damping: float = _DAMPING) -> Complex:
    """Where the transform is needed. Aliasing adds exp(-damping) of the value a period on."""
    return np.asarray((damping + 2j * np.pi * np.arange(terms)) / (PERIODS * top))


def window(terms: int, share: float = 1.0) -> Array:
    """Falls from 1 to 0 smoothly enough that the jump at zero does not ring."""
    return np.asarray(special.erfc(5.3 * (2 * np.arange(terms) / (share * terms) - 1)) / 2)


def invert(transform: Complex, top: float, share: float = 1.0) -> tuple[Array, Array]:
    """Points across the panel, and the function at them."""
    size = _POINTS_PER_TERM * transform.size
    wanted = np.arange(size // (4 * PERIODS), size // PERIODS + 1)
    series = fft.irfft(transform * window(transform.size, share), size)[wanted]
    period = PERIODS * top
    points = np.asarray(wanted * (period / size))
    return points, series * np.exp(_DAMPING / size * wanted) * (size / period)


def relative_gap(values: Array, rough: Array) -> Array:
    return np.asarray(np.abs(values - rough) / np.maximum(values, ACCURATE_DOWN_TO))


def by_panel(surplus: Array, read: Callable[[float, Array], Array]) -> Array:
    """Calls `read(top, surpluses)` for each panel that holds any."""
    floored = np.maximum(surplus, SMALLEST)
    powers = np.ceil(np.log2(floored) / 2)
    result = np.empty_like(floored)
    for power in np.unique(powers):
        result[powers == power] = read(4.0**power, floored[powers == power])
    return result


def read_off(surplus: Array, points: Array, values: Array) -> Array:
    """Interpolates the logarithm, which is nearly straight."""
    logs = np.minimum.accumulate(np.log(np.maximum(values, 1e-300)))
    return np.exp(np.interp(surplus, points, logs))


def reach_for(amount: float) -> float:
    """How far the atoms must go, in few enough steps that panels share them."""
    return 1e7 ** max(math.ceil(math.log(max(amount, 1.0), 1e7)), 1)
