"""Each claim's amount at valuations that lie, as far as the file allows, a year apart.

A history comes as yearly loss runs, as a row for each change of a claim, or as dated payments. Read
once a year, with the last known value carried forward, they all give the same grid.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conventions import Array
from . import vocabulary as words
from .loss_run import DAYS_A_YEAR, is_about_a_year
from .periods import DAY, calendar_years, period_end, resolution_of
from .preparation import FIRST_YEAR, LAST_YEAR

_DAYS_LATE = 20
"""A run drawn up to so many days after an anniversary still counts for it."""
_MOST_YEARS = 40
_MOST_RUNS = 150
_OFTEN, _USUALLY, _NEARLY_ALWAYS = 0.4, 0.7, 0.9
_LEAST_RUN = 0.02
"""A date with fewer rows than this share of the fullest one's is no loss run."""
_STRAY_SHARE, _STRAY_AMONG = 0.002, 50
_FEWEST_WITHIN = 3
_MONTHS_BETWEEN_VALUATIONS = 3


def valuation_dates(column: pd.Series, losses: np.ndarray | None) -> np.ndarray | None:
    """The day of each row's valuation, from dates, calendar years, or ages in years or months.

    A date that stands for a month or a year is taken at its end. None if the column only orders
    the rows, as a transaction's number does.
    """
    if column.dtype.kind == "M":
        days = column.to_numpy().astype("datetime64[D]")
        ends = at_period_end(days)
        # The year 2024 is read as 1 January, but a run drawn up on that day has no later losses.
        is_period = losses is None or ((days <= losses) & (losses <= ends)).sum() >= _FEWEST_WITHIN
        return ends if is_period or str(column.name) in words.YEAR else days
    values = column.to_numpy(float, na_value=np.nan)
    known = values[~np.isnan(values)]
    if not len(known) or (known % 1).any():
        return None
    if known.min() >= FIRST_YEAR and known.max() <= LAST_YEAR:
        return _month_ends(12 * (values + 1))
    if losses is None:
        return None
    year_began = 12.0 * np.where(np.isnat(losses), np.nan, calendar_years(losses))
    if not (known % _MONTHS_BETWEEN_VALUATIONS).any() and known.min() > 0:
        return _month_ends(year_began + values)
    if known.min() in (0, 1) and known.max() <= _MOST_YEARS:
        return _month_ends(year_began + 12 * (values - known.min() + 1))
    return None


def _month_ends(months: Array) -> np.ndarray:
    """The last day after so many months of the era."""
    since_epoch = np.nan_to_num(months).astype(np.int64) - 12 * 1970
    days = since_epoch.astype("datetime64[M]").astype("datetime64[D]") - DAY
    return np.where(np.isnan(months), np.datetime64("NaT", "D"), days)


def at_period_end(days: np.ndarray) -> np.ndarray:
    """Dates that each stand for a month or a year, moved to the end of it."""
    distinct = np.unique(days[~np.isnat(days)])
    resolution, year_start = resolution_of(distinct) if len(distinct) else ("day", 1)
    if resolution == "day":
        return days
    return np.where(np.isnat(days), days, period_end(days, resolution, year_start))


def last_day(*columns: np.ndarray | None) -> np.datetime64 | None:
    """The latest of these dates, but for a few that lie over a year after all the others."""
    given = [days[~np.isnat(days)] for days in columns if days is not None]
    if not given or not len(days := np.concatenate(given)):
        return None
    if len(days) < _STRAY_AMONG:
        return np.datetime64(days.max())
    few = 1 + int(_STRAY_SHARE * len(days))
    last = np.sort(np.partition(days.view(np.int64), -few - 1)[-few - 1 :]).view(days.dtype)
    silences = np.flatnonzero(np.diff(last) / DAY > DAYS_A_YEAR + _DAYS_LATE)
    return np.datetime64(last[silences[0] if len(silences) else -1])


