"""Which rows are of open claims, from a status, a reserve, paid against incurred or a closing date.

A status says so outright. The others only suggest it: paid can stay under incurred because of a
deductible, and a closing date can simply be missing. They are believed where their names and sums
leave no doubt, or where the claims that they mark gather toward the end of the file, as open claims
do.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conventions import Array
from . import vocabulary as words
from .arithmetic import CERTAIN, rank_lead
from .guessing.sampling import sampled
from .labels import as_labels
from .mapping import ColumnMapping
from .table import Table

_ROUNDING, _CENT = 1e-6, 0.011
"""Paid is all that is incurred if it falls short by no more than this share plus a cent."""
_SMALL_CLAIM = 100
"""Amounts that are mostly under this are in thousands or millions, where a cent is far less."""
_MOST_LABELS = 30
_MANY_SETTLED = 0.3
"""A reserve that is nil on this share of the claims is outstanding, not a first estimate."""
_NO_CLOSING = np.array(["1901-01-01", "2099-01-01"], "datetime64[D]")
"""Systems that allow no blank give an open claim a closing date outside these."""
_SHORT_FILE_DAYS = 2 * 366
"""In a shorter file, open claims need not have gathered anywhere."""


@dataclass(frozen=True, eq=False)
class Status:
    """For each row of the table. `column` is what told, and `has_reserve` what the money shows."""

    is_open: np.ndarray
    column: str
    has_reserve: np.ndarray | None = None


def numbers_in(table: Table, column: str | None) -> Array | None:
    return None if column is None else table.frame[column].to_numpy(float, na_value=np.nan)


def closing_days(column: pd.Series) -> np.ndarray:
    """The dates as written, with NaT for those that only stand in for a blank."""
    days = column.to_numpy().astype("datetime64[D]")
    is_real = (days >= _NO_CLOSING[0]) & (days < _NO_CLOSING[1])
    return np.where(is_real, days, np.datetime64("NaT", "D"))


def adds_up(paid: Array, reserve: Array, incurred: Array) -> bool:
    """Whether paid plus reserve is the incurred amount, on nearly all rows that have a reserve."""
    held = reserve != 0
    agrees = np.isclose(np.abs(paid) + np.abs(reserve), np.abs(incurred), rtol=5e-3, atol=1e-9)
    return bool(held.any() and agrees[held].mean() >= 0.9 and agrees.mean() >= 0.9)


def row_status(
    table: Table,
    mapping: ColumnMapping,
    amounts: Array,
    dates: np.ndarray | None,
    valued: np.ndarray | None,
    current: np.ndarray,
) -> Status | None:
    """`current` are the rows that give each claim's present state. None if nothing tells."""
    losses = None if dates is None else dates[current]
    signs = _signs(table, mapping, amounts, losses, valued, current)
    believed = [
        sign
        for sign, is_sure in signs
        if is_sure
        or not sign.is_open[current].any()
        or _gathers_late(sign.is_open[current], losses)
    ]
    # A sign that marks no claim gives way to one that does: the reserves may not be filled in.
    suggested = max(believed, key=lambda sign: sign.is_open[current].any(), default=None)
    if mapping.status is None:
        return suggested
    said = _said_to_be_open(table.frame[mapping.status], dates, current)
    if np.isnan(said).all():
        return suggested
    # A status that is blank, or no known word, leaves it to the other signs.
    otherwise = False if suggested is None else suggested.is_open
    has_reserve = None if suggested is None else suggested.has_reserve
    return Status(np.where(np.isnan(said), otherwise, said == 1), mapping.status, has_reserve)


