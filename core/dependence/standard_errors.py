"""Standard errors of a copula fit that allow for the margins having been estimated.

The sandwich of Genest, Ghoudi and Rivest (1995): a pair moves the estimate through its own
score, and also by shifting the rank of every pair above it. It does not assume that the family
is the true one.
"""

import math

import numpy as np
from scipy import special

from ..conventions import Array
from .family import Uniform
from .fit import STEP, CopulaFit, Likelihood, PairSample, derivatives

_NUDGE = 1e-5


class RankEffect:
    """How one margin's ranks carry a pair's influence to the others."""

    def __init__(self, margin: Uniform) -> None:
        self.nudged = Uniform(special.expit(special.logit(margin.value) + _NUDGE))
        self._shift = self.nudged.value - margin.value
        self._level = np.unique(margin.value, return_inverse=True)[1]

    def __call__(self, change_in_score: Array) -> Array:
        by_level = np.bincount(self._level, change_in_score / self._shift)
        # A pair adds one to each rank above it, and a half to each average rank that it ties.
        above = np.cumsum(by_level[::-1])[::-1] - by_level / 2
        return above[self._level] / len(self._level)


class StandardErrors:
    """Standard errors for any fit to one sample."""

    def __init__(self, sample: PairSample) -> None:
        self._sample = sample
        self._first, self._second = RankEffect(sample.u), RankEffect(sample.v)

    def __call__(self, fit: CopulaFit) -> tuple[float, ...]:
        """One per parameter; NaN at an end of its range, where the theory does not hold."""
        parameters = fit.copula.formulas.parameters
        errors = [math.nan] * len(parameters)
        free = [i for i, parameter in enumerate(parameters) if parameter.name not in fit.at_ends]
        if not free:
            return tuple(errors)
        likelihood = Likelihood(fit.copula, self._sample)
        point = likelihood.point(fit.copula)
        _, hessian = derivatives(likelihood, point, fit.loglik, likelihood.low, likelihood.high)
        information = -hessian[np.ix_(free, free)]
        if np.linalg.eigvalsh(information).min() <= 0:
            return tuple(errors)
        moves = np.linalg.solve(information, self._influences(likelihood, point, free))
        for i, spread in zip(free, moves.std(axis=1) * math.sqrt(fit.n), strict=True):
            slope = parameters[i].from_scale(point[i] + 1e-9) - parameters[i].from_scale(point[i])
            errors[i] = float(abs(slope) / 1e-9 * spread)
        return tuple(errors)

    def _influences(self, likelihood: Likelihood, point: Array, free: list[int]) -> Array:
        u, v = self._sample.u, self._sample.v
        places = ((u, v), (self._first.nudged, v), (u, self._second.nudged))

        def densities(at: Array) -> Array:
            return np.array(
                [self._sample.logpdf(likelihood.copula(at), *place) for place in places]
            )

        base = densities(point)
        rows = []
        for step in STEP * np.eye(len(point))[free]:
            score, after_u, after_v = (densities(point + step) - base) / STEP
            rows.append(score + self._first(after_u - score) + self._second(after_v - score))
        return np.array(rows)
