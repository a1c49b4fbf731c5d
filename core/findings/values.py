"""What a result says, apart from how it is shown.

Pages, the report, the workbook and the command line all present these same values. Their text is
plain; each medium escapes it.
"""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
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


_PLAIN = Money()
_KIND_BY_TYPE = {"f": "number", "i": "count", "u": "count", "M": "date"}
_NOT_NUMBERS = ("text", "date")
_ROW_LABELS = ("year", "level")
_SMALL = 0.01


def _plain_number(value: float) -> str:
    """At most four digits and three decimals."""
    if abs(value) >= 1e6:
        return _PLAIN.bare(value)
    if 0 < abs(value) < 0.0005:
        return "< 0.001" if value > 0 else "> -0.001"
    return formats.decimals(value, 3) if 0 < abs(value) < 1 else formats.number(value, 4)


def _small_number(value: float) -> str:
    """For a column of small numbers, which three decimals would not tell apart."""
    return formats.number(value, 2) if abs(value) >= 1e-5 else _plain_number(value)


_WRITERS: dict[str, Callable[[float], str]] = {
    "number": _plain_number,
    "small": _small_number,
    "freedom": lambda value: "over 1,000" if value > 1e3 else _plain_number(value),
    "likelihood": lambda value: f"{value:,.1f}" if np.isfinite(value) else formats.number(value),
    "count": formats.count,
    "two_decimals": lambda value: formats.decimals(value, 2),
    "change": formats.change,
    "in_full": lambda value: formats.count(value) if abs(value) >= 1e3 else formats.as_typed(value),
    "year": lambda value: f"{value:.0f}",
    "percent": lambda share: formats.percent(share, 2 if abs(share) < 0.01 else 3),
    "probability": formats.probability,
    "one_in": formats.one_in,
    "p_value": formats.p_value,
    "level": formats.level,
}


@dataclass(frozen=True, eq=False)
class ResultTable:
    """Real numbers under readable titles. The frame's index is not shown.

    `formats` gives a column's kind: money, date, text, or a key of `_WRITERS`. Text in a column of
    numbers is shown as it is, so a cell can say why its figure does not exist. `exact` names the
    columns of money that reconcile a file, and so keep their digits.
    """

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    note: str = ""
    exact: tuple[str, ...] = ()

    def kind(self, column: str) -> str:
        return self.formats.get(column) or _KIND_BY_TYPE.get(self.frame[column].dtype.kind, "text")

    def kinds(self) -> list[str]:
        """Of every column, in order. Far quicker than taking each column out of the frame."""
        return [
            self.formats.get(name) or _KIND_BY_TYPE.get(dtype.kind, "text")
            for name, dtype in zip(self.frame.columns, self.frame.dtypes, strict=True)
        ]

    def numeric_columns(self) -> list[bool]:
        """Whether each column, in order, is of numbers."""
        return [kind not in _NOT_NUMBERS for kind in self.kinds()]

    @property
    def holds_money(self) -> bool:
        return "money" in self.formats.values()

    def trimmed(self) -> "ResultTable":
        """For reading: without columns of ± 0 or rows of zeros. Downloads keep both."""
        is_figure = [kind not in (*_NOT_NUMBERS, *_ROW_LABELS) for kind in self.kinds()]
        names, cells = self.frame.columns[is_figure], self.frame.to_numpy(object)[:, is_figure]
        is_blank = np.asarray(pd.isna(cells))
        is_zero = np.equal(np.where(is_blank, np.nan, cells), 0)
        is_nil = is_zero | is_blank
        is_exact = np.array(["±" in str(name) for name in names], bool) & is_nil.all(axis=0)
        # A lone zero is a result. So is a model that scores zero, and a table of nothing else.
        is_empty = is_nil.all(axis=1) & (is_zero[:, ~is_exact].sum(axis=1) > 1)
        frame, note = self.frame, self.note
        if is_empty.any() and not is_empty.all() and "likelihood" not in self.formats.values():
            frame = frame[~is_empty]
            note = f"{note} Not shown: {formats.plural(is_empty.sum(), 'row')} of zeros.".strip()
        if is_exact.any():
            frame = frame.drop(columns=names[is_exact])
        return replace(self, frame=frame, note=note)

    def written(self, money: Money, rows: int | None = None) -> pd.DataFrame:
        """The first `rows` rows as text."""
        cells = self.frame.iloc[:rows].to_numpy(object)
        texts = np.empty(cells.shape, object)
        for position, kind in enumerate(self.kinds()):
            exact = self.frame.columns[position] in self.exact
            texts[:, position] = _column(cells[:, position], kind, money, exact)
        return pd.DataFrame(texts, columns=self.frame.columns, dtype=object)


def _column(cells: np.ndarray, kind: str, money: Money, exact: bool) -> list[str]:
    sizes = (abs(float(cell)) for cell in cells if isinstance(cell, Real))
    if kind == "number" and not any(size >= _SMALL for size in sizes):
        kind = "small"
    return [write_cell(cell, kind, money, exact) for cell in cells]


def write_cell(cell: Any, kind: str, money: Money, exact: bool = False) -> str:
    if isinstance(cell, bool | np.bool_):
        return "Yes" if cell else "No"
    if pd.isna(cell):
        return formats.MISSING
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    if not isinstance(cell, Real) or kind in _NOT_NUMBERS:
        return str(cell)
    value = float(cell)
    if kind == "money":
        is_small = abs(value * money.unit) < _SMALL
        return _plain_number(value * money.unit) if is_small else money.bare(value, exact=exact)
    return (_PLAIN.bare if abs(value) >= formats.BEYOND_WORDS else _WRITERS[kind])(value)
