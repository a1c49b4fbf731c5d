"""A first guess at the columns that describe a claim: report date, event and sum insured."""

from dataclasses import replace

import pandas as pd

from .. import vocabulary as words
from ..mapping import ColumnMapping
from ..table import Table
from .sampling import sampled

# A few report dates are mistyped, and a few claims cost more than was insured.
MOSTLY = 0.9


def with_terms(table: Table, mapping: ColumnMapping) -> ColumnMapping:
    frame = sampled(table.frame)
    free = [name for name in frame if name not in mapping.columns]
    dates = [name for name in free if name in table.date_columns]
    numbers = [name for name in free if name in table.number_columns]
    paid = frame[list(mapping.amounts)].sum(axis=1).abs()
    return replace(
        mapping,
        reported=next((n for n in dates if _is_report_date(frame, n, mapping.date)), None),
        event=next((n for n in free if n not in dates and _is_event(frame, n, mapping.date)), None),
        sum_insured=mapping.sum_insured
        or next((n for n in numbers if _is_sum_insured(frame[n], n, paid)), None),
    )


def _is_report_date(frame: pd.DataFrame, name: str, date: str | None) -> bool:
    """The date the file was drawn up lies after each loss too, but hardly varies."""
    if date is None or name not in words.REPORTED or name in words.SETTLED:
        return False
    both = frame[[date, name]].dropna()
    if both.empty or date in words.SETTLED or (both[name] >= both[date]).mean() < MOSTLY:
        return False
    spans = both.quantile(0.95) - both.quantile(0.05)
    return bool(spans[name] >= spans[date] / 2)


def _is_event(frame: pd.DataFrame, name: str, date: str | None) -> bool:
    """An event's claims lie close in time; those of a kind of event, such as "Storm", do not."""
    if name not in words.EVENT or name in words.KIND or name in words.MONEY:
        return False
    ids = frame[name].dropna()
    if ids.dtype.kind == "f" and (ids % 1 != 0).any():
        return False
    ids = ids[~ids.astype("str").str.lower().str.removesuffix(".0").isin([*words.NO, "none", "-"])]
    shared = ids[ids.duplicated(keep=False)]
    if shared.empty:
        return False
    if date is None:
        return name in words.IDENTIFIER
    days = frame[date][shared.index].groupby(shared)
    return bool(((days.max() - days.min()).dt.days <= 92).mean() >= 0.75)


def _is_sum_insured(column: pd.Series, name: str, paid: pd.Series) -> bool:
    given = (column > 0) & (paid > 0)
    return name in words.SUM_INSURED and bool((column >= paid)[given].mean() >= MOSTLY)
