"""Running integrals of a positive function: tabulated once, then quick on a million points.

The table holds log(below / above), one smooth rising curve. Both integrals read from it keep
their relative accuracy in the far tails, are monotone, and add up to the total. Adaptive
quadrature (scipy.integrate.quad) would take a millisecond for each point.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from ..conventions import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_REACH = 340.0  # in log units: 1e147 scales from the centre, whose square still fits a float
_DEPTH = 700.0  # the integrand is followed until it is exp(-700) of its peak
_END_GAP = 1e-9  # nearer than this to an end, x no longer resolves the distance to it
_TOLERANCE = 2e-11
_MAX_CELLS = 8000


def log_of(probability: Array) -> Array:
    """The log, or -inf for a value so near underflow that it has lost its digits."""
    return np.where(probability > 1e-300, np.log(np.maximum(probability, 1e-300)), -np.inf)


class CumulativeTable:
    """The integral of exp(log_f) from `low` up to x, and from x up to `high`.

    `scale` is the rough width of the function. With `low` = -inf the range is the whole line,
    and the function should lie round zero.
    """

    def __init__(
        self, log_f: Callable[[Array], Array], low: float, high: float, scale: float
    ) -> None:
        self._log_f, self._low, self._high, self._scale = log_f, low, high, scale
        with np.errstate(over="ignore", divide="ignore"):
            self._knots, self._odds, slopes, self._log_total = self._refine(self._first_knots())
        self._cubics = _hermite(self._knots, self._odds, slopes)
        self._end_slopes = slopes[0], slopes[-1]

    @property
    def total(self) -> float:
        """The integral over the whole range."""
        return float(np.exp(self._log_total))

    def below(self, x: Array) -> Array:
        """The integral up to x."""
        return self.total * np.asarray(expit(self.log_odds(x)))

    def above(self, x: Array) -> Array:
        """The integral from x on."""
        return self.total * np.asarray(expit(-self.log_odds(x)))

    def log_odds(self, x: Array) -> Array:
        """log(below / above)."""
        t = self._stretch(x)
        within = np.clip(t, self._knots[0], self._knots[-1])
        cell = _cells(self._knots, within)
        a, b, c, d = self._cubics.take(cell, axis=1)
        step = within - self._knots[cell]
        beyond = (t - within) * np.where(t < within, *self._end_slopes)
        return np.asarray(a + step * (b + step * (c + step * d)) + beyond)

    def at_log_odds(self, odds: Array) -> Array:
        """The inverse of `log_odds`."""
        within = np.clip(odds, self._odds[0], self._odds[-1])
        cell = _cells(self._odds, within)
        a, b, c, d = self._cubics.take(cell, axis=1)
        rise = within - a
        step = rise / b
        for _ in range(3):  # Newton's method; a cell is nearly straight
            step -= (step * (b + step * (c + step * d)) - rise) / (
                b + step * (2 * c + 3 * step * d)
            )
        beyond = (odds - within) / np.where(odds < within, *self._end_slopes)
        return self._unstretch(self._knots[cell] + step + beyond)[0]

    def _stretch(self, x: Array) -> Array:
        """Map the range onto the whole line, so that power laws at its ends become straight."""
        if self._low == -math.inf:
            return np.arcsinh(x / self._scale)
        t = np.log((x - self._low) / self._scale)
        if self._high < math.inf:
            t -= np.log((self._high - x) / (self._high - self._low))
        return t

    def _unstretch(self, t: Array) -> tuple[Array, Array]:
        """x and dx/dt."""
        if self._low == -math.inf:
            return self._scale * np.sinh(t), self._scale * np.cosh(t)
        reach = self._scale * np.exp(t)
        shrink = 1 / (1 + reach / (self._high - self._low))
        return self._low + reach * shrink, reach * shrink * shrink

    def _log_integrand(self, t: Array) -> Array:
        x, slope = self._unstretch(t)
        return self._log_f(x.ravel()).reshape(t.shape) + np.log(slope)

    def _first_knots(self) -> Array:
        """Knots over the stretch where the integrand matters, closer where it is steep."""
        start, end = -_REACH, _REACH
        if self._low > -math.inf:
            gap = min(_END_GAP * abs(self._low), 1e-3 * self._scale)
            start = math.log(max(gap / self._scale, 1e-20))
        if self._high < math.inf:
            width = self._high - self._low
            gap = min(_END_GAP * abs(self._high), 1e-3 * width)
            end = min(end, math.log(width / self._scale) + math.log(width / gap))
        for _ in range(3):
            t = np.sinh(np.linspace(math.asinh(start), math.asinh(end), 257))
            height = self._log_integrand(t)
            first, last = np.flatnonzero(height > height.max() - _DEPTH)[[0, -1]]
            start, end = t[max(first - 1, 0)], t[min(last + 1, t.size - 1)]
        kept = slice(first, last + 1)
        return _subdivide(t[kept], np.abs(np.diff(height[kept])) / 2)

    def _refine(self, coarse: Array) -> tuple[Array, Array, Array, float]:
        """Split cells until a cubic through their ends predicts their midpoints."""
        for _ in range(4):
            knots = _subdivide(coarse, np.full(coarse.size - 1, 2.0))
            odds, slopes, log_total = self._tabulate(knots)
            guess = (odds[:-2:2] + odds[2::2]) / 2 - np.diff(coarse) * np.diff(slopes[::2]) / 8
            x, stretch = self._unstretch(knots[1::2])
            rounding = 1e-14 * np.abs(x) / stretch * slopes[1::2]
            excess = np.abs(guess - odds[1::2]) / (_TOLERANCE * (1 + np.abs(guess)) + rounding)
            pieces = np.where(excess > 1, np.minimum(1.2 * excess**0.25, 32), 1)
            if excess.max() <= 2 or np.ceil(pieces).sum() > _MAX_CELLS:
                break
            coarse = _subdivide(coarse, pieces)
        return knots, odds, slopes, log_total

    def _tabulate(self, knots: Array) -> tuple[Array, Array, float]:
        half = np.diff(knots)[:, None] / 2
        inner = self._log_integrand(knots[:-1, None] + half * (1 + _NODES))
        peak = inner.max(axis=1)
        cells = peak + np.log((np.exp(inner - peak[:, None]) * half) @ _WEIGHTS)
        height = self._log_integrand(knots)
        before = _remainder(height[0], height[1], knots[1] - knots[0])
        after = _remainder(height[-1], height[-2], knots[-1] - knots[-2])
        below = np.logaddexp.accumulate(np.r_[before, cells])
        above = np.logaddexp.accumulate(np.r_[after, cells[::-1]])[::-1]
        slopes = np.exp(height - below) + np.exp(height - above)
        return below - above, slopes, float(np.logaddexp(below[-1], after))


def _remainder(at_end: float, next_in: float, width: float) -> float:
    """The log of the integral beyond the last knot, where the integrand decays exponentially.

    If it does not decay the integral diverges, and only the other side of the table is of use.
    """
    decay = (next_in - at_end) / width
    return at_end - math.log(decay) if decay > 1e-9 else at_end


def _subdivide(knots: Array, pieces: Array) -> Array:
    position = np.r_[0, np.cumsum(np.maximum(np.ceil(pieces), 1))]
    return np.interp(np.arange(position[-1] + 1), position, knots)


def _cells(edges: Array, values: Array) -> NDArray[np.intp]:
    return np.searchsorted(edges[1:-1], values, side="right")


def _hermite(knots: Array, values: Array, slopes: Array) -> Array:
    """For each cell, the coefficients of the cubic with the given values and slopes."""
    width = np.diff(knots)
    chord = np.diff(values) / width
    left, right = slopes[:-1], slopes[1:]
    square = (3 * chord - 2 * left - right) / width
    return np.array([values[:-1], left, square, (left + right - 2 * chord) / width**2])
