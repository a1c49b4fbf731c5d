"""The generalised Pareto distribution."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from .distribution import Distribution


class ParetoForm(Distribution):
    """The formulas of the GPD, which the exponential and the Lomax share as special cases.

    All are written in the cumulative hazard H = -log P(X > x), which keeps them accurate in
    the far tail and as xi passes through 0 and 1.
    """

    @abstractmethod
    def _form(self) -> tuple[float, float, float]:
        """xi, sigma and the threshold."""

    def support(self) -> tuple[float, float]:
        xi, sigma, threshold = self._form()
        return threshold, threshold - sigma / xi if xi < 0 else math.inf

    def tail_index(self) -> float:
        xi = self._form()[0]
        return 1 / xi if xi > 0 else math.inf

    def mgf_limit(self) -> float:
        xi, sigma, _ = self._form()
        return 1 / sigma if xi == 0 else super().mgf_limit()

    def variance(self) -> float:
        xi, sigma, _ = self._form()
        return (sigma / (1 - xi)) ** 2 / (1 - 2 * xi) if xi < 0.5 else math.inf

    def _hazard(self, x: Array) -> Array:
        xi, sigma, threshold = self._form()
        z = (x - threshold) / sigma
        return z if abs(xi) < _NEGLIGIBLE else np.log1p(np.maximum(xi * z, -1.0)) / xi

    def _at_hazard(self, hazard: Array) -> Array:
        xi, sigma, threshold = self._form()
        return threshold + sigma * _growth(xi, hazard)

    def _logpdf(self, x: Array) -> Array:
        xi, sigma, _ = self._form()
        decay = np.zeros_like(x) if xi == -1 else (1 + xi) * self._hazard(x)
        return -math.log(sigma) - decay

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self._hazard(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(-self._hazard(x))

    def _ppf(self, p: Array) -> Array:
        return self._at_hazard(-np.log1p(-p))

    def _isf(self, p: Array) -> Array:
        return self._at_hazard(-np.log(p))

    def _lev(self, x: Array) -> Array:
        xi, sigma, threshold = self._form()
        return threshold + sigma * _growth(xi - 1, self._hazard(x))

    def _stop_loss(self, x: Array) -> Array:
        xi, sigma, _ = self._form()
        return sigma / (1 - xi) * np.exp((xi - 1) * self._hazard(x))

    def _moment(self, k: int) -> float:
        xi, sigma, threshold = self._form()
        total, excess_moment = threshold**k, 1.0
        for j in range(1, k + 1):
            excess_moment *= j * sigma / (1 - j * xi)
            total += math.comb(k, j) * threshold ** (k - j) * excess_moment
        return total


@dataclass(frozen=True)
class GPD(ParetoForm):
    """The generalised Pareto: P(X > x) = (1 + xi (x - threshold) / sigma)^(-1 / xi).

    Args:
        xi: The shape. Claims are bounded at xi < 0, exponential at 0, and have no mean from 1 up.
        sigma: The scale, positive.
        threshold: The smallest possible value.
    """

    xi: float
    sigma: float
    threshold: float = 0.0

    def __post_init__(self) -> None:
        self._check_parameters("sigma")

    def _form(self) -> tuple[float, float, float]:
        return self.xi, self.sigma, self.threshold


_NEGLIGIBLE = 1e-100  # a smaller rate could underflow in a product, and changes no digit


def _growth(rate: float, hazard: Array) -> Array:
    """(exp(rate H) - 1) / rate, and its limit H."""
    return hazard if abs(rate) < _NEGLIGIBLE else np.expm1(rate * hazard) / rate
