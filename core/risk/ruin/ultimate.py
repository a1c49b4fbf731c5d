"""Ultimate ruin by the Pollaczek-Khinchine formula.

The largest deficit ever is a geometric sum of ladder heights H, with P(H > x) = E[(X - x)+] / mu.
With q = 1 / (1 + theta) and h the transform of H, ruin has the transform
q (1 - h(s)) / (s (1 - q h(s))).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...conventions import Array
from ...errors import InputError
from ...severity.distribution import Distribution
from ..bands import one_less_z
from . import inversion
from .atoms import Atoms

SPACING = 0.004
NOISE = 1e-11
"""Rounding error shows in probabilities below this."""

_TOLERANCE, _ACCEPTABLE = 3e-5, 3e-4
_FEWEST_TERMS, _MOST_TERMS = 2**10, 2**17
_TILT = 24.0


class UltimateRuin:
    """Ruin against surplus, for a positive loading and a finite mean. Panels are kept."""

    def __init__(self, severity: Distribution, unit: float, loading: float) -> None:
        self._severity, self._unit, self._loading = severity, unit, loading
        self._atoms: dict[float, Atoms] = {}
        self._panels: dict[float, tuple[Atoms, Array, Array]] = {}

    def at_loading(self, loading: float) -> "UltimateRuin":
        other = UltimateRuin(self._severity, self._unit, loading)
        other._atoms = self._atoms
        return other

    def __call__(self, surplus: Array) -> Array:
        at_zero = 1 / (1 + self._loading)
        ruin = np.full(surplus.shape, at_zero)
        ruin[surplus > 0] = inversion.by_panel(surplus[surplus > 0] / self._unit, self._read)
        return np.minimum(ruin, at_zero)

    def _read(self, top: float, surplus: Array) -> Array:
        if top not in self._panels:
            self._panels[top] = self._solve(top)
        atoms, points, rest = self._panels[top]
        return self._one_ladder(atoms, surplus) + inversion.read_off(surplus, points, rest)

    def _one_ladder(self, atoms: Atoms, surplus: Array) -> Array:
        """The term for one ladder height. It holds the kink at a retention, so is kept apart."""
        tail = atoms.stop_loss(np.append(0.0, surplus))
        return np.asarray(self._loading / (1 + self._loading) ** 2 * tail[1:] / tail[0])

    def _solve(self, top: float) -> tuple[Atoms, Array, Array]:
        reach = inversion.reach_for(16 * top)
        if reach not in self._atoms:
            self._atoms[reach] = Atoms.of(self._severity, self._unit, SPACING, reach)
        atoms, theta, terms = self._atoms[reach], self._loading, _FEWEST_TERMS
        mean = atoms.stop_loss(np.zeros(1))[0]
        while True:
            s = inversion.line(top, terms)
            gap = (atoms.beyond + atoms.mean_lost(s, inversion.PERIODS * top)) / mean
            transform = gap / s * (1 / (theta + gap) - theta / (1 + theta) ** 2)
            points, rest = inversion.invert(transform, top)
            first = self._one_ladder(atoms, points)
            rough = inversion.invert(transform, top, inversion.ROUGH)[1]
            error = inversion.relative_gap(rest + first, rough + first).max()
            if error <= (_TOLERANCE if terms < _MOST_TERMS else _ACCEPTABLE):
                return atoms, points, rest
            if terms == _MOST_TERMS:
                raise InputError(
                    "The ruin probability cannot be computed to 0.1% at this surplus.",
                    "Try a slightly different surplus, retention or loading.",
                )
            terms *= 2


def ruin_bounds(
    severity: Distribution, loading: float, top: float, points: int
) -> tuple[Array, Array, Array]:
    """Surpluses from 0 to `top`, with ruin when ladder heights are rounded down and up.

    The two enclose the truth whatever the step. On the grid, with T(z) the generating function of
    the rounded heights' tail, ruin has the generating function T / (loading + (1 - z) T). It is
    read off by FFT, and tilting keeps the wrap-around below exp(-24).
    """
    surplus = np.linspace(0.0, top, points)
    tail = severity.stop_loss(np.append(surplus, top + surplus[1])) / severity.mean()
    size = 4 * points
    tilt = np.exp(-_TILT / size * np.arange(points))
    difference = one_less_z(size, _TILT)

    def ruin(transform: NDArray[np.complex128]) -> Array:
        # In place, since a million points make each of these arrays 32 MB.
        quotient = difference * transform
        quotient += loading
        np.divide(transform, quotient, out=quotient)
        return np.asarray(fft.irfft(quotient, size, overwrite_x=True)[:points] / tilt)

    transform = fft.rfft(tail[1:] * tilt, size)
    lower = ruin(transform)
    # Rounding up moves the tail one step along, so its transform is tail[0] + z T(z).
    transform -= difference * transform
    transform += tail[0]
    upper = ruin(transform)
    return surplus, np.maximum(lower - NOISE, 0.0), upper.clip(0.0) + NOISE
