"""A model in which some amounts have a probability of their own."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..conventions import Array
from ..errors import InputError
from .distribution import Distribution
from .splice import Spliced


@dataclass(frozen=True)
class WithPointMasses(Distribution):
    """Each of the rising `amounts` with its chance in `masses`, and otherwise a claim from `rest`.

    At those amounts the density is the chance itself, so that its log sums to the likelihood.
    """

    rest: Distribution
    amounts: tuple[float, ...]
    masses: tuple[float, ...]

    def __post_init__(self) -> None:
        low, high = self.rest.support()
        if not (self.masses and min(self.masses) > 0 and sum(self.masses) < 1):
            raise InputError("Point masses must be positive, and sum to less than 1.")
        if self.amounts[0] < low or self.amounts[-1] > high:
            raise InputError("A point mass lies outside the range of the other claims.")

    def support(self) -> tuple[float, float]:
        low, high = self.rest.support()
        # Every distribution takes its CDF to be zero at the lower end.
        return min(low, math.nextafter(self.amounts[0], 0)), high

    def tail_index(self) -> float:
        return self.rest.tail_index()

    def mgf_limit(self) -> float:
        return self.rest.mgf_limit()

    def parameters(self) -> dict[str, float]:
        return self.rest.parameters()

    @cached_property
    def _share(self) -> float:
        """That of `rest`."""
        return 1 - sum(self.masses)

    @cached_property
    def _beyond(self) -> tuple[Array, Array]:
        """The chance and the cost of the point masses from each one up; both end in zero."""
        chances = np.append(self.masses, 0.0)
        costs = chances * np.append(self.amounts, 0.0)
        return np.cumsum(chances[::-1])[::-1], np.cumsum(costs[::-1])[::-1]

    def _above(self, x: Array) -> tuple[Array, Array]:
        passed = np.searchsorted(self.amounts, x, side="right")
        return self._beyond[0][passed], self._beyond[1][passed]

    def _logpdf(self, x: Array) -> Array:
        mass = mass_at(self, x)
        return np.where(mass > 0, np.log(mass), math.log(self._share) + self.rest.logpdf(x))

    def _cdf(self, x: Array) -> Array:
        return self._share * self.rest.cdf(x) + (self._beyond[0][0] - self._above(x)[0])

    def _sf(self, x: Array) -> Array:
        return self._share * self.rest.sf(x) + self._above(x)[0]

    def _ppf(self, p: Array) -> Array:
        passed = np.searchsorted(self._cdf(np.array(self.amounts)), p)
        left = p - (self._beyond[0][0] - self._beyond[0][passed])
        return self._up_to_next(self.rest.ppf((left / self._share).clip(0, 1)), passed)

    def _isf(self, p: Array) -> Array:
        passed = np.searchsorted(-self._sf(np.array(self.amounts)), -p)
        left = p - self._beyond[0][passed]
        return self._up_to_next(self.rest.isf((left / self._share).clip(0, 1)), passed)

    def _up_to_next(self, quantiles: Array, passed: np.ndarray) -> Array:
        """A level that `rest` would reach only past the next point mass falls within that."""
        return np.minimum(quantiles, np.append(self.amounts, np.inf)[passed])

    def _lev(self, x: Array) -> Array:
        chance, cost = self._above(x)
        return self._share * self.rest.lev(x) + (self._beyond[1][0] - cost) + x * chance

    def _stop_loss(self, x: Array) -> Array:
        chance, cost = self._above(x)
        return self._share * self.rest.stop_loss(x) + np.maximum(cost - x * chance, 0)

    def _moment(self, k: int) -> float:
        return self._share * self.rest.moment(k) + float(np.power(self.amounts, k) @ self.masses)


def point_masses(dist: Distribution) -> tuple[Array, Array]:
    """The amounts to which a severity model gives a chance of their own, and those chances."""
    if isinstance(dist, Spliced):
        amounts, masses = point_masses(dist.body)
        return amounts, masses * (1 - dist.tail_weight)
    if isinstance(dist, WithPointMasses):
        return np.array(dist.amounts), np.array(dist.masses)
    return np.empty(0), np.empty(0)


def mass_at(dist: Distribution, x: Array) -> Array:
    """P(X = x)."""
    amounts, masses = point_masses(dist)
    nearest = np.searchsorted(amounts, x)
    return np.where(np.append(amounts, np.inf)[nearest] == x, np.append(masses, 0.0)[nearest], 0.0)