@dataclass(frozen=True, eq=False)
class Anniversaries:
    """The grid's date for each column, and each row's column: -1 if it has no usable date."""

    valued_on: np.ndarray
    columns: np.ndarray
    days: np.ndarray

    @classmethod
    def of(cls, days: np.ndarray, valued_at: np.datetime64) -> "Anniversaries":
        runs = _runs_among(days)
        late = _DAYS_LATE * DAY * bool(len(runs))
        if valued_at in runs:
            valued_on = _yearly_runs(runs[runs <= valued_at])
        else:
            last = pd.Timestamp(valued_at)
            every_year = [last - pd.DateOffset(years=back) for back in range(_MOST_YEARS, -1, -1)]
            valued_on = np.array(every_year, "datetime64[D]")
        is_dated = ~np.isnat(days)
        passed = np.searchsorted(valued_on[:-1] + late, days[is_dated])
        first = passed.min(initial=len(valued_on) - 1)
        columns = np.full(len(days), -1)
        columns[is_dated] = passed - first
        return cls(valued_on[first:], columns, days)

    @property
    def width(self) -> int:
        return len(self.valued_on)

    def latest(self, rows: np.ndarray, claims: np.ndarray, values: Array, size: int) -> Array:
        """Claims by anniversaries: the value on the latest of `rows` by then."""
        usable = np.flatnonzero((self.columns[rows] >= 0) & (claims >= 0) & ~np.isnan(values))
        in_order = usable[np.argsort(self.days[rows[usable]], kind="stable")]
        cells = claims[in_order] * self.width + self.columns[rows[in_order]]
        is_last = ~pd.Series(cells).duplicated(keep="last").to_numpy()
        grid = np.full(size * self.width, np.nan)
        grid[cells[is_last]] = values[in_order[is_last]]
        return pd.DataFrame(grid.reshape(size, self.width)).ffill(axis=1).to_numpy(copy=True)

    def running_sum(self, rows: np.ndarray, claims: np.ndarray, values: Array, size: int) -> Array:
        """The same for payments: their sum by then. An undated one is taken as the earliest."""
        used = claims >= 0
        columns = self.columns[rows[used]]
        first = np.full(size, self.width - 1)
        np.minimum.at(first, claims[used][columns >= 0], columns[columns >= 0])
        cells = claims[used] * self.width + np.where(columns >= 0, columns, first[claims[used]])
        sums = np.bincount(cells, values[used], size * self.width).reshape(size, self.width)
        return np.where(np.arange(self.width) >= first[:, None], sums.cumsum(axis=1), np.nan)


def _yearly_runs(runs: np.ndarray) -> np.ndarray:
    """The runs that the grid is read at, going back from the last.

    Between two runs nothing is known, so an anniversary without a run would show stale amounts. In
    its place comes the latest earlier run from which yearly steps go on, as where the last run is
    of 30 September and the others are of year ends.
    """
    apart = (runs[:, None] - runs) / DAY
    is_year_before = is_about_a_year(apart)
    has_year_before = np.asarray(is_year_before.any(axis=1))
    chosen = [len(runs) - 1]
    while True:
        earlier = apart[chosen[-1]]
        if has_year_before[chosen[-1]]:
            chosen.append(int(np.abs(earlier - DAYS_A_YEAR).argmin()))
        elif (is_next := (earlier > _DAYS_LATE) & has_year_before | (earlier > DAYS_A_YEAR)).any():
            chosen.append(int(np.flatnonzero(is_next)[-1]))
        else:
            return np.asarray(runs[chosen[::-1]])


def missing_from_later_runs(
    days: np.ndarray, claims: np.ndarray, is_open: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Marks each row whose claim the next run lacks, although it lists claims like it.

    The first marks are of claims that never return, and the second of those that do. Many systems
    stop listing a claim once it is closed, and a file of changes lists a claim only when it moves.
    Neither is a fault, so open and closed claims are each held to their own custom.
    """
    gone, skipped = np.zeros((2, len(days)), bool)
    runs, is_dated = _runs_among(days), ~np.isnat(days)
    if len(runs) < 2:
        return gone, skipped
    run = np.where(is_dated, np.searchsorted(runs, days).clip(max=len(runs) - 1), -1)
    listed = claims.astype(np.int64) * (len(runs) + 1) + run
    is_in_next = pd.Series(listed + 1).isin(listed[is_dated]).to_numpy()
    is_last_sighting = run == pd.Series(run).groupby(claims).transform("max").to_numpy()
    # A claim that has a row with no usable date may well be in the run that seems to lack it.
    has_next = is_dated & (run < len(runs) - 1) & ~np.isin(claims, claims[~is_dated])
    customs = [(has_next, _USUALLY)]
    if is_open is not None:
        customs = [(has_next & is_open, _OFTEN), (has_next & ~is_open, _USUALLY)]
    for kind, least in customs:
        if kind.any() and (listed_again := is_in_next[kind].mean()) >= least:
            gone |= kind & is_last_sighting
            skipped |= kind & ~is_in_next & ~is_last_sighting & (listed_again >= _NEARLY_ALWAYS)
    return gone, skipped


def valued_twice(days: np.ndarray, keys: pd.DataFrame, amounts: Array) -> np.ndarray:
    """Marks rows of one run that have the same `keys`, but not the same amount.

    In a file of changes, a claim can well change twice in a day.
    """
    if not len(_runs_among(days)):
        return np.zeros(len(days), bool)
    rows = keys.assign(day=days)
    marks = rows.duplicated(keep=False).to_numpy() & ~np.isnat(days)
    twins = rows[marks].assign(amount=amounts[marks])
    marks[marks] = twins.groupby(list(rows))["amount"].transform("nunique") > 1
    return np.asarray(marks)


def _runs_among(days: np.ndarray) -> np.ndarray:
    """The dates of the loss runs. There are none if each claim is valued on days of its own."""
    dates, rows = np.unique(days[~np.isnat(days)], return_counts=True)
    is_run = rows >= max(2, _LEAST_RUN * rows.max(initial=0))
    are_runs = len(dates) <= _MOST_RUNS and rows[is_run].sum() >= _NEARLY_ALWAYS * rows.sum()
    return np.asarray(dates[is_run & are_runs])
