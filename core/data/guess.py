"""A first guess at which column plays which part, from names and values."""

import numpy as np
import pandas as pd

from ..errors import InputError
from . import vocabulary as words
from .guess_amounts import SAMPLE_ROWS, arrange, money_columns, not_named_otherwise
from .guess_terms import with_terms
from .limits import MAX_LINES
from .mapping import ColumnMapping
from .periods import DAY, MONTHS_IN, month_numbers, resolution_of
from .table import Table


def guess_mapping(table: Table, named: ColumnMapping | None = None) -> ColumnMapping:
    """The amounts, date and line of `named`, where it has them, are taken as given."""
    named = named or ColumnMapping()
    frame = table.frame.iloc[:: max(1, len(table.frame) // SAMPLE_ROWS)]
    numbers = [name for name in table.number_columns if table.frame[name].notna().any()]
    numbers = [name for name in numbers if name != named.line]
    if not numbers:
        raise InputError(
            f"None of the columns ({', '.join(frame.columns[:10])}) holds amounts.",
            "A claims file needs at least one column of numbers.",
        )
    unnamed = [name for name in frame if name not in named.columns]
    censored = next((n for n in unnamed if n in words.CENSORED and _is_flag(frame[n])), None)
    limit = next(
        (
            n
            for n in numbers
            if n in unnamed and n in words.LIMIT and n != censored and not _is_flag(frame[n])
        ),
        None,
    )
    free = [name for name in numbers if name not in (censored, limit)]
    if not free:
        free, censored, limit = numbers, None, None
    date = named.date or _date_column(table)
    by_name = list(named.amounts) or not_named_otherwise(table.frame, free)
    # Period totals vary too little to be told from codes by their values.
    periodic = date is not None and _are_totals(table.frame, date, None, by_name)
    amounts = (
        by_name[:MAX_LINES] if periodic or named.amounts else money_columns(table.frame, by_name)
    )
    others = [n for n in frame if n not in (*amounts, censored, limit, *table.date_columns)]
    line = named.line or _line_column(frame, others, len(amounts) > 1)
    policy = _policy_column(frame, [name for name in others if name != line])
    amounts, total = arrange(frame, amounts, line is not None, periodic)
    if named.amounts and {*amounts, total} - {None} != set(named.amounts):
        amounts, total = list(named.amounts), None
    are_totals = (
        policy is None and date is not None and _are_totals(table.frame, date, line, amounts)
    )
    negative = (frame[amounts] < 0).sum(axis=None) > 4 * (frame[amounts] > 0).sum(axis=None)
    mapping = ColumnMapping(
        tuple(amounts),
        total,
        date,
        line,
        policy,
        limit,
        censored,
        are_totals=are_totals,
        signs_reversed=bool(negative),
    )
    return mapping if are_totals else with_terms(table, mapping)


def _is_flag(column: pd.Series) -> bool:
    values = column.dropna().unique()
    known = words.YES | words.NO
    return len(values) <= 6 and all(words.fold(str(v).removesuffix(".0")) in known for v in values)


def _line_column(frame: pd.DataFrame, others: list[str], several_amounts: bool) -> str | None:
    counts = {name: frame[name].nunique() for name in others}
    possible = [
        name
        for name in others
        if 1 <= counts[name] <= MAX_LINES
        and name not in words.NOT_A_LINE
        and frame[name].notna().mean() > 0.5
    ]
    named = [name for name in possible if name in words.LINE and name not in words.NOT_A_LOSS]
    named = [n for n in named if n not in words.IDENTIFIER or counts[n] <= len(frame) / 2]
    if named or several_amounts:
        return next(iter(named), None)
    unnamed = [
        name
        for name in possible
        if pd.api.types.is_string_dtype(frame[name])
        and 2 <= counts[name] <= min(20, len(frame) / 2)
        and (name in words.KIND or not (name in words.POLICY or name in words.IDENTIFIER))
        and not _is_flag(frame[name])
    ]
    return max(unnamed, key=lambda name: name in words.KIND, default=None)


def _policy_column(frame: pd.DataFrame, others: list[str]) -> str | None:
    unlike = (words.YEAR, words.KIND, words.LIMIT, words.NOT_A_LOSS, words.NOT_A_LINE, words.MONEY)
    named = [n for n in others if n in words.POLICY and not any(n in kind for kind in unlike)]
    return max(named, key=lambda name: frame[name].nunique(), default=None)


def _date_column(table: Table) -> str | None:
    """The date of loss before any other, and a full date before a bare year."""

    def merit(name: str) -> tuple[bool, ...]:
        filled = bool(table.frame[name].notna().mean() > 0.9)
        return filled, name not in words.OTHER_DATE, name not in words.YEAR, name in words.LOSS_DATE

    return max(table.date_columns, key=merit, default=None)


def _are_totals(frame: pd.DataFrame, date: str, line: str | None, amounts: list[str]) -> bool:
    """One row for each line and date, and dates that tick like a clock."""
    days = frame[date].dropna().unique().to_numpy().astype("datetime64[D]")
    if len(days) < 8 or len(days) * MAX_LINES < len(frame):
        return False
    if frame[[date] if line is None else [date, line]].dropna().duplicated().any():
        return False
    days = np.unique(days)
    resolution, _ = resolution_of(days)
    if resolution != "day":
        return bool(np.mean(np.diff(month_numbers(days)) == MONTHS_IN[resolution]) >= 0.9)
    gaps = np.diff(days) // DAY
    step = np.median(gaps)
    # One claim every day or two is also what a listing looks like, so that takes more evidence.
    all_hit = len(amounts) >= 3 and (frame[amounts] > 0).to_numpy().mean() > 0.9
    every_line = line is not None and len(frame) >= 1.9 * len(days)
    evident = step >= 7 or all_hit or every_line or date in words.PERIOD
    return bool(evident and np.mean(gaps == step) >= 0.9)
