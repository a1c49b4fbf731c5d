"""Every result table in one Excel workbook, as real numbers."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from functools import cache
from numbers import Real
from typing import Any

import pandas as pd
import xlsxwriter

from ..findings.areas import page_title
from ..findings.values import ResultTable, write_cell
from ..study.figures import KeyFigure
from ..text import one_line, sheet_text
from ..version import __version__
from .contents import Contents
from .look import MUTED, PANEL

_NUMBER_FORMATS = {
    "count": "#,##0",
    "in_full": "#,##0.00",
    "year": "0",
    "likelihood": "#,##0.0",
    "percent": "0.0%",
    "change": "+0.0%;-0.0%;0.0%",
    "two_decimals": "#,##0.00",
    "level": "0.0##%",
    "p_value": "0.000",
}
_MAX_ROWS = 1_000_000  # a sheet holds 1,048,576
_MAX_TEXT, _MAX_NAME = 32_767, 31
_FIRST_YEAR = 1900  # of the dates that Excel knows
_HEADING = {"bold": True, "bottom": 1, "text_wrap": True, "bg_color": PANEL}
_NARROWEST, _WIDEST, _PADDING = 14, 60, 3
_LINE_HEIGHT = 15


def workbook_bytes(contents: Contents) -> bytes:
    buffer = io.BytesIO()
    # In memory, so that nothing reaches the disk.
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book, contents)
        for title, tables in _sheets(contents):
            writer.add_sheet(title, tables)
    return buffer.getvalue()


def _sheets(contents: Contents) -> Iterator[tuple[str, list[ResultTable]]]:
    study = contents.study
    shown = {figure.key: figure for figure in contents.summary.figures if figure.detail}
    figures = ({figure.key: figure for figure in contents.headlines} | shown).values()
    source = f"{study.data.name}. Tailwright {__version__}, seed {study.seed}."
    summary = [_figure_table("Headline figures", figures, source)]
    yield "Summary", summary + ([contents.comparison] if contents.comparison else [])
    rows = [(page_title(d.page), d.caution.serious, d.caution.text) for d in contents.cautions]
    frame = pd.DataFrame(rows, columns=["Page", "Serious", "Caution"])
    yield "Cautions", [ResultTable("Cautions", frame, note="" if rows else "None was raised.")]
    yield "Choices", contents.choices
    for chapter in contents.chapters:
        opening = _figure_table(chapter.title, chapter.answer.figures, chapter.answer.sentence)
        raised = [(caution.text, caution.serious) for caution in chapter.answer.cautions]
        cautions = ResultTable("Cautions", pd.DataFrame(raised, columns=["Caution", "Serious"]))
        yield chapter.title, [opening, *chapter.tables, *([cautions] if raised else [])]


def _figure_table(title: str, figures: Iterable[KeyFigure], note: str) -> ResultTable:
    def row(figure: KeyFigure) -> tuple[object, ...]:
        return figure.label, figure.value, figure.text, figure.detail

    frame = pd.DataFrame(map(row, figures), columns=["Figure", "Value", "As shown", "Detail"])
    return ResultTable(title, frame, {"Value": "number"}, note)


def _number_format(kind: str, value: float) -> str:
    """Enough decimals to show four significant digits, whatever the unit."""
    if kind in _NUMBER_FORMATS and not (kind == "percent" and 0 < abs(value) < 0.01):
        return _NUMBER_FORMATS[kind]
    is_share = kind in ("percent", "probability", "one_in")
    shown = abs(value) * (100 if is_share else 1)
    if 0 < shown < 1e-6 or shown >= 1e20:
        return "0.000E+00"
    decimals = max(3 - math.floor(math.log10(shown)), 0) if shown else 0
    return "#,##0" + ("." + "0" * decimals if decimals else "") + ("%" if is_share else "")


def _widths(tables: list[ResultTable]) -> list[int]:
    """A number too wide for its column shows as ####. Text wider than the widest wraps."""
    widths = [_NARROWEST] * max(len(table.frame.columns) for table in tables)
    for table in tables:
        columns = zip(table.frame.columns, table.frame.to_numpy(object).T, strict=True)
        for position, (name, cells) in enumerate(columns):
            texts = [f"{cell:,.0f}" if _is_number(cell) else str(cell) for cell in cells]
            longest = max(map(len, [*texts, *str(name).split()]), default=0)
            widths[position] = max(widths[position], min(longest + _PADDING, _WIDEST))
    return widths


