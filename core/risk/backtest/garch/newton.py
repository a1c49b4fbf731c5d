"""Newton's method within bounds, from several starting points for each window.

Every decision rests on one window's own figures, so a fit is the same whatever shares its batch.
"""

from dataclasses import dataclass

import numpy as np

from ....conventions import Array
from ..windows import Integers
from .likelihood import Likelihood

_MAX_STEPS = 80
_MAX_TRIALS = 12
_CONVERGED = 1e-4  # log-likelihood points still to gain
# A search is dropped if it trails the best by more than its predicted gain times 4, plus 1.
_GAIN_FACTOR, _MARGIN = 4.0, 1.0


@dataclass(frozen=True)
class Maxima:
    """The best point found for each window."""

    points: Array
    loglik: Array
    converged: np.ndarray


def maximise(likelihood: Likelihood, starts: Array, start_logliks: Array) -> Maxima:
    """`starts` is (windows, starts, parameters); skipped where `start_logliks` is -inf."""
    count, each = start_logliks.shape
    points, loglik = starts.reshape(count * each, -1).copy(), start_logliks.flatten()
    active = np.flatnonzero(np.isfinite(loglik))
    for _ in range(_MAX_STEPS):
        if not len(active):
            break
        rows = active // each
        gradient, hessian = likelihood.derivatives(rows, points[active])
        step, gain = _newton_step(likelihood, points[active], gradient, hessian)
        highest = loglik.reshape(count, each).max(axis=1)[rows]
        kept = loglik[active] + _GAIN_FACTOR * gain + _MARGIN >= highest
        active, step, gain = active[kept], step[kept], gain[kept]
        before = loglik[active]
        points[active], loglik[active] = _line_search(
            likelihood, active // each, points[active], before, step, gain
        )
        active = active[(gain > _CONVERGED) & (loglik[active] > before)]
    best = loglik.reshape(count, each).argmax(axis=1) + each * np.arange(count)
    return Maxima(points[best], loglik[best], ~np.isin(best, active) & np.isfinite(loglik[best]))


def _newton_step(
    likelihood: Likelihood, points: Array, gradient: Array, hessian: Array
) -> tuple[Array, Array]:
    """An uphill step that stays within the bounds, and its predicted gain."""
    lowest, highest = likelihood.lower - points, likelihood.upper - points
    free = ~(((lowest >= 0) & (gradient <= 0)) | ((highest <= 0) & (gradient >= 0)))
    curvature = _made_concave(hessian, free)
    step = np.zeros_like(points)
    rows = np.arange(len(points))
    # Move towards the quadratic model's maximum, fixing each parameter that meets a bound.
    for _ in range(points.shape[1]):
        slope = gradient[rows] - np.matvec(curvature[rows], step[rows])
        system = _restricted(curvature[rows], free[rows])
        move = np.linalg.solve(system, (slope * free[rows])[..., None])[..., 0]
        limit = np.where(move > 0, highest[rows], lowest[rows])
        room = np.divide(limit - step[rows], move, out=np.full_like(move, np.inf), where=move != 0)
        first, share = room.argmin(axis=1), room.min(axis=1)
        step[rows] += np.minimum(share, 1)[:, None] * move
        blocked = np.flatnonzero(share < 1)
        rows, held = rows[blocked], first[blocked]
        step[rows, held], free[rows, held] = limit[blocked, held], False
        if not len(rows):
            break
    return step, np.vecdot(step, gradient - 0.5 * np.matvec(curvature, step))


def _restricted(matrix: Array, free: np.ndarray) -> Array:
    return np.where(free[:, None] & free[:, :, None], matrix, np.eye(free.shape[1]))


def _made_concave(hessian: Array, free: np.ndarray) -> Array:
    """Minus the Hessian with its eigenvalues made positive, so that saddles are left uphill."""
    matrix = _restricted(-hessian, free)
    unit = np.sqrt(np.abs(np.diagonal(matrix, axis1=1, axis2=2))) + 1e-12
    units = unit[:, None] * unit[:, :, None]
    values, vectors = np.linalg.eigh(matrix / units)
    return (vectors * np.maximum(np.abs(values), 1e-8)[:, None]) @ vectors.mT * units


def _line_search(
    likelihood: Likelihood,
    rows: Integers,
    points: Array,
    loglik: Array,
    step: Array,
    gain: Array,
) -> tuple[Array, Array]:
    """Shorten a step that loses, and lengthen one that gains more than predicted."""
    best, highest = points.copy(), loglik.copy()

    def attempt(which: Integers, length: float) -> np.ndarray:
        trial = np.clip(points[which] + length * step[which], likelihood.lower, likelihood.upper)
        reached = likelihood(rows[which], trial)
        better = reached > highest[which]
        best[which[better]], highest[which[better]] = trial[better], reached[better]
        return better

    gained = attempt(np.arange(len(rows)), 1.0)
    unsettled = gain > _CONVERGED
    short = np.flatnonzero(unsettled & ~gained)
    long = np.flatnonzero(unsettled & (highest - loglik > 1.15 * gain))
    for power in range(1, _MAX_TRIALS):
        if len(short):
            short = short[~attempt(short, 0.3**power)]
        if len(long):
            long = long[attempt(long, 2.0**power)]
    return best, highest
