"""CSV, TSV and other delimited text."""

import csv
import io
import itertools
import re
from collections import Counter, defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...errors import InputError
from ..limits import check_shape
from .encoding import to_utf8
from .grid import Cells, Grid, Remarks, as_mask, each_column
from .header import is_comment
from .numbers import is_number
from .options import Reading

_SAMPLE_BYTES, _SAMPLE_ROWS = 100_000, 300
_SEPARATORS = ("\t", ";", "|", ",", "~", "^", "\x1f")
_NO_SEPARATOR = "\x01"


def read_delimited(content: bytes, reading: Reading, remarks: Remarks) -> Grid:
    content = to_utf8(content, reading.encoding, remarks)
    if not re.search(rb'[^\s,;|"]', content):
        return Grid([])
    separator = reading.separator
    if declared := re.match(rb'"?sep=([\t -~])"?[\t;,]*(?=[\r\n])', content, re.I):
        # Left as an empty line, so that rows keep their numbers.
        content = content[declared.end() :]
        separator = declared[1].decode() if separator is None else separator
    lines = _count_lines(content)
    check_shape(lines, 1)
    if separator is None:
        separator = _find_separator(_sample(content), remarks)
    content = _tidy_spaces(content, separator)
    width, _ = _usual_width(_records(_sample(content), separator))
    check_shape(lines, width)
    columns, widths = _parse(content, separator, width)
    if len(widths) <= lines and b'"' in content:
        _refuse_open_quote(columns, separator, width, unbalanced=content.count(b'"') % 2 == 1)
    return Grid(each_column(Cells.of, columns), widths=widths, separator=separator)


def _count_lines(content: bytes) -> int:
    """Several times quicker than `bytes.count`."""
    end = ord("\n" if b"\n" in content[:_SAMPLE_BYTES] else "\r")
    data, step = np.frombuffer(content, np.uint8), 2**18
    return sum(
        int(np.count_nonzero(data[at : at + step] == end)) for at in range(0, len(data), step)
    )


def _sample(content: bytes) -> str:
    return content[:_SAMPLE_BYTES].decode(errors="ignore").replace("\0", "")


def _records(sample: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(sample, newline=None)
    reader = csv.reader(lines, delimiter=separator or _NO_SEPARATOR, skipinitialspace=True)
    return [row for row in itertools.islice(reader, _SAMPLE_ROWS) if any(map(str.strip, row))]


def _usual_width(records: list[list[str]]) -> tuple[int, float]:
    """The commonest number of cells in a row, and the share of rows that have several."""
    if not records:
        return 1, 0.0
    widths = Counter(map(len, records))
    width = max(widths, key=lambda cells: (widths[cells] * min(cells, 2), cells))
    return width, 1 - widths[1] / len(records)


def _find_separator(sample: str, remarks: Remarks) -> str:
    """The mark that lays most numbers bare and leaves the fewest rows whole."""
    lines = [record[0].strip() for record in _records(sample, "") if not is_comment(record[0])]
    numbers = [is_number(line) for line in lines]
    heading = lines[: numbers.index(True)] if any(numbers) else []
    if sum(numbers) > len(lines) / 2 and not any("," in line for line in heading[-1:]):
        if not heading and all(line.count(",") == 1 for line in lines):
            said = "Each row was read as one number, though its comma could divide two columns."
            remarks.assume("separator", "", ["", ","], said)
        return ""
    merits = {mark: _merit(sample, mark) for mark in _SEPARATORS if mark in sample}
    best = max(merits, key=merits.__getitem__, default="")
    if best and merits[best] > 0:
        return best
    return " " if _merit(re.sub(r"(?m) +$", "", sample), " ") > 1.5 else ""


def _merit(sample: str, separator: str) -> float:
    records = _records(sample, separator)
    width, share_split = _usual_width(records)
    if width < 2:
        return 0.0
    regular = [row for row in records if len(row) == width]
    with_number = np.mean([any(map(is_number, row)) for row in regular[-30:]])
    # A decimal comma also splits rows evenly, so any other mark that does is preferred.
    return (
        share_split
        + len(regular) / len(records) / 4
        + float(with_number)
        - 0.2 * (separator == ",")
    )


def _tidy_spaces(content: bytes, separator: str) -> bytes:
    """Arrow takes a quote as one only straight after the separator, and each space as a column."""
    if separator == " ":
        content = re.sub(rb"(?m)^ +| +(?=\r|$)", b"", content)
        return re.sub(rb"  +", b" ", content)
    mark = separator.encode()
    if mark and mark + b' "' in content[:_SAMPLE_BYTES]:
        return re.sub(re.escape(mark) + rb' +"(?![,;\r\n])', lambda _: mark + b'"', content)
    return content


def _parse(content: bytes, separator: str, width: int) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    """Arrow reads rows of one width, so each other width is read apart and put back in place."""
    odd: dict[int, dict[int, str]] = defaultdict(dict)

    def hold(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.actual_columns][row.number - 1] = row.text
        return "skip"

    try:
        parts = [_read_rows(content, separator, width, None)]
    except InputError:
        parts = [_read_rows(content, separator, width, hold)]
    height = len(parts[0]) + sum(map(len, odd.values()))
    check_shape(height, max([width, *odd]))
    widths = np.full(height, width, dtype=np.int16)
    if not odd:
        return parts[0].columns, widths
    for cells, rows in odd.items():
        widths[list(rows)] = cells
        parts.append(_read_rows("\n".join(rows.values()).encode(), separator, cells, None))
    places = np.concatenate(
        [np.flatnonzero(widths == width), *(list(rows) for rows in odd.values())]
    )
    table = pa.concat_tables(parts, promote_options="default").take(np.argsort(places))
    return table.columns, widths


def _read_rows(content: bytes, separator: str, width: int, on_odd_row: object) -> pa.Table:
    names = [str(position) for position in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(content if content.endswith(b"\n") else content + b"\n"),
            # Rows are numbered only when one thread reads them.
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=on_odd_row is None, block_size=2**21
            ),
            pyarrow.csv.ParseOptions(
                delimiter=separator or _NO_SEPARATOR,
                newlines_in_values=b'"' in content,
                ignore_empty_lines=False,
                invalid_row_handler=on_odd_row,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid as error:
        raise InputError(
            "The text does not divide into rows.",
            "Look for a quotation mark that is never closed, or save the file again as CSV.",
        ) from error


def _refuse_open_quote(
    columns: list[pa.ChunkedArray], separator: str, width: int, unbalanced: bool
) -> None:
    """A stray quote swallows the rows after it into one cell, and their claims with them."""
    for column in columns:
        for position in np.flatnonzero(as_mask(pc.match_substring_regex(column, "[\r\n]"))):
            inner = column[position].as_py().splitlines()[1:]
            whole_rows = [
                line
                for line in inner[:20]
                if len(cells := line.split(separator or _NO_SEPARATOR)) == width
                and any(map(is_number, cells))
            ]
            if len(whole_rows) >= (1 if unbalanced else 2):
                raise InputError(
                    f"Row {position + 1} opens a quotation mark and does not close it, so the "
                    "rows after it run together.",
                    "Remove the mark or close it.",
                )
