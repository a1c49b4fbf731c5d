"""Trend and season in period totals. Lines that share them look dependent when they are not."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..conventions import Array

MIN_PERIODS = 8
MIN_YEARS_FOR_SEASON = 3
_UNLIKELY = 0.001


@dataclass(frozen=True)
class Pattern:
    """A regression of one line's log totals on time and the time of year, by least squares.

    Periods with no claims take no part. A p-value is None where there is too little to test.
    """

    yearly_growth: float | None
    trend_p: float | None
    season_p: float | None
    adjusted: Array
    """The totals at the level of the last year observed, in an average season."""


def find_pattern(totals: pd.Series, periods_per_year: int) -> Pattern:
    values = totals.to_numpy(dtype=np.float64)
    used = values > 0
    logs = np.log(values[used])
    if len(logs) < MIN_PERIODS or np.ptp(logs) == 0:
        return Pattern(None, None, None, values)

    dates = pd.DatetimeIndex(totals.index)
    years = (dates.year + (dates.month - 1) / 12).to_numpy()
    time = (years - years[-periods_per_year:].mean())[used, None]
    seasonal = len(logs) >= MIN_YEARS_FOR_SEASON * periods_per_year
    season = dates.month.to_numpy()[used] if seasonal else np.zeros(len(logs))
    levels = (season[:, None] == np.unique(season)).astype(np.float64)

    coefficients, residuals = _least_squares(np.hstack([time, levels]), logs)
    freedom = len(logs) - len(coefficients)
    trend_p = _f_test(_least_squares(levels, logs)[1], residuals, 1, freedom)
    season_p = None
    if levels.shape[1] > 1:
        no_season = _least_squares(np.hstack([time, np.ones_like(time)]), logs)[1]
        season_p = _f_test(no_season, residuals, levels.shape[1] - 1, freedom)

    # Residuals are tighter than the noise they estimate, which would understate capital.
    spread = np.exp(residuals * np.sqrt((len(logs) - 1) / freedom))
    restated_mean = np.mean(values[used] * np.exp(-coefficients[0] * time[:, 0]))
    adjusted = np.zeros_like(values)
    adjusted[used] = spread * restated_mean / spread.mean()
    return Pattern(float(np.expm1(coefficients[0])), trend_p, season_p, adjusted)


def leading_empty_periods(totals: Array) -> int:
    """How many periods pass before the first claim, if too many for chance; otherwise zero."""
    length, empty = int(np.argmax(totals > 0)), int(np.sum(totals == 0))
    # The chance that the empty periods, placed at random, fill the whole of that opening.
    chance = math.comb(empty, length) / math.comb(len(totals), length)
    return length if chance < _UNLIKELY else 0


def _least_squares(design: Array, logs: Array) -> tuple[Array, Array]:
    coefficients = np.linalg.lstsq(design, logs, rcond=None)[0].astype(np.float64)
    return coefficients, logs - design @ coefficients


def _f_test(without: Array, residuals: Array, terms: int, freedom: int) -> float:
    unexplained = max(float(residuals @ residuals), 1e-16)
    explained = max(float(without @ without) - unexplained, 0.0)
    return float(fdtrc(terms, freedom, explained / terms / (unexplained / freedom)))
