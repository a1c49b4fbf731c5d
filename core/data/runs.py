"""Builds each line's loss run from the rows: its claims' states, payments and valuations."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..conventions import Array
from ..errors import InputError
from .labels import label_codes
from .ledger import Fate, row_amounts, row_dates
from .loss_run import Fault, LossRun, Maturity, Standing
from .mapping import ColumnMapping
from .maturity import detect_maturity, is_paid_only
from .preparation import Preparation
from .repeats import earliest_by
from .screening import Screening
from .status import Status, closing_days, numbers_in, row_status
from .table import Table
from .valuations import (
    Anniversaries,
    at_period_end,
    last_day,
    missing_from_later_runs,
    valuation_dates,
    valued_twice,
)

_HAS_AN_AMOUNT = Fate.USED, Fate.ZERO, Fate.NEGATIVE, Fate.SUPERSEDED, Fate.ADDED


@dataclass(frozen=True, eq=False)
class _Rows:
    """What the table tells of each of its rows."""

    amounts: Array
    current: np.ndarray
    """The row that gives the present state of each row's claim."""
    reported: np.ndarray | None
    closed: np.ndarray | None
    valued: np.ndarray | None
    """NaT also where it is before the loss."""
    valued_at: np.datetime64 | None
    status: Status | None
    paid: Array | None
    faults: dict[Fault, np.ndarray]

    @cached_property
    def grid(self) -> Anniversaries | None:
        """Every line is read on the same dates."""
        if self.valued is None or self.valued_at is None:
            return None
        return Anniversaries.of(self.valued, self.valued_at)


def loss_runs(
    table: Table, mapping: ColumnMapping, preparation: Preparation, screening: Screening
) -> tuple[Standing, dict[str, LossRun]]:
    """Lines have a run unless their amounts are final."""
    if mapping.are_totals:
        return Standing(), {}
    used = {name: line for name, line in screening.entries.items() if line.used.any()}
    rows = _read_rows(table, mapping, screening)
    first = next(name for name in screening.book if name in used)
    runs = {name: _run(name, name == first, mapping, screening, rows) for name in used}
    book = [runs[name] for name in screening.book if name in runs]
    closed = None if rows.closed is None else rows.closed[rows.current]
    detected, shown_by = detect_maturity(book, mapping, rows.status, closed)
    maturity = preparation.maturity or detected
    if maturity == "history" and detected != "history":
        raise InputError(
            "The file has no history in which claims change from one year to the next.",
            "Choose a claim number and a date of valuation, or load several years' loss runs.",
        )
    open_rows = [run.rows[run.is_open] for run in book if run.is_open is not None]
    faults = {fault: found for fault, found in rows.faults.items() if len(found)}
    if maturity == "final":
        # A book that has run off to the end closes its last claims years apart.
        faults.pop("valued far later", None)
    standing = Standing(
        maturity,
        detected,
        shown_by,
        None if rows.valued_at is None else str(rows.valued_at),
        len(np.unique(np.concatenate(open_rows))) if open_rows else None,
        faults,
    )
    if maturity == "final":
        return standing, {}
    if maturity != "history" and not standing.open_claims:
        # The user may say that amounts are not final, although the file calls every claim closed.
        runs = {name: replace(run, is_open=None) for name, run in runs.items()}
    return standing, {name: _as(maturity, run, rows) for name, run in runs.items()}


def _as(maturity: Maturity, run: LossRun, rows: _Rows) -> LossRun:
    """Only what a file of this maturity can be trusted to tell."""
    if maturity == "history":
        return replace(run, maturity=maturity)
    run = replace(
        run, maturity=maturity, valuations=None, was_open=None, valued_on=(), entered=None
    )
    if maturity == "closed":
        entered = None if rows.closed is None else rows.closed[rows.current[run.rows]]
        return replace(run, is_open=None, paid=run.amounts, entered=entered)
    return replace(run, paid=run.amounts if maturity == "paid" else run.paid)


