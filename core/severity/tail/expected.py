"""What a fitted tail expects of the claims: limited means, and a sample's mean excess."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel

from ...conventions import Array
from .fit import log_excess_survival
from .losses import OrderedLosses


def limited_excess(xi: float | Array, sigma: float | Array, limit: Array) -> Array:
    """E[min(Y, limit)] of a GPD excess Y. It is finite at any xi."""
    depth = np.minimum(-log_excess_survival(xi, sigma, limit), 700)
    return np.asarray(sigma * depth * exprel((xi - 1) * depth))


@dataclass(frozen=True, eq=False)
class Sample:
    """The observed claims, with what every tail fitted to them needs worked out once."""

    losses: OrderedLosses

    @cached_property
    def _caps(self) -> tuple[Array, Array]:
        """Where a claim stops, with the chance of each: at a policy limit, or at the largest seen.

        The limits' chances are Kaplan and Meier's, with the roles of capped and uncapped reversed.
        """
        values, observed = self.losses.values, self.losses.observed
        capped = np.empty(0, np.intp) if observed is None else np.flatnonzero(~observed)
        passed = np.cumprod(np.append(1.0, 1 - 1 / (len(values) - capped)))
        return np.append(values[capped], values[-1]), -np.diff(passed, append=0.0)

    def mean_excess(self, threshold: float, xi: float, sigma: float, over: Array) -> Array:
        """What the tail expects these claims to show over amounts from the threshold up.

        The GPD's own mean excess counts claims far beyond any that a sample of this size holds, and
        from xi = 1 it is infinite. So each excess is limited at the largest claim.
        """
        caps, chances = self._caps
        at_caps = limited_excess(xi, sigma, np.maximum(caps - threshold, 0))
        first = np.searchsorted(caps[:-1], over, side="right")
        total, reach = (np.cumsum(part[::-1])[::-1][first] for part in (chances * at_caps, chances))
        excess = over - threshold
        with np.errstate(divide="ignore", invalid="ignore"):
            beyond = np.maximum(total / reach - limited_excess(xi, sigma, excess), 0)
            return np.asarray(beyond / np.exp(log_excess_survival(xi, sigma, excess)))

    @cached_property
    def _limited_means(self) -> tuple[Array, Array]:
        amounts = np.append(0.0, self.losses.values)
        return amounts, np.append(0.0, np.cumsum(np.diff(amounts) * self.losses.survival[:-1]))

    def limited_mean(self, threshold: float, xi: float, sigma: float) -> Callable[[Array], Array]:
        """E[min(claim, x)] of the claims themselves up to the threshold, and the GPD above it."""
        share = self.losses.survival[self.losses.count_up_to(threshold)]

        def up_to(limit: Array) -> Array:
            body = np.interp(np.minimum(limit, threshold), *self._limited_means)
            return body + share * limited_excess(xi, sigma, np.maximum(limit - threshold, 0))

        return up_to
