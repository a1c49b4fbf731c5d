"""Every result table in one Excel workbook, as real numbers."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from ..findings.areas import page_title
from ..findings.values import ResultTable, write_cell
from ..study.figures import KeyFigure
from ..text import one_line, sheet_text
from ..version import __version__
from .contents import Contents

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
_MAX_TEXT = 32_767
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
        for column, name in enumerate(table.frame.columns):
            cells = table.frame[name]
            texts = [f"{cell:,.0f}" if isinstance(cell, Real) else str(cell) for cell in cells]
            longest = max(map(len, [*texts, *str(name).split()]), default=0)
            widths[column] = max(widths[column], min(longest + _PADDING, _WIDEST))
    return widths


def _lines(cell: Any, width: int) -> int:
    if not isinstance(cell, str):
        return 1
    return sum(len(textwrap.wrap(part, width - _PADDING)) or 1 for part in cell.split("\n"))


def _holds_numbers(table: ResultTable) -> bool:
    return any(map(table.is_numeric, table.frame.columns))


class _Writer:
    def __init__(self, book: Any, contents: Contents) -> None:
        self._book, self._money = book, contents.study.money
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def _style(self, **properties: Any) -> Any:
        properties.setdefault("valign", "top")
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]

    def add_sheet(self, title: str, tables: list[ResultTable]) -> None:
        number = len(self._book.worksheets()) + 1  # keeps shortened names apart
        name = re.sub(r"[\[\]:*?/\\']", "", one_line(f"{number} {title}"))
        sheet = self._book.add_worksheet(
            name.encode("utf-16-le")[:62].decode("utf-16-le", "ignore")
        )
        sheet.hide_gridlines(2)
        widths = _widths(tables)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        row = 0
        for table in tables:
            end = self._add_table(sheet, row, table)
            # Not every spreadsheet program makes room for wrapped text by itself.
            for at, cells in zip(range(row + 3, end), table.frame.to_numpy(object), strict=False):
                if (lines := max(map(_lines, cells, widths))) > 1:
                    sheet.set_row(at, _LINE_HEIGHT * lines)
            row = end + 1

    def _add_table(self, sheet: Any, row: int, table: ResultTable) -> int:
        frame, unit = table.frame.iloc[: _MAX_ROWS - row], self._money.unit_name
        notes = [table.note, f"Amounts in {unit}." if unit and _holds_numbers(table) else ""]
        if len(frame) < len(table.frame):
            notes.append(f"The first {len(frame):,} of {len(table.frame):,} rows.")
        self._text(sheet, row, 0, table.title, bold=True, font_size=13)
        self._text(sheet, row + 1, 0, " ".join(notes).strip(), font_color="#59616E")
        for column, name in enumerate(frame.columns if len(frame) else ()):
            side, kind = "right" if table.is_numeric(name) else "left", table.kind(name)
            heading = {"bold": True, "bottom": 1, "text_wrap": True, "bg_color": "#F2F5F8"}
            self._text(
                sheet, row + 2, column, str(name), align=side, indent=int(side == "left"), **heading
            )
            for offset, cell in enumerate(frame[name], start=row + 3):
                self._cell(sheet, offset, column, cell, kind, side)
        return row + 3 + len(frame)

    def _cell(self, sheet: Any, row: int, column: int, cell: Any, kind: str, side: str) -> None:
        if pd.isna(cell):
            return
        is_number = isinstance(cell, Real) and not isinstance(cell, bool | np.bool_)
        if is_number and math.isfinite(cell):
            style = self._style(num_format=_number_format(kind, float(cell)))
            sheet.write_number(row, column, cell, style)
        elif isinstance(cell, datetime.date) and cell.year >= 1900:
            sheet.write_datetime(
                row, column, cell, self._style(num_format="yyyy-mm-dd", align=side)
            )
        else:
            text = write_cell(cell, kind, self._money)
            self._text(sheet, row, column, text, align=side, indent=1, text_wrap=True)

    def _text(self, sheet: Any, row: int, column: int, text: str, **look: Any) -> None:
        sheet.write_string(row, column, sheet_text(text)[:_MAX_TEXT], self._style(**look))
