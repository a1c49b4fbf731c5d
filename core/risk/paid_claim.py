"""What is paid on a claim once policy limits and the largest possible claim apply."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..conventions import Array
from ..severity.distribution import Distribution
from .bands import band_costs
from .years.limits import Limits


def paid_claim(claim: Distribution, limits: Limits) -> Distribution:
    return claim if limits.amounts[0] >= claim.support()[1] else PaidClaim(claim, limits)


@dataclass(frozen=True)
class PaidClaim(Distribution):
    """The lesser of a claim and a limit drawn independently of it. Each limit makes an atom."""

    claim: Distribution
    limits: Limits

    def support(self) -> tuple[float, float]:
        low, high = self.claim.support()
        return min(low, float(self.limits.amounts[0])), min(high, self.limits.largest)

    def tail_index(self) -> float:
        return self.claim.tail_index() if self.limits.largest == math.inf else math.inf

    def mgf_limit(self) -> float:
        return self.claim.mgf_limit() if self.limits.largest == math.inf else math.inf

    def parameters(self) -> dict[str, float]:
        return {**self.claim.parameters(), "largest": self.limits.largest}

    @cached_property
    def _reaching(self) -> Array:
        """For each limit, the chance that a claim's limit is at least as high; then zero."""
        return np.append(np.cumsum(self.limits.chances[::-1])[::-1], 0.0).clip(max=1)

    @cached_property
    def _band_costs(self) -> Array:
        """The expected payment between each limit and the one below it."""
        return self._reaching[:-1] * band_costs(self.claim, np.append(0.0, self.limits.amounts))

    def _band(self, x: Array) -> np.ndarray:
        return np.searchsorted(self.limits.amounts[:-1], x, "right")

    def _logpdf(self, x: Array) -> Array:
        return self.claim.logpdf(x) + np.log(self._reaching[self._band(x)])

    def _sf(self, x: Array) -> Array:
        return self.claim.sf(x) * self._reaching[self._band(x)]

    def _ppf(self, p: Array) -> Array:
        return self._isf(1 - p)

    def _isf(self, p: Array) -> Array:
        beyond = self.claim.sf(self.limits.amounts) * self._reaching[1:]
        band = np.searchsorted(-beyond, -p)
        unlimited = self.claim.isf(np.minimum(p / self._reaching[band], 1))
        return np.minimum(unlimited, self.limits.amounts[band])

    def _lev(self, x: Array) -> Array:
        band, starts = self._band(x), np.append(0.0, self.limits.amounts[:-1])
        below = np.append(0.0, np.cumsum(self._band_costs))[band]
        return below + self._reaching[band] * (self.claim.lev(x) - self.claim.lev(starts)[band])

    def _stop_loss(self, x: Array) -> Array:
        band, ends = self._band(x), self.limits.amounts
        above = np.append(np.cumsum(self._band_costs[::-1])[::-1], 0.0)[band + 1]
        if math.isfinite(self.claim.mean()):  # as in `band_costs`
            rest = self.claim.stop_loss(x) - self.claim.stop_loss(ends)[band]
        else:
            rest = self.claim.lev(ends)[band] - self.claim.lev(x)
        return above + self._reaching[band] * np.maximum(rest, 0.0)

    def _moment(self, k: int) -> float:
        return float(self._band_costs.sum()) if k == 1 else super()._moment(k)
