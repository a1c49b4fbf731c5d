"""A copula of two variables: a family, a rotation and parameter values."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..conventions import Array
from .archimedean import BB1, Clayton, Frank, Gumbel, Joe
from .elliptical import Gaussian, StudentT
from .family import Family, Independence, Uniform, Values

FAMILIES: dict[str, Family] = {
    "gaussian": Gaussian(),
    "t": StudentT(),
    "clayton": Clayton(),
    "gumbel": Gumbel(),
    "frank": Frank(),
    "joe": Joe(),
    "bb1": BB1(),
    "independence": Independence(),
}
PAPER_FAMILIES = ("gaussian", "t", "clayton", "gumbel", "frank")


@dataclass(frozen=True)
class Copula:
    """A rotation of 90 degrees reverses the first variable, 270 the second, and 180 both."""

    family: str
    values: Values = ()
    rotation: int = 0

    @property
    def name(self) -> str:
        return f"{self.family}_{self.rotation}" if self.rotation else self.family

    @property
    def label(self) -> str:
        label = self.formulas.label
        return f"{label} {self.rotation}°" if self.rotation else label

    @property
    def formulas(self) -> Family:
        return FAMILIES[self.family]

    @property
    def tau(self) -> float:
        tau = self.formulas.tau(self.values)
        return -tau if self.rotation in (90, 270) else tau

    @property
    def tails(self) -> tuple[float, float]:
        """Lower and upper tail dependence."""
        lower, upper = self.formulas.tails(self.values)
        return {0: (lower, upper), 180: (upper, lower)}.get(self.rotation, (0.0, 0.0))

    def swapped(self) -> "Copula":
        """The copula of (V, U)."""
        return replace(self, rotation=(360 - self.rotation) % 360)

    def logpdf(self, u: ArrayLike | Uniform, v: ArrayLike | Uniform) -> Array:
        return self.formulas.logpdf(self.values, *self._unrotated(u, v))

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Array:
        first, second = self._unrotated(u, v)
        mass = self.formulas.cdf(self.values, first, second)
        if self.rotation == 90:
            mass = second.value - mass
        elif self.rotation == 180:
            mass = 1 - first.value - second.value + mass
        elif self.rotation == 270:
            mass = first.value - mass
        return np.clip(mass, 0, np.minimum(u, v))

    def survival(self, u: ArrayLike, v: ArrayLike) -> Array:
        """P(U > u, V > v)."""
        return np.maximum(1 - np.add(u, v) + self.cdf(u, v), 0)

    def conditional(self, u: ArrayLike, v: ArrayLike) -> Array:
        """P(V <= v | U = u)."""
        chance = self.formulas.conditional(self.values, *self._unrotated(u, v))
        return 1 - chance if self.rotation in (180, 270) else chance

    def sample(self, n: int, seed: int | np.random.Generator) -> tuple[Array, Array]:
        u, v = self._unrotated(*self.formulas.sample(self.values, n, np.random.default_rng(seed)))
        return u.value, v.value

    def _unrotated(self, u: ArrayLike | Uniform, v: ArrayLike | Uniform) -> tuple[Uniform, Uniform]:
        first = u if isinstance(u, Uniform) else Uniform(u)
        second = v if isinstance(v, Uniform) else Uniform(v)
        return (
            first.flipped if self.rotation in (90, 180) else first,
            second.flipped if self.rotation in (180, 270) else second,
        )


INDEPENDENCE = Copula("independence")

_UNROTATED = [Copula(name) for name in FAMILIES]
_ROTATED = [
    replace(copula, rotation=rotation)
    for rotation in (180, 90, 270)
    for copula in _UNROTATED
    if copula.formulas.rotates
]
CANDIDATES = {copula.name: copula for copula in _UNROTATED + _ROTATED}
"""Every family and rotation by name, as yet without parameter values."""
