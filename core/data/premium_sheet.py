"""Recognises a workbook's sheet of premium by year and line, beside its sheet of claims."""

import numpy as np
import pandas as pd

from . import vocabulary as words
from .labels import label_keys
from .limits import MAX_LINES
from .periods import resolution_of
from .table import PremiumSheet, Table

BOOK = ""
"""Stands for the line where the premium is the whole book's."""
_NO_PREMIUM = words.HARM, words.PAID, words.INCURRED, words.RESERVE, words.NEVER_A_LOSS


def premium_sheet(name: str, sheet: Table, claims: Table) -> PremiumSheet | None:
    """A sheet with one premium for each period and line: down a column, or a column a line.

    Without a name to go by, it must be a bare table of years and the claims' own lines.
    """
    frame = sheet.frame
    if not sheet.date_columns or len(frame) < 2:
        return None
    date, numbers = sheet.date_columns[0], sheet.number_columns
    texts = [n for n in frame if n not in (*numbers, *sheet.date_columns)]
    labels = [
        set(label_keys(pd.Series(column.dropna().unique(), dtype="str")))
        for _, column in claims.frame.head(5000).select_dtypes("str").items()
        if column.nunique() <= MAX_LINES
    ]
    known = set().union(*labels, label_keys(pd.Series(claims.number_columns, dtype="str")))

    def are_lines(names: list[str]) -> list[str]:
        keys = label_keys(pd.Series(names, dtype="str"))
        return [name for name, key in zip(names, keys, strict=True) if key in known]

    line = next((n for n in texts if are_lines(list(frame[n].dropna().unique()))), None)
    if line is None and frame[date].dropna().duplicated().any():
        line = next(iter(texts), None)
    if frame[[date] if line is None else [date, line]].dropna().duplicated().any():
        return None
    is_titled = words.names_premium(name)
    unlike_claims = [n for n in numbers if not any(n in kind for kind in _NO_PREMIUM)]
    if named := words.likeliest_premiums(numbers) or (
        unlike_claims if len(numbers) == 1 and (is_titled or line is not None) else []
    ):
        column, lines = named[0], BOOK if line is None else frame[line]
        rows = pd.DataFrame({"day": frame[date], "line": lines, "premium": frame[column]})
    elif line is None and (across := are_lines(unlike_claims)) and (is_titled or len(across) > 1):
        column, rows = name, frame.melt(date, across, "\0line", "\0premium")
    else:
        return None
    found = tuple(
        (str(day.date()), str(label), float(premium))
        for day, label, premium in rows.dropna().itertuples(index=False)
    )
    is_by_period = (
        bool(found)
        and resolution_of(np.unique([np.datetime64(row[0]) for row in found]))[0] != "day"
    )
    return PremiumSheet(name, column, found) if is_by_period else None
