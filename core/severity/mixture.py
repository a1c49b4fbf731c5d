"""Distributions that draw each claim from one of several parts."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logit

from ..conventions import Array
from ..errors import InputError
from .cumulative import CumulativeTable
from .distribution import Distribution
from .families import Lognormal

MAX_GAP = 8.0


class WeightedParts(Distribution):
    """Every expectation of a mixture is the weighted sum of those of its parts."""

    @abstractmethod
    def _parts(self) -> Sequence[tuple[float, Distribution]]:
        """Each part, after its weight."""

    def _sum(self, of: Callable[[Distribution], Array]) -> Array:
        return np.asarray(sum(weight * of(part) for weight, part in self._parts()))

    def _cdf(self, x: Array) -> Array:
        return self._sum(lambda part: part.cdf(x))

    def _sf(self, x: Array) -> Array:
        return self._sum(lambda part: part.sf(x))

    def _lev(self, x: Array) -> Array:
        return self._sum(lambda part: part.lev(x))

    def _stop_loss(self, x: Array) -> Array:
        return self._sum(lambda part: part.stop_loss(x))

    def _moment(self, k: int) -> float:
        return sum(weight * part.moment(k) for weight, part in self._parts())


@dataclass(frozen=True)
class TwoLognormals(WeightedParts):
    """Lognormal(mu, sigma), except for a `share` of claims whose logs lie `gap` sigmas higher.

    One sigma serves both, so that neither can collapse onto a repeated amount.
    """

    mu: float
    sigma: float
    gap: float
    share: float

    def __post_init__(self) -> None:
        self._check_parameters("sigma", "share")
        if self.share >= 1 or not 0 <= self.gap <= MAX_GAP:
            raise InputError(
                "The share or the gap is out of range.",
                f"Give a share under 1 and a gap from 0 to {MAX_GAP:g}.",
            )

    @cached_property
    def _lognormals(self) -> tuple[Lognormal, Lognormal]:
        """The lower and the higher part."""
        higher = Lognormal(self.mu + self.gap * self.sigma, self.sigma)
        return Lognormal(self.mu, self.sigma), higher

    def _parts(self) -> Sequence[tuple[float, Distribution]]:
        lower, higher = self._lognormals
        return (1 - self.share, lower), (self.share, higher)

    # Both parts have the mixture's own support, so their formulas need no second check of x. A fit
    # calls these some thousands of times on a few points, where the checks cost more than the sums.

    def _cdf(self, x: Array) -> Array:
        return self._sum(lambda part: part._cdf(x))

    def _sf(self, x: Array) -> Array:
        return self._sum(lambda part: part._sf(x))

    def _log_factor(self, z: Array) -> Array:
        """The log of the density over that of the lower part, z sigmas above mu."""
        higher = math.log(self.share) + self.gap * (z - self.gap / 2)
        return np.logaddexp(math.log1p(-self.share), higher)

    def _logpdf(self, x: Array) -> Array:
        z = (np.log(np.maximum(x, 1e-300)) - self.mu) / self.sigma
        return self._lognormals[0].logpdf(x) + self._log_factor(z)

    @cached_property
    def _scores(self) -> CumulativeTable:
        return CumulativeTable(lambda z: self._log_factor(z) - z * z / 2, -math.inf, math.inf, 1.0)

    def _ppf(self, p: Array) -> Array:
        return np.exp(self.mu + self.sigma * self._scores.at_log_odds(logit(p)))

    def _isf(self, p: Array) -> Array:
        return np.exp(self.mu + self.sigma * self._scores.at_log_odds(-logit(p)))
