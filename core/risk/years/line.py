"""One line's simulated years: its largest claims one by one, and the sum of the rest.

Given the smallest of the large claims, the rest are a compound Poisson sum of bounded claims. It
is drawn from its first three cumulants by the normal power formula, so a year costs the same
whether it has a hundred claims or a million.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...conventions import Array
from .luck import Luck
from .sizes import ClaimSizes

_CHUNK = 2**12  # years at a time, which keeps the work in the processor's cache
_MOST_SKEW = 1.5


@dataclass(frozen=True, eq=False)
class LineYears:
    """`large` is claims by years, as paid; a year with few claims has zeros.

    `rate` is each year's expected count, `edge` the place in `sizes` below which the `small` claims
    lie.
    """

    sizes: ClaimSizes
    rate: Array
    large: np.ndarray
    small: Array
    edge: Array
    luck: Luck

    @cached_property
    def total(self) -> Array:
        return np.asarray(self.large.sum(axis=0, dtype=float) + self.small)

    def expected_small(self, function: Callable[[Array], Array]) -> Array:
        """For each year, the expected sum of function(claim) over its small claims."""
        has_small = self.luck.arrivals[-1] < self.rate
        return self.rate * has_small * self.sizes.small_moments(function, self.edge)

    def uniforms(self, purpose: int) -> np.ndarray:
        """A uniform for each large claim, independent between purposes; the limits use 0."""
        return np.roll(self.luck.marks, purpose, axis=1)


def simulate_line(sizes: ClaimSizes, rate: Array, sets: np.ndarray, luck: Luck) -> LineYears:
    large, edge = np.empty(luck.arrivals.shape, np.float32), np.empty(len(rate))
    limits = sizes.limits
    for start in range(0, len(rate), _CHUNK):
        years = slice(start, start + _CHUNK)
        chances = luck.arrivals[:, years] / np.maximum(rate[years], 1e-30).astype(np.float32)
        claims, edge[years] = sizes.claims_at(chances, sets[years])
        limit = limits.largest if len(limits.amounts) == 1 else limits.at(luck.marks[:, years])
        large[:, years] = np.minimum(claims, limit) * (chances < 1)
    if limits.largest == np.inf and len(limits.amounts) == len(sizes.table) == 1:
        # The worst year stands for all rarer ones, which hold much of a heavy tail's mean.
        worst = luck.arrivals[0].argmin()
        if luck.arrivals[0, worst] < min(1 / len(rate), rate[worst]):
            large[0, worst] = sizes.mean_beyond(min(1 / len(rate) / rate[worst], 1.0))
    line = LineYears(sizes, rate, large, np.zeros(len(rate)), edge, luck)
    mean, variance = line.expected_small(np.positive), line.expected_small(np.square)
    third = line.expected_small(lambda claims: claims * claims * claims)
    spread = np.sqrt(variance)
    skew = np.minimum(third / np.maximum(variance * spread, 1e-300), _MOST_SKEW)
    line.small[:] = np.maximum(mean + spread * (luck.small + skew / 6 * (luck.small**2 - 1)), 0)
    return line
