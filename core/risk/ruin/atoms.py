"""A claim size distribution as a few thousand point masses, and its Laplace transform.

Each claim is split between its two neighbouring amounts so as to keep the mean. The amounts are
evenly spaced up to a typical claim and geometric beyond, so the error is of the order of the
relative spacing squared at every scale.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...conventions import Array
from ...severity.distribution import Distribution
from ..bands import band_costs
from ..reinsurance import NetClaim

Complex = NDArray[np.complex128]

_TAYLOR_TERMS = 14
_VANISHES = 40.0
_BLOCK = 2**18


def typical_claim(severity: Distribution) -> float:
    """The mean without the far tail: the unit of all grids, so that currency cannot matter."""
    size = severity.mean()
    if math.isinf(size):
        size = severity.isf(0.5)
    return severity.lev(100 * severity.lev(100 * size))


def spaced_amounts(severity: Distribution, unit: float, spacing: float, top: float) -> Array:
    """From zero to `top` or the largest claim, with a point wherever the distribution breaks."""
    low, high = severity.support()
    top = min(top, high)
    amounts = unit * np.sinh(spacing * np.arange(math.ceil(math.asinh(top / unit) / spacing)))
    breaks = [low, top, severity.atom if isinstance(severity, NetClaim) else top]
    for point in np.unique([b for b in breaks if 1e-6 * spacing * unit < b <= top]):
        # A sliver of a cell would turn rounding error into mass.
        apart = (np.abs(amounts - point) > 1e-6 * spacing * (point + unit)) | (amounts == 0)
        amounts = np.append(amounts[apart], point)
    return np.sort(amounts)


@dataclass(frozen=True, eq=False)
class Atoms:
    """Claims capped at the last amount, in units of a typical claim.

    `beyond` is the mean of what the cap cuts off, which may be infinite.
    """

    amounts: Array
    masses: Array
    beyond: float

    @classmethod
    def of(cls, severity: Distribution, unit: float, spacing: float, reach: float) -> "Atoms":
        edges = spaced_amounts(severity, unit, spacing, reach * unit)
        survival = band_costs(severity, edges) / np.diff(edges)
        cells = int(np.flatnonzero(survival > 1e-300)[-1]) + 1
        masses = -np.diff(survival[:cells], append=0.0)
        return cls(edges[1 : cells + 1] / unit, masses, severity.stop_loss(edges[cells]) / unit)

    def stop_loss(self, amounts: Array) -> Array:
        edges = np.append(0.0, self.amounts)
        costs = np.cumsum(self.masses[::-1])[::-1] * np.diff(edges)
        return np.interp(amounts, edges, np.cumsum(np.append(costs, self.beyond)[::-1])[::-1])

    def shortfall(self, s: Complex) -> tuple[Complex, Complex]:
        """1 - E[exp(-sX)] and its derivative, at any points right of zero."""
        largest = float(np.abs(s).max())
        small, near = np.searchsorted(self.amounts, [0.5 / largest, _VANISHES / s.real.min()])
        # Small amounts enter through their moments, which saves most of the exponentials.
        orders = np.arange(1, _TAYLOR_TERMS + 1)
        terms = np.cumprod(-largest * self.amounts[:small, None] / orders, axis=1)
        moments, powers = self.masses[:small] @ terms, np.vander(s / largest, orders.size, True)
        values = self.masses[near:].sum() - s / largest * (powers @ moments)
        slopes = -(powers @ (moments * orders)) / largest
        amounts, masses = self.amounts[small:near], self.masses[small:near]
        for rows in np.array_split(np.arange(s.size), 1 + s.size * amounts.size // _BLOCK):
            terms = np.expm1(-np.outer(s[rows], amounts))
            values[rows] -= terms @ masses
            slopes[rows] += (terms + 1) @ (masses * amounts)
        return values, slopes

    def mean_lost(self, s: Complex, period: float) -> Complex:
        """E[X] - (1 - E[exp(-sX)]) / s at s = damping + 2 pi i k / period for k = 0, 1, ...

        By FFT. Each amount is a lattice point plus an offset, and a Taylor series carries the
        offset, so nothing is rounded even when a step of the lattice is a million claims wide.
        """
        size, damping = 4 * s.size, s[0].real
        step = period / size
        near = self.amounts < _VANISHES / damping
        points = np.rint(self.amounts[near] / step).astype(int)
        offsets = self.amounts[near] / step - points
        # Summing by parts keeps the digits of 1 - exp(-s x) where it is tiny.
        above = np.cumsum(np.bincount(points, self.masses[near], minlength=1)[:0:-1])[::-1]
        cells = np.arange(above.size)
        rows = [np.bincount(cells % size, above * np.exp(-damping * step * cells), size)]
        damped = self.masses[near] * np.exp(-damping * step * points)
        for order in range(1, _TAYLOR_TERMS):
            damped = damped * offsets / order
            rows.append(np.bincount(points % size, damped * ((points > 0) | (order > 1)), size))
        spectra = fft.rfft(rows)[:, : s.size]
        series = np.zeros_like(s)
        for spectrum in spectra[:0:-1]:
            series = (series + spectrum) * (-s * step)
        shortfall = self.masses[~near].sum() - np.expm1(-s * step) * spectra[0] - series
        # The first-order term of claims nearest zero is their mean, left out on both sides.
        rest = slice(np.count_nonzero(points == 0), None)
        return np.asarray(self.masses[rest] @ self.amounts[rest] - shortfall / s)
