"""The time observed, and its months, quarters and years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
DAY = np.timedelta64(1, "D")
STRAY_SHARE = 0.01
# A silence in which this many claims were due is no chance.
CLAIMS_DUE = 20


def month_numbers(dates: np.ndarray | np.datetime64) -> np.ndarray:
    """Months since January 1970."""
    return np.asarray(dates).astype("datetime64[M]").astype(np.int64)


def calendar_years(dates: np.ndarray | np.datetime64) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[Y]").astype(np.int64) + 1970


def period_start(dates: np.ndarray | np.datetime64, period: str, ahead: int = 0) -> np.ndarray:
    """The first day of the period that holds each date, or of the one `ahead` periods on."""
    months = MONTHS_IN[period]
    first = (month_numbers(dates) // months + ahead) * months
    return np.asarray(first).astype("datetime64[M]").astype("datetime64[D]")


def period_end(dates: np.ndarray | np.datetime64, period: str) -> np.ndarray:
    return period_start(dates, period, ahead=1) - DAY


@dataclass(frozen=True)
class Window:
    """The days observed, as inclusive ISO dates, and the finest step that the dates record."""

    start: str
    end: str
    resolution: str = "day"
    keep_incomplete: bool = False

    @property
    def years(self) -> float:
        """Length by the calendar, so that whole months give exact twelfths."""
        return (
            _in_months(np.datetime64(self.end) + DAY) - _in_months(np.datetime64(self.start))
        ) / 12

    @property
    def calendar_years(self) -> range:
        return range(int(self.start[:4]), int(self.end[:4]) + 1)

    @property
    def periods(self) -> tuple[str, ...]:
        finest = MONTHS_IN.get(self.resolution, 0)
        return tuple(
            period
            for period, months in MONTHS_IN.items()
            if months >= finest and len(self.starts(period))
        )

    def starts(self, period: str) -> np.ndarray:
        """The first day of each period that counts."""
        starts, complete = self._touched(period)
        return starts if self.keep_incomplete else starts[complete]

    def incomplete(self, period: str) -> np.ndarray:
        """The first day of each period, at either end, that was observed only in part."""
        starts, complete = self._touched(period)
        return starts[~complete]

    def _touched(self, period: str) -> tuple[np.ndarray, np.ndarray]:
        start, end = np.datetime64(self.start), np.datetime64(self.end)
        first = month_numbers(period_start(start, period))
        months = np.arange(int(first), int(month_numbers(end)) + 1, MONTHS_IN[period])
        starts = months.astype("datetime64[M]").astype("datetime64[D]")
        return starts, (starts >= start) & (period_end(starts, period) <= end)

    def sum_by(
        self, period: str, dates: np.ndarray, amounts: np.ndarray | None = None
    ) -> pd.Series:
        """Amounts, or else a count, for each period that counts; zero where it has none."""
        starts = self.starts(period)
        slots = (month_numbers(dates) - month_numbers(starts[0])) // MONTHS_IN[period]
        inside = (slots >= 0) & (slots < len(starts))
        weights = None if amounts is None else amounts[inside]
        sums = np.bincount(slots[inside], weights, minlength=len(starts))
        return pd.Series(sums, index=pd.DatetimeIndex(starts, name="Period"))


def _in_months(day: np.datetime64) -> float:
    first, following = period_start(day, "month"), period_start(day, "month", ahead=1)
    return float(month_numbers(day) + (day - first) / (following - first))


def resolution_of(days: np.ndarray) -> str:
    """The longest period that the distinct `days` stand for: all firsts, lasts or mid-points."""
    if len(days) < 2 and days[0] != period_start(days[0], "year"):
        return "day"
    for period in ("year", "quarter", "month"):
        if (days == period_start(days, period)).all() or (days == period_end(days, period)).all():
            return period
    months = month_numbers(days)
    if len(days) >= 4 and len(np.unique(days - period_start(days, "month"))) == 1:
        return next(
            p for p in ("year", "quarter", "month") if not (np.diff(months) % MONTHS_IN[p]).any()
        )
    return "day"


def observed_window(dates: np.ndarray, are_totals: bool = False) -> Window:
    """The window that the dates suggest.

    The first claim seldom falls on the first day observed. So each end moves out to the edge of
    its year, quarter or month when the silence this adds is no longer than those seen inside.
    """
    days = _without_strays(*np.unique(dates, return_counts=True))
    resolution = resolution_of(days)
    first, last = days[0], days[-1]
    if resolution != "day":
        return Window(
            str(period_start(first, resolution)), str(period_end(last, resolution)), resolution
        )
    gaps = np.diff(days) // DAY if len(days) > 1 else np.ones(1)
    silence = int(np.quantile(gaps, 0.99, method="lower")) * DAY
    longest_first = ("year", "quarter", "month")
    starts = [period_start(first, period) for period in longest_first]
    ends = [period_end(last, period) for period in longest_first]
    covered = last + (int(np.median(gaps)) - 1) * DAY if are_totals else last
    start = next((day for day in starts if first - day <= silence), first)
    end = next((day for day in ends if day - last <= silence), covered)
    return Window(str(start), str(end))


def _without_strays(days: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """A few dates that lie over a year from all the rest are mistyped, or stand for "unknown".

    Counting the silence as time observed would cut the claim rate, and capital with it.
    """
    up_to, total = np.cumsum(counts), counts.sum()
    few = max(1, STRAY_SHARE * total)
    first, last = np.searchsorted(up_to, few, "right"), np.searchsorted(up_to, total - few)
    if total < CLAIMS_DUE or last <= first:
        return days
    usual = (days[last] - days[first]) / DAY / (total - 2 * few)
    breaks = np.flatnonzero(np.diff(days) / DAY > max(366, CLAIMS_DUE * usual))
    start = breaks[breaks < first].max(initial=-1) + 1
    return days[start : breaks[breaks >= last].min(initial=len(days)) + 1]


def period_name(start: np.datetime64, period: str) -> str:
    day = pd.Timestamp(start)
    return {
        "month": f"{day:%B %Y}",
        "quarter": f"Q{day.quarter} {day.year}",
        "year": f"{day.year}",
    }[period]
