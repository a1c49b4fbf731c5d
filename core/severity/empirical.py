"""The observed distribution beside a model: histogram, and QQ and PP points with their bands.

Capped claims enter through Kaplan and Meier's estimate of the survival function.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from ..conventions import Array
from .distribution import Distribution
from .point_masses import mass_at
from .tail.losses import OrderedLosses

_BAND = (0.025, 0.975)


@dataclass(frozen=True, eq=False)
class Comparison:
    """What was observed, what the model expects, and where 95% of its own samples would fall."""

    observed: Array
    expected: Array
    low: Array
    high: Array


def survival_variances(losses: OrderedLosses) -> Array:
    """Greenwood's variance of log `losses.survival`, entry by entry."""
    at_risk = np.arange(len(losses), 0, -1.0)
    exact = 1.0 if losses.observed is None else losses.observed
    return np.r_[0.0, np.cumsum(exact / (at_risk * np.maximum(at_risk - 1, 1)))]


def exact_positions(losses: OrderedLosses) -> NDArray[np.intp]:
    """Where the uncapped claims stand in the order."""
    return np.arange(len(losses)) if losses.observed is None else np.flatnonzero(losses.observed)


def observed_quantile(losses: OrderedLosses, levels: Array) -> Array:
    """NaN at a level that the claims do not reach, being too few or capped."""
    beyond = 1 - levels + 1e-12
    reached = (beyond >= losses.survival[-1]) & (beyond * len(losses) >= 1)
    return np.where(reached, losses.quantile(levels), np.nan)


def histogram(losses: OrderedLosses) -> tuple[Array, Array]:
    """Bin edges, even on a log scale, and the share of claims in each bin."""
    bins = int(np.clip(2 * len(losses) ** (1 / 3), 8, 70) * 1.5)
    edges = np.geomspace(losses.values[0], losses.values[-1], bins + 1)
    up_to = np.searchsorted(losses.values, edges[1:], side="right")
    return edges, -np.diff(losses.survival[np.r_[0, up_to]])


def quantile_plot(dist: Distribution, losses: OrderedLosses, at: NDArray[np.intp]) -> Comparison:
    """The claims at positions `at` against the model's quantiles."""
    beyond, low, high = _order_statistics(losses, at)
    return Comparison(losses.values[at], dist.isf(beyond), dist.isf(high), dist.isf(low))


def probability_plot(dist: Distribution, losses: OrderedLosses, at: NDArray[np.intp]) -> Comparison:
    """The model's CDF at those claims against the share of claims up to each."""
    beyond, low, high = _order_statistics(losses, at)
    return Comparison(model_levels(dist, losses, at), 1 - beyond, 1 - high, 1 - low)


def model_levels(dist: Distribution, losses: OrderedLosses, at: NDArray[np.intp]) -> Array:
    """The model's CDF at those claims. The claims at a point mass stand evenly up its step."""
    amounts = losses.values[at]
    levels, mass = dist.cdf(amounts), mass_at(dist, amounts)
    if (tied := mass > 0).any():
        top, foot = (
            losses.survival[np.searchsorted(losses.values, amounts[tied], side)]
            for side in ("left", "right")
        )
        still_to_climb = losses.plotting_positions()[at[tied]] - foot
        levels[tied] -= mass[tied] * still_to_climb / np.maximum(top - foot, 1e-300)
    return levels


def _order_statistics(losses: OrderedLosses, at: NDArray[np.intp]) -> tuple[Array, Array, Array]:
    """The chance of exceeding each claim, and its band over samples from the true model.

    That chance is beta distributed, so the band that simulation would approach is known exactly.
    Under censoring the beta is matched to Greenwood's variance.
    """
    beyond = losses.plotting_positions()[at]
    size: float | Array = len(losses)
    if losses.observed is not None:
        before = np.maximum(at, exact_positions(losses)[0] + 1)
        size = (1 / losses.survival[before] - 1) / survival_variances(losses)[before]
    low, high = (betaincinv(size * beyond + 0.5, size * (1 - beyond) + 0.5, p) for p in _BAND)
    return beyond, low, high


def limited_mean(losses: OrderedLosses, limit: float) -> float:
    """The observed mean of claims limited to an amount: the area under their survival function."""
    limited = np.minimum(losses.values, limit)
    return float(limited[0] + np.diff(limited) @ losses.survival[1:-1])
