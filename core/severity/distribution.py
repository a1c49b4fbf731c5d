"""The operations that every distribution offers.

A family is a frozen dataclass with a few formulas (the underscored methods). Each formula gets
a flat array that lies within the support; scalars, shapes, the ends of the support and bad
arguments are dealt with here.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..arguments import as_numbers, generator, require_finite, require_positive, whole_number
from ..conventions import Array
from ..errors import InputError
from .cumulative import CumulativeTable, log_of

Points = TypeVar("Points", float, Array)
Formula = Callable[[Array], Array]


class Distribution(ABC):
    """A distribution of amounts. Functions of x or p take a number or an array of any shape."""

    def logpdf(self, x: Points) -> Points:
        """The log-density. Both ends of the support belong to it."""
        points = _numbers(x)
        low, high = self.support()
        inside = (points >= low) & (points <= high) & np.isfinite(points)
        return _shaped(x, _fill(np.full(points.shape, -np.inf), inside, self._logpdf, points))

    def pdf(self, x: Points) -> Points:
        """The density."""
        return _shaped(x, np.exp(self.logpdf(_numbers(x))))

    def cdf(self, x: Points) -> Points:
        """P(X <= x)."""
        points = _numbers(x)
        outside = (points >= self.support()[1]).astype(float)
        return _shaped(x, self._on_support(outside, self._cdf, points))

    def sf(self, x: Points) -> Points:
        """P(X > x), accurate where 1 - cdf would round to zero."""
        points = _numbers(x)
        outside = (points < self.support()[1]).astype(float)
        return _shaped(x, self._on_support(outside, self._sf, points))

    def ppf(self, p: Points) -> Points:
        """The quantile, or value at risk, at level p."""
        return _shaped(p, self._quantiles(_levels(p), self._ppf, *self.support()))

    def isf(self, p: Points) -> Points:
        """The value exceeded with probability p, accurate for tiny p."""
        return _shaped(p, self._quantiles(_levels(p), self._isf, *self.support()[::-1]))

    def lev(self, limit: Points) -> Points:
        """The limited expected value, E[min(X, limit)]."""
        points = _numbers(limit)
        outside, beyond = points.copy(), points >= self.support()[1]
        if beyond.any():
            outside[beyond] = self.mean()
        return _shaped(limit, self._on_support(outside, self._lev, points))

    def stop_loss(self, d: Points) -> Points:
        """The expected part of a claim above d, E[(X - d)+]. Infinite if the mean is."""
        points = _numbers(d)
        outside, under = np.zeros(points.shape), points <= self.support()[0]
        if under.any():
            outside[under] = self.mean() - points[under]
        if self.tail_index() <= 1:
            return _shaped(d, np.where(points < np.inf, np.inf, 0.0))
        return _shaped(d, self._on_support(outside, self._stop_loss, points))

    def tvar(self, p: Points) -> Points:
        """The mean of the worst 1 - p of outcomes. Infinite if the mean is."""
        levels = _levels(p)
        result = self.ppf(levels)
        inside = (levels > 0) & (levels < 1)
        result[inside] += self.stop_loss(result[inside]) / (1 - levels[inside])
        if (levels == 0).any():
            result[levels == 0] = self.mean()
        return _shaped(p, result)

    def sample(self, n: int, seed: int | np.random.Generator | None = 0) -> Array:
        """`n` independent draws, by inversion. The same `seed` gives the same draws."""
        uniforms = generator(seed).random(whole_number(n, "number of draws", 0))
        return self.ppf(np.maximum(uniforms, 2.0**-54))

    def moment(self, k: int) -> float:
        """E[X^k] for a whole number k. Infinite where it does not exist."""
        k = whole_number(k, "order of a moment", 0)
        if k == 0:
            return 1.0
        with np.errstate(over="ignore"):
            return float(self._moment(k)) if k < self.tail_index() else math.inf

    def mean(self) -> float:
        """E[X]. Infinite where it does not exist."""
        return self.moment(1)

    def variance(self) -> float:
        """Var(X). Infinite where it does not exist."""
        second = self.moment(2)
        return max(second - self.mean() ** 2, 0.0) if math.isfinite(second) else math.inf

    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value."""
        return 0.0, math.inf

    def tail_index(self) -> float:
        """The order from which the right tail makes moments infinite; inf if it never does."""
        return math.inf

    def mgf_limit(self) -> float:
        """The supremum of r with E[exp(rX)] finite: 0 for heavy tails, inf if bounded."""
        return math.inf if math.isfinite(self.support()[1]) else 0.0

    @property
    def label(self) -> str:
        """The family's name, with those of its parts: `Truncated(Lognormal)`."""
        parts = [part.label for part in vars(self).values() if isinstance(part, Distribution)]
        return type(self).__name__ + (f"({', '.join(parts)})" if parts else "")

    def parameters(self) -> dict[str, float]:
        """The parameters by name."""
        return {field.name: getattr(self, field.name) for field in fields(cast(Any, self))}

    def _check_parameters(self, *positive: str) -> None:
        """All must be finite, and those named above zero. Integers would overflow silently."""
        given = {field.name: getattr(self, field.name) for field in fields(cast(Any, self))}
        are_floats = all(type(value) is float and math.isfinite(value) for value in given.values())
        if are_floats and all(given[name] > 0 for name in positive):
            return  # A fit builds thousands of members, and these need no conversion.
        require_finite(**given)
        require_positive(**{name: given[name] for name in positive})
        for name, value in given.items():
            object.__setattr__(self, name, float(value))

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _sf(self, x: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, p: Array) -> Array: ...

    def _cdf(self, x: Array) -> Array:
        return 1 - self._sf(x)

    def _isf(self, p: Array) -> Array:
        return self._ppf(1 - p)

    # The three fallbacks below integrate the survival function. They need a support from 0 up.

    def _lev(self, x: Array) -> Array:
        return np.minimum(self.support()[0] + self._survival_integral.below(x), x)

    def _stop_loss(self, x: Array) -> Array:
        return self._survival_integral.above(x)

    def _moment(self, k: int) -> float:
        table = self._survival_integral if k == 1 else self._integrate_survival(k - 1)
        return self.support()[0] ** k + k * table.total

    @cached_property
    def _survival_integral(self) -> CumulativeTable:
        return self._integrate_survival(0)

    def _integrate_survival(self, power: int) -> CumulativeTable:
        low, high = self.support()
        return CumulativeTable(
            lambda x: power * np.log(x) + log_of(self.sf(x)), low, high, self.ppf(0.75) - low
        )

    def _on_support(self, outside: Array, formula: Formula, x: Array) -> Array:
        low, high = self.support()
        return _fill(outside, (x > low) & (x < high), formula, x)

    def _quantiles(self, p: Array, formula: Formula, at_zero: float, at_one: float) -> Array:
        ends = np.where(p == 0, float(at_zero), float(at_one))
        return np.clip(_fill(ends, (p > 0) & (p < 1), formula, p), *self.support())


def _fill(result: Array, inside: NDArray[np.bool_], formula: Formula, x: Array) -> Array:
    # Overflow to infinity and the log of zero are the right limits in every formula.
    with np.errstate(over="ignore", divide="ignore"):
        if inside.all():
            return formula(x) if x.size else result
        if inside.any():
            result[inside] = formula(x[inside])
    return result


def _numbers(x: Any) -> Array:
    is_ready = type(x) is np.ndarray and x.dtype == np.float64  # as in every step of a fit
    points: Array = (x if is_ready else as_numbers(x, "arguments")).ravel()
    if np.isnan(points).any():
        raise InputError("The argument has missing values.", "Remove or replace them.")
    return points


def _levels(p: Any) -> Array:
    levels = _numbers(p)
    if ((levels < 0) | (levels > 1)).any():
        raise InputError("A probability lies outside 0 to 1.", "Write 99.5% as 0.995.")
    return levels


def _shaped(like: Points, flat: Array) -> Points:
    shape = np.shape(like)
    return cast(Points, cast(Any, flat.reshape(shape) if shape else float(flat[0])))