def _is_number(cell: Any) -> bool:
    """Most cells are floats, and `Real` is slow to ask."""
    return type(cell) is float or (isinstance(cell, Real) and not isinstance(cell, bool))


def _lines(cell: Any, width: int) -> int:
    room = width - _PADDING
    if not isinstance(cell, str) or (len(cell) <= room and "\n" not in cell):
        return 1
    return sum(len(textwrap.wrap(part, room)) or 1 for part in cell.split("\n"))


def _sheet_name(number: int, title: str) -> str:
    """Excel allows 31 UTF-16 units, and few marks. The number keeps shortened names apart."""
    name = re.sub(r"[\[\]:*?/\\']", "", one_line(f"{number} {title}"))
    return name.encode("utf-16-le")[: 2 * _MAX_NAME].decode("utf-16-le", "ignore")


class _Writer:
    def __init__(self, book: Any, contents: Contents) -> None:
        self._book, self._money = book, contents.study.money
        self._style = cache(self._new_style)

    def _new_style(self, **properties: Any) -> Any:
        return self._book.add_format({"valign": "top", **properties})

    def add_sheet(self, title: str, tables: list[ResultTable]) -> None:
        sheet = self._book.add_worksheet(_sheet_name(len(self._book.worksheets()) + 1, title))
        sheet.hide_gridlines(2)
        widths = _widths(tables)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        row = 0
        for table in tables:
            row = self._add_table(sheet, row, table, widths) + 1

    def _add_table(self, sheet: Any, top: int, table: ResultTable, widths: list[int]) -> int:
        """Writes the title, the note, the headings and the cells. Gives the row after the last."""
        rows = table.frame.to_numpy(object)[: _MAX_ROWS - top].tolist()
        kinds, are_numeric, unit = table.kinds(), table.numeric_columns(), self._money.unit_name
        sides = ["right" if is_numeric else "left" for is_numeric in are_numeric]
        notes = [table.note, f"Amounts in {unit}." if unit and any(are_numeric) else ""]
        if len(rows) < len(table.frame):
            notes.append(f"The first {len(rows):,} of {len(table.frame):,} rows.")
        self._text(sheet, top, 0, table.title, bold=True, font_size=13)
        self._text(sheet, top + 1, 0, " ".join(notes).strip(), font_color=MUTED)
        for column, name in enumerate(table.frame.columns if rows else ()):
            place = {"align": sides[column], "indent": int(sides[column] == "left")}
            self._text(sheet, top + 2, column, str(name), **place, **_HEADING)
        for row, cells in enumerate(rows, start=top + 3):
            for column, cell in enumerate(cells):
                self._cell(sheet, row, column, cell, kinds[column], sides[column])
            # Not every spreadsheet program makes room for wrapped text by itself.
            if (lines := max(map(_lines, cells, widths))) > 1:
                sheet.set_row(row, _LINE_HEIGHT * lines)
        return top + 3 + len(rows)

    def _cell(self, sheet: Any, row: int, column: int, cell: Any, kind: str, side: str) -> None:
        if _is_number(cell) and math.isfinite(cell):
            style = self._style(num_format=_number_format(kind, float(cell)))
            sheet.write_number(row, column, cell, style)
        elif pd.isna(cell):
            return
        elif isinstance(cell, datetime.date) and cell.year >= _FIRST_YEAR:
            style = self._style(num_format="yyyy-mm-dd", align=side)
            sheet.write_datetime(row, column, cell, style)
        else:
            text = write_cell(cell, kind, self._money)
            self._text(sheet, row, column, text, align=side, indent=1, text_wrap=True)

    def _text(self, sheet: Any, row: int, column: int, text: str, **look: Any) -> None:
        sheet.write_string(row, column, sheet_text(text)[:_MAX_TEXT], self._style(**look))
