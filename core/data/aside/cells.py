"""The first steps for a table beside the claims: its cells, and the numbers in them."""

import zlib

import numpy as np
import pandas as pd

from ...conventions import Array
from ...errors import InputError
from ..limits import MAX_BYTES, check_bytes
from ..reader import Source, content_of
from ..reading.conventions import Habits, choose_convention
from ..reading.delimited import read_delimited
from ..reading.grid import Cells, Grid, Remarks, spread
from ..reading.numbers import cast_plain, parse_numbers
from ..reading.options import Reading
from ..reading.parquet import parquet_grid
from ..reading.workbook import read_workbook

TableSource = pd.DataFrame | Source

BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", ".")
"""What programs write in an empty cell."""


def file_grid(source: Source, remarks: Remarks) -> Grid:
    content = _unpacked(content_of(source))
    if content.startswith(b"PAR1"):
        return parquet_grid(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grid = read_workbook(content, Reading())
        if grid.twins:
            raise InputError(
                f"Sheets '{grid.sheet}' and '{next(iter(grid.twins))}' have the same headings.",
                "Paste the table that you want, or save its sheet alone.",
            )
        if len(grid.sheets) > 1:
            remarks.notes.append(f"Only sheet '{grid.sheet}' was read: it has most rows.")
        return grid
    # The rows of a triangle differ in length, which can hide the separator.
    head = content[:4096]
    is_pasted = head.count(b"\t") > head.count(b"\n")
    grid = read_delimited(content, Reading(separator="\t" if is_pasted else None), remarks)
    if len(grid.columns) == 1 and b"," in head:
        return read_delimited(content, Reading(separator=","), Remarks())
    return grid


def _unpacked(content: bytes) -> bytes:
    """A gzip file may hold several parts, one after another."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    whole = bytearray()
    try:
        while content:
            part = zlib.decompressobj(wbits=31)
            whole += part.decompress(content, MAX_BYTES + 1 - len(whole))
            check_bytes(len(whole))
            if not part.eof:
                raise zlib.error
            content = part.unused_data.lstrip(b"\0")
    except zlib.error:
        raise InputError("The gzip file is damaged.", "Save or copy it again.") from None
    return bytes(whole)


def numbers_in(cells: Cells, name: str, separator: str, remarks: Remarks) -> Array:
    """NaN where a cell is blank or is no number. One decimal mark holds for all the cells."""
    typed = cells.filled & ~cells.native
    plain = cast_plain(cells.text)
    if plain is not None and (separator == "," or not typed.any()):
        return plain
    if plain is not None:
        sample = cells.text.take(spread(len(plain), 500)).fill_null("")
        if parse_numbers(sample).disputed.mean() == 0:
            return plain
    values = np.full(len(typed), np.nan)
    if typed.any():
        text = cells.take(np.flatnonzero(typed))
        numbers = parse_numbers(text.text)
        way = choose_convention(name, text, numbers, Habits(None, None, separator), remarks)
        values[typed] = numbers.by_convention[way]
    stored = cells.filled & cells.native
    values[stored] = pd.to_numeric(cells.text.filter(stored).to_pandas(), errors="coerce")
    return np.where(np.isfinite(values), values, np.nan)
