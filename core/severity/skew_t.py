"""The generalised hyperbolic skew Student t."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..conventions import Array
from .bessel import log_kve_over_pole
from .cumulative import CumulativeTable
from .distribution import Distribution


@dataclass(frozen=True)
class SkewT(Distribution):
    """Aas and Haff's skew-t: X = mu + beta Z + sqrt(Z) N, on the whole line.

    N is standard normal and Z inverse gamma (nu / 2, delta^2 / 2).

    Args:
        mu: The location.
        delta: The scale, positive.
        beta: The skewness. The tail on its side falls as a power with index nu / 2, the other at
            the exponential rate 2 |beta|. Zero gives Student's t with scale delta / sqrt(nu).
        nu: The degrees of freedom, positive.
    """

    mu: float
    delta: float
    beta: float
    nu: float

    def __post_init__(self) -> None:
        self._check_parameters("delta", "nu")

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def variance(self) -> float:
        if not self._has_moment(2):
            return math.inf
        return self._moment_about_mu(2) - self._moment_about_mu(1) ** 2  # mu would only cancel

    def tail_index(self) -> float:
        if self.beta < 0:
            return math.inf
        return self.nu / 2 if self.beta > 0 else self.nu

    def mgf_limit(self) -> float:
        return max(0.0, -2 * self.beta)

    def _logpdf(self, x: Array) -> Array:
        return self.log_density(x - self.mu)

    def log_density(self, gap: Array) -> Array:
        """At mu + gap, unchecked: Student's density, times factors that vanish with beta."""
        order, z = (self.nu + 1) / 2, gap / self.delta
        root = np.hypot(1.0, z)
        span = root + np.abs(z)
        log_root = np.log1p(np.abs(z) * (np.abs(z) / (1 + root)))
        constant = math.log(special.poch(self.nu / 2, 0.5) / math.sqrt(math.pi) / self.delta)
        student = constant - 2 * order * log_root
        if self.beta == 0:
            return np.asarray(student)
        skew = abs(self.beta) * self.delta
        # |beta| q - beta gap, in a form that does not cancel on the heavy side.
        tilt = skew * np.where((z > 0) == (self.beta > 0), 1 / span, span)
        return np.asarray(student + log_kve_over_pole(order, np.minimum(skew * root, 1e300)) - tilt)

    @cached_property
    def _bulk(self) -> tuple[float, float]:
        """Roughly where the mass lies, measured from mu, and how wide it is."""
        mixing = self.delta**2 / (self.nu + 2)
        drift = self.beta * mixing
        return drift, math.hypot(math.sqrt(mixing), drift * math.sqrt(2 / (self.nu + 2)))

    @cached_property
    def _table(self) -> CumulativeTable:
        drift, width = self._bulk
        return CumulativeTable(lambda x: self.log_density(x + drift), -math.inf, math.inf, width)

    @property
    def _centre(self) -> float:
        return self.mu + self._bulk[0]

    def _cdf(self, x: Array) -> Array:
        return special.expit(self._table.log_odds(x - self._centre))

    def _sf(self, x: Array) -> Array:
        return special.expit(-self._table.log_odds(x - self._centre))

    def _ppf(self, p: Array) -> Array:
        return self._centre + self._table.at_log_odds(special.logit(p))

    def _isf(self, p: Array) -> Array:
        return self._centre + self._table.at_log_odds(-special.logit(p))

    @cached_property
    def _tail_areas(self) -> tuple[CumulativeTable, CumulativeTable]:
        """Outwards from the centre: the integrals of the CDF (left) and the survival (right)."""

        def outwards(side: int) -> CumulativeTable:
            def log_tail(distance: Array) -> Array:
                return special.log_expit(-side * self._table.log_odds(side * distance))

            return CumulativeTable(log_tail, 0.0, math.inf, self._bulk[1])

        return outwards(-1), outwards(1)

    def _lev(self, x: Array) -> Array:
        if self.beta <= 0 and not self._has_moment(1):
            return np.full_like(x, -np.inf)
        left, right = self._tail_areas
        distance = np.abs(x - self._centre)
        beyond = self._centre - left.total + right.below(distance)
        return np.where(x > self._centre, beyond, x - left.above(distance))

    def _stop_loss(self, x: Array) -> Array:
        left, right = self._tail_areas
        distance = np.abs(x - self._centre)
        short = right.total + distance - left.below(distance)
        return np.where(x > self._centre, right.above(distance), short)

    def _has_moment(self, k: int) -> bool:
        return self.nu > (2 * k if self.beta else k)

    def _moment(self, k: int) -> float:
        if not self._has_moment(k):
            return (-1) ** k * math.inf  # only the left tail gets here
        return sum(
            math.comb(k, j) * self.mu ** (k - j) * self._moment_about_mu(j) for j in range(k + 1)
        )

    def _moment_about_mu(self, k: int) -> float:
        """E[(beta Z + sqrt(Z) N)^k], term by term in the even powers of N."""
        return sum(
            math.comb(k, j)
            * self.beta ** (k - j)
            * math.prod(range(1, j, 2))
            * math.prod(self.delta**2 / (self.nu - 2 * i) for i in range(1, k - j // 2 + 1))
            for j in range(0, k + 1, 2)
            if self.beta or j == k
        )
