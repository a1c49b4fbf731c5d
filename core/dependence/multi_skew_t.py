"""The multivariate generalised hyperbolic skew-t of McNeil, Frey and Embrechts, and its fit.

X = mu + gamma Z + sqrt(Z) N, where N is normal with covariance sigma and Z is inverse gamma with
shape and scale nu / 2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special
from scipy.interpolate import CubicSpline

from ..conventions import Array
from ..errors import InputError
from ..progress import steps
from ..severity.bessel import log_kve_over_pole
from .ranks import checked_columns

MIN_NU, MAX_NU = 1.0, 500.0
_MAX_CYCLES = 150
_TOLERANCE = 1e-8  # Gain in log-likelihood per point, per cycle.
_COLLAPSED = 1e-8  # Least variance in any direction, of standardised values.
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


@dataclass(frozen=True, eq=False)
class MultiSkewTFit:
    """`path` is the log-likelihood after each cycle."""

    dist: MultiSkewT
    path: Array
    converged: bool

    @property
    def loglik(self) -> float:
        return float(self.path[-1])


def fit_multi_skew_t(values: Array) -> MultiSkewTFit:
    """Fit the rows of `values` as given, by EM.

    Plain EM is slow on the ridge where nu and gamma grow together. So the scale of Z is freed in
    each step (PX-EM), and pairs of steps are extrapolated (SQUAREM). The likelihood still rises.
    """
    table = checked_columns(values)
    centre, spread = table.mean(axis=0), table.std(axis=0)
    x = np.asfortranarray((table - centre) / spread)
    width = x.shape[1]
    dist = _checked(MultiSkewT(np.zeros(width), np.zeros(width), np.cov(x.T), 8.0))
    path, reach, converged = [_loglik(dist, x)], 4.0, False
    for _ in steps(range(_MAX_CYCLES), "Fitting the skew-t by EM"):
        if converged:
            break
        dist, loglik, reach = _cycle(dist, x, reach)
        path.append(loglik)
        converged = len(path) > 3 and loglik - path[-4] < 3 * _TOLERANCE * len(x)
    sigma = dist.sigma * np.outer(spread, spread)
    rescaled = MultiSkewT(centre + spread * dist.mu, spread * dist.gamma, sigma, dist.nu)
    return MultiSkewTFit(rescaled, np.array(path) - len(x) * np.log(spread).sum(), converged)


def em_step(dist: MultiSkewT, x: Array) -> MultiSkewT:
    z, inverse, log_z = Posterior(dist, x).moments()
    mean_z, mean_inverse = float(z.mean()), float(inverse.mean())
    weighted_mean = inverse @ x / len(x)
    gamma = (mean_inverse * x.mean(axis=0) - weighted_mean) / (mean_inverse * mean_z - 1)
    mu = (weighted_mean - gamma) / mean_inverse
    centred = (x - mu).T
    sigma = (centred * inverse) @ centred.T / len(x) - mean_z * np.outer(gamma, gamma)
    nu = _degrees_of_freedom(math.log(mean_inverse) + log_z.mean())
    return _checked(MultiSkewT(mu, gamma / mean_inverse, sigma / mean_inverse, nu))


def _cycle(dist: MultiSkewT, x: Array, reach: float) -> tuple[MultiSkewT, float, float]:
    """Two EM steps, then an extrapolation and a third step, which are kept only if they gain."""
    once = em_step(dist, x)
    twice = em_step(once, x)
    plain = _loglik(twice, x)
    start = _packed(dist)
    move = _packed(once) - start
    bend = _packed(twice) - start - 2 * move
    length = min(math.hypot(*move) / max(math.hypot(*bend), 1e-150), reach)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            extrapolated = em_step(
                _unpacked(start + 2 * length * move + length**2 * bend, x.shape[1]), x
            )
            if (loglik := _loglik(extrapolated, x)) > plain:
                return extrapolated, loglik, max(reach, 4 * length)
    except (ArithmeticError, ValueError):
        pass  # The extrapolation left the family, so keep the plain steps.
    return twice, plain, max(length / 4, 2.0)


def _loglik(dist: MultiSkewT, x: Array) -> float:
    return float(dist.logpdf(x).sum())


def _degrees_of_freedom(target: float) -> float:
    def excess(nu: float) -> float:
        return math.log(nu / 2) - special.digamma(nu / 2) - target

    if excess(MAX_NU) >= 0:
        return MAX_NU
    return MIN_NU if excess(MIN_NU) <= 0 else optimize.brentq(excess, MIN_NU, MAX_NU)


def _packed(dist: MultiSkewT) -> Array:
    """Coordinates in which the ridge is nearly straight."""
    root = np.linalg.cholesky(dist.sigma)[np.tril_indices(len(dist.mu))]
    return np.r_[dist.mu + dist.gamma, dist.gamma / math.sqrt(dist.nu), root, math.log(dist.nu)]


def _unpacked(point: Array, width: int) -> MultiSkewT:
    nu = min(max(math.exp(point[-1]), MIN_NU), MAX_NU)
    gamma = point[width : 2 * width] * math.sqrt(nu)
    root = np.zeros((width, width))
    root[np.tril_indices(width)] = point[2 * width : -1]
    return _checked(MultiSkewT(point[:width] - gamma, gamma, root @ root.T, nu))


def _checked(dist: MultiSkewT) -> MultiSkewT:
    if not np.linalg.eigvalsh(dist.sigma).min() > _COLLAPSED:
        raise InputError(
            "The multivariate skew-t has no best fit: it collapses onto repeated amounts, or onto "
            "a straight line through the pairs.",
            "Use the copula model for these covers.",
        )
    return dist
