"""Reads a claims file into a table: bytes, then a grid of text, then typed columns."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ..errors import InputError
from ..text import encodable
from .joining.join import joined_table
from .joining.overlap import claim_column
from .limits import MAX_BYTES, check_bytes, check_parts, check_shape
from .premium_sheet import premium_sheet
from .reading.characters import CODE_OF_SIGN, currency_in
from .reading.columns import Column, type_columns
from .reading.delimited import read_delimited
from .reading.encoding import with_encoding_doubt
from .reading.frame import frame_grid
from .reading.grid import ROWS_NAMED, Grid, Remarks, as_run, name_rows
from .reading.incurred import added_columns
from .reading.layout import cut_table
from .reading.options import ALL_SHEETS, Reading
from .reading.parquet import parquet_grid
from .reading.split_dates import joined_date
from .reading.totals import total_rows
from .reading.workbook import read_workbook
from .table import Assumption, PremiumSheet, Table, skipped_rows, unreadable_cells

Source = str | os.PathLike[str] | bytes
Content = bytes | Mapping[str, bytes]
"""One file's bytes, or those of several by name."""

SAME_COLUMNS = "Sheets with the same columns were not read"
TOTAL_ROW = "Total or summary"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(path: Source | Sequence[Source] | Content, reading: Reading | None = None) -> Table:
    """Read delimited text, a workbook or Parquet. The format is told from the content.

    The result's `.frame` has numbers and dates typed, and `.notes` say what was assumed or skipped.

    Args:
        path: The file's path, or its bytes. Several files, such as yearly loss runs, are joined.
        reading: Overrides what is assumed: the sheet, encoding, separator, header row or types.
    """
    reading, content = reading or Reading(), contents_of(path)
    if isinstance(content, bytes):
        return _read_file(content, reading)[0]
    parts: dict[str, Table] = {}
    for name, file in content.items():
        try:
            table, sheets = _read_file(file, reading)
        except InputError as refusal:
            raise InputError(f"'{name}': {refusal.cause}", refusal.remedy) from None
        parts |= {f"{name}, {sheet}": part for sheet, part in sheets.items()} or {name: table}
    return joined_table(parts, "files")


def _read_file(content: bytes, reading: Reading) -> tuple[Table, dict[str, Table]]:
    """The file's table, and the sheets that were joined to give it, if any were."""
    remarks = Remarks()
    try:
        grid = _grid(content, reading, remarks)
        table = _table(grid, reading, remarks)
    except InputError as refusal:
        raise with_encoding_doubt(refusal, remarks.assumptions) from None
    table = replace(table, premiums=_premiums(grid, table))
    if len(grid.sheets) < 2 or reading.sheet not in (None, ALL_SHEETS):
        return table, {}
    # Only claim numbers tell whether sheets go on from one another or repeat the same claims.
    why_not = "If they hold further claims, choose to read all the sheets."
    if grid.twins and (reading.sheet == ALL_SHEETS or claim_column(table) is not None):
        try:
            sheets = _read_sheets(grid, table, reading)
            joined = replace(
                joined_table(sheets, "sheets"), sheets=grid.sheets, premiums=table.premiums
            )
            said = f"All {len(sheets)} sheets that have the same columns were read."
            return _with_sheet_assumed(joined, grid, ALL_SHEETS, said, reading), sheets
        except InputError as refusal:
            if reading.sheet == ALL_SHEETS:
                raise
            why_not = str(refusal)
    said = f"Sheet '{grid.sheet}' was read: of the visible sheets it has most rows of numbers."
    table = _with_sheet_assumed(table, grid, grid.sheet, said, reading)
    left_out = [f"{SAME_COLUMNS}: {', '.join(grid.twins)}. {why_not}"] if grid.twins else []
    return replace(table, notes=(*table.notes, *left_out)), {}


def _premiums(grid: Grid, claims: Table) -> PremiumSheet | None:
    for name, read in grid.small_sheets.items():
        with suppress(InputError):  # a sheet of notes is no table
            if (small := read()).height:
                sheet = _table(small, Reading(), Remarks())
                if found := premium_sheet(name, sheet, claims):
                    return found
    return None


