"""A fitted model, and the search for the maximum of a likelihood."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TypeVar

import numpy as np

from ..conventions import Array
from ..errors import InputError
from ..formats import count, estimate
from .distribution import Distribution
from .observations import Observations

Member = TypeVar("Member", bound=Distribution)

_DETAILS = (1, 4, 16)
_NO_GAIN = 1e-3  # in log-likelihood
_STEP = 1e-5
_PENALTY = 1e6  # the cost of an impossible point


@dataclass(frozen=True)
class Fit:
    """A fitted distribution, with its log-likelihood on all `n` observations.

    `converged` says that the search stopped because it could gain no more. `at_limit` says that a
    parameter ended on the edge of its range, so that it means little by itself. There are then
    no `standard_errors`; nor does EM give any.
    """

    dist: Distribution
    loglik: float
    n: int
    n_parameters: int
    iterations: int
    converged: bool
    at_limit: bool = False
    standard_errors: Mapping[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        parameters = self.dist.parameters()
        width = max(map(len, parameters))
        lines = [f"{self.dist.label}, fitted to {count(self.n)} values"]
        for name, value in parameters.items():
            lines.append(f"{name:{width}}  {estimate(value, self.standard_errors.get(name))}")
        lines.append(f"log-likelihood {self.loglik:,.1f}, AIC {self.aic:,.1f}")
        if not self.converged:
            lines.append("The search did not converge.")
        if self.at_limit:
            lines.append("A parameter is at the limit of its range.")
        return "\n  ".join(lines)

    @property
    def aic(self) -> float:
        """2 k - 2 loglik, for k parameters. Lower is better."""
        return 2 * self.n_parameters - 2 * self.loglik

    @property
    def bic(self) -> float:
        """k log(n) - 2 loglik, for k parameters. Lower is better."""
        return math.log(self.n) * self.n_parameters - 2 * self.loglik


def fit_by_reduction(observed: Observations, fit_reduced: Callable[[int], Fit]) -> Fit:
    """Fit reduced samples of rising detail, until one matches the full log-likelihood."""
    for detail in _DETAILS:
        fit = fit_reduced(detail)
        loglik = observed.loglik(fit.dist)
        if agrees := abs(fit.loglik - loglik) < 0.01 + 1e-7 * observed.size:
            break
    if not math.isfinite(loglik):
        raise _no_fit()
    return replace(fit, loglik=loglik, converged=fit.converged and agrees)


def maximise(
    loglik: Callable[[Member], float],
    build: Callable[..., Member],
    starts: Sequence[Sequence[float]],
    bounds: Sequence[tuple[float, float]],
    size: float,
) -> Fit:
    """The best of a local search from each start, restarted until that gains nothing.

    `build` makes a distribution from coordinates of order one. `size` counts the observations.
    """
    low, high = np.transpose(bounds)

    def cost(point: Array) -> float:
        return cost_at(*point.tolist())

    @cache  # restarts and second differences come back to the same points
    def cost_at(*point: float) -> float:
        try:
            with np.errstate(all="ignore"):
                value = -loglik(build(*point)) / size
        except (InputError, OverflowError):  # a trial point outside the family
            return _PENALTY
        return value if abs(value) < _PENALTY else _PENALTY

    searches = [_minimise(cost, np.clip(start, low, high), bounds, 1e-4 / size) for start in starts]
    best, point, iterations = min(searches, key=lambda search: search[0])
    if best == _PENALTY:
        raise _no_fit()
    for _ in range(4):
        previous = best
        best, point, steps = _minimise(cost, point, bounds, 1e-9 / size)
        iterations += steps
        if converged := bool((previous - best) * size < _NO_GAIN):
            break
    at_limit = bool((np.minimum(point - low, high - point) < 1e-3).any())
    errors = {} if at_limit else _standard_errors(cost, build, point, size)
    dist, n = build(*point.tolist()), round(size)
    return Fit(dist, -best * size, n, point.size, iterations, converged, at_limit, errors)


def _no_fit() -> InputError:
    return InputError("This model cannot describe these claims.", "Choose another model.")


def _minimise(
    cost: Callable[[Array], float],
    start: Array,
    bounds: Sequence[tuple[float, float]],
    tolerance: float,
) -> tuple[float, Array, int]:
    from scipy.optimize import minimize

    found = minimize(
        cost,
        start,
        jac=lambda point: _gradient(cost, point, _STEP),
        bounds=bounds,
        method="SLSQP",
        options={"ftol": tolerance, "maxiter": 100},
    )
    at_start = cost(start)
    return (float(found.fun), found.x, found.nit) if found.fun < at_start else (at_start, start, 1)


def _gradient(function: Callable[[Array], float | Array], point: Array, step: float) -> Array:
    """Central differences, a row for each coordinate."""
    moves = step * np.eye(point.size)
    return np.array([function(point + move) - function(point - move) for move in moves]) / step / 2


def _standard_errors(
    cost: Callable[[Array], float], build: Callable[..., Distribution], point: Array, size: float
) -> dict[str, float]:
    """From the observed information, by the delta method. None on a flat ridge."""
    information = size * _gradient(lambda near: _gradient(cost, near, 4e-4), point, 4e-4)
    if np.linalg.eigvalsh(information)[0] < 0.05:
        return {}
    change = _gradient(
        lambda near: np.array([*build(*near.tolist()).parameters().values()]), point, _STEP
    )
    variances = (change * np.linalg.solve(information, change)).sum(axis=0)
    return dict(zip(build(*point.tolist()).parameters(), np.sqrt(variances).tolist(), strict=True))
