"""Newton's method in a box, for a smooth function of one or two variables.

From a good start it needs about ten evaluations, where scipy's bounded optimisers need fifty or
more, and each evaluation is a pass over the data.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ..conventions import Array

STEP = 1e-5
_GAIN_TOLERANCE = 1e-7
_LONGEST_MOVE = 1.0
_MAX_ITERATIONS = 100


def maximise(
    function: Callable[[Array], float], start: Array, low: Array, high: Array
) -> tuple[Array, float]:
    """The local maximum reached from `start`, and the function's value there."""
    point, value = start, function(start)
    for _ in range(_MAX_ITERATIONS):
        gradient, hessian = derivatives(function, point, value, low, high)
        move = _newton_move(point, gradient, hessian, low, high)
        expected = float(gradient @ move) / 2
        gain = 0.0
        for halvings in range(30 if expected > _GAIN_TOLERANCE else 1):
            trial = np.clip(point + move / 2**halvings, low, high)
            if move.any() and (reached := function(trial)) > value:
                point, value, gain = trial, reached, reached - value
                break
        # A small step that gains what the quadratic model predicts has reached the maximum.
        converged = expected < 1e-2 and abs(gain - expected) < 1e-2 * expected
        if gain == 0 or expected < _GAIN_TOLERANCE or converged:
            break
    return point, value


def derivatives(
    function: Callable[[Array], float], point: Array, value: float, low: Array, high: Array
) -> tuple[Array, Array]:
    """Gradient and Hessian at `point`, from differences that stay inside the box."""
    centre = np.clip(point, low + STEP, high - STEP)
    middle = value if np.array_equal(centre, point) else function(centre)
    steps = STEP * np.eye(len(point))
    above = np.array([function(centre + step) for step in steps])
    below = np.array([function(centre - step) for step in steps])
    hessian = np.diag(above - 2 * middle + below)
    for i, j in combinations(range(len(point)), 2):
        corner = function(centre + steps[i] + steps[j])
        hessian[i, j] = hessian[j, i] = corner - above[i] - above[j] + middle
    hessian /= STEP**2
    return (above - below) / (2 * STEP) + hessian @ (point - centre), hessian


def _newton_move(point: Array, gradient: Array, hessian: Array, low: Array, high: Array) -> Array:
    """An ascent step, holding fixed each variable that a bound blocks."""

    def blocked(direction: Array) -> np.ndarray:
        return ((point <= low) & (direction < 0)) | ((point >= high) & (direction > 0))

    move = _solve(gradient, hessian, ~blocked(gradient))
    if blocked(move).any():
        move = _solve(gradient, hessian, ~blocked(gradient) & ~blocked(move))
    # Stop just past the first bound, so that clipping gives the bound exactly.
    room = np.minimum(np.where(move > 0, high - point, point - low) + 1e-12, _LONGEST_MOVE)
    return move / max(1.0, float(np.max(np.abs(move) / room)))


def _solve(gradient: Array, hessian: Array, free: np.ndarray) -> Array:
    move = np.zeros_like(gradient)
    if free.any():
        curvatures, axes = np.linalg.eigh(hessian[np.ix_(free, free)])
        # Absolute curvatures keep the move uphill where the function is not concave.
        move[free] = axes @ (axes.T @ gradient[free] / np.maximum(np.abs(curvatures), 1e-8))
    return move
