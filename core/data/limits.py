"""How large an input may be. Each limit is checked before the memory is spent."""

from ..errors import InputError

MEGABYTE = 1_000_000
MAX_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 600 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 500
# Reading may add a date, a total reserve and an incurred amount to the file's own columns.
ADDED_COLUMNS = 3
MAX_PARTS = 150
MAX_CELLS = 30_000_000
# A workbook is held whole in memory, at several times the cost a cell of text.
MAX_SHEET_CELLS = 12_000_000
MAX_LINES = 60

_TRIM = "Keep only the rows and columns that the study needs, and save them as CSV or Parquet."


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES // MEGABYTE} MB.", _TRIM)


def check_parts(number: int) -> None:
    if not number:
        raise InputError("The list of files is empty.", "Give at least one.")
    if number > MAX_PARTS:
        raise InputError(
            f"There are {number:,} files or sheets; the limit is {MAX_PARTS}.",
            "One loss run for each year is enough.",
        )


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // MEGABYTE
        raise InputError(f"The file unpacks to more than the limit of {limit} MB.", _TRIM)


def check_cells(rows: int, columns: int) -> None:
    """For a sheet that may not be the one read: only the memory that it takes counts."""
    if rows * columns > MAX_SHEET_CELLS:
        check_shape(rows, columns, MAX_SHEET_CELLS)


def check_shape(rows: int, columns: int, max_cells: int = MAX_CELLS) -> None:
    sizes = {
        "rows": (rows, MAX_ROWS),
        "columns": (columns, MAX_COLUMNS),
        "cells": (rows * columns, max_cells),
    }
    for what, (size, limit) in sizes.items():
        if size > limit:
            raise InputError(f"The file has {size:,} {what}; the limit is {limit:,}.", _TRIM)
