"""Which columns of numbers hold the claims, and which only repeat or describe them."""

import re

import numpy as np
import pandas as pd

from . import vocabulary as words
from .limits import MAX_LINES

SAMPLE_ROWS = 20_000
# Two covers of one event are seldom as close in rank as one amount written twice.
SAME_AMOUNT_CORRELATION = 0.95


def not_named_otherwise(frame: pd.DataFrame, numbers: list[str]) -> list[str]:
    """The columns that no name rules out; failing any, the most varied."""
    kept = [name for name in numbers if not _named_otherwise(name, frame[name])]
    if any(name in words.MONEY for name in kept):
        # Beside an amount, whole numbers under `Claims` count them or number them.
        kept = [n for n in kept if not (words.CLAIM.is_all_of(n) and frame[n].dtype.kind == "i")]
    return kept or [max(numbers, key=lambda name: _spread(_figures(frame[name])))]


def _named_otherwise(name: str, column: pd.Series) -> bool:
    if name in words.NEVER_A_LOSS:
        return True
    if name in words.COVER and name in words.MEASURE and name not in words.HARM:
        return True
    if name in words.NOT_A_LOSS and name not in words.INCURRED and name not in words.PAID:
        return True
    if name in words.AMOUNT:
        return words.names_a_label(name) or (name in words.YEAR and name not in words.MONEY)
    is_line_code = name in words.LINE and column.nunique() <= min(MAX_LINES, len(column) / 2)
    return is_line_code or words.names_a_label(name) or name in words.YEAR or name in words.DATE


def money_columns(frame: pd.DataFrame, numbers: list[str]) -> list[str]:
    """The columns whose values look like money; failing any, the least unlikely."""
    values = {name: _figures(frame[name]) for name in numbers}
    possible = [
        name
        for name in numbers
        if not _is_code(name, values[name])
        # A few figures under no name are someone's workings beside the table.
        and not (re.fullmatch(r"Column \d+", name) and frame[name].count() <= len(frame) / 2)
    ]
    likely = [name for name in possible if _is_named_money(name) or _is_skewed(values[name])]
    fallback = max(numbers, key=lambda name: _spread(values[name]))
    return (likely or possible or [fallback])[:MAX_LINES]


def _figures(column: pd.Series) -> np.ndarray:
    """Zeros go before sampling, or a cover that is seldom hit would show nothing else."""
    values = column.to_numpy(dtype=float, na_value=0.0)
    values = values[values != 0]
    return values[:: max(1, len(values) // SAMPLE_ROWS)]


def _is_named_money(name: str) -> bool:
    """`Claim` alone may as well head the claim's number."""
    return name in words.COVER or (name in words.AMOUNT and not words.CLAIM.is_all_of(name))


def _is_code(name: str, values: np.ndarray) -> bool:
    """Flags and counts; without a telling name, also row numbers, categories and rising ids."""
    if len(values) < 3 or (values != np.round(values)).any():
        return False
    distinct = np.unique(values)
    if _is_named_money(name):
        is_grade = name not in words.MONEY and len(distinct) <= len(values) / 10
        return bool(distinct[0] > 0 and distinct[-1] <= (9 if is_grade else 1))
    if len(distinct) < len(values):
        return bool(len(distinct) <= min(12, len(values) / 4))
    # Amounts sorted by size rise too, but by ever larger steps.
    steps = np.diff(distinct)
    is_series = len(values) >= 30 and np.quantile(steps, 0.9) <= 2 * np.median(steps)
    return bool(is_series or np.median(steps) == 1)


def _is_skewed(values: np.ndarray) -> bool:
    """As claims are, and ids and measurements are not. A few values get the benefit of doubt."""
    if len(values) < 30:
        return True
    if _spread(values) <= 0.4:
        return False
    if len(values) < 50 or values.min() < 0 or (values != np.round(values)).any():
        return True
    return bool(np.mean(((values - values.mean()) / values.std()) ** 3) >= 0.6)


def _spread(values: np.ndarray) -> float:
    size = np.abs(values).max(initial=0)
    return float((values / size).std() / np.abs(values / size).mean()) if size else 0.0


def arrange(
    frame: pd.DataFrame, amounts: list[str], has_line: bool, periodic: bool
) -> tuple[list[str], str | None]:
    """The amounts that add up to the book, and the column that sums them, if any.

    Paid, outstanding and incurred are views of one claim; other columns are covers.
    """
    amounts = [
        name
        for n, name in enumerate(amounts)
        if not any(frame[name].equals(frame[other]) for other in amounts[:n])
    ]
    whole = [name for name in amounts if name not in words.PART_OF_AMOUNT]
    incurred = [name for name in whole if name in words.INCURRED]
    total, _ = _sum_column(frame, amounts)
    plain_total = [name for name in amounts if words.TOTAL.is_all_of(name)]
    has_paid = any(name in words.PAID for name in amounts)
    if has_paid and incurred:
        amounts = incurred
    elif has_paid and plain_total and len(whole) < len(amounts):
        return plain_total[:1], None
    elif total in whole and len(whole) < len(amounts):
        return [str(total)], None
    else:
        amounts = whole or amounts
    total, parts = _sum_column(frame, amounts)
    if total is not None:
        return ([total], None) if has_line else (parts, total)
    # A total with parts that are not listed is the only whole amount there is.
    named = [name for name in amounts if name in words.TOTAL]
    values = frame[amounts].fillna(0)
    if len(named) == 1 and (2.01 * values[named[0]] >= values.sum(axis=1)).mean() >= 0.99:
        return named, None
    if not periodic:
        amounts = _one_version_each(frame, _without_strangers(amounts))
    if has_line and not all(name in words.COVER for name in amounts):
        main = max(amounts, key=lambda n: (n in incurred, n in words.AMOUNT, frame[n].sum()))
        return [main], None
    return amounts, None


def _without_strangers(amounts: list[str]) -> list[str]:
    """Beside a plain `Claim amount`, a column under a name not known here is no second cover."""
    if not any(words.AMOUNT.is_all_of(name) and name not in words.COVER for name in amounts):
        return amounts
    return [name for name in amounts if name in words.AMOUNT or name in words.COVER]


def _one_version_each(frame: pd.DataFrame, amounts: list[str]) -> list[str]:
    """One amount may be given in two currencies, indexed and not, or as at several dates."""
    named = [name for name in amounts if name in words.AMOUNT and name not in words.COVER]
    if len(named) < 2 or len(frame) < 20:
        return amounts
    alike = frame[named].iloc[:2000].corr("spearman", min_periods=20) > SAME_AMOUNT_CORRELATION
    # The latest valuation, if the names carry years; else the first.
    named.sort(key=lambda name: re.findall(r"(?:19|20)\d\d", name), reverse=True)
    copies = [name for n, name in enumerate(named) if alike.loc[name, named[:n]].any()]
    return [name for name in amounts if name not in copies]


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
