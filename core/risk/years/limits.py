"""The most that is paid on a claim: the mix of policy limits, and the largest possible claim.

A simulated claim draws its limit independently of its size. See "Limits" in docs/methods/years.md.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...data.claims import LineClaims

_LARGE_FROM = 0.8
"""Claims from this quantile up count as large."""
_RECENT_YEARS = np.timedelta64(3 * 365, "D")
_FEWEST_RECENT = 500
_MOSTLY_KNOWN = 0.95
_FEW_LIMITS = 24
"""Up to so many, comparing with each limit in turn is quicker than a binary search."""


@dataclass(frozen=True, eq=False)
class Limits:
    """Rising `amounts`, each with the chance of being a claim's limit. The last may be inf."""

    amounts: Array
    chances: Array

    @property
    def largest(self) -> float:
        return float(self.amounts[-1])

    def up_to(self, largest: float) -> "Limits":
        """With every higher limit brought down to `largest`."""
        lower = self.amounts < largest
        if lower.all():
            return self
        chances = np.append(self.chances[lower], self.chances[~lower].sum())
        return Limits(np.append(self.amounts[lower], largest), chances)

    def with_largest(self, largest: float) -> "Limits":
        """With the highest limit moved to `largest`, up or down."""
        return Limits(np.append(self.amounts[:-1], math.inf), self.chances).up_to(largest)

    def at(self, uniforms: np.ndarray) -> Array:
        """The limit that each uniform draws."""
        cumulative = np.cumsum(self.chances)[:-1]
        if len(cumulative) > _FEW_LIMITS:
            return self.amounts[np.searchsorted(cumulative, uniforms)]
        uniforms = uniforms.astype(float)
        drawn = np.zeros(uniforms.shape, np.uint8)
        for chance in cumulative:
            drawn += uniforms > chance
        return self.amounts.take(drawn)

    def applied(self, claims: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
        """What is paid on each claim, under the limit that its uniform draws."""
        return np.minimum(claims, self.largest if len(self.amounts) == 1 else self.at(uniforms))

    def average(self, function: Callable[[Array], Array], claims: Array) -> Array:
        """The mean of function(min(claim, limit)) over the limits, for each claim.

        The limits below a claim each pay themselves, and the others pay the claim in full.
        """
        if len(self.amounts) == 1:
            return function(np.minimum(claims, self.largest))
        finite = np.minimum(self.amounts, claims.max())
        limits_below = np.searchsorted(self.amounts, claims)
        from_capped = np.append(0.0, np.cumsum(self.chances * function(finite)))
        chance_in_full = np.append(np.cumsum(self.chances[::-1])[::-1], 0.0)
        return from_capped[limits_below] + chance_in_full[limits_below] * function(claims)


NO_LIMITS = Limits(np.array([math.inf]), np.ones(1))


def observed_limits(line: LineClaims) -> Limits:
    """The limits that large claims meet, as written: they do not rise with prices.

    Larger policies have larger claims, so the plain mix of all claims' limits would be too low for
    a large claim. This is Kaplan and Meier's estimate of the limit's distribution instead. A large
    claim's limit counts as observed. A small claim's limit is censored at the claim's amount,
    unless the claim reached it.

    Where claims are only flagged as capped, their amounts are the observed limits, and every other
    claim's limit is censored at its amount.
    """
    if line.limits is not None:
        amounts, limits = _recent(line.amounts, line.limits, line.dates)
        is_large = amounts >= np.quantile(line.amounts, _LARGE_FROM)
        followed_to = np.where(is_large, limits, np.minimum(amounts, limits))
    elif line.censored is not None:
        limits, followed_to = np.where(line.censored, line.amounts, math.inf), line.amounts
    else:
        return NO_LIMITS
    is_observed = (followed_to == limits) & (limits < math.inf)
    levels, observed = np.unique(limits[is_observed], return_counts=True)
    at_risk = len(limits) - np.searchsorted(np.sort(followed_to), levels)
    hazards = observed / at_risk
    # What survives the highest level is the chance of having no limit.
    surviving = np.append(1.0, np.cumprod(1 - hazards))
    chances = np.append(hazards, 1.0) * surviving
    return Limits(np.append(levels, math.inf)[chances > 0], chances[chances > 0])


def _recent(amounts: Array, limits: Array, dates: np.ndarray | None) -> tuple[Array, Array]:
    """Those of the last years if they are enough, as next year's policies are most like them."""
    if dates is not None:
        recent = dates >= np.nanmax(dates) - _RECENT_YEARS
        if recent.sum() >= _FEWEST_RECENT:
            return amounts[recent], limits[recent]
    return amounts, limits


def largest_sum_insured(line: LineClaims) -> float | None:
    """No lower than the largest claim. None unless nearly every claim has a sum insured."""
    if line.sums_insured is None:
        return None
    known = line.sums_insured[line.sums_insured < math.inf]
    if len(known) < _MOSTLY_KNOWN * len(line.amounts):
        return None
    return float(max(known.max(), line.amounts.max()))
