"""Rows and money read, set aside and used. They add up."""

import numpy as np
import pandas as pd

from .ledger import Fate
from .reading.layout import OVERLONG
from .screening import Screening
from .table import Table

REASONS = {
    Fate.MISSING: "Amount missing",
    Fate.UNREADABLE: "Amount unreadable",
    Fate.ZERO: "Amount zero",
    Fate.NEGATIVE: "Amount negative",
    Fate.NO_DATE: "Date missing or unreadable",
    Fate.NO_LINE: "Line missing",
    Fate.OUTSIDE_DATES: "Filtered out by date",
    Fate.LINE_LEFT_OUT: "Filtered out by line",
    Fate.BELOW_THRESHOLD: "Below the reporting threshold",
    Fate.SUPERSEDED: "An earlier valuation of a claim",
}


def row_fates(table: Table, screening: Screening) -> np.ndarray:
    """A row with several amounts is used if any of them is."""
    fates = np.full(len(table.frame), max(Fate), dtype=np.int8)
    for name in screening.book:
        line = screening.entries[name]
        fates[line.rows] = np.minimum(fates[line.rows], line.row_fates)
    return fates


def reconcile(table: Table, screening: Screening) -> pd.DataFrame:
    """`rows` and `money` as written, indexed by fate. Each amount's money follows its own fate."""
    book = [screening.entries[name] for name in screening.book]
    rows = np.bincount(row_fates(table, screening), minlength=len(Fate))
    rows[Fate.UNREADABLE] += (table.skipped["reason"] == OVERLONG).sum()
    money = np.sum([np.bincount(line.fates, line.amounts, len(Fate)) for line in book], axis=0)
    return pd.DataFrame({"rows": rows, "money": money})


def rows_set_aside(table: Table, screening: Screening) -> pd.DataFrame:
    """Each row that was skipped or set aside, whole or in part, as the file had it."""
    reasons = _reasons(table, screening)
    listed = table.frame.iloc[reasons.index].astype(object).set_axis(reasons.index)
    for name, cells in table.unreadable.groupby("column"):
        texts = cells.set_index("position")["text"]
        shown = texts.index.intersection(listed.index)
        listed.loc[shown, name] = texts[shown]
    for name in table.date_columns:
        listed[name] = listed[name].map(
            lambda day: day.date() if isinstance(day, pd.Timestamp) else day
        )
    row, reason, text = (
        _unused(title, table) for title in ("Row in file", "Set aside because", "Row as written")
    )
    listed.insert(0, reason, reasons)
    listed.insert(0, row, table.row_numbers[reasons.index])
    source = [] if table.joined is None else [table.joined.source]
    skipped = table.skipped[table.skipped["text"] != ""]
    skipped = skipped.set_axis([row, reason, text, *source], axis=1)
    if len(skipped):
        listed = pd.concat([listed, skipped])
    return listed.sort_values([*source, row], ignore_index=True)


def _reasons(table: Table, screening: Screening) -> pd.Series:
    fates = row_fates(table, screening)
    whole = np.flatnonzero(fates != Fate.USED)
    parts = [pd.Series(fates[whole], index=whole).map(REASONS)]
    for name in screening.book:
        line = screening.entries[name]
        lost = (fates[line.rows] == Fate.USED) & ~np.isin(
            line.row_fates, (Fate.USED, Fate.ZERO, Fate.MISSING)
        )
        why = pd.Series(line.row_fates[lost], index=line.rows[lost]).map(REASONS).astype("str")
        parts.append(why + f" ({name} only)")
    reasons = pd.concat([part.astype("str") for part in parts])
    return reasons if reasons.index.is_unique else reasons.groupby(level=0).agg("; ".join)


def _unused(title: str, table: Table) -> str:
    return _unused(f"{title}_", table) if title in table.frame else title
