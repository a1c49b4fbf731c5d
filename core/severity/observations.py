"""What was observed of a distribution, and its likelihood under truncation and censoring."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..conventions import Array
from ..errors import InputError
from ..formats import as_typed, plural
from .distribution import Distribution
from .reduction import AsinhScale, reduce_sample
from .tail.losses import MIN_CLAIMS, OrderedLosses, order_losses

MIN_DISTINCT = 5
_LEAST_MASS = 1e-250  # with less in the window, the truncated distribution would underflow


@dataclass(frozen=True, eq=False)
class Observations:
    """Distinct rising values with their counts, seen only between `low` and `high`.

    `caps` are lower bounds of censored values. In the body of a splice such a value may really lie
    above `high`, in the tail, whose weight is `beyond`.
    """

    values: Array
    counts: Array
    caps: Array
    cap_counts: Array
    low: float = -math.inf
    high: float = math.inf
    beyond: float = 0.0

    @classmethod
    def of(
        cls, losses: OrderedLosses, low: float, high: float = math.inf, beyond: float = 0.0
    ) -> "Observations":
        """The losses up to `high`."""
        kept = losses.values[: losses.count_up_to(high)]
        exact = np.ones(kept.size, bool) if losses.observed is None else losses.observed
        exact = exact[: kept.size]
        return cls(*tally(kept[exact]), *tally(kept[~exact]), low, high, beyond)

    @cached_property
    def size(self) -> float:
        return float(self.counts.sum() + self.cap_counts.sum())

    @cached_property
    def scale(self) -> AsinhScale:
        return AsinhScale.of(self.values, self.counts)

    @property
    def is_complete(self) -> bool:
        """Whether nothing is truncated or censored."""
        return self.low == -math.inf and self.high == math.inf and not self.caps.size

    def require_enough(self, where: str, remedy: str) -> None:
        """Refuse a sample that cannot carry a fit."""
        uncapped = "uncapped " if self.caps.size else ""
        if self.counts.sum() < MIN_CLAIMS:
            raise InputError(
                f"A fit needs at least {MIN_CLAIMS} {uncapped}claims{where}, "
                f"and finds {self.counts.sum():.0f}.",
                remedy,
            )
        if self.values.size < MIN_DISTINCT or np.ptp(self.values) < 1e-9 * abs(self.values[0]):
            raise InputError(
                f"The {uncapped}claims{where} hardly vary: a fit needs at least {MIN_DISTINCT} "
                "different amounts.",
                remedy,
            )

    def in_logs(self) -> "Observations":
        low = math.log(self.low) if self.low > 0 else -math.inf
        logs = np.log(self.values), np.log(self.caps)
        return replace(self, values=logs[0], caps=logs[1], low=low, high=math.log(self.high))

    def reduced(self, detail: int) -> "Observations":
        """A few weighted points with nearly the same likelihood."""
        values, counts = reduce_sample(self.values, self.counts, self.scale, detail)
        caps, cap_counts = reduce_sample(self.caps, self.cap_counts, self.scale, detail)
        return replace(self, values=values, counts=counts, caps=caps, cap_counts=cap_counts)

    def loglik(self, dist: Distribution) -> float:
        """Of `dist`, before truncation."""
        if self.is_complete:
            return float(self.counts @ dist.logpdf(self.values))
        cuts = np.concatenate([[self.low], self.caps, [self.high]])
        cdf = dist.cdf(cuts)
        # The mass from each cut up to `high`. Past the median the survival function keeps more
        # digits of that difference than the CDF does.
        above, is_early = cdf[-1] - cdf[:-1], cdf[:-1] < 0.5
        if not is_early.all():
            sf = dist.sf(cuts)
            above = np.where(is_early, above, sf[:-1] - sf[-1])
        return self.loglik_from(dist.logpdf(self.values), above)

    def loglik_from(self, log_density: Array, above: Array) -> float:
        """From the log-density at the values, and the mass from `low` and each cap up to `high`."""
        mass = above[0]
        if not mass > _LEAST_MASS:
            return -math.inf
        exact = self.counts @ (log_density + math.log1p(-self.beyond) - math.log(mass))
        survival = self.beyond + (1 - self.beyond) * above[1:] / mass
        return float(exact + self.cap_counts @ np.log(np.maximum(survival, 1e-300)))


def tally(rising: Array) -> tuple[Array, Array]:
    """The distinct values, and how often each occurs."""
    firsts = np.flatnonzero(np.diff(rising, prepend=-np.inf))
    return rising[firsts], np.diff(firsts, append=rising.size).astype(float)


def claim_amounts(
    losses: ArrayLike, censored: ArrayLike | None, truncation: float
) -> OrderedLosses:
    """Positive amounts in order, none of them under the reporting threshold."""
    ordered = order_losses(losses, censored)
    if not isinstance(truncation, Real) or not 0 <= truncation < math.inf:
        raise InputError(
            f"The reporting threshold is {truncation!r}.", "Give an amount, or 0 if there is none."
        )
    if nil := ordered.count_up_to(0.0):
        raise InputError(
            f"The losses hold {plural(nil, 'zero or negative amount')}.",
            "A severity model describes positive claims: remove them first.",
        )
    if under := int(np.searchsorted(ordered.values, truncation)):
        raise InputError(
            f"The losses hold {plural(under, 'amount')} under the reporting threshold of "
            f"{as_typed(truncation)}.",
            "Remove them, or lower the reporting threshold.",
        )
    return ordered
