"""Which rows are of open claims, from a status, a reserve, paid against incurred or a closing date.

A status says so outright. The others only suggest it: paid can stay under incurred because of a
deductible, and a closing date can simply be missing. They are believed where the claims that they
mark gather toward the end of the file, as open claims do.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..conventions import Array
from . import vocabulary as words
from .labels import as_labels
from .mapping import ColumnMapping
from .table import Table

_ROUNDING, _LEAST_RESERVE = 1e-6, 0.011
"""Paid is all that is incurred if it falls short by no more than this share plus a cent."""
_FALSE_SIGNS = 0.001
_MOST_LABELS = 12
_SHORT_FILE_DAYS = 2 * 366
"""In a shorter file, open claims need not have gathered anywhere."""


@dataclass(frozen=True, eq=False)
class Status:
    """For each row of the table. `column` is what told."""

    is_open: np.ndarray
    column: str


def numbers_in(table: Table, column: str | None) -> Array | None:
    return None if column is None else table.frame[column].to_numpy(float, na_value=np.nan)


def row_status(
    table: Table,
    mapping: ColumnMapping,
    amounts: Array,
    dates: np.ndarray | None,
    current: np.ndarray,
) -> Status | None:
    """`current` are the rows that give each claim's present state. None if nothing tells."""
    losses = None if dates is None else dates[current]
    suggested = None
    for column, marks, is_sure_if_short in _signs(table, mapping, amounts):
        is_short = losses is None or _span_in_days(losses) < _SHORT_FILE_DAYS
        is_believed = (is_sure_if_short and is_short) or not marks[current].any()
        if is_believed or _gathers_late(marks[current], losses):
            suggested = Status(marks, column)
            break
    if mapping.status is None:
        return suggested
    said = _said_to_be_open(table.frame[mapping.status], dates)
    if np.isnan(said).all():
        return suggested
    # A status that is blank, or no known word, leaves it to the other signs.
    otherwise = False if suggested is None else suggested.is_open
    return Status(np.where(np.isnan(said), otherwise, said == 1), mapping.status)


def _signs(
    table: Table, mapping: ColumnMapping, amounts: Array
) -> Iterator[tuple[str, np.ndarray, bool]]:
    """Each column that may mark open claims, its marks, and whether its name alone is evidence."""
    if (reserve := numbers_in(table, mapping.reserve)) is not None:
        yield str(mapping.reserve), np.abs(np.nan_to_num(reserve)) > _LEAST_RESERVE, True
    for column in filter(None, (mapping.paid, mapping.incurred)):
        other = np.abs(np.nan_to_num(table.frame[column].to_numpy(float, na_value=np.nan)))
        paid, incurred = (other, amounts) if column == mapping.paid else (amounts, other)
        yield column, incurred - paid > _ROUNDING * incurred + _LEAST_RESERVE, False
    if mapping.closed is not None:
        yield mapping.closed, table.frame[mapping.closed].isna().to_numpy(), True


def _span_in_days(dates: np.ndarray) -> int:
    days = dates[~np.isnat(dates)].astype(np.int64)
    return int(np.ptp(days)) if len(days) else 0


def _gathers_late(marks: np.ndarray, dates: np.ndarray | None) -> bool:
    """A one-sided rank-sum test of the marked claims' dates against the others'."""
    if dates is None:
        return False
    is_dated = ~np.isnat(dates)
    marks, ranks = marks[is_dated], pd.Series(dates[is_dated]).rank().to_numpy()
    marked, others = int(marks.sum()), int((~marks).sum())
    if not marked or not others:
        return False
    lead = ranks[marks].mean() - ranks[~marks].mean()
    return bool(lead > -ndtri(_FALSE_SIGNS) * ranks.std() * np.sqrt(1 / marked + 1 / others))


def _said_to_be_open(column: pd.Series, dates: np.ndarray | None) -> Array:
    """1 for open, 0 for closed and NaN for neither.

    Where no label is a known word, those that gather toward the end of the file are the open ones.
    """
    codes, labels = pd.factorize(as_labels(column))
    said = np.array([meaning_of(str(column.name), label) for label in labels])
    if np.isnan(said).all() and len(labels) <= _MOST_LABELS:
        gather = [_gathers_late(codes == code, dates) for code in range(len(labels))]
        said = np.array(gather, float) if any(gather) else said
    return np.asarray(np.append(said, np.nan)[codes])


def meaning_of(heading: str, label: str) -> float:
    """1 for open, 0 for closed and NaN for neither. Yes and no answer a heading such as `Open`."""
    if (answer := words.fold(label)) in words.YES | words.NO:
        asks_if_open, asks_if_closed = heading in words.OPEN, heading in words.CLOSED
        if asks_if_open != asks_if_closed:
            return float(asks_if_open == (answer in words.YES))
        if answer != "f":  # in some systems, finalised
            return np.nan
    if label in words.OPEN or label in words.NOT_YET or answer in ("o", "r", "ro"):
        return 1.0
    return 0.0 if label in words.CLOSED or answer in ("c", "f", "cl") else np.nan
