"""Whether files or sheets list the same claims again, or each lists others."""

import itertools
from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..guessing.payments import may_be_an_id, names_a_claim
from ..guessing.timing import choose_date
from ..labels import label_codes
from ..table import Table

Overlap = Literal["none", "valuations", "payments", "numbers reused"]

_ROW_NUMBER = words.Words("row index unnamed ردیف")
_MOSTLY = 0.5
_LEAST_REPEATED = 0.1


def claim_column(table: Table) -> str | None:
    """A column named as a claim's number, or else an id that no two rows share."""
    frame = table.frame
    ids = [n for n in frame if n not in table.date_columns and _is_whole_or_text(frame[n])]
    named = [n for n in ids if names_a_claim(n) and frame[n].nunique() > len(frame) // 50]
    if named:
        return max(named, key=lambda name: (name in words.CLAIM, frame[name].nunique()))
    unnamed = (n for n in ids if n in words.IDENTIFIER and may_be_an_id(n, frame[n].iloc[:1000]))
    return next((n for n in unnamed if frame[n].is_unique and n not in _ROW_NUMBER), None)


def _is_whole_or_text(column: pd.Series) -> bool:
    """Under `Case` or `Claim`, figures with cents or many zeros are money."""
    if column.dtype.kind not in "iuf":
        return True
    return not (column.dropna() % 1).any() and (column == 0).sum() <= 1


def loss_date(table: Table) -> str | None:
    dates = [name for name in table.date_columns if name not in words.VALUED]
    return choose_date(table.frame, dates)[0]


def overlap_of(whole: Table, sources: np.ndarray, claim: str) -> Overlap:
    """What it means that a claim number is in several parts. `sources` gives each row's part."""
    frame, date = whole.frame, loss_date(whole)
    rows = pd.DataFrame({"claim": label_codes(frame[claim]), "source": sources})
    is_shared = (rows.groupby("claim")["source"].transform("nunique") > 1) & (rows["claim"] >= 0)
    if not is_shared.any():
        return "none"
    rows, frame = rows[is_shared], frame[is_shared.to_numpy()]

    def share_seen_again(column: str) -> float:
        """Among the claims in several parts, those that have one value of the column in two."""
        seen = rows.assign(value=frame[column].to_numpy()).dropna().drop_duplicates()
        again = seen.duplicated(["claim", "value"]).groupby(seen["claim"]).any()
        return float(again.mean()) if len(again) else 1.0

    paid_on = [
        name
        for name in whole.date_columns
        if (name in words.PAID or name in words.INSTALMENT) and name not in words.NOT_THE_CLOSING
    ]
    if date is not None and date not in paid_on and share_seen_again(date) < _MOSTLY:
        return "numbers reused"
    has_standing = any(n in words.INCURRED or n in words.RESERVE for n in whole.number_columns)
    if paid_on and not has_standing and share_seen_again(paid_on[0]) < _LEAST_REPEATED:
        return "payments"
    return "valuations"


def parts_that_repeat(tables: Mapping[str, Table]) -> tuple[str, str] | None:
    """Without claim numbers: two parts of which many rows have the same dates and figures."""
    columns = set.intersection(*({*t.number_columns, *t.date_columns} for t in tables.values()))
    names = sorted(name for name in columns if name not in words.VALUED)
    hashes = {}
    for name, table in tables.items():
        figures = table.frame[names].astype({n: float for n in names if n in table.number_columns})
        hashes[name] = pd.util.hash_pandas_object(figures, index=False).drop_duplicates()
    for first, second in itertools.combinations(hashes, 2):
        fewer = min(len(hashes[first]), len(hashes[second]))
        if hashes[first].isin(hashes[second]).sum() > max(2, _LEAST_REPEATED * fewer):
            return first, second
    return None
