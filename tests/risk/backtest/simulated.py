"""Synthetic series whose true model is known."""

import numpy as np


def garch_series(n, seed, nu=None, mu=5.0, omega=0.05, alpha=0.15, beta=0.8):
    rng = np.random.default_rng(seed)
    errors = rng.normal(size=n) if nu is None else rng.standard_t(nu, n) * np.sqrt(1 - 2 / nu)
    variance, series = omega / (1 - alpha - beta), []
    for error in errors:
        series.append(error * variance**0.5)
        variance = omega + alpha * series[-1] ** 2 + beta * variance
    return mu + np.array(series)


def pareto_series(n, seed, shape=2.0):
    return np.random.default_rng(seed).pareto(shape, n)
