"""A first guess at the columns that tell how far each claim has got.

Names propose them. Whether one really marks open claims is left to its values (`status.py`).
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..labels import as_labels
from ..mapping import ColumnMapping
from ..maturity import is_paid_only
from ..status import adds_up, closing_days, meaning_of
from ..table import Table
from .sampling import figures, sampled
from .terms import MOSTLY

_MOST_STATES = 30
_MOST_COMPARED, _ROWS_COMPARED = 6, 2000
_NOT_MONEY_OF_THE_CLAIM = (
    words.NOT_A_LOSS,
    words.DURATION,
    words.TERMS,
    words.IDENTIFIER,
    words.NET,
    words.EARLIER,
)


def with_standing(table: Table, mapping: ColumnMapping) -> ColumnMapping:
    """Fills in those of the status, reserve, paid, incurred and their dates that have no column."""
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

    for paid, reserve, incurred in paid_and_reserved(frame, table.number_columns):
        if mapping.amounts in ((paid,), (incurred,)) and len(free([paid, reserve, incurred])) == 2:
            fill("reserve", reserve)
            fill(*(("incurred", incurred) if paid in mapping.amounts else ("paid", paid)))
    fill("reserve", money(words.RESERVE))
    if is_paid_only(mapping):
        fill("incurred", money(words.UNSETTLED, is_within=False))
    elif (found := money(words.PAID, is_within=True)) is not None:
        # Beside a reserve, a column that is only a part of what is paid would leave false reserves.
        is_all_paid = mapping.reserve is None or _is_all_paid(
            frame, found, mapping.reserve, amounts
        )
        fill("paid", found if is_all_paid else None)
    if mapping.date is not None:
        dates = free(table.date_columns)
        fill("valued", next((n for n in dates if _is_as_at(frame, n, mapping.date)), None))
    closings = (n for n in free(table.date_columns) if _is_closing_date(frame, n, mapping.date))
    fill("closed", max(closings, key=lambda name: name in words.CLOSING, default=None))
    labels = [name for name in free(list(frame)) if name not in table.date_columns]
    merits = {name: merit for name in labels if (merit := merit_as_status(frame[name]))}
    fill("status", max(merits, key=merits.__getitem__, default=None))
    return mapping


def paid_and_reserved(frame: pd.DataFrame, numbers: list[str]) -> Iterator[tuple[str, str, str]]:
    """Each paid column and reserve that add up to a third, whatever that one is called."""
    names = [n for n in numbers if not any(n in kind for kind in _NOT_MONEY_OF_THE_CLAIM)]
    paid = [name for name in names if name in words.PAID][:_MOST_COMPARED]
    held = [name for name in names if name in words.RESERVE or name in words.CASE_ESTIMATE]
    wholes = [name for name in names if name not in paid and name not in words.RESERVE]
    few = sampled(frame, _ROWS_COMPARED)
    for trio in itertools.product(paid, held[:_MOST_COMPARED], wholes):
        if len(set(trio)) == len(trio) and adds_up(*(figures(few[name]) for name in trio)):
            yield trio


def _is_all_paid(frame: pd.DataFrame, paid: str, reserve: str, amounts: np.ndarray) -> bool:
    is_settled = figures(frame[reserve]) == 0
    agrees = np.isclose(np.abs(figures(frame[paid])), amounts, rtol=5e-3)[is_settled]
    return not len(agrees) or bool(agrees.mean() >= MOSTLY)


def _is_as_at(frame: pd.DataFrame, name: str, date: str) -> bool:
    """The date of a single loss run: nearly all its rows have it, and it follows their losses."""
    days = frame[name].dropna()
    if name not in words.VALUED or days.empty:
        return False
    is_one_day = days.value_counts(normalize=True).iloc[0] >= MOSTLY
    return bool(is_one_day and (days.dt.year < frame[date].dt.year[days.index]).mean() < 1 - MOSTLY)


def _is_closing_date(frame: pd.DataFrame, name: str, date: str | None) -> bool:
    """The date on which the file was drawn up lies after each loss too, but hardly varies."""
    unlike = words.VALUED, words.NO_CLAIM_DATE, words.NOT_THE_CLOSING, words.REOPENED
    is_named = name in words.SETTLED or name in words.CLOSING
    if not is_named or any(name in kind for kind in unlike):
        return False
    if date is None:
        return name in words.CLOSING
    both = pd.DataFrame({"loss": frame[date], "closed": closing_days(frame[name])}).dropna()
    if date in words.SETTLED or both["closed"].nunique() < 2:
        return False
    return bool((both["closed"].dt.year >= both["loss"].dt.year).mean() >= MOSTLY)


def merit_as_status(column: pd.Series) -> float:
    """The share of rows whose label is a known state, plus one for a heading such as `Status`."""
    name = str(column.name)
    if name in words.POLICY or name in words.NO_CLAIM_STATUS or column.nunique() > _MOST_STATES:
        return 0.0
    shares = as_labels(column).value_counts(normalize=True)
    is_named = name in words.STATUS
    # A lone letter is a state only under such a heading: elsewhere, C may be a class.
    is_asked = is_named or name in words.IS_OPEN or name in words.IS_CLOSED
    is_pair = {words.fold(label) for label in shares.index} == {"o", "c"}
    known = sum(
        share
        for label, share in shares.items()
        if not np.isnan(meaning_of(name, label)) and (is_asked or is_pair or len(label) > 2)
    )
    return float(known + 1 if is_named else known * (known >= MOSTLY))
