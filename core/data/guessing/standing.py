"""A first guess at the columns that tell how far each claim has got.

Names propose them. Whether one really marks open claims is left to its values (`status.py`).
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..labels import as_labels
from ..mapping import ColumnMapping
from ..maturity import is_paid_only
from ..status import meaning_of
from ..table import Table
from .sampling import figures, sampled
from .terms import MOSTLY

_MOST_STATES = 30
_NOT_MONEY_OF_THE_CLAIM = (
    words.NOT_A_LOSS,
    words.DURATION,
    words.TERMS,
    words.IDENTIFIER,
    words.NET,
    words.EARLIER,
)


def with_standing(table: Table, mapping: ColumnMapping) -> ColumnMapping:
    """Fills in those of the status, reserve, paid, incurred and date closed that have no column."""
    frame = sampled(table.frame)
    amounts = np.abs(np.sum([figures(frame[name]) for name in mapping.amounts], axis=0))

    def free(names: list[str]) -> list[str]:
        return [name for name in names if name not in mapping.columns]

    def money(kind: words.Words, *, is_within: bool | None = None) -> str | None:
        """The largest such column; `is_within` asks that it be at most, or at least, the amount."""
        sizes = {
            name: np.abs(figures(frame[name]))
            for name in free(table.number_columns)
            if name in kind and not any(name in other for other in _NOT_MONEY_OF_THE_CLAIM)
            if name not in words.NEVER_A_LOSS or name in words.TO_DATE
        }
        if is_within is not None:
            sign = 1 if is_within else -1
            sizes = {
                name: size
                for name, size in sizes.items()
                if np.mean(sign * (amounts - size) >= -0.005 * amounts) >= MOSTLY
            }
        return max(sizes, key=lambda name: sizes[name].sum(), default=None)

    def fill(part: str, name: str | None) -> None:
        nonlocal mapping
        if getattr(mapping, part) is None and name is not None:
            mapping = replace(mapping, **{part: name})  # type: ignore[arg-type]

    fill("reserve", money(words.RESERVE))
    if is_paid_only(mapping):
        fill("incurred", money(words.UNSETTLED, is_within=False))
    else:
        fill("paid", money(words.PAID, is_within=True))
    closings = (n for n in free(table.date_columns) if _is_closing_date(frame, n, mapping.date))
    fill("closed", max(closings, key=lambda name: name in words.CLOSED, default=None))
    labels = [name for name in free(list(frame)) if name not in table.date_columns]
    merits = {name: merit for name in labels if (merit := _merit_as_status(frame[name]))}
    fill("status", max(merits, key=merits.__getitem__, default=None))
    return mapping


def _is_closing_date(frame: pd.DataFrame, name: str, date: str | None) -> bool:
    """The date on which the file was drawn up lies after each loss too, but hardly varies."""
    if name not in words.SETTLED or name in words.VALUED or name in words.NO_CLAIM_DATE:
        return False
    if date is None:
        return name in words.CLOSED
    both = frame[[date, name]].dropna()
    if date in words.SETTLED or both[name].nunique() < 2:
        return False
    return bool((both[name].dt.year >= both[date].dt.year).mean() >= MOSTLY)


def _merit_as_status(column: pd.Series) -> float:
    """The share of rows whose label is a known state, plus one for a heading such as `Status`."""
    name = str(column.name)
    if column.nunique() > _MOST_STATES or name in words.POLICY or name in words.NO_CLAIM_STATUS:
        return 0.0
    shares = as_labels(column).value_counts(normalize=True)
    is_named = name in words.STATUS
    # A lone letter is a state only under such a heading: elsewhere, C may be a class.
    known = sum(
        share
        for label, share in shares.items()
        if not np.isnan(meaning_of(name, label))
        and (is_named or len(label) > 2 or name in words.OPEN or name in words.CLOSED)
    )
    return float(known + 1 if is_named else known * (known >= MOSTLY))
