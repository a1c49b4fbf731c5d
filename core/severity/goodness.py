"""How far a model lies from the claims: Kolmogorov-Smirnov, Anderson-Darling and chi-square.

The forms are those of truncated and censored data, which scipy.stats lacks: the model is compared
with Kaplan and Meier's estimate, as far as the largest claim.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..conventions import Array
from ..errors import InputError
from ..progress import steps
from .distribution import Distribution
from .empirical import model_levels
from .point_masses import mass_at
from .tail.losses import OrderedLosses, order_losses

_MAX_CELLS = 40


class Goodness(NamedTuple):
    """The three statistics, or their p-values."""

    ks: float
    ad: float
    chi_square: float


def ks_statistic(dist: Distribution, values: ArrayLike) -> float:
    """The largest gap between the model's CDF and the observed one."""
    return goodness(dist, order_losses(values)).ks


def ad_statistic(dist: Distribution, values: ArrayLike) -> float:
    """Anderson and Darling's A², which gives the tails more weight."""
    return goodness(dist, order_losses(values)).ad


def chi_square_cells(n: int) -> int:
    """How many cells, equally likely under the model: 2 n^0.4, with five claims or more in each."""
    return int(np.clip(min(2 * n**0.4, n / 5), 2, _MAX_CELLS))


def goodness(dist: Distribution, losses: OrderedLosses) -> Goodness:
    n = len(losses)
    on_a_mass = mass_at(dist, losses.values) > 0
    at = np.flatnonzero((np.diff(losses.values, append=np.inf) > 0) | on_a_mass)
    amounts, seen = losses.values[at], 1 - losses.survival[at + 1]
    cdf = model_levels(dist, losses, at)
    sf, far = 1 - cdf, (cdf > 0.999) & ~on_a_mass[at]
    sf[far] = dist.sf(amounts[far])
    ks = max(np.max(seen - cdf), np.max(cdf - np.r_[0.0, seen[:-1]]))
    return Goodness(float(ks), _anderson_darling(cdf, sf, seen, n), _chi_square(cdf, seen, n))


def _anderson_darling(cdf: Array, sf: Array, seen: Array, n: int) -> float:
    """n times the integral of (seen - cdf)² / (cdf sf), step by step."""
    # A claim on the very end of the support, such as one rounded to the reporting threshold,
    # would make the statistic infinite. It stands halfway up its own step instead.
    if cdf[0] == 0:
        cdf = np.where(cdf > 0, cdf, np.min(cdf, where=cdf > 0, initial=max(seen[0], 1 / n) / 2))
    if sf[-1] == 0:
        sf = np.where(sf > 0, sf, np.min(sf, where=sf > 0, initial=0.5 / n))
    log_cdf, log_sf = np.log(cdf), np.log(sf)
    area = seen[:-1] ** 2 @ np.diff(log_cdf) - (1 - seen[:-1]) ** 2 @ np.diff(log_sf) - log_sf[0]
    area -= 1 + log_cdf[-1] if seen[-1] == 1 else cdf[-1]
    return float(n * area)


def _chi_square(cdf: Array, seen: Array, n: int) -> float:
    edges = np.linspace(0, 1, chi_square_cells(n) + 1)[1:-1]
    if seen[-1] < 1:  # what lies beyond the last cap is one cell
        edges = edges[edges < cdf[-1]]
    up_to = np.r_[0.0, seen][np.searchsorted(cdf, edges, side="right")]
    observed, expected = np.diff(np.r_[0, up_to, 1]), np.diff(np.r_[0, edges, 1])
    return float(n * np.sum((observed - expected) ** 2 / expected))


def bootstrap_p_values(
    dist: Distribution,
    losses: OrderedLosses,
    refit: Callable[[OrderedLosses], Distribution],
    resamples: int,
    seed: int,
) -> Goodness:
    """The share of samples from `dist` that lie as far from their own refit as the claims do.

    A sample that cannot be fitted is drawn again, since the claims themselves could be.
    """
    rng, actual = np.random.default_rng(seed), np.array(goodness(dist, losses))
    attempts = iter(range(4 * resamples))

    def refitted_distance() -> Goodness:
        for _ in attempts:
            sample = _resample(dist, losses, rng)
            with suppress(InputError):
                return goodness(refit(sample), sample)
        raise InputError(
            "Most samples from this model cannot be refitted.",
            "Lower the threshold or load more claims.",
        )

    distances = np.array([refitted_distance() for _ in steps(range(resamples), "Resampling")])
    as_far = (distances >= actual * (1 - 1e-12)).sum(axis=0)
    return Goodness(*((1 + as_far) / (1 + resamples)).tolist())


def _resample(dist: Distribution, losses: OrderedLosses, rng: np.random.Generator) -> OrderedLosses:
    """Claims from the model, under policy limits from the reverse Kaplan-Meier estimate."""
    n = len(losses)
    claims = np.minimum(dist.sample(n, rng), 1e300)
    if losses.observed is None:
        return order_losses(claims)
    limit_cdf = 1 - np.cumprod(1 - ~losses.observed / np.arange(n, 0, -1))
    limits = np.r_[losses.values, np.inf][np.searchsorted(limit_cdf, rng.random(n), side="right")]
    return order_losses(np.minimum(claims, limits), claims > limits)
