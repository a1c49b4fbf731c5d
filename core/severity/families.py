"""The classical loss distributions, in closed form.

They are written on scipy.special because scipy.stats has no limited expected value or stop-loss
premium, answers bad parameters with NaN, and takes half a second to import.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arguments import require_positive
from ..conventions import Array
from .distribution import Distribution
from .gpd import ParetoForm


@dataclass(frozen=True, init=False, repr=False)
class Exponential(ParetoForm):
    """Exponential claims with a positive `mean`: P(X > x) = exp(-x / mean)."""

    scale: float  # the mean, which as a field would hide the method of that name

    def __init__(self, mean: float) -> None:
        require_positive(mean=mean)
        object.__setattr__(self, "scale", float(mean))

    def __repr__(self) -> str:
        return f"Exponential(mean={self.scale!r})"

    def parameters(self) -> dict[str, float]:
        return {"mean": self.scale}

    def _form(self) -> tuple[float, float, float]:
        return 0.0, self.scale, 0.0


@dataclass(frozen=True)
class Pareto(ParetoForm):
    """The Pareto in Lomax's form, from zero up: P(X > x) = (1 + x / scale)^-shape.

    `shape` and `scale` are positive. The mean is scale / (shape - 1), and infinite at shape <= 1.
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._check_parameters("shape", "scale")

    def tail_index(self) -> float:
        return self.shape

    def _form(self) -> tuple[float, float, float]:
        return 1 / self.shape, self.scale / self.shape, 0.0


@dataclass(frozen=True)
class Gamma(Distribution):
    """Gamma claims, with density proportional to x^(shape - 1) exp(-x / scale).

    `shape` and `scale` are positive. The mean is shape * scale.
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._check_parameters("shape", "scale")

    def variance(self) -> float:
        return self.shape * self.scale * self.scale

    def mgf_limit(self) -> float:
        return 1 / self.scale

    def _logpdf(self, x: Array) -> Array:
        z = x / self.scale
        return special.xlogy(self.shape - 1, z) - z - math.lgamma(self.shape) - math.log(self.scale)

    def _cdf(self, x: Array) -> Array:
        return special.gammainc(self.shape, x / self.scale)

    def _sf(self, x: Array) -> Array:
        return special.gammaincc(self.shape, x / self.scale)

    def _ppf(self, p: Array) -> Array:
        return self.scale * special.gammaincinv(self.shape, p)

    def _isf(self, p: Array) -> Array:
        return self.scale * special.gammainccinv(self.shape, p)

    def _lev(self, x: Array) -> Array:
        return self.mean() * special.gammainc(self.shape + 1, x / self.scale) + x * self._sf(x)

    def _stop_loss(self, x: Array) -> Array:
        above = self.mean() * special.gammaincc(self.shape + 1, x / self.scale)
        return np.maximum(above - x * self._sf(x), 0.0)

    def _moment(self, k: int) -> float:
        return math.prod(self.scale * (self.shape + j) for j in range(k))


@dataclass(frozen=True)
class Lognormal(Distribution):
    """Lognormal claims: log X is normal with mean `mu` and standard deviation `sigma` > 0.

    The median is exp(mu), and the mean exp(mu + sigma^2 / 2).
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._check_parameters("sigma")

    def _score(self, x: Array) -> Array:
        return (np.log(x) - self.mu) / self.sigma

    def _logpdf(self, x: Array) -> Array:
        z = self._score(x)
        return -z * (z / 2 + self.sigma) - self.mu - math.log(self.sigma * math.sqrt(math.tau))

    def _cdf(self, x: Array) -> Array:
        return special.ndtr(self._score(x))

    def _sf(self, x: Array) -> Array:
        return special.ndtr(-self._score(x))

    def _ppf(self, p: Array) -> Array:
        return np.exp(self.mu + self.sigma * special.ndtri(p))

    def _isf(self, p: Array) -> Array:
        return np.exp(self.mu - self.sigma * special.ndtri(p))

    def _lev(self, x: Array) -> Array:
        return self.mean() * special.ndtr(self._score(x) - self.sigma) + x * self._sf(x)

    def _stop_loss(self, x: Array) -> Array:
        above = self.mean() * special.ndtr(self.sigma - self._score(x))
        return np.maximum(above - x * self._sf(x), 0.0)

    def _moment(self, k: int) -> float:
        return float(np.exp(k * self.mu + (k * self.sigma) ** 2 / 2))


@dataclass(frozen=True)
class Weibull(Distribution):
    """Weibull claims: P(X > x) = exp(-(x / scale)^shape).

    `shape` and `scale` are positive. At shape < 1 the tail is heavier than the exponential's.
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._check_parameters("shape", "scale")

    def mgf_limit(self) -> float:
        if self.shape == 1:
            return 1 / self.scale
        return math.inf if self.shape > 1 else 0.0

    def _hazard(self, x: Array) -> Array:
        return (x / self.scale) ** self.shape

    def _logpdf(self, x: Array) -> Array:
        power = special.xlogy(self.shape - 1, x / self.scale)
        return math.log(self.shape / self.scale) + power - self._hazard(x)

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self._hazard(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(-self._hazard(x))

    def _ppf(self, p: Array) -> Array:
        return self.scale * (-np.log1p(-p)) ** (1 / self.shape)

    def _isf(self, p: Array) -> Array:
        return self.scale * (-np.log(p)) ** (1 / self.shape)

    def _lev(self, x: Array) -> Array:
        hazard = self._hazard(x)
        return np.where(hazard < 1e-17, x, self.mean() * special.gammainc(1 / self.shape, hazard))

    def _stop_loss(self, x: Array) -> Array:
        hazard = self._hazard(x)
        above = self.mean() * special.gammaincc(1 / self.shape, hazard)
        return np.where(hazard < 1e-17, self.mean() - x, above)  # the hazard may have underflowed

    def _moment(self, k: int) -> float:
        return float(np.exp(k * math.log(self.scale) + math.lgamma(1 + k / self.shape)))


@dataclass(frozen=True)
class Logistic(Distribution):
    """P(X <= x) = 1 / (1 + exp(-(x - location) / scale)), on the whole line."""

    location: float
    scale: float

    def __post_init__(self) -> None:
        self._check_parameters("scale")

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def mgf_limit(self) -> float:
        return 1 / self.scale

    def _score(self, x: Array) -> Array:
        return (x - self.location) / self.scale

    def _logpdf(self, x: Array) -> Array:
        distance = np.abs(self._score(x))
        return -distance - 2 * np.log1p(np.exp(-distance)) - math.log(self.scale)

    def _cdf(self, x: Array) -> Array:
        return special.expit(self._score(x))

    def _sf(self, x: Array) -> Array:
        return special.expit(-self._score(x))

    def _ppf(self, p: Array) -> Array:
        return self.location + self.scale * special.logit(p)

    def _isf(self, p: Array) -> Array:
        return self.location - self.scale * special.logit(p)

    def _lev(self, x: Array) -> Array:
        return self.location - self._stop_loss(x)

    def _stop_loss(self, x: Array) -> Array:
        return -self.scale * special.log_expit(self._score(x))

    def _moment(self, k: int) -> float:
        # The standard logistic's even moments are (2^j - 2) pi^j |B_j|; its odd ones vanish.
        bernoulli = special.bernoulli(k)
        return self.location**k + sum(
            math.comb(k, j)
            * self.location ** (k - j)
            * (math.pi * self.scale) ** j
            * (2**j - 2)
            * abs(float(bernoulli[j]))
            for j in range(2, k + 1, 2)
        )
