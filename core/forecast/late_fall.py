"""A fall in the count at the end of a file, such as claims not yet reported would make.

The last periods are compared with a straight trend through the years before them. Without report
dates this is the only sign that they are incomplete, and taken as complete they would pass for a
decline. `counts` and `weights` are as in `patterns.py`.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from ..conventions import Array
from .belief import belief
from .patterns import clustering

_DOUBTED, _SURE = 0.003, 0.0005
"""The p-values between which a fall is faded in."""
_EARLIER_DOUBTED, _EARLIER_SURE = 0.3, 0.075
"""The same for the periods before a fall, which get less benefit of the doubt."""
_LENGTHS_IN_YEARS = 1 / 12, 1 / 6, 1 / 4, 1 / 2, 1
_LEAST_FALL = 0.1
_LEAST_YEARLY_SHOCK = 0.03
_MOST_YEARS_OF_TREND = 8
_FEWEST_YEARS_FOR_A_SLOPE = 4
_YEARS_DISTRUSTED = 2
_DECIMALS_OF_DOUBT = 2
"""So that a length with next to no weight leaves the cells before the fall whole."""
_HALF_A_CLAIM = 0.5
"""Added to each count, so that a count of nil has a logarithm."""


def doubt_by_cell(
    counts: Array, weights: Array, series_tried: int = 1, fewest_kept: int = 0
) -> Array:
    """How far each cell is believed to lie in the fall, from 0 to 1.

    `series_tried` is the number of series that are examined, which share the false alarms. The
    first `fewest_kept` cells that were observed are never in doubt.
    """
    shape = counts.shape
    per_year, dispersion = counts.shape[1], clustering(counts, weights)
    counts, weights = counts.ravel(), weights.ravel()
    seen = np.flatnonzero(weights)
    end = int(seen[-1]) + 1
    earliest_start = seen[0] + max(per_year, len(seen) // 2, fewest_kept)

    def chance(length: int, stop: int, distrusted: int = 0) -> float:
        """Of so few claims in the `length` cells before `stop`."""
        if (start := stop - length) < earliest_start:
            return 1.0
        return _chance_of_fall(
            counts[:stop], weights[:stop], start, per_year, dispersion, distrusted
        )

    def earlier_doubt(stop: int, shortest: int) -> Array:
        """The doubt of each cell before `stop`, given that those from it on lie in a fall.

        Reports thin out gradually, so the years just before are not trusted to show the trend.
        """
        doubt = np.zeros(len(counts))
        for length in (length for length in lengths if length >= shortest):
            p_value = chance(length, stop, _YEARS_DISTRUSTED)
            if believed := belief(p_value, _EARLIER_DOUBTED, _EARLIER_SURE):
                doubt = np.maximum(doubt, believed * doubt_from(stop - length, shortest))
        return doubt

    @cache
    def doubt_from(start: int, shortest: int) -> Array:
        return np.maximum(np.arange(len(counts)) >= start, earlier_doubt(start, shortest))

    lengths = sorted({math.ceil(per_year * years) for years in _LENGTHS_IN_YEARS})
    p_values = np.array([chance(length, end) for length in lengths]).clip(np.finfo(float).tiny)
    believed = belief(float(p_values.min()) * series_tried, _DOUBTED, _SURE)
    if not believed:
        return np.zeros(shape)
    # Each length of fall counts in inverse proportion to its p-value, so no one length decides.
    odds = p_values.min() / p_values
    doubts = [doubt_from(end - length, length) for length in lengths]
    doubt = believed * np.average(doubts, axis=0, weights=odds)
    return np.asarray(doubt.round(_DECIMALS_OF_DOUBT).reshape(shape))


def _chance_of_fall(
    counts: Array, weights: Array, start: int, per_year: int, dispersion: float, distrusted: int
) -> float:
    """The chance of so few claims from `start` on: a t test of their log rate against a forecast.

    The forecast is by least squares on the log rates of the years before, of which the latest
    `distrusted` are left out.
    """
    years_back = (start - 1 - np.arange(start)) // per_year
    claims, time = (
        np.bincount(years_back, cells[:start])[:_MOST_YEARS_OF_TREND] for cells in (counts, weights)
    )
    used = np.flatnonzero(time > time.max() / 2)
    used = used[min(distrusted, max(len(used) - _FEWEST_YEARS_FOR_A_SLOPE, 0)) :]
    late_claims, late_time = counts[start:].sum() + _HALF_A_CLAIM, weights[start:].sum()
    if not late_time or not claims[used].any():
        return 1.0
    log_rates = np.log((claims[used] + _HALF_A_CLAIM) / time[used])
    late_log_rate = math.log(late_claims / late_time)
    if not distrusted and late_log_rate > log_rates[0] + math.log1p(-_LEAST_FALL):
        return 1.0

    # Time runs backwards from the middle of the last year before the fall.
    middle_of_fall = -0.5 - (len(counts) - start) / per_year / 2
    design = np.vander(np.append(used, middle_of_fall), 2)
    design = design if len(used) >= _FEWEST_YEARS_FOR_A_SLOPE else design[:, 1:]
    hat = design @ np.linalg.pinv(design[:-1])
    fitted, forecast = hat[:-1] @ log_rates, hat[-1] @ log_rates
    freedom = len(used) - design.shape[1]

    # What follows are variances of log rates.
    sampling = dispersion / (claims[used].mean() + _HALF_A_CLAIM)
    scatter = ((log_rates - fitted) ** 2).sum() / max(freedom, 1)
    shock = max(scatter - sampling, _LEAST_YEARLY_SHOCK**2)
    of_forecast = (shock + sampling) * (hat[-1] ** 2).sum()
    # The log of a small count has a long lower tail. Taking its variance at this blend of the
    # claims due and seen makes the score agree with the Poisson likelihood ratio to third order.
    late_due = math.exp(forecast) * late_time
    late_sampling = dispersion / (late_due ** (2 / 3) * late_claims ** (1 / 3))
    t = (late_log_rate - forecast) / math.sqrt(shock + late_sampling + of_forecast)
    # Only part of the variance is estimated from those few years (Satterthwaite's correction).
    effective_freedom = max(freedom, 2) * (1 + late_sampling / (shock + sampling)) ** 2
    return float(special.stdtr(effective_freedom, t))
