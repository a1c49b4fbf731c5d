"""The share of each period's claims that has been reported, by a chain ladder on counts.

A recent period shows only its quick claims. Older periods show how many more came at each later
delay, and the product of those factors takes the recent one to its full count. The triangle is as
fine as the dates are, so a part year needs no special case.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conventions import Array
from ..data.periods import DAY, month_numbers
from ..data.valuations import at_period_end
from .calendar import Calendar

_NEARLY_OVER = 0.9
"""A period of which this share has passed counts as a whole diagonal."""
_SLOWEST_DECAY = 0.6
"""Past the file's delays, each third of its length brings at most this share of the one before."""
_ERROR_OF_BEYOND = 0.5
"""The standard error of the share beyond the file's delays, relative to that share."""
_HALF_A_CLAIM = 0.5


@dataclass(frozen=True, eq=False)
class Delays:
    valued_at: np.datetime64
    shares: Array
    """The share reported, years by periods."""
    variance: Array
    """Of the log of each year's share."""
    triangle: pd.DataFrame
    """Cumulative counts, by year of loss and years of delay."""
    beyond: float
    """The share put on delays longer than the file can show."""


def usable_reports(dates: np.ndarray, reported: np.ndarray) -> np.ndarray:
    """Claims with both dates, and the report not before the loss."""
    return np.asarray(at_period_end(reported) >= dates)


def estimate_delays(
    calendar: Calendar, dates: np.ndarray, reported: np.ndarray, valued_at: np.datetime64
) -> Delays:
    """From claims whose dates are usable. Times below are in the calendar's periods."""
    first_month = int(month_numbers(calendar.edges[0]))
    origins = calendar.cells(dates)
    arrivals = (month_numbers(reported) - first_month) // calendar.step
    current = (int(month_numbers(valued_at)) - first_month) // calendar.step
    months = first_month + calendar.step * np.array([current, current + 1])
    opens, closes = months.astype("datetime64[M]").astype("datetime64[D]")
    passed = (valued_at + DAY - opens) / (closes - opens)
    # A diagonal that is under way would pass for a slow one, so it gives no factors.
    is_under_way = passed < _NEARLY_OVER
    last_whole = current - 1 if is_under_way else current
    in_time = arrivals <= last_whole
    within, variance = _reported_within(origins[in_time], arrivals[in_time], last_whole)
    beyond = share_beyond(within[: current - origins.min() + 1])

    now = last_whole + passed if is_under_way else current
    ages = now - np.arange(calendar.observed.size).reshape(calendar.shape)
    delays = np.arange(len(within))
    shares = np.interp(ages, np.append(-1, delays), np.append(0.0, within)) * (1 - beyond)
    # The tiny weight serves a year of which nothing at all is reported.
    yearly_variance = np.average(np.interp(ages, delays, variance), axis=1, weights=shares + 1e-12)
    per_year = calendar.shape[1]
    return Delays(
        valued_at,
        shares,
        yearly_variance + (_ERROR_OF_BEYOND * beyond) ** 2,
        _triangle(calendar.years, origins // per_year, arrivals // per_year, current // per_year),
        beyond,
    )


def _reported_within(origins: np.ndarray, arrivals: np.ndarray, last: int) -> tuple[Array, Array]:
    """By delay: the share reported, and the variance of its log (Greenwood's formula).

    The factor at a delay is the claims reported by then over those reported before then, both from
    the periods that are old enough to have reached it.
    """
    delays = max(last, 0) + 1
    at_delay = np.bincount(arrivals - origins, minlength=delays)
    of_younger_periods = np.cumsum(np.bincount(last - origins + 1, minlength=delays + 1))[:delays]
    by_then = np.cumsum(at_delay) - of_younger_periods
    before = np.maximum(by_then - at_delay, _HALF_A_CLAIM)
    by_then = np.maximum(by_then, 1)
    factors = np.where(at_delay > 0, by_then / before, 1.0)[1:]
    log_variances = (at_delay / (before * by_then))[1:]
    to_ultimate = np.append(np.cumprod(factors[::-1])[::-1], 1.0)
    return 1 / to_ultimate, np.append(np.cumsum(log_variances[::-1])[::-1], 0.0)


def share_beyond(within: Array) -> float:
    """The share of claims with delays longer than those of `within`, the shares by delay.

    Reports go on dying away as they did from the middle third of the delays to the last.

    Where they come late and then stop, only the last two sixths show it.
    """
    late, decay = _last_reports(within, len(within) // 3)
    if decay > 1:
        latest, latest_decay = _last_reports(within, len(within) // 6)
        if latest_decay < _SLOWEST_DECAY:
            late, decay = latest, latest_decay
    decay = min(decay, _SLOWEST_DECAY)
    still_to_come = late * decay / (1 - decay)  # the sum of a geometric series
    return float(still_to_come / (1 + still_to_come))


def _last_reports(within: Array, length: int) -> tuple[float, float]:
    """The share reported in the last so many delays, and its ratio to that in those before."""
    if not length:
        return 0.0, 1.0
    earlier, late = np.diff(within[[-1 - 2 * length, -1 - length, -1]])
    return late, late / earlier if earlier > 0 else 0.0


def _triangle(
    years: np.ndarray, origins: np.ndarray, arrivals: np.ndarray, last: int
) -> pd.DataFrame:
    counts = np.zeros((len(years), int((arrivals - origins).max()) + 1))
    np.add.at(counts, (origins, arrivals - origins), 1)
    future = np.add.outer(np.arange(len(years)), np.arange(counts.shape[1])) > last
    return pd.DataFrame(np.where(future, np.nan, counts.cumsum(axis=1)), index=years)
