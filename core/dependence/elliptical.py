"""The Gaussian copula, and the t copula with correlation rho and nu degrees of freedom."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from ..conventions import Array
from .family import Family, Parameter, Uniform, Values

_RHO = Parameter("rho", -0.999999, 0.999999, math.atanh, math.tanh, trials=15)
_NU = Parameter("nu", 1.0, 1e6, lambda nu: 1 / nu, lambda eta: 1 / eta, nested=1e6, trials=4)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class Elliptical(Family):
    """What follows from a law whose contours are ellipses."""

    @abstractmethod
    def scores(self, values: Values, u: Uniform) -> Array:
        """Quantiles of the margin."""

    @abstractmethod
    def outside(self, values: Values, squared_radius: Array) -> Array:
        """The chance of falling outside an ellipse."""

    def cdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        """Plackett's integral over the correlation, from the nearer Fréchet bound (Genz, 2004)."""
        if values[0] < 0:
            return u.value - self.cdf((-values[0], *values[1:]), u, v.flipped)
        x, y = self.scores(values, u), self.scores(values, v)
        span = math.acos(values[0])
        gap = np.zeros(np.broadcast(x, y).shape)
        for node, weight in zip((_NODES + 1) / 2, _WEIGHTS / 2, strict=True):
            angle = span * node**3  # Crowds the nodes where the integrand turns sharply.
            radius = ((x - y) / math.sin(angle)) ** 2 + x * y / math.cos(angle / 2) ** 2
            gap += 3 * span * node**2 * weight * self.outside(values, radius)
        return np.minimum(u.value, v.value) - gap / (2 * math.pi)

    def tau(self, values: Values) -> float:
        return 2 / math.pi * math.asin(values[0])


class Gaussian(Elliptical):
    label = "Gaussian"
    parameters = (_RHO,)

    def scores(self, values: Values, u: Uniform) -> Array:
        return u.normal

    def outside(self, values: Values, squared_radius: Array) -> Array:
        return np.exp(-squared_radius / 2)

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        (rho,) = values
        spread = (1 - rho) * (1 + rho)
        return (v.normal**2 - (v.normal - rho * u.normal) ** 2 / spread - math.log(spread)) / 2

    def conditional(self, values: Values, u: Uniform, v: Uniform) -> Array:
        (rho,) = values
        return special.ndtr((v.normal - rho * u.normal) / math.sqrt(1 - rho**2))

    def sample(self, values: Values, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        x, y = _correlated_normals(values[0], n, rng)
        return special.ndtr(x), special.ndtr(y)


class StudentT(Elliptical):
    label = "t"
    parameters = (_RHO, _NU)

    def scores(self, values: Values, u: Uniform) -> Array:
        return np.sinh(_asinh_t_quantile(values[1])(u.normal))

    def outside(self, values: Values, squared_radius: Array) -> Array:
        nu = values[1]
        return np.exp(-nu / 2 * np.log1p(squared_radius / nu))

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        rho, nu = values
        x, y = self.scores(values, u), self.scores(values, v)
        spread = (1 - rho) * (1 + rho)
        constant = math.log(nu / 2 / special.poch(nu / 2, 0.5) ** 2) - math.log(spread) / 2
        joint = np.log1p((x**2 + (y - rho * x) ** 2 / spread) / nu)
        margins = np.log1p(x**2 / nu) + np.log1p(y**2 / nu)
        return constant + (nu + 1) / 2 * margins - (nu + 2) / 2 * joint

    def conditional(self, values: Values, u: Uniform, v: Uniform) -> Array:
        rho, nu = values
        x, y = self.scores(values, u), self.scores(values, v)
        return special.stdtr(nu + 1, (y - rho * x) / np.sqrt((nu + x**2) * (1 - rho**2) / (nu + 1)))

    def sample(self, values: Values, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        rho, nu = values
        x, y = _correlated_normals(rho, n, rng)
        scale = np.sqrt(nu / rng.chisquare(nu, n))
        return special.stdtr(nu, x * scale), special.stdtr(nu, y * scale)

    def tails(self, values: Values) -> tuple[float, float]:
        rho, nu = values
        tail = float(2 * special.stdtr(nu + 1, -math.sqrt((nu + 1) * (1 - rho) / (1 + rho))))
        return tail, tail

    def reduces_to(self, nested: frozenset[str]) -> str:
        return "gaussian"


def _correlated_normals(rho: float, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    x, noise = rng.standard_normal((2, n))
    return x, rho * x + math.sqrt(1 - rho**2) * noise


@lru_cache(maxsize=16)
def _asinh_t_quantile(nu: float) -> Callable[[Array], Array]:
    """asinh of the t quantile, against the normal score.

    Exact t quantiles are nine tenths of the cost of a fit. This curve is smooth enough for a
    spline to give them to eight digits.
    """
    from scipy.interpolate import CubicSpline

    normal = np.linspace(-8.0, 0.0, 401)[:-1]
    lower = np.arcsinh(special.stdtrit(nu, special.ndtr(normal)))
    return CubicSpline(np.r_[normal, 0.0, -normal[::-1]], np.r_[lower, 0.0, -lower[::-1]])
