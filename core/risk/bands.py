"""Discretising a claim: the expected cost of each band, and the points of the FFT."""

import math

import numpy as np
from numpy.typing import NDArray

from ..conventions import Array
from ..severity.distribution import Distribution


def band_costs(severity: Distribution, edges: Array) -> Array:
    """The integral of the survival function between consecutive edges."""
    # The stop loss keeps its digits far into the tail, but exists only with the mean.
    if math.isfinite(severity.mean()):
        return -np.diff(severity.stop_loss(edges))
    return np.diff(severity.lev(edges))


def one_less_z(size: int, tilt: float) -> NDArray[np.complex128]:
    """1 - z at the points z = exp(-(tilt + 2 pi i k) / size) of a real FFT of even size.

    By half angles, which keep the digits near z = 1 and need only one real sine.
    """
    sine = np.sin(np.linspace(0, np.pi / 2, size // 2 + 1))
    scaled = 2 * math.exp(-tilt / size) * sine
    result = np.empty(sine.size, dtype=complex)
    result.real = scaled * sine - math.expm1(-tilt / size)
    result.imag = scaled * sine[::-1]
    return result
