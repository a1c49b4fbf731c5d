"""A fall in the count at the end of a file, such as claims not yet reported would make.

The last periods are compared with a straight trend through the years before them. Without report
dates this is the only sign that they are incomplete, and taken as complete they would pass for a
decline. `counts` and `weights` are as in `patterns.py`.
"""

import math

import numpy as np
from scipy import special

from ..conventions import Array
from .patterns import clustering

_FALSE_ALARMS = 0.002
_CHANCE_OF_AN_EARLIER_START = 0.15
"""Once a fall is sure, the periods before it join it if they are low at this significance."""
_LENGTHS_IN_YEARS = 1 / 12, 1 / 6, 1 / 4, 1 / 2, 1
_LEAST_FALL = 0.1
_LEAST_YEARLY_SHOCK = 0.03
_MOST_YEARS_OF_TREND = 8
_FEWEST_YEARS_FOR_A_SLOPE = 4
_YEARS_DISTRUSTED = 2
_HALF_A_CLAIM = 0.5
"""Added to each count, so that a count of nil has a logarithm."""


def complete_cells(counts: Array, weights: Array, series_tried: int = 1) -> int:
    """How many cells come before the fall: all of them if there is none.

    `series_tried` is the number of series that are examined, which share the false alarms.
    """
    per_year, dispersion = counts.shape[1], clustering(counts, weights)
    counts, weights = counts.ravel(), weights.ravel()
    seen = np.flatnonzero(weights)
    end = int(seen[-1]) + 1
    earliest_start = seen[0] + max(per_year, len(seen) // 2)

    def chance(length: int, stop: int, distrusted: int = 0) -> float:
        """Of so few claims in the `length` cells before `stop`."""
        if (start := stop - length) < earliest_start:
            return 1.0
        return _chance_of_fall(
            counts[:stop], weights[:stop], start, per_year, dispersion, distrusted
        )

    lengths = {math.ceil(per_year * years) for years in _LENGTHS_IN_YEARS}
    least_chance, length = min((chance(length, end), length) for length in lengths)
    if least_chance > _FALSE_ALARMS / series_tried:
        return len(counts)
    end -= length
    # Reports thin out gradually. So the periods before a clear fall get less benefit of the doubt,
    # and the years just before them are not trusted to show the trend.
    while also_low := [
        earlier
        for earlier in lengths
        if earlier >= length
        and chance(earlier, end, _YEARS_DISTRUSTED) < _CHANCE_OF_AN_EARLIER_START
    ]:
        end -= min(also_low)
    return end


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
