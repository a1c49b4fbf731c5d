"""Archimedean copulas, C(u, v) = psi(phi(u) + phi(v)): Clayton, Gumbel, Frank, Joe and BB1.

pyvinecopulib has these too, but stops at a tau of about 0.9 and its densities underflow. Here
all is in logs, and each range runs from independence to a tau of 0.999.
"""

import math
from abc import abstractmethod

import numpy as np
from scipy import special

from ..conventions import Array
from .family import Family, Parameter, Uniform, Values

_NEGLIGIBLE_LOG = -35.0
_KENDALL_GRID = np.linspace(-25.0, 25.0, 5001)


def _from(name: str, low: float, high: float, trials: int = 13) -> Parameter:
    """A parameter whose lower end switches it off."""
    return Parameter(
        name,
        low,
        high,
        to_scale=lambda value: math.asinh(value - low),
        from_scale=lambda point: low + math.sinh(point),
        nested=low,
        trials=trials,
    )


class Archimedean(Family):
    """What follows from the generator phi and its inverse psi."""

    rotates = True

    @abstractmethod
    def log_phi(self, values: Values, u: Uniform) -> Array: ...

    @abstractmethod
    def log_slope(self, values: Values, u: Uniform) -> Array:
        """log(-phi'(u))."""

    @abstractmethod
    def psi(self, values: Values, log_t: Array) -> Array: ...

    def cdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        return self.psi(values, _log_add(self.log_phi(values, u), self.log_phi(values, v)))

    def conditional(self, values: Values, u: Uniform, v: Uniform) -> Array:
        joint = Uniform(self.cdf(values, u, v))
        return np.exp(np.minimum(self.log_slope(values, u) - self.log_slope(values, joint), 0))

    def sample(self, values: Values, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw C(U, V) from Kendall's distribution, then split phi of it (Genest and Rivest)."""
        grid = Uniform(special.expit(_KENDALL_GRID))
        kendall = grid.value + np.exp(self.log_phi(values, grid) - self.log_slope(values, grid))
        level = special.expit(np.interp(rng.random(n), kendall, _KENDALL_GRID))
        log_t = self.log_phi(values, Uniform(level))
        share = Uniform(rng.random(n))
        return self.psi(values, log_t + share.log), self.psi(values, log_t + share.flipped.log)


class Clayton(Archimedean):
    """phi(u) = u^-theta - 1."""

    label = "Clayton"
    parameters = (_from("theta", 1e-9, 2000.0),)

    def log_phi(self, values: Values, u: Uniform) -> Array:
        return _log_abs_expm1(-values[0] * u.log)

    def log_slope(self, values: Values, u: Uniform) -> Array:
        return math.log(values[0]) - (values[0] + 1) * u.log

    def psi(self, values: Values, log_t: Array) -> Array:
        return np.exp(-_log_add(log_t, 0.0) / values[0])

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        (theta,) = values
        inner = _log_sum_less_one(-theta * u.log, -theta * v.log)
        return math.log1p(theta) - (1 + theta) * (u.log + v.log) - (2 + 1 / theta) * inner

    def tau(self, values: Values) -> float:
        return values[0] / (values[0] + 2)

    def tails(self, values: Values) -> tuple[float, float]:
        return 2 ** (-1 / values[0]), 0.0


class Gumbel(Archimedean):
    """phi(u) = (-log u)^theta."""

    label = "Gumbel"
    parameters = (_from("theta", 1.0, 1000.0),)

    def log_phi(self, values: Values, u: Uniform) -> Array:
        return values[0] * u.log_minus_log

    def log_slope(self, values: Values, u: Uniform) -> Array:
        return math.log(values[0]) + (values[0] - 1) * u.log_minus_log - u.log

    def psi(self, values: Values, log_t: Array) -> Array:
        return np.exp(-np.exp(log_t / values[0]))

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        (theta,) = values
        log_t = _log_add(self.log_phi(values, u), self.log_phi(values, v))
        root = np.exp(log_t / theta)
        slopes = (theta - 1) * (u.log_minus_log + v.log_minus_log) - u.log - v.log
        return slopes - root + (1 / theta - 2) * log_t + np.log(root + (theta - 1))

    def tau(self, values: Values) -> float:
        return 1 - 1 / values[0]

    def tails(self, values: Values) -> tuple[float, float]:
        return 0.0, 2 - 2 ** (1 / values[0])


class Frank(Archimedean):
    """phi(u) = -log(expm1(-theta u) / expm1(-theta)); a negative theta is negative dependence."""

    label = "Frank"
    parameters = (Parameter("theta", -4000.0, 4000.0, math.asinh, math.sinh, trials=16),)
    rotates = False

    @staticmethod
    def _theta(values: Values) -> float:
        return math.copysign(max(abs(values[0]), 1e-7), values[0])  # The formulas are 0/0 at 0.

    def log_phi(self, values: Values, u: Uniform) -> Array:
        theta = self._theta(values)
        ratio = _log_abs_expm1(-theta * u.flipped.value) - _log_abs_expm1(theta * u.value)
        floored = np.maximum(ratio, _NEGLIGIBLE_LOG)
        return np.log(_log_add(floored, 0.0)) + (ratio - floored)

    def log_slope(self, values: Values, u: Uniform) -> Array:
        theta = self._theta(values)
        return math.log(abs(theta)) - _log_abs_expm1(theta * u.value)

    def psi(self, values: Values, log_t: Array) -> Array:
        theta = self._theta(values)
        return -_log_add(_log_one_less_exp(log_t), -np.exp(log_t) - theta) / theta

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        theta = self._theta(values)
        other = (v if theta > 0 else v.flipped).value
        theta = abs(theta)
        high, gap = np.maximum(u.value, other), theta * np.abs(u.value - other)
        inner = -np.expm1(-theta * high) - np.exp(-gap) * np.expm1(-theta * (1 - high))
        return math.log(-theta * math.expm1(-theta)) - gap - 2 * np.log(inner)

    def tau(self, values: Values) -> float:
        theta = abs(values[0])
        if theta < 0.01:
            return values[0] / 9 - values[0] ** 3 / 900
        rest = -math.expm1(-theta)
        debye = (math.pi**2 / 6 - float(special.spence(rest))) / theta + math.log(rest)
        return math.copysign(1 - 4 / theta * (1 - debye), values[0])


class Joe(Archimedean):
    """phi(u) = -log(1 - (1 - u)^theta)."""

    label = "Joe"
    parameters = (_from("theta", 1.0, 2000.0),)

    def log_phi(self, values: Values, u: Uniform) -> Array:
        power = values[0] * u.flipped.log
        floored = np.maximum(power, _NEGLIGIBLE_LOG)
        return np.log(-np.log1p(-np.exp(floored))) + (power - floored)

    def log_slope(self, values: Values, u: Uniform) -> Array:
        (theta,) = values
        return math.log(theta) + (theta - 1) * u.flipped.log - _log_abs_expm1(theta * u.flipped.log)

    def psi(self, values: Values, log_t: Array) -> Array:
        return -np.expm1(_log_one_less_exp(log_t) / values[0])

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        (theta,) = values
        a, b = theta * u.flipped.log, theta * v.flipped.log
        high, low = np.maximum(a, b), np.minimum(a, b)
        inner = high + np.log1p(-np.exp(low - high) * np.expm1(high))
        return (
            (1 - 1 / theta) * (a + b) + (1 / theta - 2) * inner + np.log(theta - 1 + np.exp(inner))
        )

    def tau(self, values: Values) -> float:
        step = 2 / values[0] - 1
        if abs(step) < 1e-5:  # The difference quotient below is 0/0 at theta = 2.
            slope = special.polygamma(1, 2 + step / 2)
        else:
            slope = (special.digamma(2 + step) - special.digamma(2)) / step
        return float(1 - 2 / values[0] * slope)

    def tails(self, values: Values) -> tuple[float, float]:
        return 0.0, 2 - 2 ** (1 / values[0])


class BB1(Archimedean):
    """phi(u) = (u^-theta - 1)^delta: Clayton at delta = 1, Gumbel as theta falls to 0."""

    label = "BB1"
    parameters = (_from("theta", 1e-9, 2000.0, trials=6), _from("delta", 1.0, 1000.0, trials=6))

    def log_phi(self, values: Values, u: Uniform) -> Array:
        return values[1] * _log_abs_expm1(-values[0] * u.log)

    def log_slope(self, values: Values, u: Uniform) -> Array:
        theta, delta = values
        base = _log_abs_expm1(-theta * u.log)
        return math.log(theta * delta) + (delta - 1) * base - (theta + 1) * u.log

    def psi(self, values: Values, log_t: Array) -> Array:
        return np.exp(-_log_add(log_t / values[1], 0.0) / values[0])

    def logpdf(self, values: Values, u: Uniform, v: Uniform) -> Array:
        theta, delta = values
        a, b = self.log_phi(values, u), self.log_phi(values, v)
        log_t = _log_add(a, b)
        log_root = log_t / delta
        log_one_plus = _log_add(log_root, 0.0)
        bend = theta * (delta - 1) + (1 + theta) * np.exp(log_root - log_one_plus)
        slopes = (1 - 1 / delta) * (a + b) - (theta + 1) * (u.log + v.log)
        return slopes + log_root - 2 * log_t - (1 + 1 / theta) * log_one_plus + np.log(bend)

    def tau(self, values: Values) -> float:
        return 1 - 2 / (values[1] * (values[0] + 2))

    def tails(self, values: Values) -> tuple[float, float]:
        theta, delta = values
        return 2 ** (-1 / (theta * delta)), 2 - 2 ** (1 / delta)

    def reduces_to(self, nested: frozenset[str]) -> str:
        if len(nested) == 2:
            return "independence"
        return "gumbel" if "theta" in nested else "clayton"


def _log_add(a: Array, b: Array | float) -> Array:
    """log(e^a + e^b); np.logaddexp is not vectorised and takes several times as long."""
    return np.maximum(a, b) + np.log1p(np.exp(-np.abs(a - b)))


def _log_abs_expm1(x: Array) -> Array:
    """log|e^x - 1|."""
    return np.maximum(x, 0) + np.log(-np.expm1(-np.abs(x)))


def _log_sum_less_one(a: Array, b: Array) -> Array:
    """log(e^a + e^b - 1), for positive a and b."""
    high, low = np.maximum(a, b), np.minimum(a, b)
    return high + np.log1p(-np.exp(low - high) * np.expm1(-low))


def _log_one_less_exp(log_t: Array) -> Array:
    """log(1 - e^-t), from log t."""
    floored = np.maximum(log_t, _NEGLIGIBLE_LOG)
    return np.log(-np.expm1(-np.exp(floored))) + (log_t - floored)
