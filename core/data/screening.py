"""Decides which amounts are used, and restates those in base-year money."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError
from .indexing import index_factors
from .ledger import NO_LINE, Entries, Fate, entries_by_line, row_amounts, row_dates
from .mapping import ColumnMapping, check_mapping
from .periods import Gap, Window, calendar_years, observed_window, period_end, period_start
from .pooling import Pool, merged, pool_of
from .preparation import Preparation
from .repeats import ClaimRows, claim_rows
from .reporting import suggest_reporting_threshold
from .rhythm import find_gaps, has_payment_runs
from .table import Table

# Undated claims cannot be placed in a period chosen, unless it holds nearly all the dated ones.
NEARLY_ALL = 0.9


@dataclass(frozen=True)
class ReportingThreshold:
    """What the amounts show and what is in force, in the file's money, then after indexing."""

    suggested: float
    in_force: float
    indexed: float


@dataclass(frozen=True, eq=False)
class Screening:
    """By line: every entry with its fate, its indexed amount, and the reporting threshold.

    `line_of` gives the line in which each of the file's lines ended up. `gaps` are those that the
    dates show, whether or not the window leaves them out.
    """

    entries: dict[str, Entries]
    indexed: dict[str, np.ndarray]
    thresholds: dict[str, ReportingThreshold]
    total: str | None
    dates: np.ndarray | None
    window: Window | None
    line_of: dict[str, str] = field(default_factory=dict)
    pool: Pool | None = None
    claim_rows: ClaimRows | None = None
    gaps: tuple[Gap, ...] = ()

    @property
    def book(self) -> list[str]:
        """The lines whose entries hold each amount of the file exactly once."""
        return [name for name in self.entries if name != self.total]


def screen(table: Table, mapping: ColumnMapping, preparation: Preparation) -> Screening:
    check_mapping(table, mapping)
    written = entries_by_line(table, mapping, keep_unlabelled=preparation.pool_small_lines)
    written, total = _select_lines(written, mapping, preparation)
    claims = claim_rows(table, mapping, preparation)
    dates, window, dated_out = row_dates(table, mapping.date), None, None
    gaps: tuple[Gap, ...] = ()
    if dates is not None:
        if preparation.undate_strays and not np.isnat(dates).all():
            seen = observed_window(dates[~np.isnat(dates)], False, preparation.any_calendar)
            start = np.datetime64(min(seen.start, preparation.start or seen.start))
            end = np.datetime64(max(seen.end, preparation.end or seen.end))
            dates = np.where((dates < start) | (dates > end), np.datetime64("NaT", "D"), dates)
        dates = dates if claims is None else claims.earliest(dates)
        window, gaps = _window(table, dates, mapping, preparation, claims)
        dated_out = _out_of_time(
            dates, window, preparation.count_undated and not mapping.are_totals
        )

    def in_scope(line_of: dict[str, str]) -> dict[str, Entries]:
        lines = merged(written, line_of)
        if claims is not None:
            lines = {name: claims.once_each(line) for name, line in lines.items()}
        for fate, rows in (dated_out or {}).items():
            lines = {name: line.set_aside(rows[line.rows], fate) for name, line in lines.items()}
        return lines

    line_of = _renamed(list(written), total, preparation)
    entries, pool = in_scope(line_of), None
    total = None if total is None else line_of[total]
    if preparation.pool_small_lines and not mapping.are_totals:
        pool = pool_of({n: int(line.used.sum()) for n, line in entries.items() if n != total})
    if pool is not None:
        line_of = {old: pool.into if new in pool.small else new for old, new in line_of.items()}
        entries = in_scope(line_of)
    if total is not None and len(entries) == 2:
        # Its parts have become one line, which the total would only repeat.
        del entries[total]
        total = None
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
    return Screening(
        entries, indexed, thresholds, total, dates, window, line_of, pool, claims, gaps
    )


