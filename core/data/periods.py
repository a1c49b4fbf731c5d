"""The time observed, and its months, quarters, half-years and years."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

MONTHS_IN = {"month": 1, "quarter": 3, "half-year": 6, "year": 12}
PERIODS_PER_YEAR = {period: 12 // months for period, months in MONTHS_IN.items()}
DAY = np.timedelta64(1, "D")
STRAY_SHARE = 0.01
# A silence in which this many claims were due is no chance.
CLAIMS_DUE = 20

Gap = tuple[str, str]
"""The first and last day of whole months that a file lacks."""


def month_numbers(dates: np.ndarray | np.datetime64) -> np.ndarray:
    """Months since January 1970."""
    return np.asarray(dates).astype("datetime64[M]").astype(np.int64)


def calendar_years(dates: np.ndarray | np.datetime64) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[Y]").astype(np.int64) + 1970


def period_start(
    dates: np.ndarray | np.datetime64, period: str, ahead: int = 0, year_start: int = 1
) -> np.ndarray:
    """The first day of the period that holds each date, or of the one `ahead` periods on."""
    months, shift = MONTHS_IN[period], year_start - 1
    first = ((month_numbers(dates) - shift) // months + ahead) * months + shift
    return np.asarray(first).astype("datetime64[M]").astype("datetime64[D]")


def period_end(dates: np.ndarray | np.datetime64, period: str, year_start: int = 1) -> np.ndarray:
    return period_start(dates, period, 1, year_start) - DAY


@dataclass(frozen=True)
class Window:
    """The days observed, as inclusive ISO dates, and the finest step that the dates record.

    Years begin in the month `year_start`, and quarters and half-years are counted from it. A year
    is labelled by the calendar year in which it starts. The `gaps` were not observed. With
    `in_batches` a crowded day is a payment run, and no event.
    """

    start: str
    end: str
    resolution: str = "day"
    keep_incomplete: bool = False
    year_start: int = 1
    gaps: tuple[Gap, ...] = ()
    in_batches: bool = False

    @property
    def span(self) -> float:
        """Years from start to end, by the calendar, so that whole months give exact twelfths."""
        return _years_between(self.start, self.end)

    @property
    def years(self) -> float:
        """The time observed: the span less its gaps."""
        within = ((max(first, self.start), min(last, self.end)) for first, last in self.gaps)
        return self.span - sum(_years_between(*gap) for gap in within if gap[0] <= gap[1])

    def in_gap(self, days: np.ndarray) -> np.ndarray:
        found = np.zeros(len(days), bool)
        for first, last in self.gaps:
            found |= (days >= np.datetime64(first)) & (days <= np.datetime64(last))
        return found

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

    @property
    def possible_year_starts(self) -> list[int]:
        """The months that cut in two no period that a date stands for."""
        step = MONTHS_IN.get(self.resolution, 1)
        return [month for month in range(1, 13) if (month - self.year_start) % step == 0]

    def year_of(self, dates: np.ndarray | np.datetime64) -> np.ndarray:
        """The label of the year that holds each date. NaT gives no meaningful one."""
        return calendar_years(period_start(dates, "year", year_start=self.year_start))

    def name_of(self, start: np.datetime64, period: str) -> str:
        """`March 2021`, `Q1 2021`, `H2 2021` or `2021`: the period that begins on `start`."""
        day = pd.Timestamp(start)
        if period == "month":
            return f"{day:%B %Y}"
        part = (day.month - self.year_start) % 12 // MONTHS_IN[period] + 1
        prefix = {"quarter": f"Q{part} ", "half-year": f"H{part} ", "year": ""}[period]
        return f"{prefix}{self.year_of(np.datetime64(day.date()))}"

    def starts(self, period: str) -> np.ndarray:
        """The first day of each period that counts."""
        starts, complete = self._touched(period)
        return starts if self.keep_incomplete else starts[complete]

    def incomplete(self, period: str) -> np.ndarray:
        """The first day of each period that was observed only in part."""
        starts, complete = self._touched(period)
        return starts[~complete]

    def _touched(self, period: str) -> tuple[np.ndarray, np.ndarray]:
        start, end = np.datetime64(self.start), np.datetime64(self.end)
        first = month_numbers(period_start(start, period, year_start=self.year_start))
        months = np.arange(int(first), int(month_numbers(end)) + 1, MONTHS_IN[period])
        starts = months.astype("datetime64[M]").astype("datetime64[D]")
        its_months = (months[:, None] + np.arange(MONTHS_IN[period])).astype("datetime64[M]")
        lacking = self.in_gap(its_months.astype("datetime64[D]").ravel()).reshape(its_months.shape)
        is_inside = (starts >= start) & (period_end(starts, period, self.year_start) <= end)
        is_seen = ~lacking.all(axis=1)
        return starts[is_seen], (is_inside & ~lacking.any(axis=1))[is_seen]

    def sum_by(
        self, period: str, dates: np.ndarray, amounts: np.ndarray | None = None
    ) -> pd.Series:
        """Amounts, or else a count, for each period that counts; zero where it has none."""
        starts = self.starts(period)
        dated = ~np.isnat(dates)
        dates, amounts = dates[dated], None if amounts is None else amounts[dated]
        months, firsts = month_numbers(dates), month_numbers(starts)
        slots = np.searchsorted(firsts, months, "right") - 1
        inside = (slots >= 0) & (months - firsts[slots] < MONTHS_IN[period])
        weights = None if amounts is None else amounts[inside]
        sums = np.bincount(slots[inside], weights, minlength=len(starts))
        return pd.Series(sums, index=pd.DatetimeIndex(starts, name="Period"))


def _years_between(first: str, last: str) -> float:
    return (_in_months(np.datetime64(last) + DAY) - _in_months(np.datetime64(first))) / 12


def _in_months(day: np.datetime64) -> float:
    first, following = period_start(day, "month"), period_start(day, "month", ahead=1)
    return float(month_numbers(day) + (day - first) / (following - first))


def resolution_of(days: np.ndarray, any_calendar: bool = True) -> tuple[str, int]:
    """The longest period that the distinct `days` stand for, and the month that starts the year.

    They stand for periods if all are first days, last days or mid-points.
    """
    if len(days) < 2 and days[0] != period_start(days[0], "year"):
        return "day", 1
    periods = [period for period in reversed(MONTHS_IN) if any_calendar or period != "half-year"]
    for period in periods:
        for edges in (days, days + DAY):
            month = int(month_numbers(edges[0])) % 12 + 1
            for year_start in (1, month) if any_calendar else (1,):
                if (edges == period_start(edges, period, year_start=year_start)).all():
                    if year_start != 1 and edges is not days:
                        year_start = (month - 1 - MONTHS_IN[period]) % 12 + 1
                    return period, year_start
    steps = np.diff(month_numbers(days))
    if len(days) >= 4 and len(np.unique(days - period_start(days, "month"))) == 1:
        return next(period for period in periods if not (steps % MONTHS_IN[period]).any()), 1
    return "day", 1


def observed_window(
    dates: np.ndarray, are_totals: bool = False, any_calendar: bool = True
) -> Window:
    """The window that the dates suggest. Whole years from April to March have years from April."""
    days = _without_strays(*np.unique(dates, return_counts=True))
    resolution, year_start = resolution_of(days, any_calendar)
    if resolution == "day":
        window = _window_of_days(days, are_totals)
    else:
        start = period_start(days[0], resolution, year_start=year_start)
        end = period_end(days[-1], resolution, year_start)
        window = Window(str(start), str(end), resolution, year_start=year_start)
    if any_calendar and window.start.endswith("-01") and window.years.is_integer():
        return replace(window, year_start=int(window.start[5:7]))
    return window


def _window_of_days(days: np.ndarray, are_totals: bool) -> Window:
    """The first claim seldom falls on the first day observed.

    So each end moves out to the edge of its year, quarter or month when the silence this adds is no
    longer than those seen inside.
    """
    first, last = days[0], days[-1]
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
    """A few dates over a year from all the rest are mistyped, unless the rest has such gaps too.

    Counting the silence as time observed would cut the claim rate, and capital with it.
    """
    up_to, total = np.cumsum(counts), counts.sum()
    few = max(1, STRAY_SHARE * total)
    first, last = np.searchsorted(up_to, few, "right"), np.searchsorted(up_to, total - few)
    if total < CLAIMS_DUE or last <= first:
        return days
    usual = (days[last] - days[first]) / DAY / (total - 2 * few)
    gaps = np.diff(days) / DAY
    breaks = np.flatnonzero(gaps > max(366, CLAIMS_DUE * usual, 2 * gaps[first:last].max()))
    start = breaks[breaks < first].max(initial=-1) + 1
    return days[start : breaks[breaks >= last].min(initial=len(days)) + 1]
