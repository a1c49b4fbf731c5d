"""The most that is paid on a claim: the mix of policy limits, and the largest possible claim."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...data.claims import LineClaims

_LARGE = 0.8
_RECENT_YEARS = np.timedelta64(3 * 365, "D")
_FEWEST_RECENT = 500


@dataclass(frozen=True, eq=False)
class Limits:
    """Rising `amounts`, each with the chance of being a claim's limit. The last may be inf."""

    amounts: Array
    chances: Array

    @property
    def largest(self) -> float:
        return float(self.amounts[-1])

    def up_to(self, largest: float) -> "Limits":
        lower = self.amounts < largest
        if lower.all():
            return self
        chances = np.append(self.chances[lower], self.chances[~lower].sum())
        return Limits(np.append(self.amounts[lower], largest), chances)

    def at(self, uniforms: np.ndarray) -> Array:
        return self.amounts[np.searchsorted(np.cumsum(self.chances)[:-1], uniforms)]

    def average(self, function: Callable[[Array], Array], claims: Array) -> Array:
        """The mean of function(min(claim, limit)) over the limits, for each claim."""
        if len(self.amounts) == 1:
            return function(np.minimum(claims, self.largest))
        finite = np.minimum(self.amounts, claims.max())
        passed = np.searchsorted(self.amounts, claims)
        at_limits = np.append(0.0, np.cumsum(self.chances * function(finite)))
        unlimited = np.append(np.cumsum(self.chances[::-1])[::-1], 0.0)
        return at_limits[passed] + unlimited[passed] * function(claims)


NO_LIMITS = Limits(np.array([math.inf]), np.ones(1))


def observed_limits(line: LineClaims) -> Limits:
    """The limits that large claims meet, as written: they do not rise with prices.

    Larger policies have larger claims, so the chance of each limit is taken among the claims that
    are large enough to tell, by a product-limit estimate. Where claims are only flagged as capped,
    those amounts are the limits.
    """
    amounts, limits, reach = line.amounts, line.limits, np.quantile(line.amounts, _LARGE)
    if limits is None and line.censored is None:
        return NO_LIMITS
    if limits is None:
        limits, reach = np.where(np.asarray(line.censored), amounts, math.inf), math.inf
    if line.dates is not None:
        recent = line.dates >= np.nanmax(line.dates) - _RECENT_YEARS
        if recent.sum() >= _FEWEST_RECENT and line.limits is not None:
            amounts, limits = amounts[recent], limits[recent]
    # A claim speaks of every limit up to its own, or if it is small, up to its amount.
    speaks_up_to = np.where(amounts >= reach, limits, np.minimum(amounts, limits))
    levels, times = np.unique(
        limits[(speaks_up_to == limits) & (limits < math.inf)], return_counts=True
    )
    hazards = times / (len(limits) - np.searchsorted(np.sort(speaks_up_to), levels))
    chances = np.append(hazards, 1.0) * np.append(1.0, np.cumprod(1 - hazards))
    return Limits(np.append(levels, math.inf)[chances > 0], chances[chances > 0])
