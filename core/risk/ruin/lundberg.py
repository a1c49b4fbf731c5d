"""The adjustment coefficient, and the bound and approximations built on it.

k > 0 solves M(k) = 1 + (1 + theta) mu k. With the stop loss p(x) = E[(X - x)+], that is
k * integral of exp(kx) p(x) = theta mu, which does not cancel at small loadings.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...severity.distribution import Distribution
from .atoms import spaced_amounts

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_NO_WEIGHT = 1e-7


@dataclass(frozen=True)
class Lundberg:
    """Tijms is `weight` exp(-u / `decay`) + `constant` exp(-`coefficient` u)."""

    coefficient: float
    constant: float
    weight: float
    decay: float

    @property
    def has_tijms(self) -> bool:
        return self.weight == 0 or self.decay > 0

    def bound(self, surplus: Array) -> Array:
        return np.exp(-self.coefficient * surplus)

    def cramer(self, surplus: Array) -> Array:
        return self.constant * self.bound(surplus)

    def tijms(self, surplus: Array) -> Array:
        if self.weight == 0:
            return self.cramer(surplus)
        if not self.has_tijms:
            raise InputError(
                "Tijms' approximation does not exist for these claims at this loading: its "
                "parameter a is negative, so it would grow with the surplus.",
                "Use Cramér's approximation or the ruin probability itself.",
            )
        return np.clip(self.weight * np.exp(-surplus / self.decay) + self.cramer(surplus), 0, 1)


def solve_lundberg(severity: Distribution, unit: float, loading: float) -> Lundberg:
    """For a positive loading and a finite mean."""
    if severity.mgf_limit() == 0:
        raise InputError(
            "The claims are heavy-tailed: they have no moment generating function, so there is "
            "no adjustment coefficient and no Lundberg, Cramér or Tijms formula.",
            "Cap each claim with a retention and unlimited cover above it, or use the ruin "
            "probability itself.",
        )
    from scipy import optimize

    moments = _TiltedStopLoss(severity, unit)
    mean = severity.mean() / unit
    margin, half_square = loading * mean, math.exp(moments.log_integral(0.0))
    highest = min(margin / half_square, severity.mgf_limit() * unit * (1 - 1e-13))

    def excess(log_k: float) -> float:
        return log_k + moments.log_integral(math.exp(log_k)) - math.log(margin)

    top = math.log(highest)
    k = math.exp(top if excess(top) <= 0 else optimize.brentq(excess, top - 200, top, xtol=1e-15))
    constant = margin / (margin + k**2 * math.exp(moments.log_integral(k, power=1)))
    weight = 1 / (1 + loading) - constant
    if abs(weight) < _NO_WEIGHT:  # exponential claims: Cramér is exact and `decay` is 0 / 0
        return Lundberg(k / unit, 1 / (1 + loading), 0.0, math.nan)
    return Lundberg(
        k / unit, constant, weight, unit * (half_square / margin - constant / k) / weight
    )


class _TiltedStopLoss:
    """Integrals of x^power exp(rx) p(x), by Gauss-Legendre on cells and in logarithms."""

    def __init__(self, severity: Distribution, unit: float) -> None:
        ladder = np.geomspace(unit, 1e25 * unit, 600, dtype=np.float64)
        end = ladder[np.count_nonzero(severity.sf(ladder[:-1]) > 1e-250)]
        edges = spaced_amounts(severity, unit, 0.02, end)
        # A density may be infinite at zero.
        edges = np.concatenate([[0.0], edges[1] * 0.25 ** np.arange(8, 0, -1), edges[1:]])
        half = np.diff(edges)[:, None] / 2
        amounts = (edges[:-1, None] + half * (1 + _NODES)).ravel()
        areas = (half * _WEIGHTS).ravel() / unit * (severity.stop_loss(amounts) / unit)
        self._amounts, self._logs = amounts[areas > 0] / unit, np.log(areas[areas > 0])
        self._end, self._limit = edges[-1] / unit, severity.mgf_limit() * unit
        self._last = severity.stop_loss(edges[-1]) / unit

    def log_integral(self, r: float, power: int = 0) -> float:
        logs = self._logs + r * self._amounts + power * np.log(self._amounts)
        if math.isfinite(self._limit) and self._last > 0:
            # Past the last cell the tail is exponential; near the limit that part dominates.
            scale = 1 / (self._limit - r)
            rest = math.log(self._last) + math.log(scale * (self._end + scale) ** power)
            logs = np.append(logs, rest + r * self._end)
        return float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))