def _read_sheets(grid: Grid, fullest: Table, reading: Reading) -> dict[str, Table]:
    """In the order of the workbook."""
    check_parts(1 + len(grid.twins))
    sheets = {grid.sheet: fullest}
    for name, read in grid.twins.items():
        try:
            sheets[name] = _table(read(), reading, Remarks())
        except InputError as refusal:
            raise InputError(f"Sheet '{name}': {refusal.cause}", refusal.remedy) from None
        check_shape(sum(len(sheet.frame) for sheet in sheets.values()), fullest.frame.shape[1])
    return {name: sheets[name] for name in grid.sheets if name in sheets}


def _with_sheet_assumed(
    table: Table, grid: Grid, chosen: str, said: str, reading: Reading
) -> Table:
    if reading.sheet is not None:
        return table
    options = (*grid.sheets, ALL_SHEETS) if grid.twins else grid.sheets
    assumptions = (Assumption("sheet", chosen, options, said), *table.assumptions)
    return replace(table, notes=(said, *table.notes), assumptions=assumptions)


def read_frame(frame: pd.DataFrame | pd.Series, reading: Reading | None = None) -> Table:
    """A DataFrame, typed and checked as a file is. Its first row is row 1."""
    remarks = Remarks()
    return _table(frame_grid(frame, remarks), reading or Reading(), remarks)


def _table(grid: Grid, reading: Reading, remarks: Remarks) -> Table:
    named, positions = cut_table(grid, reading.header_row, remarks)
    columns = type_columns(named, dict(reading.columns), grid.separator, remarks)
    _require_numbers(columns)
    columns += joined_date(columns, remarks)
    totals = np.zeros(len(positions), bool) if reading.keep_total_rows else total_rows(columns)
    remarks.skip(positions[totals], TOTAL_ROW)
    kept = np.flatnonzero(~totals)
    if not len(kept):
        raise InputError("The file holds only total rows.", "Choose a file that lists the claims.")
    columns += added_columns(columns, kept, remarks)
    frame = _frame(columns, kept, remarks)
    row_numbers = positions[kept] + 1
    unreadable = pd.concat(
        [_unreadable(column, kept, row_numbers, remarks) for column in columns], ignore_index=True
    )
    currency = _currency(columns, remarks)
    return Table(
        frame,
        tuple(remarks.notes),
        tuple(remarks.assumptions),
        grid.sheets,
        currency,
        row_numbers,
        _skipped(grid, remarks),
        unreadable,
        {
            column.name: sign
            for column in columns
            if column.is_number and (sign := min(column.currencies or [currency_in(column.name)]))
        },
        totals=_frame(columns, np.flatnonzero(totals), Remarks()) if totals.any() else None,
    )


def _frame(columns: list[Column], rows: np.ndarray, remarks: Remarks) -> pd.DataFrame:
    return pd.DataFrame({c.name: c.series(rows, remarks) for c in columns}, copy=False)


def with_total_rows(table: Table) -> Table:
    """The table with the rows that were skipped as totals, each in its place. It needs no file."""
    if table.totals is None:
        return table
    is_total = table.skipped["reason"] == TOTAL_ROW
    numbers = np.r_[table.row_numbers, table.skipped["row"][is_total]]
    order = np.argsort(numbers)
    moved = np.argsort(order)[table.unreadable["position"]]
    return replace(
        table,
        frame=pd.concat([table.frame, table.totals]).iloc[order].reset_index(drop=True),
        notes=tuple(note for note in table.notes if not note.startswith(TOTAL_ROW)),
        source_rows=numbers[order],
        skipped=table.skipped[~is_total].reset_index(drop=True),
        unreadable=table.unreadable.assign(position=moved),
        totals=None,
    )


