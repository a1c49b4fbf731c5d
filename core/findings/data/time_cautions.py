"""Doubts about the time observed, which sets the claim rate and so every yearly figure."""

import math
from collections.abc import Iterator

import numpy as np

from ...data.ledger import Fate
from ...data.periods import CLAIMS_DUE, DAY, MONTHS_IN, Window
from ...data.reading.grid import name_rows
from ...data.reconciliation import row_fates
from ...formats import count, percent, plural
from ...study.data.results import screened
from ...study.study import Study
from ..values import Caution

# A quiet stretch shorter than this share of the time observed moves the claim rate little.
MATERIAL_SHARE = 0.1


def time_cautions(study: Study) -> Iterator[Caution]:
    window = study.recorded.window
    if window is not None:
        for check in (_strays, _undated, _partial_periods, _silences, _unindexed):
            yield from check(study, window)
    elif study.recorded.years is None:
        yield Caution(
            "The claims have no dates. Yearly figures need the years observed, set on the "
            "Data page."
        )


def _strays(study: Study, window: Window) -> Iterator[Caution]:
    screening, preparation = screened(study.source, study.data), study.data.preparation
    if screening.dates is None:
        return
    early = (screening.dates < np.datetime64(window.start)) & (preparation.start is None)
    late = (screening.dates > np.datetime64(window.end)) & (preparation.end is None)
    rows = np.flatnonzero(early | late)
    if len(rows):
        rows = rows[row_fates(study.source, screening)[rows] == Fate.OUTSIDE_DATES]
    if len(rows):
        named = [f"{study.source.row_numbers[row]} ({screening.dates[row]})" for row in rows[:10]]
        yield Caution(
            f"Dated far from all other claims, so taken as mistyped and set aside: "
            f"{name_rows(named, len(rows))}. Correct the file, or set the period observed.",
            serious=True,
        )


def _undated(study: Study, window: Window) -> Iterator[Caution]:
    lines = [study.recorded.line(name) for name in study.recorded.book]
    undated = [line.amounts[np.isnat(line.dates)] for line in lines if line.dates is not None]
    if claims := sum(map(len, undated)):
        share = sum(map(np.sum, undated)) / sum(line.amounts.sum() for line in lines)
        yield Caution(
            f"No date is given for {plural(claims, 'claim')} ({percent(share)} of the money). They "
            "count toward claim sizes and the claim rate, but are in no period's total.",
            serious=bool(share > MATERIAL_SHARE),
        )


def _partial_periods(study: Study, window: Window) -> Iterator[Caution]:
    partial = [
        window.name_of(start, period)
        for period in window.periods
        if period != "half-year" or period == window.resolution
        for start in window.incomplete(period)
    ]
    if partial:
        treatment = (
            "counted as if complete" if window.keep_incomplete else "left out of period totals"
        )
        yield Caution(f"Observed only in part, and {treatment}: {', '.join(partial)}.")


def _silences(study: Study, window: Window) -> Iterator[Caution]:
    claims = study.recorded
    dates = {
        name: days[~np.isnat(days)]
        for name in claims.book
        if (days := claims.payments[name].dates) is not None and not np.isnat(days).all()
    }
    if not dates:
        return
    everything = np.concatenate(list(dates.values()))
    start, end = np.datetime64(window.start), np.datetime64(window.end)
    edges = np.r_[start, np.unique(everything), end]
    gaps = np.diff(edges) // DAY
    longest = int(gaps.argmax())
    # Dates that stand for whole years are a year apart, so a missing year makes a gap of two.
    usual = min(np.median(gaps), (end - start) // DAY / len(everything) * 1.5)
    if gaps[longest] > max(370, CLAIMS_DUE * usual):
        yield Caution(
            f"There is no claim from {edges[longest]} to {edges[longest + 1]}. If a date is "
            "mistyped or years are missing, every yearly figure is too low: set the period "
            "observed.",
            serious=True,
        )
        return
    step = math.ceil(30.5 * MONTHS_IN.get(window.resolution, 0))
    for name, days in dates.items():
        yield from _short_history(name, days, start, end, step)


def _short_history(
    name: str, days: np.ndarray, start: np.datetime64, end: np.datetime64, step: int
) -> Iterator[Caution]:
    """A line that was taken on late, or was recorded only thinly at first."""
    length, few = (end - start) // DAY, len(days) // 50
    first, bulk = days.min(), np.partition(days, few)[few]
    is_sudden = first - start > 0.8 * (bulk - start)
    began = first if is_sudden else bulk
    quiet = (began - start) // DAY - step
    due = len(days) * quiet / max(1, length - quiet)
    if quiet > max(366, MATERIAL_SHARE * length) and due > max(CLAIMS_DUE / 2, 5 * few):
        yield Caution(
            f"{name} has {'no' if is_sudden else 'hardly a'} claim before {began}, yet its yearly "
            f"figures are averaged from {start}. If it began later, they are about "
            f"{quiet / length:.0%} too low: start the period observed there.",
            serious=True,
        )


def _unindexed(study: Study, window: Window) -> Iterator[Caution]:
    is_indexed = study.data.preparation.indexing.method != "none"
    if window.years >= 5 and not is_indexed and not study.data.sample:
        yield Caution(
            f"Amounts from {count(window.years)} years are not indexed. Unless the file is "
            "already in one year's money, older claims are understated."
        )
