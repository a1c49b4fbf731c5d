"""Decides which amounts are used, and restates those in base-year money."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .indexing import index_factors
from .ledger import NO_LINE, Entries, Fate, entries_by_line, row_dates
from .mapping import ColumnMapping, check_mapping
from .periods import Window, calendar_years, observed_window, period_end, period_start
from .preparation import Preparation
from .reporting import suggest_reporting_threshold
from .table import Table


@dataclass(frozen=True)
class ReportingThreshold:
    """What the amounts show and what is in force, in the file's money, then after indexing."""

    suggested: float
    in_force: float
    indexed: float


@dataclass(frozen=True, eq=False)
class Screening:
    """By line: every entry with its fate, its indexed amount, and the reporting threshold."""

    entries: dict[str, Entries]
    indexed: dict[str, np.ndarray]
    thresholds: dict[str, ReportingThreshold]
    total: str | None
    dates: np.ndarray | None
    window: Window | None

    @property
    def book(self) -> list[str]:
        """The lines whose entries hold each amount of the file exactly once."""
        return [name for name in self.entries if name != self.total]


def screen(table: Table, mapping: ColumnMapping, preparation: Preparation) -> Screening:
    check_mapping(table, mapping)
    entries, total = _select_lines(entries_by_line(table, mapping), mapping, preparation)
    dates = row_dates(table, mapping)
    window = None
    if dates is not None:
        window = _window(dates, mapping, preparation)
        entries = {name: _within(window, line, dates) for name, line in entries.items()}
    factors = _factors(entries, total, dates, window, preparation)
    indexed = {name: entries[name].amounts * factor for name, (factor, _) in factors.items()}
    thresholds = {
        name: _threshold(name, entries[name], largest, mapping, preparation)
        for name, (_, largest) in factors.items()
    }
    for name, threshold in thresholds.items():
        below = entries[name].used & (indexed[name] < threshold.indexed)
        # An event too small to be recorded takes all its covers with it.
        for affected in entries if name == total else (name,):
            entries[affected] = entries[affected].set_aside(below, Fate.BELOW_THRESHOLD)
    return Screening(entries, indexed, thresholds, total, dates, window)


def _select_lines(
    entries: dict[str, Entries], mapping: ColumnMapping, preparation: Preparation
) -> tuple[dict[str, Entries], str | None]:
    left_out = set(preparation.excluded_lines) & set(entries)
    if left_out >= set(entries) - {NO_LINE}:
        raise InputError("Every line is left out.", "Keep at least one.")
    total = mapping.total
    if total is not None and left_out == set(mapping.amounts):
        return {total: entries[total]}, None
    if total is not None and left_out:
        # With a part missing, the column no longer sums the book.
        entries, total = {name: entries[name] for name in mapping.amounts}, None
    return {
        name: line.set_aside(name in left_out, Fate.LINE_LEFT_OUT) for name, line in entries.items()
    }, total


def _window(dates: np.ndarray, mapping: ColumnMapping, preparation: Preparation) -> Window:
    known = dates[~np.isnat(dates)]
    if not len(known):
        raise InputError(f"Column '{mapping.date}' holds no dates.", "Choose another, or none.")
    seen = observed_window(known, mapping.are_totals)
    ends = np.array([preparation.start or seen.start, preparation.end or seen.end], "datetime64[D]")
    start, end = ends
    if seen.resolution != "day":
        # A date that stands for a whole period brings all of it.
        start, end = period_start(start, seen.resolution), period_end(end, seen.resolution)
    if not ((known >= start) & (known <= end)).any():
        raise InputError(
            "No row falls in the period chosen.",
            f"The dates run from {known.min()} to {known.max()}.",
        )
    return Window(str(start), str(end), seen.resolution, preparation.keep_incomplete_periods)


def _within(window: Window, line: Entries, dates: np.ndarray) -> Entries:
    days = dates[line.rows]
    outside = (days < np.datetime64(window.start)) | (days > np.datetime64(window.end))
    return line.set_aside(np.isnat(days), Fate.NO_DATE).set_aside(outside, Fate.OUTSIDE_DATES)


def _factors(
    entries: dict[str, Entries],
    total: str | None,
    dates: np.ndarray | None,
    window: Window | None,
    preparation: Preparation,
) -> dict[str, tuple[np.ndarray | float, float]]:
    """By line in use: each entry's index factor, and the largest factor of any year."""
    names = [name for name, line in entries.items() if line.used.any()]
    if preparation.indexing.method == "none":
        return dict.fromkeys(names, (1.0, 1.0))
    if dates is None or window is None:
        raise InputError("Indexing needs dates.", "Choose a date column, or turn indexing off.")
    years = window.calendar_years
    slots = np.clip(calendar_years(dates), years[0], years[-1]) - years[0]
    yearly = {
        name: index_factors(preparation.indexing, name, years) for name in names if name != total
    }
    factors: dict[str, tuple[np.ndarray | float, float]] = {
        name: (factor[slots[entries[name].rows]], float(factor.max()))
        for name, factor in yearly.items()
    }
    if total in names and yearly:
        # The total follows its parts, so that it still sums them.
        weights = np.array(
            [np.where(entries[name].used, entries[name].amounts, 0) for name in yearly]
        )
        weights[:, weights.sum(axis=0) == 0] = 1
        blend = np.average([factors[name][0] for name in yearly], axis=0, weights=weights)
        factors = {total: (blend, max(largest for _, largest in factors.values())), **factors}
    return factors


def _threshold(
    name: str,
    line: Entries,
    largest_factor: float,
    mapping: ColumnMapping,
    preparation: Preparation,
) -> ReportingThreshold:
    """Indexing gives each year its own threshold; only above the highest is every year complete."""
    if mapping.are_totals:
        return ReportingThreshold(0.0, 0.0, 0.0)
    recorded = line.amounts[line.used]
    suggested = suggest_reporting_threshold(recorded)
    in_force = preparation.reporting_thresholds.get(name, suggested)
    if in_force > recorded.max():
        raise InputError(
            f"The reporting threshold of {name} is above every claim.",
            f"The largest is {recorded.max():,.10g}.",
        )
    # The margin keeps a claim exactly at the threshold from being lost to rounding.
    margin = 1.0 if largest_factor == 1 else 1 - 1e-14
    return ReportingThreshold(suggested, in_force, in_force * largest_factor * margin)
