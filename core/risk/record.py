"""What a run of yearly totals says of the next, by plain means that share nothing with the model.

It is a second opinion, so it gives a span and not a forecast. The span runs from the median of the
recent years to their mean, each with and without the record's own steady trend. A heavy tail, or a
trend that may or may not go on, then widens the span and raises no alarm.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..conventions import Array

RECENT = 5
_LATEST, _FEWEST_FOR_A_TREND, _TREND_YEARS = 2, 3, 10
_DOUBTFUL, _SURE = 1.0, 2.5
"""A slope counts for nothing at the first number of standard errors, and in full at the second."""
_STEADY, _ERRATIC = 0.5, 1.0
"""It fades out as the noise of the log totals goes from the first to the second."""
STEEPEST_FALL = math.log(0.85)
"""A faster fall is more often missing claims than a shrinking book, so it explains no more."""
_LEAST_ROOM, MOST_ROOM = 1.5, 2.5
_OUTLIERS = 2
_LEAST_OF_MEAN = 0.25
"""Where most years cost next to nothing, their median would excuse any figure, however low."""


@dataclass(frozen=True)
class Span:
    """Next year's mean should lie from `low` to `high`, and is far off beyond a factor `room`."""

    low: float
    high: float
    room: float


def tamed_total(amounts: Array) -> float:
    """With the two largest claims cut to the third, so that they hide no trend."""
    if len(amounts) <= 2 * _OUTLIERS:
        return float(amounts.sum())
    return float(amounts.clip(max=np.partition(amounts, -_OUTLIERS - 1)[-_OUTLIERS - 1]).sum())


def steady_slope(times: Array, values: Array, steepest: float = STEEPEST_FALL) -> float:
    """The yearly change in the log of the values, as far as it stands out from their noise.

    It is held within two standard errors of the recent years' slope, so growth that has stopped
    does not count.
    """
    times, logs = times[values > 0][-_TREND_YEARS:], np.log(values[values > 0][-_TREND_YEARS:])
    if len(times) < _FEWEST_FOR_A_TREND:
        return 0.0
    lately, error, _ = _theil_sen(times[-RECENT:], logs[-RECENT:])
    held = np.clip(_steady_part(times, logs), lately - 2 * error, lately + 2 * error)
    return max(float(held), steepest)


def steady_fall(times: Array, values: Array, steepest: float = STEEPEST_FALL) -> float:
    """As `steady_slope`, but over the whole record, and nil unless it falls."""
    if (values > 0).sum() < _FEWEST_FOR_A_TREND:
        return 0.0
    slope = _steady_part(times[values > 0], np.log(values[values > 0]))
    return float(np.clip(slope, steepest, 0.0))


def _theil_sen(times: Array, logs: Array) -> tuple[float, float, float]:
    """The median slope between pairs of years, its rough error, and the noise around it."""
    first, second = np.triu_indices(len(times), 1)
    slope = float(np.median((logs[second] - logs[first]) / (times[second] - times[first])))
    noise = float(np.std(logs - slope * times, ddof=2))
    return slope, noise / math.sqrt(len(times) * times.var()), noise


def _steady_part(times: Array, logs: Array) -> float:
    slope, error, noise = _theil_sen(times, logs)
    if not error:
        return slope
    sureness = np.interp(abs(slope) / error, (_DOUBTFUL, _SURE), (0, 1))
    return float(slope * sureness * np.interp(noise, (_STEADY, _ERRATIC), (1, 0)))


def plain_span(times: Array, totals: Array, slope: float) -> Span:
    """`times` are years from next year, so they are negative."""
    carried = totals * np.exp(-slope * times)
    both = totals[-RECENT:], carried[-RECENT:]
    low = min(float(max(np.median(years), _LEAST_OF_MEAN * years.mean())) for years in both)
    high = max(max(years.mean(), years[-_LATEST:].mean()) for years in both)
    return Span(low, float(max(high, _with_rare_years(carried))), _room(carried[-RECENT:]))


def _with_rare_years(totals: Array) -> float:
    """The recent median, raised by as much as all years have exceeded the median of their time.

    It is at most the mean of all years, which counts each rare year in full.
    """
    starts = (np.arange(len(totals)) - RECENT // 2).clip(0, max(len(totals) - RECENT, 0))
    usual = np.array([np.median(totals[start : start + RECENT]) for start in starts])
    if not usual.all():  # most years have no claim, so only the long average says anything
        return float(totals.mean())
    return float(min(usual[-1] * np.mean(totals / usual), totals.mean()))


def _room(recent: Array) -> float:
    """The least room, and two standard errors of the recent years' mean on top."""
    if len(recent) < _FEWEST_FOR_A_TREND or not recent.any():
        return MOST_ROOM
    error = recent.std(ddof=1) / recent.mean() / math.sqrt(len(recent))
    return min(_LEAST_ROOM * (1 + 2 * float(error)), MOST_ROOM)
