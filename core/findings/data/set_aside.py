"""Rows that hold money but are not used, each kind with the way to put it back."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.ledger import Fate
from ...data.reader import TOTAL_ROW, with_total_rows
from ...data.reading.grid import ROWS_NAMED, name_rows
from ...data.reading.layout import ABOVE_HEADER, OVERLONG
from ...data.reading.numbers import is_number
from ...data.reconciliation import reconcile
from ...formats import percent, plural
from ...study.data.results import screened
from ...study.study import Study
from ..values import Caution, Remedy

SERIOUS_SHARE = 0.01
TOTAL_ROWS, PUT_BACK = "total rows", "Put them back as claims"
_CORRECT = "Correct the file and load it again."


def prepared_with(label: str, **changes: Any) -> Remedy:
    def apply(study: Study) -> Study:
        return study.edit("data", preparation=replace(study.data.preparation, **changes))

    return Remedy(label, apply)


def set_aside_cautions(study: Study) -> Iterator[Caution]:
    for check in (_totals, _above_header, _without_amount, _screened_out, _outside_dates):
        yield from check(study)


def _rows_of(study: Study, fate: Fate) -> tuple[np.ndarray, float]:
    """The rows in which an amount met this fate, and their money. Nil amounts are no loss."""
    screening = screened(study.source, study.data)
    lines = [screening.entries[name] for name in screening.book]
    met = [(e, (e.fates == fate) & ((e.amounts != 0) | (fate == Fate.UNREADABLE))) for e in lines]
    rows = np.unique(np.concatenate([line.rows[mask] for line, mask in met]))
    return rows, sum(float(line.amounts[mask].sum()) for line, mask in met)


def _named(study: Study, rows: np.ndarray) -> str:
    return name_rows(study.source.row_names(rows[:ROWS_NAMED]), len(rows))


def _skipped(study: Study, reason: str) -> list[str]:
    rows = study.source.skipped[study.source.skipped["reason"] == reason]
    if "source" not in rows:
        return [str(row) for row in rows["row"]]
    return [f"{row} of '{part}'" for row, part in zip(rows["row"], rows["source"], strict=True)]


def _totals(study: Study) -> Iterator[Caution]:
    """Joined files and older studies do not keep these rows, so they must be read again."""
    mapping, totals = study.data.mapping, study.source.totals
    if not (rows := _skipped(study, TOTAL_ROW)):
        return
    said = f"Taken as totals of other rows, and set aside: {name_rows(rows)}"
    if totals is None:
        way = "If they are claims, load the file again and tick 'Keep rows that look like totals'."
        yield Caution(f"{said}. {way}", cause=TOTAL_ROWS)
    elif money := float(totals[list(mapping.amounts)].abs().sum().sum()):
        # A total seldom has a date of loss.
        is_dated = not mapping.are_totals and mapping.date and totals[mapping.date].notna().any()
        remedies = (Remedy(PUT_BACK, _with_totals),)
        yield Caution(
            f"{said} ({study.money(money, exact=True)} in all).",
            bool(is_dated),
            TOTAL_ROWS,
            remedies,
        )


def _with_totals(study: Study) -> Study:
    data = replace(study.data, reading=replace(study.data.reading, keep_total_rows=True))
    return replace(study, source=with_total_rows(study.source), data=data)


def _above_header(study: Study) -> Iterator[Caution]:
    skipped, width = study.source.skipped, max(2, len(study.data.mapping.columns))
    above = skipped[skipped["reason"] == ABOVE_HEADER]
    cells = [list(filter(None, text.split(" | "))) for text in above["text"]]
    is_full = [len(row) >= width and any(map(is_number, row)) for row in cells]
    if rows := above["row"][np.array(is_full, bool)].tolist():
        yield Caution(
            f"Figures above the header were not read: {name_rows(rows)}. If they are claims, move "
            "them under the header and load the file again."
        )


def _without_amount(study: Study) -> Iterator[Caution]:
    table, mapping = study.source, study.data.mapping
    screening = screened(table, study.data)
    counts = reconcile(table, screening)["rows"]
    rows, overlong = _rows_of(study, Fate.UNREADABLE)[0], _skipped(study, OVERLONG)
    if lost := len(rows) + len(overlong):
        named = name_rows([*table.row_names(rows[:ROWS_NAMED]), *overlong], lost)
        yield Caution(
            f"{plural(lost, 'amount')} could not be read, and any of them may be a large claim: "
            f"{named}. {_CORRECT}",
            serious=bool(lost > SERIOUS_SHARE * counts.sum()),
        )
    if missing := counts[Fate.MISSING]:
        yield Caution(f"No amount is given in {plural(missing, 'row')}.")
    if parts := [name for name in (mapping.paid, mapping.reserve) if name]:
        is_blank = table.frame[list(mapping.amounts)].isna().all(axis=1)
        held = table.frame[parts].abs().sum(axis=1).where(is_blank, 0).to_numpy()
        if held.any():
            yield Caution(
                f"{study.money(held.sum())} is paid or reserved in rows that have no amount and "
                f"are set aside: {_named(study, np.flatnonzero(held))}. {_CORRECT}",
                serious=bool(held.sum() > SERIOUS_SHARE * _rows_of(study, Fate.USED)[1]),
            )


def _screened_out(study: Study) -> Iterator[Caution]:
    used = _rows_of(study, Fate.USED)[1]
    for fate, (why, remedy) in _ways_back(study).items():
        rows, money = _rows_of(study, fate)
        if len(rows):
            share = abs(money) / used
            yield Caution(
                f"Amounts of {study.money(abs(money), exact=True)} in all "
                f"({percent(share)} of the money used) "
                f"{why}. That sets aside {plural(len(rows), 'row')}."
                + (f" {remedy}" if isinstance(remedy, str) else ""),
                serious=share > SERIOUS_SHARE and fate in (Fate.NO_DATE, Fate.NO_LINE),
                remedies=() if isinstance(remedy, str) else (remedy,),
            )


def _ways_back(study: Study) -> dict[Fate, tuple[str, Remedy | str]]:
    """Why each kind of amount is set aside, and a button or else what to do."""
    mapping, preparation = study.data.mapping, study.data.preparation
    entries = screened(study.source, study.data).entries
    cut = [name for name, line in entries.items() if (line.fates == Fate.BELOW_THRESHOLD).any()]
    thresholds = {**preparation.reporting_thresholds, **dict.fromkeys(cut, 0.0)}
    dated: Remedy | str = prepared_with("Count them without a date", count_undated=True)
    if mapping.are_totals:
        dated = f"A period total needs its date. {_CORRECT}"
    elif preparation.start or preparation.end:
        dated = prepared_with(
            "Count them, and use all dates", count_undated=True, start=None, end=None
        )
    netted: Remedy | str = "To net them off, choose the claim number and add up its payments."
    if mapping.claim is not None and preparation.repeated_claims == "separate":
        netted = prepared_with("Add up the rows of each claim", repeated_claims="sum")
    elif mapping.claim is not None or mapping.are_totals:
        netted = "If they are costs, correct their sign in the file."
    return {
        Fate.NO_DATE: ("have no readable date", dated),
        Fate.NO_LINE: (
            "have no line",
            prepared_with("Count them as a line", pool_small_lines=True),
        ),
        Fate.NEGATIVE: ("are negative, such as recoveries, and are not netted off", netted),
        Fate.LINE_LEFT_OUT: (
            "are in lines that you left out",
            prepared_with("Put these lines back", excluded_lines=()),
        ),
        Fate.BELOW_THRESHOLD: (
            "are below the reporting threshold",
            prepared_with("Put them back, with no threshold", reporting_thresholds=thresholds),
        ),
    }


def _outside_dates(study: Study) -> Iterator[Caution]:
    screening, preparation = screened(study.source, study.data), study.data.preparation
    rows, money = _rows_of(study, Fate.OUTSIDE_DATES)
    if study.data.mapping.exposure is not None and not money:
        return  # next year's row has its premium, and no claims yet
    if screening.dates is None or screening.window is None or not len(rows):
        return
    days = screening.dates[rows]
    is_early = days < np.datetime64(screening.window.start)
    is_stray = np.where(is_early, preparation.start is None, preparation.end is None)
    if is_stray.any():
        strays, far = rows[is_stray], days[is_stray]
        first = zip(study.source.row_names(strays[:ROWS_NAMED]), far, strict=False)
        named = name_rows([f"{name} ({day})" for name, day in first], len(strays))
        start, end = screening.window.start, screening.window.end
        ends = {"start": min(start, str(far.min())), "end": max(end, str(far.max()))}
        ends = {side: day for side, day in ends.items() if day not in (start, end)}
        undated = prepared_with(
            "Count them without their dates", undate_strays=True, count_undated=True
        )
        widened = prepared_with("The dates are right: put them back", **ends)
        yield Caution(
            f"Dated far from all other claims, so taken as mistyped and set aside: {named}.",
            serious=True,
            remedies=(widened,) if study.data.mapping.are_totals else (undated, widened),
        )
    if not is_stray.all():
        yield Caution(
            f"Amounts of {study.money(money, exact=True)} in all are outside the period "
            "observed. That sets "
            f"aside {plural(len(rows), 'row')}.",
            remedies=(prepared_with("Use all dates", start=None, end=None),),
        )
