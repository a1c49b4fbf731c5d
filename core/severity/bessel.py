"""The modified Bessel function K in logs, for any order and argument.

scipy.special.kve overflows at large order and returns NaN beyond 1e9. Debye's uniform expansion
(DLMF 10.41) takes over for the first, and Hankel's (DLMF 10.40) for the second.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import kve

from ..conventions import Array

_DEBYE_FROM = 25.0
_DEBYE_TERMS = 10
_HANKEL_FROM = 1e8


def log_kve(order: float, x: Array) -> Array:
    """log(K_order(x) exp(x)), for x > 0. Ratios at large x keep their digits in this form."""
    order = abs(order)
    if order >= _DEBYE_FROM:
        return _debye(order, x) + _log_pole(order, x)
    result = np.log(kve(order, x))
    if np.isfinite(result).all() and (x < _HANKEL_FROM).all():
        return result
    large = np.maximum(x, _HANKEL_FROM)
    hankel = np.log(math.pi / 2 / large) / 2 + (4 * order**2 - 1) / 8 / large
    if order > 0:
        result = np.where(np.isfinite(result), result, _log_pole(order, x))
    return np.where(x < _HANKEL_FROM, result, hankel)


def log_kve_over_pole(order: float, x: Array) -> Array:
    """log(K_order(x) exp(x) / pole), where the pole Gamma(order) (2 / x)^order / 2 is K near 0.

    It is zero at x = 0, and is free of the huge terms that cancel at large order.
    """
    if order >= _DEBYE_FROM:
        return _debye(order, x)
    positive = np.maximum(x, 1e-300)
    return log_kve(order, positive) - _log_pole(order, positive)


def _log_pole(order: float, x: Array) -> Array:
    return math.lgamma(order) + (order - 1) * math.log(2) - order * np.log(x)


def _debye(order: float, x: Array) -> Array:
    """Debye's expansion, divided by its own limit at x = 0."""
    w = x / order
    root = np.hypot(1.0, w)
    shrunk = w / (1 + root)
    exponent = shrunk * (1 + 1 / (w + root)) + np.log1p(w * shrunk / 2)
    coefficients, at_zero = _debye_series(order)
    inverse, series = 1 / root, np.zeros_like(root)
    for coefficient in coefficients:  # Horner's rule in place, at half the cost of np.polyval
        series *= inverse
        series += coefficient
    return np.asarray(order * exponent + np.log(series / at_zero / np.sqrt(root)))


@lru_cache(maxsize=8)
def _debye_series(order: float) -> tuple[list[float], float]:
    """The coefficients that matter, highest power first, and their sum. Searches repeat orders."""
    coefficients = (-1 / order) ** np.arange(_DEBYE_TERMS) @ _debye_polynomials()
    needed = np.flatnonzero(np.abs(coefficients) > 1e-17)[-1]
    return coefficients[needed::-1].tolist(), float(coefficients.sum())


@cache
def _debye_polynomials() -> Array:
    """The coefficients of U_0, U_1, ..., one row each, by their recurrence."""
    p = Polynomial([0.0, 1.0])
    table = np.zeros((_DEBYE_TERMS, 3 * _DEBYE_TERMS - 2))
    term = Polynomial([1.0])
    for row in table:
        row[: term.coef.size] = term.coef
        term = p**2 * (1 - p**2) * term.deriv() / 2 + ((1 - 5 * p**2) * term).integ() / 8
    return table
