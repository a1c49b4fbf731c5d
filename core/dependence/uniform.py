"""Points of (0, 1) with the transforms that copula formulas share."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..conventions import Array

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
