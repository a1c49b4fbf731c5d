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
_HOPE, _MARGIN = 4.0, 1.0  # a climb ends if this many times its promise, plus this, cannot lead


@dataclass(frozen=True)
class Summits:
    """The best point found for each window."""

    points: Array
    loglik: Array
    converged: np.ndarray


def climb(likelihood: Likelihood, starts: Array, heights: Array) -> Summits:
    """`starts` is (windows, starts, parameters); those whose height is -inf are left out."""
    count, each = heights.shape
    points, loglik = starts.reshape(count * each, -1).copy(), heights.flatten()
    active = np.flatnonzero(np.isfinite(loglik))
    for _ in range(_MAX_STEPS):
        if not len(active):
            break
        rows = active // each
        gradient, hessian = likelihood.derivatives(rows, points[active])
        step, promise = _newton_step(likelihood, points[active], gradient, hessian)
        leaders = loglik.reshape(count, each).max(axis=1)[rows]
        hopeful = loglik[active] + _HOPE * promise + _MARGIN >= leaders
        active, step, promise = active[hopeful], step[hopeful], promise[hopeful]
        before = loglik[active]
        points[active], loglik[active] = _advance(
            likelihood, active // each, points[active], before, step, promise
        )
        active = active[(promise > _CONVERGED) & (loglik[active] > before)]
    best = loglik.reshape(count, each).argmax(axis=1) + each * np.arange(count)
    return Summits(points[best], loglik[best], ~np.isin(best, active) & np.isfinite(loglik[best]))


def _newton_step(
    likelihood: Likelihood, points: Array, gradient: Array, hessian: Array
) -> tuple[Array, Array]:
    """An uphill step that stays within the bounds, and the gain it promises."""
    lowest, highest = likelihood.lower - points, likelihood.upper - points
    free = ~(((lowest >= 0) & (gradient <= 0)) | ((highest <= 0) & (gradient >= 0)))
    curvature = _made_concave(hessian, free)
    step = np.zeros_like(points)
    rows = np.arange(len(points))
    # Walk towards the model's summit; hold each parameter that meets its limit, and go on.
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


def _advance(
    likelihood: Likelihood,
    rows: Integers,
    points: Array,
    loglik: Array,
    step: Array,
    promise: Array,
) -> tuple[Array, Array]:
    """Take the step: shortened while it loses, and lengthened while it gains beyond its promise."""
    best, highest = points.copy(), loglik.copy()

    def attempt(which: Integers, length: float) -> np.ndarray:
        trial = np.clip(points[which] + length * step[which], likelihood.lower, likelihood.upper)
        height = likelihood(rows[which], trial)
        better = height > highest[which]
        best[which[better]], highest[which[better]] = trial[better], height[better]
        return better

    gained = attempt(np.arange(len(rows)), 1.0)
    unsettled = promise > _CONVERGED
    short = np.flatnonzero(unsettled & ~gained)
    long = np.flatnonzero(unsettled & (highest - loglik > 1.15 * promise))
    for power in range(1, _MAX_TRIALS):
        if len(short):
            short = short[~attempt(short, 0.3**power)]
        if len(long):
            long = long[attempt(long, 2.0**power)]
    return best, highest
