"""The two laws of the errors, each with unit variance, and their log-likelihood derivatives.

Throughout, e is a residual, h its variance, and k = 1 / (nu - 2) stands for the degrees of freedom:
on heavy tails omega and alpha grow in proportion to k, so the likelihood's ridge is straight in it.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from ....conventions import Array

_GROUP = 8
_REWEIGHTINGS = 8


@dataclass(frozen=True)
class Slopes:
    """Derivatives of the log-likelihood, by step where h is involved and summed where it is not."""

    h: Array
    hh: Array
    he: Array
    e: Array
    ee: Array
    hk: Array | None = None
    k: Array | float = 0.0
    kk: Array | float = 0.0
    ek: Array | float = 0.0


class ErrorLaw(Protocol):
    """`precision` is 1 / h and `ratio` is e^2 / h; both are zero in the padding."""

    k_range: tuple[float, float]
    steepest_fall: float
    """The share of alpha that one round of scoring may remove."""

    def constant_variance_fit(self, values: Array, sizes: Array) -> tuple[Array, Array, Array]:
        """A rough mean, variance and k for each standardised row, as if h never changed."""

    def deviance(self, ratio: np.ndarray, k: np.ndarray) -> np.ndarray:
        """Minus twice each step's log-likelihood, apart from log(h) and constants."""

    def scaled_score(self, ratio: np.ndarray, k: np.ndarray) -> np.ndarray:
        """Each step's score for log(h), over its Fisher information."""

    def loglik(self, ratio: Array, sizes: Array, k: Array) -> Array:
        """The log-likelihood of each row, less the sum of -log(h) / 2."""

    def slopes(
        self, e: Array, precision: Array, ratio: Array, sizes: Array, k: Array
    ) -> Slopes: ...

    def quantiles(self, levels: Array, k: Array) -> Array:
        """A row for each k, a column for each level."""


def sum_of_logs(values: Array) -> Array:
    """By row. Multiplying in groups first saves most of the logarithms, which are slow."""
    return np.log(values.reshape(len(values), _GROUP, -1).prod(axis=1)).sum(axis=1)


class Normal:
    k_range = (0.0, 0.0)
    steepest_fall = 0.8  # large claims make a full step overshoot and swing

    def constant_variance_fit(self, values: Array, sizes: Array) -> tuple[Array, Array, Array]:
        return np.zeros(len(sizes)), np.ones(len(sizes)), np.zeros(len(sizes))

    def deviance(self, ratio: np.ndarray, k: np.ndarray) -> np.ndarray:
        return ratio

    def scaled_score(self, ratio: np.ndarray, k: np.ndarray) -> np.ndarray:
        return ratio - 1

    def loglik(self, ratio: Array, sizes: Array, k: Array) -> Array:
        return -0.5 * (sizes * np.log(2 * np.pi) + ratio.sum(axis=1))

    def slopes(self, e: Array, precision: Array, ratio: Array, sizes: Array, k: Array) -> Slopes:
        squared = precision * precision
        return Slopes(
            h=0.5 * precision * (ratio - 1),
            hh=squared * (0.5 - ratio),
            he=squared * e,
            e=-np.vecdot(e, precision),
            ee=-precision.sum(axis=1),
        )

    def quantiles(self, levels: Array, k: Array) -> Array:
        return np.tile(special.ndtri(levels), (len(k), 1))


class StudentT:
    k_range = (1 / 498, 20.0)  # nu from 500 down to 2.05
    steepest_fall = 1.0

    def constant_variance_fit(self, values: Array, sizes: Array) -> tuple[Array, Array, Array]:
        observed = np.arange(values.shape[1]) < sizes[:, None]
        # On unit variance, the smaller the mean absolute deviation the heavier the tails.
        deviation = np.abs(values).sum(axis=1) / sizes
        nu = np.interp(deviation, [0.6, 0.68, 0.735, 0.765, 0.8], [2.05, 3, 5, 8, 50])
        mu, scale = np.zeros(len(sizes)), deviation**2
        squares = values * values
        for _ in range(_REWEIGHTINGS):
            weights = observed / ((nu * scale)[:, None] + squares)
            total = weights.sum(axis=1)
            mu = np.vecdot(weights, values) / total
            squares = (values - mu[:, None]) ** 2
            scale = np.maximum(np.vecdot(weights, squares) / total, 1e-10)
        return mu, scale * nu / (nu - 2), 1 / (nu - 2)

    def deviance(self, ratio: np.ndarray, k: np.ndarray) -> np.ndarray:
        return (3 + 1 / k) * np.log(1 + k * ratio)

    def scaled_score(self, ratio: np.ndarray, k: np.ndarray) -> np.ndarray:
        gain = (5 * k + 1) / (2 * k + 1)  # (nu + 3) / nu
        return gain * (2 + 1 / k) - gain * (3 + 1 / k) / (1 + k * ratio)

    def loglik(self, ratio: Array, sizes: Array, k: Array) -> Array:
        half_nu = 1 + 0.5 / k
        constant = special.gammaln(half_nu + 0.5) - special.gammaln(half_nu)
        constant += 0.5 * np.log(k / np.pi)
        return sizes * constant - (half_nu + 0.5) * sum_of_logs(1 + k[:, None] * ratio)

    def slopes(self, e: Array, precision: Array, ratio: Array, sizes: Array, k: Array) -> Slopes:
        m = 3 + 1 / k  # nu + 1
        spread = 1 + k[:, None] * ratio
        weight = 1 / spread
        outlying = 1 - weight
        weighted = weight * precision
        weighted_e = weighted * e
        pull = (m / 2)[:, None] * outlying
        by_h = precision * (pull - 0.5)
        pull *= weighted
        logs, total = sum_of_logs(spread), outlying.sum(axis=1)
        total_e = weighted_e.sum(axis=1)
        first, second = _constant_slopes(k)
        return Slopes(
            h=by_h,
            hh=-precision * (by_h + pull),
            he=(m * k)[:, None] * weighted_e * weighted,
            e=-m * k * total_e,
            ee=m * k * (weighted.sum(axis=1) - 2 * np.vecdot(weighted, weight)),
            hk=(pull - (0.5 / k)[:, None] * outlying * precision) * (1 / k)[:, None],
            k=sizes * first + logs / (2 * k**2) - m * total / (2 * k),
            kk=sizes * second
            + (total - logs) / k**3
            + m * np.vecdot(outlying, outlying) / (2 * k**2),
            ek=total_e / k - m * np.vecdot(weighted_e, weight),
        )

    def quantiles(self, levels: Array, k: Array) -> Array:
        return special.stdtrit(2 + 1 / k[:, None], levels) / np.sqrt(1 + 2 * k[:, None])


def _constant_slopes(k: Array) -> tuple[Array, Array]:
    """The first two derivatives in k of the log of Student's normalising constant."""
    half_nu = 1 + 0.5 / k
    digamma = special.digamma(half_nu + 0.5) - special.digamma(half_nu)
    trigamma = special.zeta(2, half_nu + 0.5) - special.zeta(2, half_nu)
    return 0.5 / k - digamma / (2 * k**2), digamma / k**3 + trigamma / (4 * k**4) - 0.5 / k**2


NORMAL: ErrorLaw = Normal()
STUDENT_T: ErrorLaw = StudentT()
