"""A claim drawn from one of several independent lines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..conventions import Array
from ..errors import InputError
from ..severity.distribution import Distribution
from ..severity.mixture import WeightedParts

_HALVINGS = 60


@dataclass(frozen=True)
class Mixture(WeightedParts):
    """`weights` are in proportion to each part's number of claims."""

    parts: tuple[Distribution, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        positive = all(0 < weight < math.inf for weight in self.weights)
        if not self.parts or len(self.parts) != len(self.weights) or not positive:
            raise InputError("A mixture needs a positive weight for each of its parts.")

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(part.support() for part in self.parts), strict=True)
        return min(lows), max(highs)

    def tail_index(self) -> float:
        return min(part.tail_index() for part in self.parts)

    def mgf_limit(self) -> float:
        return min(part.mgf_limit() for part in self.parts)

    def parameters(self) -> dict[str, float]:
        return {f"share {n}": float(share) for n, share in enumerate(self._shares, start=1)}

    @cached_property
    def _shares(self) -> Array:
        return np.array(self.weights, dtype=float) / sum(self.weights)

    def _parts(self) -> Sequence[tuple[float, Distribution]]:
        return list(zip(self._shares, self.parts, strict=True))

    def _logpdf(self, x: Array) -> Array:
        logs = [part.logpdf(x) for part in self.parts]
        return np.asarray(special.logsumexp(logs, b=self._shares[:, None], axis=0))

    def _ppf(self, p: Array) -> Array:
        return _bisect([part.ppf(p) for part in self.parts], lambda x: self.cdf(x) < p)

    def _isf(self, p: Array) -> Array:
        return _bisect([part.isf(p) for part in self.parts], lambda x: self.sf(x) > p)


def _bisect(quantiles: list[Array], is_short: Callable[[Array], np.ndarray]) -> Array:
    """A mixture's quantile lies between those of its parts."""
    low = np.maximum(np.min(quantiles, axis=0), np.finfo(float).tiny)
    high = np.max(quantiles, axis=0)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low) * np.sqrt(high)
        short = is_short(middle)
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray(high)
