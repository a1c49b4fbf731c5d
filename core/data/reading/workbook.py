"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import datetime
import io
import itertools
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from ...errors import InputError
from ..limits import MAX_COLUMNS, MAX_SHEET_CELLS, check_shape
from .error_cells import with_errors_as_text
from .grid import Cells, Grid
from .headings import heading_key, undated
from .numbers import is_number
from .options import ALL_SHEETS, Reading
from .workbook_size import Survey, survey_workbook
from .xls_sectors import check_xls

_SHARED_BY_TWINS = 0.7
_BATCH_ROWS = 20_000
_ROWS_OF_A_SMALL_SHEET, _MOST_SMALL_SHEETS = 2_000, 8


def read_workbook(content: bytes, reading: Reading) -> Grid:
    chosen = None if reading.sheet == ALL_SHEETS else reading.sheet
    survey = Survey()
    if not content.startswith(b"PK"):
        check_xls(content)
    elif (survey := survey_workbook(content)).has_errors:
        content = with_errors_as_text(content)
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
            names = tuple(tab.name for tab in tabs)
            visible = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
            if chosen is not None and chosen not in names:
                raise InputError(
                    f"The workbook has no sheet '{reading.sheet}'.",
                    f"Its sheets are {', '.join(names)}.",
                )
            wanted = [chosen] if chosen else visible or names
            for name in wanted:
                survey.check_sheet(name)
            sheet, twins, small = _fullest(map(book.get_sheet_by_name, wanted))
            if chosen:  # the others are checked only when they are read
                small = [name for name in visible if name != chosen]
    except PasswordError:
        raise InputError(
            "The workbook is protected by a password.", "Save a copy without one."
        ) from None
    except BaseException as error:
        # Some damage makes the library panic, which Python sees as a class it cannot import.
        if (
            not isinstance(error, CalamineError | OSError)
            and type(error).__name__ != "PanicException"
        ):
            raise
        raise InputError(
            "The file is damaged, or is not a workbook.", "Open it in Excel and save it again."
        ) from error
    if sheet is None or sheet.end is None:
        which = "The workbook" if chosen is None else f"Sheet '{reading.sheet}'"
        raise InputError(f"{which} is empty.", "Choose one that holds claims.")
    others = {name: partial(_twin, content, name) for name in twins}
    beside = {name: partial(_small, content, survey, name) for name in small[:_MOST_SMALL_SHEETS]}
    return replace(_grid(sheet), sheets=names, twins=others, small_sheets=beside)


def _small(content: bytes, survey: Survey, name: str) -> Grid:
    """Empty if the sheet is long, or cannot be opened: the claims do not depend on it."""
    survey.check_sheet(name)
    with suppress(CalamineError), CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        if 0 < (sheet := book.get_sheet_by_name(name)).height <= _ROWS_OF_A_SMALL_SHEET:
            return _grid(sheet)
    return Grid([])


def _twin(content: bytes, name: str) -> Grid:
    """The sheet has been checked and opened once already. It is not kept, to spare the memory."""
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        return _grid(book.get_sheet_by_name(name))


def _grid(sheet: CalamineSheet) -> Grid:
    check_shape(sheet.end[0] + 1 if sheet.end else 0, sheet.width, MAX_SHEET_CELLS)
    return Grid(_columns(sheet), sheet=sheet.name)


def _fullest(sheets: Iterable[CalamineSheet]) -> tuple[CalamineSheet | None, list[str], list[str]]:
    """The sheet with most rows of numbers, others that have most of its header, and short ones."""
    best, most, headers, short = None, -1.0, {}, []
    for sheet in sheets:
        if sheet.start is None:
            continue
        short += [sheet.name] * (sheet.height <= _ROWS_OF_A_SMALL_SHEET)
        top = list(itertools.islice(sheet.iter_rows(), sheet.start[0], sheet.start[0] + 200))
        top = [row[:MAX_COLUMNS] for row in top]
        has_number = [any(is_number(str(cell)) for cell in row) for row in top]
        texts = (
            list(filter(None, row)) for row in itertools.compress(top, np.equal(has_number, 0))
        )
        headers[sheet.name] = {
            heading_key(undated(str(cell))) for cell in max(texts, key=len, default=[])
        }
        if (rows := sheet.height * float(np.mean(has_number))) > most:
            best, most = sheet, rows
    header = headers.pop(best.name) if best is not None else set()
    twins = [
        name
        for name, other in headers.items()
        if header and len(header & other) >= _SHARED_BY_TWINS * max(len(header), len(other))
    ]
    return best, twins, [name for name in short if name in headers and name not in twins]


def _columns(sheet: CalamineSheet) -> list[Cells]:
    """Rows come in batches, so that the sheet is never held whole as Python objects."""
    texts: list[list[pa.Array]] = [[] for _ in range(sheet.width)]
    natives: list[list[np.ndarray]] = [[] for _ in range(sheet.width)]
    rows = sheet.iter_rows()
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        for position, cells in enumerate(zip(*batch, strict=True)):
            texts[position].append(pa.array(map(_cell_text, cells), pa.string(), size=len(cells)))
            natives[position].append(np.array([type(cell) is not str for cell in cells]))
    columns = [
        Cells.of(pa.concat_arrays(text), np.concatenate(native))
        for text, native in zip(texts, natives, strict=True)
    ]
    return _fill_merged_labels(columns, sheet)


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell.date() if isinstance(cell, datetime.datetime) else cell)


def _fill_merged_labels(columns: list[Cells], sheet: CalamineSheet) -> list[Cells]:
    """A line, date or year merged down several rows belongs to each. An amount counts once."""
    left = sheet.start[1] if sheet.start else 0
    sources: dict[int, np.ndarray] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        position = column - left
        if top < bottom and 0 <= position < len(columns) and top < len(columns[position].text):
            label = columns[position].text[top].as_py() or ""
            if not is_number(label) or (label.isdigit() and 1950 <= int(label) <= 2050):
                if position not in sources:
                    sources[position] = np.arange(len(columns[position].text))
                sources[position][top : bottom + 1] = top
    for position, source in sources.items():
        cells = columns[position]
        columns[position] = Cells(cells.text.take(source), cells.native[source])
    return columns
