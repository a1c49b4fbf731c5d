"""What a copula family must supply, and independence as the simplest one."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from .uniform import Uniform

Values = tuple[float, ...]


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
