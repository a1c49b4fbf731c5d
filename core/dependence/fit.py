"""Maximum likelihood for one copula family, over its whole range.

pyvinecopulib searches only near the empirical Kendall's tau, and on real claims can stop far
short of the maximum.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from ..conventions import Array
from ..errors import InputError
from .copula import Copula
from .family import Uniform
from .ties import TiedPairs, tie_reach

STEP = 1e-5
_GAIN_TOLERANCE = 1e-7
_LONGEST_MOVE = 1.0
_MAX_ITERATIONS = 100
_SUBSAMPLE_SIZE = 2000


class PairSample:
    """Pairs on the unit square."""

    def __init__(self, u: Array, v: Array, reaches: tuple[Array, Array] | None = None) -> None:
        self.u, self.v = Uniform(u), Uniform(v)
        self._reaches = reaches or (tie_reach(u), tie_reach(v))
        self._tied = TiedPairs(u, v, self._reaches) if np.any(self._reaches) else None

    def logpdf(self, copula: Copula, u: Uniform, v: Uniform) -> Array:
        """Each pair's log-likelihood, with the pairs at `u` and `v`: their own, or close by."""
        return copula.logpdf(u, v) if self._tied is None else self._tied.logpdf(copula, u, v)

    def __len__(self) -> int:
        return len(self.u.value)

    @cached_property
    def subsample(self) -> "PairSample":
        """An evenly spread part of a large sample, on which a start is found cheaply."""
        if len(self) <= 2 * _SUBSAMPLE_SIZE:
            return self
        order = np.lexsort((self.v.value, np.floor(self.u.value * 40)))
        keep = order[((np.arange(_SUBSAMPLE_SIZE) + 0.5) * len(self) / _SUBSAMPLE_SIZE).astype(int)]
        reaches = self._reaches[0][keep], self._reaches[1][keep]
        return PairSample(self.u.value[keep], self.v.value[keep], reaches)


class Likelihood:
    """A family's log-likelihood as a function of a point on its parameters' search scales."""

    def __init__(self, form: Copula, sample: PairSample) -> None:
        self.form, self.sample = form, sample
        self.parameters = form.formulas.parameters
        ends = [sorted((p.to_scale(p.low), p.to_scale(p.high))) for p in self.parameters]
        self.low, self.high = np.array(ends).T

    def __call__(self, point: Array) -> float:
        return float(self.sample.logpdf(self.copula(point), self.sample.u, self.sample.v).sum())

    def copula(self, point: Array) -> Copula:
        values = (
            min(max(p.from_scale(float(at)), p.low), p.high)
            for p, at in zip(self.parameters, point, strict=True)
        )
        return replace(self.form, values=tuple(values))

    def point(self, copula: Copula) -> Array:
        scaled = [p.to_scale(x) for p, x in zip(self.parameters, copula.values, strict=True)]
        return np.clip(scaled, self.low, self.high)

    def local_maximum(self, start: Array) -> tuple[Array, float]:
        return maximise(self, start, self.low, self.high)

    def grid_search(self) -> Array:
        """Searches from the best two points of a grid: a small, tied sample can have two maxima."""
        axes = map(np.linspace, self.low, self.high, (p.trials for p in self.parameters))
        starts = sorted((np.array(point) for point in product(*axes)), key=self)[-2:]
        return max(map(self.local_maximum, starts), key=lambda found: found[1])[0]


@dataclass(frozen=True)
class CopulaFit:
    copula: Copula
    loglik: float
    n: int

    @property
    def aic(self) -> float:
        return 2 * len(self.copula.values) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return float(np.log(self.n)) * len(self.copula.values) - 2 * self.loglik

    @property
    def at_ends(self) -> dict[str, bool]:
        """Parameters at an end of their range, and whether that end is a simpler family."""
        return {
            p.name: p.nested is not None and _close(value, p.nested)
            for p, value in zip(self.copula.formulas.parameters, self.copula.values, strict=True)
            if _close(value, p.low) or _close(value, p.high)
        }

    @property
    def reduces_to(self) -> str | None:
        """The simpler family that this fit has turned into, if any."""
        nested = frozenset(name for name, is_nested in self.at_ends.items() if is_nested)
        return self.copula.formulas.reduces_to(nested) if nested else None

    @property
    def at_limit(self) -> bool:
        """Whether the likelihood was still rising where a parameter's range ends."""
        return not all(self.at_ends.values())


def fit_copula(form: Copula, sample: PairSample) -> CopulaFit:
    """Fit the family and rotation of `form`. Its values, if it has any, are the start."""
    if not form.formulas.parameters:
        return CopulaFit(form, 0.0, len(sample))
    likelihood = Likelihood(form, sample)
    start = (
        likelihood.point(form) if form.values else Likelihood(form, sample.subsample).grid_search()
    )
    point, loglik = likelihood.local_maximum(start)
    if not np.isfinite(loglik):
        raise InputError(
            f"The {form.label} copula has no finite likelihood on these pairs.",
            "Check the amounts for repeated placeholder values.",
        )
    return CopulaFit(likelihood.copula(point), loglik, len(sample))


def _close(value: float, end: float) -> bool:
    return abs(value - end) <= 1e-11 * max(1.0, abs(end))


def maximise(
    function: Callable[[Array], float], start: Array, low: Array, high: Array
) -> tuple[Array, float]:
    """The local maximum from `start` within bounds, and its value, by Newton's method.

    It takes about ten passes over the data, where scipy's bounded optimisers take fifty or more.
    """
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
