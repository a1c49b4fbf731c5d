"""The size of a zipped workbook, found without loading it.

The workbook library fills the whole rectangle round a sheet's cells, so one stray value far
from the table could take all the memory there is.
"""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from ...errors import InputError
from ..limits import MAX_SHEET_CELLS, check_shape, check_unpacked

XLSX_ERROR_CELL = b' t="e"'
ODS_ERROR_CELL = b'value-type="error"'
_CHUNK = 2**22
_XLSX_CELL = re.compile(rb'r="([A-Z]{1,3})(\d{1,9})"[^>/]*>(?!</)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[ />])([^>]*)>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d{1,18})"')
_XLSB_DIMENSIONS = b"\x94\x01\x10"
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def check_workbook_size(content: bytes) -> bool:
    """Says too whether an xlsx or ods file has error cells, which spares a second pass."""
    has_errors = False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked(sum(part.file_size for part in archive.infolist()))
            if not _MAIN_PARTS & {name.lower() for name in archive.namelist()}:
                raise InputError(
                    "The file is a zip archive, not a workbook.",
                    "Unpack it, and load the claims file inside.",
                )
            for part in archive.infolist():
                with archive.open(part) as stream:
                    has_errors |= _check_part(part.filename.lower(), stream)
    except InputError:
        raise
    except _ZIP_FAULTS as error:
        raise InputError(
            "The workbook is damaged.", "Open it in Excel and save it again."
        ) from error
    return has_errors


def _check_part(name: str, stream: IO[bytes]) -> bool:
    has_errors = False
    if name == "content.xml":
        has_errors = _check_ods(stream)
    elif "worksheets/" in name and name.endswith(".xml"):
        has_errors = _check_xlsx(stream)
    elif "worksheets/sheet" in name and name.endswith(".bin"):
        _check_xlsb(stream.read(1024))
    # Reading to the end proves that the part is no larger than it says.
    while stream.read(_CHUNK):
        pass
    return has_errors


def whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := stream.read(_CHUNK):
        whole, mark, rest = (rest + chunk).rpartition(b"<")
        rest = mark + rest
        if len(rest) > _CHUNK:  # no tag is this long
            whole, rest = whole + rest, b""
        yield whole
    yield rest


def _check_xlsx(stream: IO[bytes]) -> bool:
    rows, columns, has_errors = 0, 0, False
    for text in whole_tags(stream):
        has_errors |= XLSX_ERROR_CELL in text
        if cells := _XLSX_CELL.findall(text):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
            check_shape(rows, columns, MAX_SHEET_CELLS)
    return has_errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_xlsb(head: bytes) -> None:
    if (start := head.find(_XLSB_DIMENSIONS)) >= 0:
        _, last_row, _, last_column = struct.unpack_from("<4I", head, start + len(_XLSB_DIMENSIONS))
        check_shape(last_row + 1, last_column + 1, MAX_SHEET_CELLS)


def _check_ods(stream: IO[bytes]) -> bool:
    row = column = widest = 0
    has_errors = False
    for text in whole_tags(stream):
        has_errors |= ODS_ERROR_CELL in text
        deepest = 0
        for tag, attributes in _ODS_TAG.findall(text):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                check_shape(deepest, widest, MAX_SHEET_CELLS)
                row = deepest = widest = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value-type" in attributes:
                    deepest, widest = row, max(widest, column)
        check_shape(deepest, widest, MAX_SHEET_CELLS)
    return has_errors
