"""Two positive amounts joined by a copula, and the distribution of their sum.

The sum is integrated, not simulated: a simulated TVaR of a heavy tail is too noisy to use.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..conventions import Array
from ..severity.distribution import Distribution
from .copula import Copula

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_REACH = 18.0  # On the logit scale; what lies beyond has a chance of 1.5e-8.


@dataclass(frozen=True)
class JointLoss:
    first: Distribution
    second: Distribution
    copula: Copula

    def cdf(self, x: Array, y: Array) -> Array:
        return self.copula.cdf(self.first.cdf(x), self.second.cdf(y))

    def logpdf(self, x: Array, y: Array) -> Array:
        margins = self.first.logpdf(x) + self.second.logpdf(y)
        return margins + self.copula.logpdf(self.first.cdf(x), self.second.cdf(y))

    def mean(self) -> float:
        return self.first.mean() + self.second.mean()

    def sf(self, total: Array) -> Array:
        """P(X + Y > total): both exceed half of it, or one does not and the other makes it up."""
        half = total / 2
        both = self.copula.survival(self.first.cdf(half), self.second.cdf(half))
        mirror = JointLoss(self.second, self.first, self.copula.swapped())
        return np.minimum(both + self._second_makes_up(total) + mirror._second_makes_up(total), 1)

    def stop_loss(self, d: Array) -> Array:
        """E[(X + Y - d)+] = E[(X - d)+] + E[(Y - d)+] + integral of P(X > t, Y > d - t) to d."""
        nodes, weights = _rule(200)
        share = special.expit(_REACH * (2 * nodes - 1))
        split = d[:, None] * share
        both = self.copula.survival(self.first.cdf(split), self.second.cdf(d[:, None] - split))
        shared = d * (both @ (2 * _REACH * weights * share * (1 - share)))
        return self.first.stop_loss(d) + self.second.stop_loss(d) + shared

    def quantile_bounds(self, p: Array) -> tuple[Array, Array]:
        """Bounds on the sum's quantile that hold under any copula."""
        low = np.maximum(self.first.ppf(p), self.second.ppf(p))
        return low, self.first.isf((1 - p) / 2) + self.second.isf((1 - p) / 2)

    def _second_makes_up(self, total: Array) -> Array:
        """P(X <= total / 2, Y > total - X)."""
        # Strong dependence makes the integrand nearly a step, which takes more nodes.
        nodes, weights = _rule(min(math.ceil(24 / (1 - abs(self.copula.tau))), 600))
        ends = special.expit([-_REACH, _REACH])
        span = _REACH + special.logit(np.clip(self.first.cdf(total / 2), *ends))[:, None]
        u = special.expit(span * (1 - (1 - nodes) ** 2) - _REACH)
        rest = self.second.cdf(total[:, None] - self.first.ppf(u))
        slope = span * 2 * (1 - nodes) * u * (1 - u)
        return ((1 - self.copula.conditional(u, rest)) * slope) @ weights


def _rule(panels: int) -> tuple[Array, Array]:
    """Composite Gauss-Legendre nodes and weights on (0, 1)."""
    nodes = (np.arange(panels)[:, None] + (_NODES + 1) / 2) / panels
    return nodes.ravel(), np.tile(_WEIGHTS / (2 * panels), panels)
