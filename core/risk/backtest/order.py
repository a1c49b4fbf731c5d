"""What the order of a series of losses shows: memory, a growing tail, or sorting by amount.

A backtest forecasts each loss from those before it, so it means something only if the order is a
history. statsmodels has the autocorrelation and the Ljung-Box test, but is slow to import.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...conventions import Array

_MOST_LAGS = 20
_FEWEST_STEPS = 30
_SORTED = 0.85  # in any order unrelated to amount, about half the steps go each way
_LARGE_FROM = 0.98  # the quantile above which a loss counts as large
_ONE_SIDED_10_PERCENT = 1.28  # the normal score exceeded with that chance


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


def memory_of(losses: Array) -> dict[str, Autocorrelation]:
    """Of the losses, their squares and their ranks; a few large claims can swamp the first two."""
    scaled = losses / (np.abs(losses).max() or 1.0)  # keeps the squares in range
    return {
        "Losses": autocorrelation(scaled),
        "Squared losses": autocorrelation(scaled**2),
        "Ranks of losses": autocorrelation(pd.Series(scaled).rank().to_numpy()),
    }


def large_come_late(losses: Array) -> bool:
    """A one-sided rank test, at 10%, of where the largest fiftieth stand in time.

    Without a trend each one's place is uniform on (0, 1), with mean 1/2 and variance 1/12.
    """
    places = (np.flatnonzero(losses > np.quantile(losses, _LARGE_FROM)) + 0.5) / len(losses)
    return bool((places - 0.5).sum() > _ONE_SIDED_10_PERCENT * np.sqrt(len(places) / 12))


def sorted_share(losses: Array, dates: np.ndarray | None = None) -> float:
    """The share of all steps that lie within runs sorted by amount; 0 if there is no such sorting.

    With dates, only steps between losses of one date count: the dates order the rest.
    """
    steps = np.sign(np.diff(losses))
    open_to_sorting = np.ones(len(steps), bool) if dates is None else dates[1:] == dates[:-1]
    moves = steps[open_to_sorting & (steps != 0)]
    if len(moves) < _FEWEST_STEPS or abs(moves.mean()) < 2 * _SORTED - 1:
        return 0.0
    return float(open_to_sorting.mean())
