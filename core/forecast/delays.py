"""The share of each period's claims that has been reported, by a chain ladder on counts.

The triangle is as fine as the dates are, so a part year needs no special case.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conventions import Array
from ..data.periods import month_numbers, period_end, resolution_of
from .calendar import Calendar

_SLOWEST_DECAY = 0.6


@dataclass(frozen=True, eq=False)
class Delays:
    """`shares` is years by periods. `triangle` holds cumulative counts by year of loss and delay.

    `variance` is that of the log of each year's share. `beyond` is the share put on delays longer
    than the file can show.
    """

    valued_at: np.datetime64
    shares: Array
    variance: Array
    triangle: pd.DataFrame
    beyond: float


def report_days(reported: np.ndarray) -> np.ndarray:
    """A report date that stands for a month or a year is taken at the end of it."""
    days = np.unique(reported[~np.isnat(reported)])
    resolution, year_start = resolution_of(days) if len(days) else ("day", 1)
    if resolution == "day":
        return reported
    return np.where(np.isnat(reported), reported, period_end(reported, resolution, year_start))


def usable_reports(dates: np.ndarray, reported: np.ndarray) -> np.ndarray:
    """Claims with both dates, and the report not before the loss."""
    return np.asarray(report_days(reported) >= dates)


def estimate_delays(
    calendar: Calendar, dates: np.ndarray, reported: np.ndarray, valued_at: np.datetime64
) -> Delays:
    """From claims whose dates are usable."""
    step, first = calendar.step, int(month_numbers(calendar.edges[0]))
    origins = calendar.cells(dates)
    arrivals = (month_numbers(reported) - first) // step
    last = (int(month_numbers(valued_at)) - first) // step
    opens, closes = (np.array([last, last + 1]) * step + first).astype("datetime64[M]")
    done = (valued_at + 1 - opens.astype("datetime64[D]")) / (
        closes.astype("datetime64[D]") - opens.astype("datetime64[D]")
    )
    # A diagonal that is under way would pass for a slow one.
    whole = arrivals <= last - (done < 0.9)
    known, variance = _reported_within(origins[whole], arrivals[whole], last - (done < 0.9))
    beyond = _beyond(known[: last - origins.min() + 1])
    ages = (
        last - np.arange(calendar.observed.size).reshape(calendar.shape) - (1 - done) * (done < 0.9)
    )
    lags = np.arange(-1, len(known))
    shares = np.interp(ages, lags, np.append(0.0, known)) * (1 - beyond)
    spread = np.interp(ages, lags[1:], variance)
    per_year = calendar.shape[1]
    return Delays(
        valued_at,
        shares,
        np.average(spread, axis=1, weights=shares + 1e-12) + (beyond / 2) ** 2,
        _triangle(calendar.years, origins // per_year, arrivals // per_year, last // per_year),
        beyond,
    )


def _reported_within(origins: np.ndarray, arrivals: np.ndarray, last: int) -> tuple[Array, Array]:
    """By delay: the share reported, and the variance of its log (Greenwood's formula)."""
    size = max(last, 0) + 1
    at_delay = np.bincount(arrivals - origins, minlength=size)
    too_young = np.cumsum(np.bincount(last - origins + 1, minlength=size + 1))[:size]
    so_far = np.cumsum(at_delay) - too_young
    before = np.maximum(so_far - at_delay, 0.5)
    factors = np.where(at_delay > 0, np.maximum(so_far, 1) / before, 1.0)[1:]
    steps = (at_delay / (before * np.maximum(so_far, 1)))[1:]
    known = np.append(1 / np.cumprod(factors[::-1])[::-1], 1.0)
    return known, np.append(np.cumsum(steps[::-1])[::-1], 0.0)


def _beyond(known: Array) -> float:
    """Reports go on dying away as they did from the middle third of the delays to the last.

    Where they come late and then stop, only the last two sixths show it.
    """
    late, decay = _last_reports(known, len(known) // 3)
    if decay > 1 and (closer := _last_reports(known, len(known) // 6))[1] < _SLOWEST_DECAY:
        late, decay = closer
    decay = min(decay, _SLOWEST_DECAY)
    rest = late * decay / (1 - decay)
    return float(rest / (1 + rest))


def _last_reports(known: Array, length: int) -> tuple[float, float]:
    """The share reported in the last so many delays, and its ratio to that in those before."""
    if not length:
        return 0.0, 1.0
    earlier, late = np.diff(known[[-1 - 2 * length, -1 - length, -1]])
    return late, late / earlier if earlier > 0 else 0.0


def _triangle(
    years: np.ndarray, origins: np.ndarray, arrivals: np.ndarray, last: int
) -> pd.DataFrame:
    counts = np.zeros((len(years), int((arrivals - origins).max()) + 1))
    np.add.at(counts, (origins, arrivals - origins), 1)
    future = np.add.outer(np.arange(len(years)), np.arange(counts.shape[1])) > last
    return pd.DataFrame(np.where(future, np.nan, counts.cumsum(axis=1)), index=years)