def _signs(
    table: Table,
    mapping: ColumnMapping,
    amounts: Array,
    losses: np.ndarray | None,
    valued: np.ndarray | None,
    current: np.ndarray,
) -> Iterator[tuple[Status, bool]]:
    """What each column suggests, and whether it is sure without a look at the dates."""

    def money(column: str) -> Array:
        return np.asarray(np.abs(table.frame[column].to_numpy(float, na_value=0.0)))

    def has_many_settled(marks: np.ndarray) -> bool:
        return bool(1 - marks[current].mean() >= _MANY_SETTLED)

    is_short = losses is None or _span_in_days(losses) < _SHORT_FILE_DAYS
    paid = amounts if mapping.paid is None else money(mapping.paid)
    incurred = amounts if mapping.incurred is None else money(mapping.incurred)
    if mapping.reserve is not None:
        reserve = money(mapping.reserve)
        marks = reserve > _ROUNDING * np.abs(incurred)
        is_plain = words.fold(mapping.reserve) != "provision"  # in German, a commission
        is_sure = is_short or adds_up(paid, reserve, incurred) or has_many_settled(marks)
        yield Status(marks, mapping.reserve, marks), is_sure and (is_plain or paid is not incurred)
    if (column := mapping.paid or mapping.incurred) is not None:
        cent = _CENT * min(1, np.median(np.abs(incurred)) / _SMALL_CLAIM)
        marks = incurred - paid > _ROUNDING * incurred + cent
        names = (mapping.incurred,) if mapping.incurred else mapping.amounts
        is_named = all(name in words.UNSETTLED for name in names)
        yield Status(marks, column, marks), is_named and (is_short or has_many_settled(marks))
    if mapping.closed is not None:
        closed = closing_days(table.frame[mapping.closed])
        # A history may give each claim's closing date on its earlier rows too.
        marks = np.isnat(closed) if valued is None else np.isnat(closed) | (closed > valued)
        yield Status(marks, mapping.closed), is_short


def _span_in_days(dates: np.ndarray) -> int:
    days = dates[~np.isnat(dates)].astype(np.int64)
    return int(np.ptp(days)) if len(days) else 0


def _gathers_late(marks: np.ndarray, dates: np.ndarray | None) -> bool:
    return dates is not None and rank_lead(marks, dates) > CERTAIN


def _said_to_be_open(column: pd.Series, dates: np.ndarray | None, current: np.ndarray) -> Array:
    """1 for open, 0 for closed and NaN for neither.

    A label that is no known word means open if it gathers toward the end of the file, compared with
    the labels that are not known to mean open.
    """
    codes, labels = pd.factorize(as_labels(column))
    if len(labels) > _MOST_LABELS**2:  # remarks, not states
        return np.full(len(codes), np.nan)
    said = np.array([*(meaning_of(str(column.name), label) for label in labels), np.nan])
    unknown = np.flatnonzero(np.isnan(said[:-1]))
    if dates is not None and len(labels) <= _MOST_LABELS and len(unknown):
        rows = sampled(current[said[codes[current]] != 1])
        late = [code for code in unknown if _gathers_late(codes[rows] == code, dates[rows])]
        if late and len(unknown) == len(labels):
            said[unknown] = 0.0
        said[late] = 1.0
    return np.asarray(said[codes])


def meaning_of(heading: str, label: str) -> float:
    """1 for open, 0 for closed and NaN for neither. Yes and no answer a heading such as `Open`."""
    if (answer := words.fold(label)) in words.YES | words.NO:
        asks_if_open, asks_if_closed = heading in words.IS_OPEN, heading in words.IS_CLOSED
        if asks_if_open != asks_if_closed and heading not in words.REOPENED:
            return float(asks_if_open == (answer in words.YES))
        return 0.0 if answer == "f" and heading in words.STATUS else np.nan  # finalised
    first, _, rest = re.sub(r"[\W_]+", " ", answer).partition(" ")
    if first in words.IS_CLOSED:  # whatever follows: `Closed, not paid`, `Closed pending recovery`
        return float(rest in words.REOPENED)
    if first in words.NOT_YET and rest in words.IS_OPEN:
        return 0.0
    is_not_yet = first in words.NOT_YET and rest in words.CLOSED
    if label in words.OPEN or is_not_yet or answer in ("o", "op", "ro"):
        return float(is_not_yet or not rest.endswith("closed"))  # `Reopened and closed`
    return 0.0 if label in words.CLOSED or answer in ("c", "cl") else np.nan
