"""The time observed as a grid: a row a year, and a column for each of its shortest periods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..conventions import Array
from ..data.periods import DAY, MONTHS_IN, Window

_OVERRUN = 20 * DAY
"""How far a file may run into a new year without that year counting as observed."""
_EPOCH_YEAR = 1970


@dataclass(frozen=True)
class Calendar:
    """A year is labelled by the calendar year in which it starts.

    A file that runs a few days into a new year is still forecast for that year, not the one after.
    Those days count with the last period of the year before.
    """

    window: Window

    @property
    def step(self) -> int:
        """Months in a cell."""
        return MONTHS_IN.get(self.window.resolution, 1)

    @cached_property
    def years(self) -> np.ndarray:
        start, end = np.datetime64(self.window.start), np.datetime64(self.window.end)
        if self.window.resolution == "day" and self.window.span > 1:
            end -= _OVERRUN
        first, last = self.window.year_of(np.array([start, end]))
        return np.arange(first, last + 1)

    @property
    def next_year(self) -> int:
        """The first whole year after the time observed."""
        return int(self.years[-1]) + 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.years), 12 // self.step

    @cached_property
    def edges(self) -> np.ndarray:
        """The first day of each cell, and of the one after the last."""
        months = self._first_month + np.arange(0, 12 * len(self.years) + 1, self.step)
        return months.astype("datetime64[M]").astype("datetime64[D]")

    @cached_property
    def observed(self) -> Array:
        """The share of each cell that lies in the window, and in no gap."""
        start, end = np.datetime64(self.window.start), np.datetime64(self.window.end) + DAY
        inside = np.diff(np.append(self.edges[:-1].clip(start, end), end)) / np.diff(self.edges)
        return np.where(self.window.in_gap(self.edges[:-1]), 0.0, inside).reshape(self.shape)

    @cached_property
    def mix(self) -> Array:
        """Weights for an average within each year: what was observed, or all of a missing year."""
        return np.where(self.observed.any(axis=1, keepdims=True), self.observed, 1.0)

    @cached_property
    def times(self) -> Array:
        """The middle of what was observed of each year, in years from the middle of next year."""
        middles = (np.arange(self.shape[1]) + 0.5) / self.shape[1] - 0.5
        within = self.mix @ middles / self.mix.sum(axis=1)
        return np.asarray(self.years - self.next_year + within)

    def cells(self, dates: np.ndarray | None) -> np.ndarray:
        """The cell of each date, counted row by row; -1 for a missing date."""
        dates = np.asarray(dates, "datetime64[D]")
        cells = np.searchsorted(self.edges, dates, "right") - 1
        return np.where(np.isnat(dates), -1, cells.clip(0, self.observed.size - 1))

    def rows(self, dates: np.ndarray | None) -> np.ndarray:
        """The position in `years` of each date; -1 for a missing date."""
        return self.cells(dates) // self.shape[1]

    def tally(self, cells: np.ndarray, amounts: Array | None = None) -> Array:
        """A count, or the sum of `amounts`, in each cell."""
        sums = np.bincount(cells + 1, amounts, self.observed.size + 1)[1:]
        return sums.astype(float).reshape(self.shape)

    @property
    def _first_month(self) -> int:
        return int(self.years[0] - _EPOCH_YEAR) * 12 + self.window.year_start - 1
