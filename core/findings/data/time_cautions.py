"""Doubts about the time observed, which sets the claim rate and so every yearly figure."""

from collections.abc import Iterator

import numpy as np

from ...data.periods import CLAIMS_DUE, DAY, Window
from ...formats import percent, plural
from ...study.study import Study
from ..values import Caution
from .set_aside import prepared_with

MATERIAL_SHARE = 0.1


def time_cautions(study: Study) -> Iterator[Caution]:
    window = study.recorded.window
    if window is not None:
        for check in (_undated, _partial_periods, _silences):
            yield from check(study, window)
    elif study.recorded.years is None:
        yield Caution(
            "The claims have no dates. Yearly figures need the years observed, set on the "
            "Data page.",
            cause="years observed",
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
        count = prepared_with("Count them as complete", keep_incomplete_periods=True)
        yield Caution(
            f"Observed only in part, and {treatment}: {', '.join(partial)}.",
            remedies=() if window.keep_incomplete else (count,),
        )


def _silences(study: Study, window: Window) -> Iterator[Caution]:
    claims = study.recorded
    dates = [
        days[~np.isnat(days)]
        for name in claims.book
        if (days := claims.payments[name].dates) is not None and not np.isnat(days).all()
    ]
    if not dates:
        return
    everything = np.concatenate(dates)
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
