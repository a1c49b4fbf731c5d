"""Finds the header among titles, export details and units, and names the columns."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from .. import vocabulary as words
from .characters import CURRENCY
from .dates import is_date
from .grid import Grid, spread
from .numbers import is_number

TOP_ROWS = 60
_MAX_DETAIL_ROWS = 12
_UNIT = re.compile(
    rf"[(\[].*[)\]]|[-=_:% ]+|[dmyjt]{{1,4}}([-/.][dmyjt]{{1,4}})+|text|units?"
    rf"|(in )?(k|m|mn|'?000s?|thousands?|millions?)? ?{CURRENCY} ?(k|m|mn|'?000s?|thousands?|"
    rf"millions?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Row:
    position: int
    cells: list[str]
    is_heading: bool
    is_data: bool

    @property
    def filled(self) -> set[int]:
        return {column for column, cell in enumerate(self.cells) if cell}

    @property
    def has_known_name(self) -> bool:
        return any(
            cell in kind for cell in self.cells for kind in (words.AMOUNT, words.DATE, words.LINE)
        )


def is_value(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and (is_number(cell) or is_date(cell))


def is_comment(line: str) -> bool:
    """As programs write them above their figures. `# of claims` is a name."""
    return re.match(r"(#+|//|%)(?! ?of\b)( |$)", line) is not None and line.strip() != "#"


def is_units_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if any(map(is_value, filled)):
        return False
    return sum(_UNIT.fullmatch(cell[:60]) is not None for cell in filled) > len(filled) / 2


def find_header(grid: Grid, occupied: np.ndarray) -> int | None:
    """The header's position, or None if the figures start without one."""
    sample = grid.rows(
        occupied[len(occupied) // 3 :][spread(len(occupied) - len(occupied) // 3, 40)]
    )
    columns = [[cell for cell in column if cell] for column in zip(*sample, strict=True)]
    figures = {
        n for n, cells in enumerate(columns) if 2 * sum(map(is_value, cells)) >= len(cells) > 0
    }
    if not figures:
        return int(occupied[0])
    top = grid.rows(occupied[:TOP_ROWS])
    labels = Counter(
        (n, cell)
        for row in top
        if any(is_value(row[n]) for n in figures)
        for n, cell in enumerate(row)
        if cell
    )
    rows = [
        _describe(int(p), cells, figures, labels) for p, cells in zip(occupied, top, strict=False)
    ]
    header, used = None, sum(map(bool, columns))
    for index, row in enumerate(rows):
        if is_comment(row.cells[0]) and (len(row.filled) == 1 or len(row.filled) != used):
            continue
        if row.is_heading and _takes_over(row, header, rows[:index], len(occupied) - index - 1):
            header = row
    if header is None or (header.filled == {0} and _is_title(header, occupied, columns, figures)):
        return None
    return header.position


def _is_title(row: _Row, occupied: np.ndarray, columns: list[list[str]], figures: set[int]) -> bool:
    """One cell at the top left names the table, unless it can be the name of its figures."""
    used = sum(map(bool, columns))
    return used > 1 and (used > 2 or 0 not in figures or row.position + 1 not in occupied)


def _describe(position: int, cells: list[str], figures: set[int], labels: Counter) -> _Row:
    values = [cells[n] for n in sorted(figures) if is_value(cells[n])]
    if _are_year_names(values):
        return _Row(position, cells, True, False)
    texts = [(n, cell) for n, cell in enumerate(cells) if cell and not words.is_placeholder(cell)]
    # "Fire, pending" has no figures, but its label is one that the data rows have.
    beside = [text for text in texts if text[0] not in figures]
    is_heading = (
        bool(texts) and not values and not (beside and all(labels[text] for text in beside))
    )
    return _Row(position, cells, is_heading, bool(values))


def _are_year_names(values: list[str]) -> bool:
    if len(values) < 2 or not all(re.fullmatch(r"(19|20)[0-9]{2}", value) for value in values):
        return False
    return bool((np.diff([int(value) for value in values]) == 1).all())


def _takes_over(row: _Row, header: _Row | None, above: list[_Row], rows_below: int) -> bool:
    """Whether `row` is a better header than the one found so far."""
    if not above:
        return True
    since = [other for other in above if header is None or other.position > header.position]
    data_rows = sum(other.is_data for other in since)
    after_gap = row.position > above[-1].position + 1
    if not rows_below or (
        header is not None and (row.cells == header.cells or is_units_row(row.cells))
    ):
        return False
    if not data_rows:
        if header is None or row.filled - header.filled:
            return True
        return row.filled == header.filled and (
            after_gap or row.has_known_name or not header.has_known_name
        )
    # Figures above a header are export details: a few narrow rows, set apart from the table.
    widest = max(len(other.filled) for other in above)
    set_apart = after_gap or any(cell.endswith(":") for cell in above[-1].cells)
    is_wider = len(row.filled) > widest or (
        len(row.filled) == widest and set_apart and row.has_known_name
    )
    return is_wider and data_rows <= _MAX_DETAIL_ROWS


def column_names(header: list[str], above: list[str]) -> list[str]:
    """A row of group names above fills blanks and tells repeated names apart."""
    header, above = [list(map(_tidy, row)) for row in (header, above)]
    if sum(map(bool, above)) < 2 or any(map(is_value, above)):
        return header
    names, group = [], ""
    for name, over in zip(header, above, strict=True):
        group = over or group
        names.append(f"{group} {name}".strip() if name and header.count(name) > 1 else name or over)
    return names


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())
