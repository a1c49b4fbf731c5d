"""A file once read: typed columns, and a trace of all that was assumed or skipped."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Assumption:
    """A reading that the file did not settle, with the others that would also fit.

    `setting` is a field of `Reading`; for "columns", `column` says which.
    """

    setting: str
    chosen: str
    options: tuple[str, ...]
    text: str
    column: str = ""


@dataclass(frozen=True)
class Joined:
    """The columns of a table that was put together from several files or sheets.

    `source` names each row's file or sheet. `claim` and `valued` are given if those are loss runs
    of the same claims.
    """

    source: str
    claim: str | None = None
    valued: str | None = None


@dataclass(frozen=True)
class PremiumSheet:
    """Premium on another sheet than the claims. Each row is a period's date, a line and a sum."""

    sheet: str
    column: str
    rows: tuple[tuple[str, str, float], ...]


def skipped_rows(rows: object = (), reasons: object = (), texts: object = ()) -> pd.DataFrame:
    """Rows of the file that hold no data: their number, the reason and their text."""
    frame = pd.DataFrame({"row": rows, "reason": reasons, "text": texts})
    return frame.astype({"row": "int64", "reason": "str", "text": "str"})


def unreadable_cells(
    positions: object = (), columns: object = (), texts: object = ()
) -> pd.DataFrame:
    """Cells of number or date columns that held something else, by position in the frame."""
    frame = pd.DataFrame({"position": positions, "column": columns, "text": texts})
    return frame.astype({"position": "int64", "column": "str", "text": "str"})


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """`frame` has numbers and dates typed; `notes` say what was assumed or skipped.

    `currencies` gives each column's own, and `currency` the one that they agree on. In a `joined`
    table, a row's number is its own in its file or sheet, which `skipped` gives as `source`.
    `totals` are the rows skipped as totals, in the order of `skipped`, if they were kept.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    sheets: tuple[str, ...] = ()
    currency: str = ""
    source_rows: np.ndarray | None = None
    skipped: pd.DataFrame = field(default_factory=skipped_rows)
    unreadable: pd.DataFrame = field(default_factory=unreadable_cells)
    currencies: Mapping[str, str] = field(default_factory=dict)
    joined: Joined | None = None
    totals: pd.DataFrame | None = None
    premiums: PremiumSheet | None = None

    def __post_init__(self) -> None:
        for name in ("frame", "skipped", "unreadable", "totals"):
            object.__setattr__(self, name, getattr(self, name))  # its own copy, as below
        if self.source_rows is not None:
            self.source_rows.flags.writeable = False

    if not TYPE_CHECKING:  # or mypy would accept any attribute

        def __getattribute__(self, name: str) -> object:
            """Frames go out as lazy copies, so that no edit reaches results cached by content."""
            value = object.__getattribute__(self, name)
            return value.copy(deep=False) if isinstance(value, pd.DataFrame) else value

    def __repr__(self) -> str:
        return f"Table({len(self.frame):,} rows, columns={list(self.frame.columns)})"

    @property
    def row_numbers(self) -> np.ndarray:
        """The number each row of the frame has in the file, as a spreadsheet shows it."""
        return np.arange(2, len(self.frame) + 2) if self.source_rows is None else self.source_rows

    def row_names(self, positions: np.ndarray) -> list[str]:
        """`12`, or `12 of '2023.csv'` where there are several files or sheets."""
        numbers = self.row_numbers[positions]
        if self.joined is None:
            return [str(number) for number in numbers]
        sources = self.frame[self.joined.source].iloc[positions]
        return [f"{number} of '{source}'" for number, source in zip(numbers, sources, strict=True)]

    @property
    def number_columns(self) -> list[str]:
        return [name for name, dtype in self.frame.dtypes.items() if dtype.kind in "iuf"]

    @property
    def date_columns(self) -> list[str]:
        return [name for name, dtype in self.frame.dtypes.items() if dtype.kind == "M"]

    def unreadable_in(self, column: str) -> np.ndarray:
        """A mask of the rows whose cell in `column` could not be read."""
        mask = np.zeros(len(self.frame), dtype=bool)
        mask[self.unreadable["position"][self.unreadable["column"] == column].to_numpy()] = True
        return mask
