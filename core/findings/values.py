"""What a result says, apart from how it is shown.

Pages, the report, the workbook and the command line all present these same values. Their text is
plain; each medium escapes it.
"""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .. import formats
from ..formats import Money
from ..study.figures import KeyFigure
from ..study.study import Study


@dataclass(frozen=True)
class Remedy:
    """A change of settings that one click applies."""

    label: str
    apply: Callable[[Study], Study] = field(compare=False)


@dataclass(frozen=True)
class Caution:
    """A reason to doubt a result, or a question. A serious one could change a decision.

    Cautions with the same `cause` are merged where several lines or pages raise them.
    """

    text: str
    serious: bool = False
    cause: str = ""
    remedies: tuple[Remedy, ...] = ()


@dataclass(frozen=True)
class Choice:
    """A setting in force, for the record."""

    label: str
    text: str
    is_default: bool
    note: str = ""


@dataclass(frozen=True)
class Answer:
    """What a page opens with."""

    figures: tuple[KeyFigure, ...]
    sentence: str
    cautions: tuple[Caution, ...] = ()


_WRITERS: dict[str, Callable[[float], str]] = {
    "number": lambda value: formats.number(value, 4),
    "likelihood": lambda value: f"{value:,.1f}" if np.isfinite(value) else formats.number(value),
    "count": formats.count,
    "two_decimals": lambda value: formats.decimals(value, 2),
    "change": formats.change,
    "in_full": lambda value: formats.count(value) if abs(value) >= 1e3 else formats.as_typed(value),
    "year": lambda value: f"{value:.0f}",
    "percent": formats.percent,
    "probability": formats.probability,
    "p_value": formats.p_value,
    "level": formats.level,
}


@dataclass(frozen=True, eq=False)
class ResultTable:
    """Real numbers under readable titles. The frame's index is not shown.

    `formats` gives a column's kind: money, date, text, or a key of `_WRITERS`. Text in a column of
    numbers is shown as it is, so a cell can say why its figure does not exist.
    """

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    note: str = ""

    def kind(self, column: str) -> str:
        by_type = {"f": "number", "i": "count", "u": "count", "M": "date"}
        return self.formats.get(column) or by_type.get(self.frame[column].dtype.kind, "text")

    def is_numeric(self, column: str) -> bool:
        return self.kind(column) not in ("text", "date")

    @property
    def holds_money(self) -> bool:
        return "money" in self.formats.values()

    def written(self, money: Money, rows: int | None = None) -> pd.DataFrame:
        """The first `rows` rows as text."""
        shown = self.frame.iloc[:rows]
        kinds = {column: self.kind(column) for column in shown.columns}
        return pd.DataFrame(
            {name: [write_cell(cell, kinds[name], money) for cell in shown[name]] for name in kinds}
        )


def write_cell(cell: Any, kind: str, money: Money) -> str:
    if isinstance(cell, bool | np.bool_):
        return "Yes" if cell else "No"
    if pd.isna(cell):
        return formats.MISSING
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    if not isinstance(cell, Real) or kind in ("text", "date"):
        return str(cell)
    return (money.bare if kind == "money" else _WRITERS[kind])(float(cell))
