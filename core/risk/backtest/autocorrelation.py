"""Autocorrelation and the Ljung-Box test. statsmodels has both, but is slow to import."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ...conventions import Array

_MOST_LAGS = 20


@dataclass(frozen=True)
class Autocorrelation:
    """At lags 1, 2, ..., with the Ljung-Box test of them all. NaN for a constant series.

    Under independence, 95% of the values would lie within `band` of zero.
    """

    values: Array
    band: float
    statistic: float
    p_value: float


def autocorrelation(series: Array) -> Autocorrelation:
    n = len(series)
    lags = np.arange(1, max(1, min(_MOST_LAGS, n // 5)) + 1)
    values = np.full(len(lags), np.nan)
    if spread := np.ptp(series):
        centred = (series - series.mean()) / spread
        values = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    statistic = float(n * (n + 2) * np.sum(values**2 / (n - lags)))
    return Autocorrelation(values, 1.96 / n**0.5, statistic, float(chdtrc(len(lags), statistic)))
