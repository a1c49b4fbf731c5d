"""The total of two covers on a policy, when either of them may be zero."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.optimize.elementwise import find_root

from ..conventions import Array
from ..severity.distribution import Distribution
from .copula import INDEPENDENCE
from .joint import JointLoss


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
