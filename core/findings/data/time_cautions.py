"""Doubts about the time observed, which sets the claim rate and so every yearly figure."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...data.guessing.questions import Reply
from ...data.periods import CLAIMS_DUE, DAY, Gap, Window, period_start
from ...formats import percent, plural
from ...study.data.results import screened
from ...study.study import Study
from ..values import Caution, Remedy
from .column_cautions import answered
from .set_aside import prepared_with

MATERIAL_SHARE = 0.1
GAPS = "gaps"
_GAPS_NAMED = 5


def time_cautions(study: Study) -> Iterator[Caution]:
    window = study.recorded.window
    if window is not None:
        for check in (_gaps, _payment_runs, _undated, _partial_periods, _silences):
            yield from check(study, window)
    elif study.recorded.years is None:
        yield Caution(
            "The claims have no dates. Yearly figures need the years observed, set on the "
            "Data page.",
            cause="years observed",
        )


def _gaps(study: Study, window: Window) -> Iterator[Caution]:
    if not (gaps := screened(study.source, study.data).gaps):
        return
    names = ", ".join(_gap_name(window, gap) for gap in gaps[:_GAPS_NAMED])
    if len(gaps) > _GAPS_NAMED:
        names += f" and {len(gaps) - _GAPS_NAMED} more"
    periods = "months" if window.resolution == "day" else f"{window.resolution}s"
    is_open = GAPS not in study.data.settled
    replies = [
        Reply(f"Those {periods} are missing from the file", choices={"skip_gaps": True}),
        Reply(f"Those {periods} were really quiet", choices={"skip_gaps": False}),
    ]
    if window.gaps:
        treatment = "taken as missing from the file, and left out of the time observed"
    else:
        treatment = "counted as quiet. If it is missing, every yearly figure is too low"
    if not is_open:
        del replies[0 if window.gaps else 1]
    yield Caution(
        f"There is no claim at all in {names}, which is too long a gap to be chance. The gap is "
        f"{treatment}.",
        is_open,
        GAPS,
        tuple(Remedy(reply.label, partial(answered, GAPS, reply)) for reply in replies),
    )


def _gap_name(window: Window, gap: Gap) -> str:
    period = "month" if window.resolution == "day" else window.resolution
    starts = period_start(np.array(gap, "datetime64[D]"), period, year_start=window.year_start)
    return " to ".join(dict.fromkeys(window.name_of(start, period) for start in starts))


def _payment_runs(study: Study, window: Window) -> Iterator[Caution]:
    if window.in_batches and study.data.mapping.event is None:
        yield Caution(
            f"Many claims share a few days in '{study.data.mapping.date}'. Those days look like "
            "payment runs, so they are not modelled as catastrophes.",
            remedies=(prepared_with("They are days of catastrophes", find_payment_runs=False),),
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
    in_part = [
        window.name_of(start, period)
        for period in window.periods
        if period != "half-year" or period == window.resolution
        for start in window.incomplete(period)
    ]
    if in_part:
        treatment = (
            "counted as if complete" if window.keep_incomplete else "left out of period totals"
        )
        count = prepared_with("Count them as complete", keep_incomplete_periods=True)
        yield Caution(
            f"These periods are observed only in part, and are {treatment}: {', '.join(in_part)}.",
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
    for first, _ in screened(study.source, study.data).gaps:  # these have their own caution
        gaps[max(np.searchsorted(edges, np.datetime64(first), "right") - 1, 0)] = 0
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