def _read_rows(table: Table, mapping: ColumnMapping, screening: Screening) -> _Rows:
    amounts = row_amounts(table, mapping, mapping.amounts)[0]
    dates, claims = screening.dates, screening.claim_rows
    closed = None
    if mapping.closed is not None:
        closed = at_period_end(closing_days(table.frame[mapping.closed]))
    valued = None if mapping.valued is None else valuation_dates(table.frame[mapping.valued], dates)
    current = np.arange(len(amounts)) if claims is None else _latest_rows(claims.first, valued)
    is_current = current == np.arange(len(current))
    are_valuations = claims is None or claims.recency is not None
    # The day of a payment is not the day at which its row gives the claim's state.
    as_at = valued if are_valuations else None
    status = row_status(table, mapping, amounts, dates, as_at, np.flatnonzero(is_current))

    faults: dict[Fault, np.ndarray] = {}
    if dates is not None and valued is not None:
        own_dates = row_dates(table, mapping.date)
        faults["valued before loss"] = np.flatnonzero(valued < own_dates)
        valued = np.where(valued < dates, np.datetime64("NaT", "D"), valued)
    if dates is not None and closed is not None:
        faults["closed before loss"] = np.flatnonzero(is_current & (closed < dates))
        closed = np.where(closed < dates, np.datetime64("NaT", "D"), closed)
    if status is not None and status.has_reserve is not None:
        is_odd = is_current & ~status.is_open & status.has_reserve
        faults["closed with reserve"] = np.flatnonzero(is_odd)
    reported = row_dates(table, mapping.reported)
    valued_at = last_day(valued) or last_day(closed, reported, dates)
    if valued is not None and valued_at is not None:
        faults["valued far later"] = np.flatnonzero(valued > valued_at)
    if valued is not None and claims is not None and are_valuations:
        is_open = None if status is None else status.is_open
        gone, skipped = missing_from_later_runs(valued, claims.first, is_open)
        line = 0 if mapping.line is None else label_codes(table.frame[mapping.line])
        twice = valued_twice(valued, pd.DataFrame({"claim": claims.first, "line": line}), amounts)
        faults["missing later"] = np.flatnonzero(gone)
        faults["missing between"] = np.flatnonzero(skipped)
        faults["valued twice"] = np.flatnonzero(twice)
    paid = _paid(table, mapping, amounts)
    return _Rows(amounts, current, reported, closed, valued, valued_at, status, paid, faults)


def _paid(table: Table, mapping: ColumnMapping, amounts: Array) -> Array | None:
    if (paid := numbers_in(table, mapping.paid)) is not None:
        return np.nan_to_num(-paid if mapping.signs_reversed else paid)
    reserve = numbers_in(table, mapping.reserve)
    if reserve is None or is_paid_only(mapping):
        return None
    return np.asarray(amounts - np.abs(np.nan_to_num(reserve)))


def _latest_rows(claims: np.ndarray, valued: np.ndarray | None) -> np.ndarray:
    """For each row, its claim's last row: by date of valuation, and then by place in the file."""
    order = np.arange(len(claims))
    if valued is not None:
        order = np.argsort(valued.astype(np.int64), kind="stable")  # NaT is the least
    rank = np.argsort(order)
    last = np.zeros(len(claims), np.intp)
    np.maximum.at(last, claims, rank)
    return np.asarray(order[last[claims]])


