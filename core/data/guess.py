"""A first guess at which column plays which part, from names and values."""

import re

import numpy as np
import pandas as pd

from ..errors import InputError
from . import vocabulary as words
from .limits import MAX_LINES
from .mapping import ColumnMapping
from .periods import DAY, MONTHS_IN, month_numbers, resolution_of
from .table import Table

SAMPLE_ROWS = 20_000


def guess_mapping(table: Table) -> ColumnMapping:
    frame = table.frame.iloc[:: max(1, len(table.frame) // SAMPLE_ROWS)]
    numbers = [name for name in table.number_columns if table.frame[name].notna().any()]
    if not numbers:
        raise InputError(
            f"None of the columns ({', '.join(frame.columns[:10])}) holds amounts.",
            "A claims file needs at least one column of numbers.",
        )
    censored = next((n for n in frame if n in words.CENSORED and _is_flag(frame[n])), None)
    limit = next(
        (n for n in numbers if n in words.LIMIT and n != censored and not _is_flag(frame[n])), None
    )
    free = [name for name in numbers if name not in (censored, limit)]
    if not free:
        free, censored, limit = numbers, None, None
    date = _date_column(table)
    by_name = [name for name in free if not _named_otherwise(name, frame[name])]
    by_name = by_name or [max(free, key=lambda name: _spread(frame[name].dropna().to_numpy(float)))]
    # Period totals vary too little to be told from codes by their values.
    periodic = date is not None and _are_totals(table.frame, date, None, by_name)
    amounts = by_name[:MAX_LINES] if periodic else _amount_columns(frame, by_name)
    others = [n for n in frame if n not in (*amounts, censored, limit, *table.date_columns)]
    line = _line_column(frame, others, len(amounts) > 1)
    policy = _policy_column(frame, [name for name in others if name != line])
    amounts, total = _arrange(frame, amounts, line is not None)
    are_totals = (
        policy is None and date is not None and _are_totals(table.frame, date, line, amounts)
    )
    negative = (frame[amounts] < 0).sum(axis=None) > 4 * (frame[amounts] > 0).sum(axis=None)
    return ColumnMapping(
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


def _is_flag(column: pd.Series) -> bool:
    values = column.dropna().unique()
    known = words.YES | words.NO
    return len(values) <= 6 and all(words.fold(str(v).removesuffix(".0")) in known for v in values)


def _amount_columns(frame: pd.DataFrame, numbers: list[str]) -> list[str]:
    """The columns that look like money; failing any, the least unlikely."""
    values = {name: frame[name].dropna().to_numpy(dtype=float) for name in numbers}
    likely = [n for n in numbers if n in words.AMOUNT or not _looks_like_code(values[n])]
    # A few figures under no name are someone's workings beside the table.
    likely = [
        n for n in likely if not re.fullmatch(r"Column \d+", n) or len(values[n]) > len(frame) / 2
    ]
    varied = [
        n for n in likely if n in words.AMOUNT or len(values[n]) < 30 or _spread(values[n]) > 0.4
    ]
    fallback = max(likely or numbers, key=lambda name: _spread(values[name]))
    return (varied or [fallback])[:MAX_LINES]


def _named_otherwise(name: str, column: pd.Series) -> bool:
    if name in words.NOT_A_LOSS and name not in words.INCURRED and name not in words.PAID:
        return True
    if name in words.AMOUNT:
        return words.names_a_label(name) or (name in words.YEAR and name not in words.MONEY)
    is_line_code = name in words.LINE and column.nunique() <= min(MAX_LINES, len(column) / 2)
    return is_line_code or words.names_a_label(name) or name in words.YEAR or name in words.DATE


def _looks_like_code(values: np.ndarray) -> bool:
    """Whole numbers that count the rows, take few values, or are spread evenly as ids are."""
    if len(values) < 3 or (values != np.round(values)).any():
        return False
    distinct = np.unique(values)
    counts_rows = len(distinct) == len(values) and np.median(np.diff(distinct)) == 1
    if counts_rows or len(distinct) <= min(12, len(values) / 4):
        return True
    skewness = np.mean(((values - values.mean()) / values.std()) ** 3) if len(values) >= 50 else 1
    return bool(values.min() > 0 and skewness < 0.6)


def _spread(values: np.ndarray) -> float:
    size = np.abs(values).max(initial=0)
    return float((values / size).std() / np.abs(values / size).mean()) if size else 0.0


def _arrange(
    frame: pd.DataFrame, amounts: list[str], has_line: bool
) -> tuple[list[str], str | None]:
    """Paid, outstanding and incurred are views of one claim; other columns are covers."""
    amounts = [
        name
        for n, name in enumerate(amounts)
        if not any(frame[name].equals(frame[other]) for other in amounts[:n])
    ]
    total, _ = _sum_column(frame, amounts)
    incurred = [
        name for name in amounts if name in words.INCURRED and name not in words.PART_OF_AMOUNT
    ]
    whole = [name for name in amounts if name not in words.PART_OF_AMOUNT]
    if total in whole and (has_line or len(whole) < len(amounts)):
        return [str(total)], None
    if incurred and any(name in words.PAID for name in amounts):
        amounts = incurred
    else:
        amounts = whole or amounts
    if has_line:
        return [
            max(amounts, key=lambda n: (n in incurred, n in words.AMOUNT, frame[n].sum()))
        ], None
    total, parts = _sum_column(frame, amounts)
    if total is not None:
        return parts, total
    # A total with parts that are not listed is the only whole amount there is.
    named = [name for name in amounts if name in words.TOTAL]
    values = frame[amounts].fillna(0)
    if len(named) == 1 and (2.01 * values[named[0]] >= values.sum(axis=1)).mean() >= 0.99:
        return named, None
    return amounts, None


def _sum_column(frame: pd.DataFrame, amounts: list[str]) -> tuple[str | None, list[str]]:
    """A column that sums all the others, or a run on its left, and those parts."""
    values = frame[amounts].fillna(0).iloc[:: max(1, len(frame) // 1000)]
    everything = [(total, [name for name in amounts if name != total]) for total in amounts]
    runs = [
        (total, amounts[start:end]) for end, total in enumerate(amounts) for start in range(end)
    ]
    arrays = {name: values[name].to_numpy(dtype=float) for name in amounts}
    for total, parts in (*everything, *runs):
        hit = arrays[total] != 0
        if len(parts) > 1 and hit.any():
            summed = np.sum([arrays[name] for name in parts], axis=0)
            if np.isclose(summed, arrays[total], rtol=5e-3, atol=0)[hit].mean() >= 0.9:
                return total, parts
    return None, []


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
    resolution = resolution_of(days)
    if resolution != "day":
        return bool(np.mean(np.diff(month_numbers(days)) == MONTHS_IN[resolution]) >= 0.9)
    gaps = np.diff(days) // DAY
    step = np.median(gaps)
    # One claim every day or two is also what a listing looks like, so that takes more evidence.
    all_hit = len(amounts) >= 3 and (frame[amounts] > 0).to_numpy().mean() > 0.9
    every_line = line is not None and len(frame) >= 1.9 * len(days)
    evident = step >= 7 or all_hit or every_line or date in words.PERIOD
    return bool(evident and np.mean(gaps == step) >= 0.9)
