"""Two kinds of claim, each lognormal: a model for a body with a second hump."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logit

from ..errors import InputError
from .cumulative import CumulativeTable
from .distribution import Array, Distribution, require_finite, require_positive
from .families import Lognormal

MAX_GAP = 8.0


@dataclass(frozen=True)
class TwoLognormals(Distribution):
    """Lognormal(mu, sigma), except for a `share` of claims whose logs lie `gap` sigmas higher.

    One sigma serves both, so that neither can collapse onto a repeated amount.
    """

    mu: float
    sigma: float
    gap: float
    share: float

    def __post_init__(self) -> None:
        require_finite(mu=self.mu, gap=self.gap)
        require_positive(sigma=self.sigma, share=self.share)
        if self.share >= 1 or not 0 <= self.gap <= MAX_GAP:
            raise InputError(
                "The share or the gap is out of range.",
                f"Give a share under 1 and a gap from 0 to {MAX_GAP:g}.",
            )

    @cached_property
    def _parts(self) -> tuple[Lognormal, Lognormal]:
        higher = self.mu + self.gap * self.sigma
        return Lognormal(self.mu, self.sigma), Lognormal(higher, self.sigma)

    def _weighted(self, of: Callable[[Lognormal], Array]) -> Array:
        return (1 - self.share) * of(self._parts[0]) + self.share * of(self._parts[1])

    def _log_factor(self, z: Array) -> Array:
        """The log of the density over that of the lower part, z sigmas above mu."""
        higher = math.log(self.share) + self.gap * (z - self.gap / 2)
        return np.logaddexp(math.log1p(-self.share), higher)

    def _logpdf(self, x: Array) -> Array:
        z = (np.log(np.maximum(x, 1e-300)) - self.mu) / self.sigma
        return self._parts[0]._logpdf(x) + self._log_factor(z)

    def _cdf(self, x: Array) -> Array:
        return self._weighted(lambda part: part._cdf(x))

    def _sf(self, x: Array) -> Array:
        return self._weighted(lambda part: part._sf(x))

    def _lev(self, x: Array) -> Array:
        return self._weighted(lambda part: part._lev(x))

    def _stop_loss(self, x: Array) -> Array:
        return self._weighted(lambda part: part._stop_loss(x))

    def _moment(self, k: int) -> float:
        lift = 1 + self.share * np.expm1(k * self.gap * self.sigma)
        return float(self._parts[0].moment(k) * lift)

    @cached_property
    def _scores(self) -> CumulativeTable:
        return CumulativeTable(lambda z: self._log_factor(z) - z * z / 2, -math.inf, math.inf, 1.0)

    def _ppf(self, p: Array) -> Array:
        return np.exp(self.mu + self.sigma * self._scores.at_log_odds(logit(p)))

    def _isf(self, p: Array) -> Array:
        return np.exp(self.mu + self.sigma * self._scores.at_log_odds(-logit(p)))