def _run(
    name: str, is_first: bool, mapping: ColumnMapping, screening: Screening, rows: _Rows
) -> LossRun:
    entries, claims = screening.entries[name], screening.claim_rows
    are_payments = claims is not None and claims.recency is None
    chosen = np.append(np.flatnonzero(entries.used), np.flatnonzero(entries.fates == Fate.ZERO))
    at = entries.rows[chosen]
    amounts = np.where(entries.used[chosen], screening.indexed[name][chosen], 0.0)
    now = rows.current[at]
    paid = None
    if rows.paid is not None and not are_payments:
        # A row's payments are shared among its covers, and indexed, as its amount is.
        whole = rows.amounts[at]
        paid = np.divide(amounts * rows.paid[at], whole, out=np.zeros(len(at)), where=whole > 0)
    run = LossRun(
        "final",
        amounts,
        at if claims is None else claims.first[at],
        None if screening.dates is None else screening.dates[at],
        None if rows.reported is None else rows.reported[at],
        None if rows.status is None else rows.status.is_open[now],
        amounts if are_payments or is_paid_only(mapping) else paid,
        valued_at=rows.valued_at,
    )
    if claims is not None and rows.grid is not None:
        run = _with_history(run, name, screening, rows, rows.grid)
    if mapping.line is not None or len(mapping.amounts) == 1:
        return run
    # Among covers side by side, a nil cell is mostly a cover that the claim did not touch.
    was_ever_hit = False if run.valuations is None else (run.valuations > 0).any(axis=1)
    return run.at((amounts > 0) | was_ever_hit | (is_first & (rows.amounts[at] == 0)))


def _with_history(
    run: LossRun, name: str, screening: Screening, rows: _Rows, grid: Anniversaries
) -> LossRun:
    entries, claims, size = screening.entries[name], screening.claim_rows, len(run.amounts)
    assert claims is not None
    position = np.full(len(claims.first), -1)
    position[run.rows] = np.arange(size)
    claim_of = np.where(
        np.isin(entries.fates, _HAS_AN_AMOUNT), position[claims.first[entries.rows]], -1
    )
    entered = None
    if claims.recency is None:
        written = entries.amounts if entries.payments is None else entries.payments
        valuations = grid.running_sum(entries.rows, claim_of, written, size)
        is_payment = (claim_of >= 0) & (written > 0)
        entered = earliest_by(claim_of[is_payment], grid.days[entries.rows[is_payment]], size)
    else:
        valuations = grid.latest(entries.rows, claim_of, entries.amounts, size)
    # The grid is in the money that the claim is in, which indexing may have changed.
    last = valuations[:, -1]
    indexing = np.divide(run.amounts, last, out=np.ones(size), where=(last > 0) & (run.amounts > 0))
    valuations = valuations.clip(0) * indexing[:, None]
    # What became of a claim that left the runs is unknown, so it shows no later step.
    left = rows.faults.get("missing later", np.array([], np.intp))
    if rows.status is not None:
        left = left[rows.status.is_open[left]]
    left = left[position[claims.first[left]] >= 0]
    is_later = np.arange(grid.width) > grid.columns[left, None]
    gone = position[claims.first[left]]
    valuations[gone] = np.where(is_later, np.nan, valuations[gone])
    run = replace(run, valuations=valuations, valued_on=tuple(grid.valued_on), entered=entered)
    was_open = None
    if rows.status is not None and claims.recency is not None:
        marks = rows.status.is_open[entries.rows].astype(float)
        was_open = grid.latest(entries.rows, claim_of, marks, size) == 1
        if not (was_open[:, :-1] & ~was_open[:, 1:]).any():
            was_open |= _open_until_closed(run, rows)
    return replace(run, was_open=was_open)


def _open_until_closed(run: LossRun, rows: _Rows) -> np.ndarray:
    """For a history in which no claim ever closes, because each row repeats today's status.

    A claim was open until its date of closing or, for want of one, until its last change.
    """
    valuations = np.asarray(run.valuations)
    changes_next = np.abs(np.diff(valuations, axis=1, append=np.nan)) > 0
    was_open = np.logical_or.accumulate(changes_next[:, ::-1], axis=1)[:, ::-1]
    if rows.closed is not None:
        was_open |= rows.closed[rows.current[run.rows], None] > np.array(run.valued_on)
    return np.asarray(was_open & ~np.isnan(valuations))
