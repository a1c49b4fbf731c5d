"""Each claim's amount at every anniversary of the file's last valuation.

A history comes as yearly loss runs, as a row for each change of a claim, or as dated payments. Read
once a year, with the last known value carried forward, they all give the same grid.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conventions import Array
from .loss_run import DAYS_A_YEAR
from .periods import DAY, calendar_years, period_end, resolution_of
from .preparation import FIRST_YEAR, LAST_YEAR

_DAYS_LATE = 20
"""A run drawn up to so many days after an anniversary still counts for it."""
_MOST_YEARS = 40
_MOST_RUNS = 150
_USUALLY_LISTED_AGAIN = 0.7
_MONTHS_BETWEEN_VALUATIONS = 3


def valuation_dates(column: pd.Series, losses: np.ndarray | None) -> np.ndarray | None:
    """The day of each row's valuation, from dates, calendar years, or ages in years or months.

    A date that stands for a month or a year is taken at its end. None if the column only orders
    the rows, as a transaction's number does.
    """
    if column.dtype.kind == "M":
        return at_period_end(column.to_numpy().astype("datetime64[D]"))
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


@dataclass(frozen=True, eq=False)
class Anniversaries:
    """Where each row of the table falls in the grid: -1 for a row that has no usable date."""

    columns: np.ndarray
    width: int
    days: np.ndarray

    @classmethod
    def of(cls, days: np.ndarray, valued_at: np.datetime64) -> "Anniversaries":
        is_dated = ~np.isnat(days)
        days_back = (valued_at - days[is_dated]) / DAY + _DAYS_LATE
        years_back = np.minimum(days_back // DAYS_A_YEAR, _MOST_YEARS).astype(np.intp)
        columns = np.full(len(days), -1)
        columns[is_dated] = years_back.max(initial=0) - years_back
        return cls(columns, int(years_back.max(initial=0)) + 1, days)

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


def missing_from_later_runs(
    days: np.ndarray, claims: np.ndarray, is_open: np.ndarray | None
) -> np.ndarray:
    """Marks each row after which its claim is listed no more, although claims like it are.

    Many systems stop listing a claim once it is closed, and a file of changes lists a claim only
    when it moves. Neither is a fault, so open and closed claims are each held to their own custom.
    """
    runs, is_dated = np.unique(days[~np.isnat(days)]), ~np.isnat(days)
    missing = np.zeros(len(days), bool)
    if not 1 < len(runs) <= _MOST_RUNS:
        return missing
    run = np.where(is_dated, np.searchsorted(runs, days), -1)
    listed = claims.astype(np.int64) * (len(runs) + 1) + run
    is_in_next = np.isin(listed + 1, listed[is_dated])
    is_last_sighting = run == pd.Series(run).groupby(claims).transform("max").to_numpy()
    has_next = is_dated & (run < len(runs) - 1)
    for kind in [has_next] if is_open is None else [has_next & is_open, has_next & ~is_open]:
        if kind.any() and is_in_next[kind].mean() >= _USUALLY_LISTED_AGAIN:
            missing |= kind & is_last_sighting
    return missing
