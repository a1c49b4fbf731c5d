"""A body up to a threshold, joined to a tail above it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..errors import InputError
from .distribution import Distribution
from .mixture import WeightedParts


@dataclass(frozen=True)
class Spliced(WeightedParts):
    """With probability `tail_weight` a claim comes from `tail`, otherwise from `body`.

    The body ends where the tail begins. The CDF is continuous there; the density may jump.
    """

    body: Distribution
    tail: Distribution
    tail_weight: float

    def __post_init__(self) -> None:
        if not 0 < self.tail_weight < 1:
            raise InputError(
                f"The tail's weight is {self.tail_weight:g}.", "Give a share between 0 and 1."
            )
        if not np.isclose(self.threshold, self.tail.support()[0], rtol=1e-12, atol=0):
            raise InputError(
                "The body does not end where the tail begins.", "Cut both at the same threshold."
            )

    @property
    def threshold(self) -> float:
        """Where the two parts meet. A claim of exactly this amount belongs to the body."""
        return self.body.support()[1]

    def support(self) -> tuple[float, float]:
        return self.body.support()[0], self.tail.support()[1]

    def tail_index(self) -> float:
        return self.tail.tail_index()

    def mgf_limit(self) -> float:
        return self.tail.mgf_limit()

    def parameters(self) -> dict[str, float]:
        tail = {k: v for k, v in self.tail.parameters().items() if k != "threshold"}
        return {
            **{f"body_{name}": value for name, value in self.body.parameters().items()},
            **{f"tail_{name}": value for name, value in tail.items()},
            "tail_weight": self.tail_weight,
            "threshold": self.threshold,
        }

    def _parts(self) -> Sequence[tuple[float, Distribution]]:
        return (1 - self.tail_weight, self.body), (self.tail_weight, self.tail)

    def _logpdf(self, x: Array) -> Array:
        body = np.log1p(-self.tail_weight) + self.body.logpdf(x)
        tail = np.log(self.tail_weight) + self.tail.logpdf(x)
        return np.where(x <= self.threshold, body, tail)

    def _ppf(self, p: Array) -> Array:
        return self._between(p, 1 - p)

    def _isf(self, p: Array) -> Array:
        return self._between(1 - p, p)

    def _between(self, below: Array, above: Array) -> Array:
        in_tail = above < self.tail_weight
        result = np.empty_like(below)
        result[in_tail] = self.tail.isf(above[in_tail] / self.tail_weight)
        result[~in_tail] = self.body.ppf(np.minimum(below[~in_tail] / (1 - self.tail_weight), 1))
        return result
