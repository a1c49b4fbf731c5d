"""The multivariate generalised hyperbolic skew-t of McNeil, Frey and Embrechts.

X = mu + gamma Z + sqrt(Z) N, where N is normal with covariance sigma and Z is inverse gamma with
shape and scale nu / 2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from ..conventions import Array
from ..severity.bessel import log_kve_over_pole

_SPLINE_NODES = 200


@dataclass(frozen=True, eq=False)
class MultiSkewT:
    """Of two or more variables. Points are rows."""

    mu: Array
    gamma: Array
    sigma: Array
    nu: float

    def logpdf(self, x: Array) -> Array:
        return Posterior(self, x).logpdf()

    def sample(self, n: int, seed: int) -> Array:
        rng = np.random.default_rng(seed)
        z = self.nu / rng.chisquare(self.nu, (n, 1))
        normal = rng.standard_normal((n, len(self.mu))) @ np.linalg.cholesky(self.sigma).T
        return self.mu + z * self.gamma + np.sqrt(z) * normal


class Posterior:
    """The law of Z given each point: generalised inverse Gaussian."""

    def __init__(self, dist: MultiSkewT, x: Array) -> None:
        root = np.linalg.cholesky(dist.sigma)
        whitening = np.linalg.inv(root)
        white, skew = whitening @ (x - dist.mu).T, whitening @ dist.gamma
        self._dist = dist
        self._order = (dist.nu + len(dist.mu)) / 2
        self._log_det = 2 * float(np.log(np.diag(root)).sum())
        self._distance = np.log1p((white**2).sum(axis=0) / dist.nu)
        self._skew_size = math.sqrt(dist.nu * float(skew @ skew))
        self._tilt = skew @ white

    def logpdf(self) -> Array:
        nu, width = self._dist.nu, len(self._dist.mu)
        gammas = math.lgamma(self._order) - math.lgamma(nu / 2)
        constant = gammas - (width * math.log(math.pi * nu) + self._log_det) / 2
        bessel = self._smooth(lambda w: log_kve_over_pole(self._order, w))
        size = self._skew_size * np.exp(self._distance / 2)
        return constant - self._order * self._distance + bessel + self._tilt - size

    def moments(self) -> tuple[Array, Array, Array]:
        """E[Z], E[1 / Z] and E[log Z]."""
        order, step = self._order, 1e-4

        def bessel_ratios(w: Array) -> Array:
            at = {shift: log_kve_over_pole(order + shift, w) for shift in (-1, -step, 0, step, 1)}
            return np.array([at[-1] - at[0], at[1] - at[0], (at[step] - at[-step]) / (2 * step)])

        down, up, slope = self._smooth(bessel_ratios)
        log_scale = math.log(self._dist.nu / 2) + self._distance
        return (
            np.exp(log_scale + down) / (order - 1),
            np.exp(up - log_scale) * order,
            log_scale - special.digamma(order) - slope,
        )

    def _smooth(self, function: Callable[[Array], Array]) -> Array:
        """A function of the Bessel argument at every point; by spline if there are many."""
        if len(self._distance) <= 2 * _SPLINE_NODES:
            return function(self._skew_size * np.exp(self._distance / 2))
        nodes = np.linspace(0, self._distance.max(), _SPLINE_NODES)
        at_nodes = function(self._skew_size * np.exp(nodes / 2))
        return CubicSpline(nodes, at_nodes, axis=-1)(self._distance)
