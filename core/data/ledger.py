"""Every amount of a table under its line, with the reason if it is set aside."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pandas as pd

from ..errors import InputError
from .labels import as_labels, label_codes
from .limits import MAX_LINES
from .mapping import ColumnMapping
from .table import Table

NO_LINE = "(no line)"
LARGEST_AMOUNT = 1e30
RESIDUE = 1e-12


class Fate(IntEnum):
    """What became of an amount. A row with several takes the first that applies to any."""

    USED = 0
    UNREADABLE = 1
    NO_LINE = 2
    NO_DATE = 3
    OUTSIDE_DATES = 4
    BELOW_THRESHOLD = 5
    NEGATIVE = 6
    LINE_LEFT_OUT = 7
    SUPERSEDED = 8
    ZERO = 9
    MISSING = 10
    ADDED = 11


@dataclass(frozen=True, eq=False)
class Entries:
    """One line's cells: positions in the table, amounts as written, and the fate of each.

    Where a claim's payments are summed, `leads` gives for each entry the one that carries the sum.
    The others are `ADDED`, and hold nothing; `payments` keeps what each of them paid.
    """

    rows: np.ndarray
    amounts: np.ndarray
    fates: np.ndarray
    leads: np.ndarray | None = None
    payments: np.ndarray | None = None

    @property
    def row_fates(self) -> np.ndarray:
        """A payment shares the fate of its claim."""
        return self.fates if self.leads is None else self.fates[self.leads]

    @property
    def used(self) -> np.ndarray:
        return self.fates == Fate.USED

    def set_aside(self, mask: np.ndarray | bool, fate: Fate) -> "Entries":
        """Nil cells are marked too, so that the share of zeros is among the rows in scope."""
        still_open = np.isin(self.fates, (Fate.USED, Fate.ZERO, Fate.MISSING))
        return replace(self, fates=np.where(still_open & mask, np.int8(fate), self.fates))


def entries_by_line(
    table: Table, mapping: ColumnMapping, keep_unlabelled: bool = False
) -> dict[str, Entries]:
    """A total column first, then amount columns in order, or labelled lines largest first."""
    everything = np.arange(len(table.frame))
    if mapping.line is None:
        names = mapping.amounts if mapping.total is None else (mapping.total, *mapping.amounts)
        return {name: Entries(everything, *row_amounts(table, mapping, (name,))) for name in names}
    amounts, fates = row_amounts(table, mapping, mapping.amounts)
    codes, labels = pd.factorize(as_labels(table.frame[mapping.line]))
    if len(labels) > MAX_LINES:
        raise InputError(
            f"Column '{mapping.line}' names {len(labels):,} lines; the limit is {MAX_LINES}.",
            "Choose another column for the line, or none.",
        )
    money = np.bincount(codes + 1, np.where(fates == Fate.USED, amounts, 0), len(labels) + 1)[1:]
    lines = {}
    for code in (*np.argsort(-money, kind="stable"), -1):
        rows = everything[codes == code]
        if code >= 0:
            lines[str(labels[code])] = Entries(rows, amounts[rows], fates[rows])
        elif len(rows):
            unlabelled = Entries(rows, amounts[rows], fates[rows])
            lines[NO_LINE] = unlabelled.set_aside(not keep_unlabelled, Fate.NO_LINE)
    return lines


def row_amounts(
    table: Table, mapping: ColumnMapping, columns: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray]:
    cells = table.frame[list(columns)].to_numpy(dtype=float, na_value=np.nan)
    absurd = np.abs(cells) > LARGEST_AMOUNT
    unreadable = np.any([table.unreadable_in(name) for name in columns], axis=0) | absurd.any(
        axis=1
    )
    amounts = np.nansum(np.where(absurd, 0, -cells if mapping.signs_reversed else cells), axis=1)
    # Paid less recovered can leave 1e-13 in a spreadsheet, which would stretch every log scale.
    if len(sizes := np.abs(amounts[amounts != 0])):
        amounts[np.abs(amounts) < RESIDUE * np.median(sizes)] = 0
    fates = np.select(
        [unreadable, np.isnan(cells).all(axis=1), amounts == 0, amounts < 0],
        [Fate.UNREADABLE, Fate.MISSING, Fate.ZERO, Fate.NEGATIVE],
        Fate.USED,
    )
    return amounts, fates.astype(np.int8)


def row_dates(table: Table, column: str | None) -> np.ndarray | None:
    return None if column is None else table.frame[column].to_numpy().astype("datetime64[D]")


def own_codes(ids: pd.Series) -> np.ndarray:
    """A code for each row's policy or claim. A row that names none has a code of its own."""
    codes = label_codes(ids)
    blank = codes < 0
    codes[blank] = codes.max() + 1 + np.arange(blank.sum())
    return codes
