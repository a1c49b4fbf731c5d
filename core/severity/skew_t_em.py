"""The skew-t by the EM algorithm, with the mixing variable Z as the missing data.

Given X = x, Z is generalised inverse Gaussian with index -(nu + 1) / 2, chi = delta^2 + (x - mu)^2
and psi = beta^2. Claims lost to truncation, and the true size of censored ones, are missing too:
the E step spreads them over the quadrature grid. No step lowers the likelihood.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import digamma

from ..conventions import Array
from .bessel import log_kve
from .skew_t import SkewT
from .skew_t_likelihood import MAX_NU, ReducedLikelihood

MAX_ITERATIONS = 2000
_STILL_TO_GAIN = 1e-3


def run_em(
    likelihood: ReducedLikelihood, start: SkewT, least_nu: float
) -> tuple[SkewT, float, int, bool]:
    """The last iterate, its log-likelihood, the number of steps, and whether they converged."""
    history: list[float] = []
    for dist, loglik in em_steps(likelihood, start, least_nu):
        history.append(loglik)
        converged = _has_settled(history)
        if converged or len(history) > MAX_ITERATIONS:
            return dist, loglik, len(history) - 1, converged
    raise AssertionError("EM steps never run out")


def em_steps(
    likelihood: ReducedLikelihood, dist: SkewT, least_nu: float
) -> Iterator[tuple[SkewT, float]]:
    """Each iterate with its log-likelihood, from the start on."""
    while True:
        loglik, masses = likelihood.evaluate(dist)
        yield dist, loglik
        weights = np.concatenate([likelihood.sample.counts, _unseen(likelihood, masses)])
        matters = weights > 1e-30
        x, weights = likelihood.points[matters], weights[matters]
        dist = _maximise(x, weights / weights.sum(), *mixing_moments(dist, x), least_nu)


def mixing_moments(dist: SkewT, x: Array) -> tuple[Array, Array, Array]:
    """E[Z | x], E[1 / Z | x] and E[log Z | x]."""
    order, step = (dist.nu + 1) / 2, 1e-4
    q = np.hypot(dist.delta, x - dist.mu)
    skew = max(abs(dist.beta), 1e-12 / dist.delta)
    z = skew * q
    below, at = log_kve(order - 1, z), log_kve(order, z)
    ratio = np.exp(below - at)
    slope_in_order = (log_kve(order + step, z) - log_kve(order - step, z)) / (2 * step)
    # K(order + 1) = K(order - 1) + 2 order K(order) / z saves one Bessel function.
    inverse = skew / q * ratio + 2 * order / q**2
    return q / skew * ratio, inverse, np.log(q / skew) - slope_in_order


def _unseen(likelihood: ReducedLikelihood, masses: Array) -> Array:
    """How many values are expected at each grid point, besides those seen exactly."""
    if not masses.size:
        return masses
    sample, window, above_caps = likelihood.sample, likelihood.regions[0], likelihood.regions[1:]
    within = masses * window / (masses @ window)
    survival = sample.beyond + (1 - sample.beyond) * (above_caps @ within)
    capped = (sample.cap_counts / survival) @ above_caps * (1 - sample.beyond) * within
    seen = sample.counts.sum() + capped.sum()
    return np.asarray(capped + seen * masses * ~window / (masses @ window))


def _maximise(
    x: Array, weights: Array, z: Array, inverse: Array, log_z: Array, least_nu: float
) -> SkewT:
    mean, mean_z, mean_inverse = weights @ x, weights @ z, weights @ inverse
    beta = (weights @ ((mean - x) * inverse)) / (mean_z * mean_inverse - 1)
    nu = float(
        np.clip(2 * _gamma_shape(math.log(mean_inverse) + float(weights @ log_z)), least_nu, MAX_NU)
    )
    return SkewT(float(mean - beta * mean_z), math.sqrt(nu / mean_inverse), float(beta), nu)


def _gamma_shape(gap: float) -> float:
    """The a with log a - digamma(a) = gap."""
    shape = 0.5 / max(gap, 1 / MAX_NU)
    for _ in range(50):  # a (log a - digamma(a)) lies between 1/2 and 1 and changes slowly
        previous, shape = shape, shape * (math.log(shape) - digamma(shape)) / max(gap, 1 / MAX_NU)
        if abs(shape - previous) < 1e-9 * shape:
            break
    return float(shape)


def _has_settled(history: list[float], span: int = 10) -> bool:
    """Aitken's estimate of what is left to gain. On a ridge, steps are small far from the top."""
    if len(history) <= 2 * span:
        return False
    earlier, later = history[-1 - span] - history[-1 - 2 * span], history[-1] - history[-1 - span]
    if abs(later) < 1e-8:
        return True
    return 0 < later < min(earlier, _STILL_TO_GAIN) and later**2 / (earlier - later) < (
        _STILL_TO_GAIN
    )
