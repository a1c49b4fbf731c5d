"""What a copula family must supply, and independence as the simplest one."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..conventions import Array

Values = tuple[float, ...]

_EDGE = 1e-15


class Uniform:
    """Probabilities, kept off 0 and 1. A search reuses each transform hundreds of times."""

    def __init__(self, value: ArrayLike) -> None:
        self.value: Array = np.clip(np.asarray(value, dtype=np.float64), _EDGE, 1 - _EDGE)

    @cached_property
    def flipped(self) -> "Uniform":
        return Uniform(1 - self.value)

    @cached_property
    def log(self) -> Array:
        return np.log(self.value)

    @cached_property
    def log_minus_log(self) -> Array:
        return np.log(-self.log)

    @cached_property
    def normal(self) -> Array:
        return special.ndtri(self.value)


@dataclass(frozen=True)
class Parameter:
    """A parameter's range, and a rising or falling scale on which its likelihood is well shaped."""

    name: str
    low: float
    high: float
    to_scale: Callable[[float], float]
    from_scale: Callable[[float], float]
    nested: float | None = None
    """The end of the range, if any, at which the family turns into a simpler one."""
    trials: int = 13
    """Starting values tried, evenly spaced on the scale."""


class Family(ABC):
    """An exchangeable copula. `values` follow the order of `parameters`."""

    label: str
    parameters: tuple[Parameter, ...] = ()
    rotates = False

    @abstractmethod
    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array: ...

    @abstractmethod
    def cdf(self, values: Values, u: Uniform, v: Uniform) -> Array: ...

    @abstractmethod
    def conditional(self, values: Values, u: Uniform, v: Uniform) -> Array:
        """P(V <= v | U = u)."""

    @abstractmethod
    def sample(self, values: Values, n: int, rng: np.random.Generator) -> tuple[Array, Array]: ...

    @abstractmethod
    def tau(self, values: Values) -> float: ...

    def tails(self, values: Values) -> tuple[float, float]:
        """Lower and upper tail dependence."""
        return 0.0, 0.0

    def reduces_to(self, nested: frozenset[str]) -> str:
        """The name of the family left when these parameters are at their `nested` ends."""
        return "independence"


class Independence(Family):
    label = "Independence"

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        return np.zeros(np.broadcast(u.value, v.value).shape)

    def cdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        return u.value * v.value

    def conditional(self, values: Values, u: Uniform, v: Uniform) -> Array:
        return np.ones_like(u.value) * v.value

    def sample(self, values: Values, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        return rng.random(n), rng.random(n)

    def tau(self, values: Values) -> float:
        return 0.0