def contents_of(source: Source | Sequence[Source] | Content) -> Content:
    """Several files keep their names, with their folders if the names alone are not distinct."""
    if isinstance(source, list | tuple):
        check_parts(len(source))
        paths = [Path(file) if isinstance(file, str | os.PathLike) else Path() for file in source]
        names = [path.name for path in paths]
        if len(set(names)) < len(names):
            names = ["/".join(path.parts[-2:]) for path in paths]
        source = by_name(list(zip(names, map(content_of, source), strict=True)))
    if not isinstance(source, Mapping):
        return content_of(cast(Source, source))
    check_parts(len(source))
    check_bytes(sum(map(len, source.values())))
    return source if len(source) > 1 else next(iter(source.values()))


def by_name(files: Sequence[tuple[str, bytes]]) -> dict[str, bytes]:
    """A name that is taken or missing gets a number, so that no file replaces another."""
    named: dict[str, bytes] = {}
    for number, (given, content) in enumerate(files, 1):
        name = encodable(given) or f"File {number}"
        while name in named:
            name += f" ({number})"
        named[name] = content
    return named


def content_of(source: Source) -> bytes:
    if isinstance(source, bytes):
        check_bytes(len(source))
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A {type(source).__name__} is not a file.", "Give a path, or the file's bytes."
        )
    try:
        check_bytes(size := Path(source).stat().st_size)
        with open(source, "rb") as file:
            return content_of(file.read(size or MAX_BYTES + 1))  # a pipe states no size
    except OSError as error:
        raise InputError(
            f"'{os.fspath(source)[:200]}' cannot be opened: {error.strerror}.",
            "Check the path, and close the file in Excel if it is open there.",
        ) from None


def _grid(content: bytes, reading: Reading, remarks: Remarks) -> Grid:
    if content.startswith(b"PAR1"):
        return parquet_grid(content)
    if content.startswith(_WORKBOOK_MARKS):
        return read_workbook(content, reading)
    return read_delimited(content, reading, remarks)


def _require_numbers(columns: list[Column]) -> None:
    if not any(column.is_number and column.readable.any() for column in columns):
        examples = (
            f"'{c.name[:40]}' holds '{c.cells.text.drop_null()[0].as_py()[:40]}'"
            for c in columns[:5]
        )
        raise InputError(
            f"The file has no column of numbers: {', '.join(examples)}.",
            "A claims file needs a column of amounts.",
        )


def _unreadable(
    column: Column, kept: np.ndarray, row_numbers: np.ndarray, remarks: Remarks
) -> pd.DataFrame:
    positions = np.flatnonzero(column.unreadable[as_run(kept)])
    texts = column.cells.text.take(kept[positions])
    if len(positions):
        first = zip(row_numbers[positions], texts[:ROWS_NAMED].to_pylist(), strict=False)
        where = name_rows([f"{row} ('{text[:30]}')" for row, text in first], len(positions))
        kind = "number" if column.is_number else "date"
        remarks.notes.append(f"Column '{column.name}' has no readable {kind} in {where}.")
    return unreadable_cells(positions, column.name, texts.to_pandas())


def _currency(columns: list[Column], remarks: Remarks) -> str:
    """The currency that the cells or headers name, if they agree."""
    named: set[str] = set()
    for column in filter(lambda column: column.is_number, columns):
        if len({CODE_OF_SIGN.get(sign, sign) for sign in column.currencies}) > 1:
            remarks.notes.append(
                f"Column '{column.name}' mixes currencies ({', '.join(column.currencies)}). "
                "The amounts were not converted."
            )
        named.update(column.currencies or [currency_in(column.name)])
    named.discard("")
    return min(named) if len({CODE_OF_SIGN.get(sign, sign) for sign in named}) == 1 else ""


def _skipped(grid: Grid, remarks: Remarks) -> pd.DataFrame:
    parts = [skipped_rows()]
    for reason, positions in remarks.skipped.items():
        cells = [column.text.take(positions).fill_null("") for column in grid.columns]
        texts = pc.utf8_rtrim(pc.binary_join_element_wise(*cells, " | "), " |")
        parts.append(skipped_rows(positions + 1, reason, texts.to_pandas()))
    return pd.concat(parts).sort_values("row", ignore_index=True)
