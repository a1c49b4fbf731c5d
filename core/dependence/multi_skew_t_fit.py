"""The multivariate skew-t by EM.

Plain EM is slow on the ridge on which nu and gamma grow together. Two standard remedies keep
its rising likelihood and cut the steps: the scale of Z is freed within each step (PX-EM), and
pairs of steps are extrapolated (SQUAREM).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from ..conventions import Array
from ..errors import InputError
from ..progress import Progress, silent
from .multi_skew_t import MultiSkewT, Posterior
from .ranks import checked_columns

MIN_NU, MAX_NU = 1.0, 500.0
_MAX_CYCLES = 150
_TOLERANCE = 1e-8  # Gain in log-likelihood per point, per cycle.
_COLLAPSED = 1e-8  # Least variance in any direction, of standardised values.


@dataclass(frozen=True, eq=False)
class MultiSkewTFit:
    """`path` is the log-likelihood after each cycle."""

    dist: MultiSkewT
    path: Array
    converged: bool

    @property
    def loglik(self) -> float:
        return float(self.path[-1])


def fit_multi_skew_t(values: Array, progress: Progress = silent) -> MultiSkewTFit:
    """Fit the rows of `values` as given."""
    table = checked_columns(values)
    centre, spread = table.mean(axis=0), table.std(axis=0)
    x = np.asfortranarray((table - centre) / spread)
    width = x.shape[1]
    dist = _checked(MultiSkewT(np.zeros(width), np.zeros(width), np.cov(x.T), 8.0))
    path, reach, converged = [_loglik(dist, x)], 4.0, False
    while not converged and len(path) <= _MAX_CYCLES:
        progress(len(path) / _MAX_CYCLES, "Fitting the skew-t by EM")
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
