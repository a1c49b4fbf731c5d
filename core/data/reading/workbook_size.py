"""The size of a zipped workbook, found without loading it.

The workbook library fills the whole rectangle round a sheet's cells, so one stray value far
from the table could take all the memory there is. It loads an xlsx sheet only when asked for it,
so there a sheet that is not read may be of any size.
"""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from xml.etree import ElementTree

from ...errors import InputError
from ..limits import check_cells, check_unpacked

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
    KeyError,
    ElementTree.ParseError,
)
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass(frozen=True)
class Survey:
    """`has_errors`: there are error cells. If a sheet is `too_large`, only the `safe` may load."""

    has_errors: bool = False
    too_large: InputError | None = None
    safe: frozenset[str] = frozenset()

    def check_sheet(self, name: str) -> None:
        if self.too_large is not None and name not in self.safe:
            raise self.too_large


def survey_workbook(content: bytes) -> Survey:
    has_errors = False
    oversize: dict[str, InputError] = {}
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
                    try:
                        has_errors |= _check_part(part.filename.lower(), stream)
                    except InputError as refusal:
                        if "xl/workbook.xml" not in archive.namelist():
                            raise
                        oversize[part.filename.lower().rpartition("/")[2]] = refusal
                    # Reading to the end proves that the part is no larger than it says.
                    while stream.read(_CHUNK):
                        pass
            if oversize:
                refusal_of_first = next(iter(oversize.values()))
                return Survey(has_errors, refusal_of_first, _sheets_outside(archive, set(oversize)))
    except InputError:
        raise
    except _ZIP_FAULTS as error:
        raise InputError(
            "The workbook is damaged.", "Open it in Excel and save it again."
        ) from error
    return Survey(has_errors)


def _sheets_outside(archive: zipfile.ZipFile, parts: set[str]) -> frozenset[str]:
    """The names of the sheets that none of these parts holds."""
    book, links = (
        ElementTree.fromstring(archive.open(name).read(_CHUNK))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    large = {n.get("Id") for n in links if n.get("Target", "").lower().rpartition("/")[2] in parts}
    sheets = [tag.attrib for tag in book.iter() if tag.tag.rpartition("}")[2] == "sheet"]
    unsafe = {sheet["name"] for sheet in sheets if large & set(sheet.values())}
    return frozenset({sheet["name"] for sheet in sheets} - unsafe if unsafe else ())


def _check_part(name: str, stream: IO[bytes]) -> bool:
    has_errors = False
    if name == "content.xml":
        has_errors = _check_ods(stream)
    elif "worksheets/" in name and name.endswith(".xml"):
        has_errors = _check_xlsx(stream)
    elif "worksheets/sheet" in name and name.endswith(".bin"):
        _check_xlsb(stream.read(1024))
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
            check_cells(rows, columns)
    return has_errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_xlsb(head: bytes) -> None:
    if (start := head.find(_XLSB_DIMENSIONS)) >= 0:
        _, last_row, _, last_column = struct.unpack_from("<4I", head, start + len(_XLSB_DIMENSIONS))
        check_cells(last_row + 1, last_column + 1)


def _check_ods(stream: IO[bytes]) -> bool:
    row = column = widest = 0
    has_errors = False
    for text in whole_tags(stream):
        has_errors |= ODS_ERROR_CELL in text
        deepest = 0
        for tag, attributes in _ODS_TAG.findall(text):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                check_cells(deepest, widest)
                row = deepest = widest = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value-type" in attributes:
                    deepest, widest = row, max(widest, column)
        check_cells(deepest, widest)
    return has_errors
