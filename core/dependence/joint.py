"""Two positive amounts joined by a copula, and the distribution of their sum.

The sum is integrated, not simulated: a simulated TVaR of a heavy tail is too noisy to use.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.optimize.elementwise import find_root

from ..conventions import Array
from ..severity.distribution import Distribution
from .copula import INDEPENDENCE, Copula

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


@dataclass(frozen=True)
class TotalLoss:
    """A mixture over which covers are hit, given that one is."""

    both: JointLoss
    alone: tuple[tuple[float, Distribution], ...] = ()
    """For each cover that is ever hit alone: the chance of that, and the amount then."""

    def with_independent_amounts(self) -> "TotalLoss":
        return replace(self, both=replace(self.both, copula=INDEPENDENCE))

    def mean(self) -> float:
        return sum(chance * part.mean() for chance, part in self._parts())

    def sf(self, total: Array) -> Array:
        return np.sum([chance * part.sf(total) for chance, part in self._parts()], axis=0)

    def var(self, levels: Array) -> Array:
        bounds = [*self.both.quantile_bounds(levels), *(part.ppf(levels) for _, part in self.alone)]
        bracket = np.log(np.min(bounds, axis=0)) - 1e-3, np.log(np.max(bounds, axis=0)) + 1e-3

        def gap(log_total: Array, wanted: Array) -> Array:
            chance = np.clip(self.sf(np.exp(log_total)), 1e-12, 1 - 1e-12)
            return special.logit(chance) + wanted

        tolerances = {"xatol": 1e-5, "xrtol": 0, "fatol": 1e-5}
        root = find_root(gap, bracket, args=(special.logit(levels),), tolerances=tolerances)
        return np.exp(root.x)

    def tvar(self, levels: Array, var: Array) -> Array:
        """At levels whose VaR is `var`. Infinite if any part has no mean."""
        excess = np.sum([chance * part.stop_loss(var) for chance, part in self._parts()], axis=0)
        return var + excess / (1 - levels)

    def _parts(self) -> list[tuple[float, JointLoss | Distribution]]:
        return [(1 - sum(chance for chance, _ in self.alone), self.both), *self.alone]


def observed_var(ordered: Array, levels: Array) -> Array:
    """The smallest of the ordered values at which their empirical CDF reaches each level."""
    return ordered[np.ceil(len(ordered) * levels - 1e-9).astype(int) - 1]


def _rule(panels: int) -> tuple[Array, Array]:
    """Composite Gauss-Legendre nodes and weights on (0, 1)."""
    nodes = (np.arange(panels)[:, None] + (_NODES + 1) / 2) / panels
    return nodes.ravel(), np.tile(_WEIGHTS / (2 * panels), panels)