def _renamed(lines: list[str], total: str | None, preparation: Preparation) -> dict[str, str]:
    """A line that is left out keeps its name, so that it joins no other."""
    left_out = [name for name in lines if name in preparation.excluded_lines]
    names = {n: n if n in left_out else preparation.line_names.get(n, n) for n in lines}
    for apart in filter(None, (total, *left_out)):
        if list(names.values()).count(names[apart]) > 1:
            raise InputError(
                f"No line can be merged with {names[apart]}, which is "
                f"{'the total' if apart == total else 'left out'}.",
                "Give the line another name.",
            )
    return names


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


def _window(
    table: Table,
    dates: np.ndarray,
    mapping: ColumnMapping,
    preparation: Preparation,
    claims: ClaimRows | None,
) -> tuple[Window, tuple[Gap, ...]]:
    is_known, totals = ~np.isnat(dates), None
    if mapping.are_totals:
        totals, fates = row_amounts(table, mapping, mapping.amounts)
        if mapping.exposure is not None:
            is_known &= ~_still_to_come(dates, fates)
    known = dates[is_known]
    if not len(known):
        raise InputError(f"Column '{mapping.date}' holds no dates.", "Choose another, or none.")
    seen = observed_window(known, mapping.are_totals, preparation.any_calendar)
    ends = np.array([preparation.start or seen.start, preparation.end or seen.end], "datetime64[D]")
    start, end = ends
    if seen.resolution != "day":
        # A date that stands for a whole period brings all of it.
        start = period_start(start, seen.resolution, year_start=seen.year_start)
        end = period_end(end, seen.resolution, seen.year_start)
    if not ((known >= start) & (known <= end)).any():
        raise InputError(
            "No row falls in the period chosen.",
            f"The dates run from {known.min()} to {known.max()}.",
        )
    chosen = preparation.year_start
    year_start = chosen if chosen and chosen in seen.possible_year_starts else seen.year_start
    window = Window(
        str(start), str(end), seen.resolution, preparation.keep_incomplete_periods, year_start
    )
    if totals is not None:
        is_known &= fates != Fate.MISSING
        found = find_gaps(dates[is_known], seen, totals[is_known])
    else:
        if claims is not None:  # a claim's many valuations or payments are one arrival
            known = dates[is_known & (claims.first == np.arange(len(dates)))]
        found = find_gaps(known, seen)
        if preparation.find_payment_runs and seen.resolution == "day":
            window = replace(window, in_batches=has_payment_runs(known, str(mapping.date)))
    gaps = tuple(gap for gap in found if gap[0] <= window.end and gap[1] >= window.start)
    return replace(window, gaps=gaps if preparation.skip_gaps else ()), gaps


def _still_to_come(dates: np.ndarray, fates: np.ndarray) -> np.ndarray:
    """The last rows of a table with premium, if they have no claims, are the plan.

    A nil there is a period without claims only if earlier periods have some too.
    """
    has_claims = (fates == Fate.USED) & ~np.isnat(dates)
    if not has_claims.any():
        return has_claims
    is_later = dates > dates[has_claims].max()
    is_nil = fates == Fate.ZERO
    if (is_nil & ~is_later).any():
        return np.asarray(dates > dates[(has_claims | is_nil) & ~np.isnat(dates)].max())
    return np.asarray(is_later)


def _out_of_time(dates: np.ndarray, window: Window, count_undated: bool) -> dict[Fate, np.ndarray]:
    """The rows that their date, or the lack of one, sets aside."""
    undated = np.isnat(dates)
    outside = (dates < np.datetime64(window.start)) | (dates > np.datetime64(window.end))
    if count_undated and 1 - outside.sum() / (~undated).sum() >= NEARLY_ALL:
        return {Fate.OUTSIDE_DATES: outside}
    return {Fate.NO_DATE: undated, Fate.OUTSIDE_DATES: outside}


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
        name: (_by_entry(factor[slots], dates, entries[name]), float(factor.max()))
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


def _by_entry(row_factors: np.ndarray, dates: np.ndarray, line: Entries) -> np.ndarray:
    """An undated claim takes the mean factor of its line's dated claims, or else of all rows."""
    factors, undated = row_factors[line.rows], np.isnat(dates[line.rows])
    if undated.any():
        known = factors[line.used & ~undated]
        factors[undated] = (known if len(known) else row_factors[~np.isnat(dates)]).mean()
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
