"""Distributions made from another: rescaled, exponentiated or confined to a range."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arguments import require_positive
from ..conventions import Array
from ..errors import InputError
from .distribution import Distribution

_LEAST_AMOUNT = 1e-300  # a heavy left tail of logs must not underflow to a claim of zero


@dataclass(frozen=True)
class Scaled(Distribution):
    """The distribution of factor * X."""

    dist: Distribution
    factor: float

    def __post_init__(self) -> None:
        require_positive(factor=self.factor)

    def support(self) -> tuple[float, float]:
        low, high = self.dist.support()
        return low * self.factor, high * self.factor

    def tail_index(self) -> float:
        return self.dist.tail_index()

    def mgf_limit(self) -> float:
        return self.dist.mgf_limit() / self.factor

    def parameters(self) -> dict[str, float]:
        return {**self.dist.parameters(), "factor": self.factor}

    def _logpdf(self, x: Array) -> Array:
        unscaled = np.clip(x / self.factor, *self.dist.support())  # rounding may cross an end
        return self.dist.logpdf(unscaled) - math.log(self.factor)

    def _cdf(self, x: Array) -> Array:
        return self.dist.cdf(x / self.factor)

    def _sf(self, x: Array) -> Array:
        return self.dist.sf(x / self.factor)

    def _ppf(self, p: Array) -> Array:
        return self.factor * self.dist.ppf(p)

    def _isf(self, p: Array) -> Array:
        return self.factor * self.dist.isf(p)

    def _lev(self, x: Array) -> Array:
        return self.factor * self.dist.lev(x / self.factor)

    def _stop_loss(self, x: Array) -> Array:
        return self.factor * self.dist.stop_loss(x / self.factor)

    def _moment(self, k: int) -> float:
        return self.factor**k * self.dist.moment(k)


@dataclass(frozen=True)
class Exponentiated(Distribution):
    """The distribution of exp(Y): a model of log amounts, read in money."""

    logs: Distribution

    def support(self) -> tuple[float, float]:
        low, high = self.logs.support()
        return math.exp(low), math.exp(high) if high < 700 else math.inf

    def tail_index(self) -> float:
        return self.logs.mgf_limit()  # E[X^k] is the generating function of log X at k

    def parameters(self) -> dict[str, float]:
        return self.logs.parameters()

    def _logpdf(self, x: Array) -> Array:
        y = np.clip(np.log(x), *self.logs.support())  # rounding may cross an end
        return self.logs.logpdf(y) - np.where(x > 0, y, 0.0)

    def _cdf(self, x: Array) -> Array:
        return self.logs.cdf(np.log(x))

    def _sf(self, x: Array) -> Array:
        return self.logs.sf(np.log(x))

    def _ppf(self, p: Array) -> Array:
        return np.maximum(np.exp(self.logs.ppf(p)), _LEAST_AMOUNT)

    def _isf(self, p: Array) -> Array:
        return np.maximum(np.exp(self.logs.isf(p)), _LEAST_AMOUNT)


@dataclass(frozen=True)
class Truncated(Distribution):
    """The distribution of X, given that it lies between two amounts."""

    dist: Distribution
    low: float
    high: float = math.inf

    def __post_init__(self) -> None:
        if not 0 <= self.low < self.high or not self._mass > 0:
            raise InputError(
                f"The distribution has no amounts between {self.low:g} and {self.high:g}.",
                "Give a range, from zero up, in which it has some probability.",
            )

    def support(self) -> tuple[float, float]:
        low, high = self.dist.support()
        return max(low, self.low), min(high, self.high)

    def tail_index(self) -> float:
        return self.dist.tail_index() if self.high == math.inf else math.inf

    def mgf_limit(self) -> float:
        return self.dist.mgf_limit() if self.high == math.inf else math.inf

    def parameters(self) -> dict[str, float]:
        return self.dist.parameters()

    @cached_property
    def _ends(self) -> tuple[float, float, float, float]:
        """The CDF at both ends, then the survival function at both."""
        ends = np.array([self.low, self.high], dtype=float)
        return (*self.dist.cdf(ends).tolist(), *self.dist.sf(ends).tolist())

    @cached_property
    def _mass(self) -> float:
        cdf_low, cdf_high, sf_low, sf_high = self._ends
        return cdf_high - cdf_low if cdf_low < 0.5 else sf_low - sf_high

    # Each difference below is taken in whichever of the CDF and the survival function is small.

    def _logpdf(self, x: Array) -> Array:
        return self.dist.logpdf(x) - math.log(self._mass)

    def _cdf(self, x: Array) -> Array:
        cdf_low, _, sf_low, _ = self._ends
        part = self.dist.cdf(x) - cdf_low if cdf_low < 0.5 else sf_low - self.dist.sf(x)
        return np.clip(part / self._mass, 0.0, 1.0)

    def _sf(self, x: Array) -> Array:
        _, cdf_high, _, sf_high = self._ends
        part = self.dist.sf(x) - sf_high if sf_high < 0.5 else cdf_high - self.dist.cdf(x)
        return np.clip(part / self._mass, 0.0, 1.0)

    def _ppf(self, p: Array) -> Array:
        return self._between(p, 1 - p)

    def _isf(self, p: Array) -> Array:
        return self._between(1 - p, p)

    def _between(self, below: Array, above: Array) -> Array:
        cdf_low, _, _, sf_high = self._ends
        level = cdf_low + below * self._mass
        lower = level < 0.5
        result = np.empty_like(level)
        result[lower] = self.dist.ppf(level[lower])
        result[~lower] = self.dist.isf(sf_high + above[~lower] * self._mass)
        return result
