"""Cuts the table out of a grid: its header, its rows and its columns."""

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError
from .grid import Cells, Grid, Remarks, as_mask, name_rows
from .header import TOP_ROWS, column_names, find_header, is_units_row, is_value

OVERLONG = "More cells than the header"
ABOVE_HEADER = "Above the header"
_MAX_FOOTER_ROWS = 30


def cut_table(
    grid: Grid, header_row: int | None, remarks: Remarks
) -> tuple[dict[str, Cells], np.ndarray]:
    """The named columns, and the position in the grid of each of their rows."""
    filled = np.zeros(grid.height, dtype=np.int16)
    for cells in grid.columns:
        filled += cells.filled
    body = np.flatnonzero(filled)
    if not len(body):
        raise InputError("The file is empty.", "Choose a file that holds claims.")
    names = grid.names
    if names is None:
        names, body = _take_header(grid, body, header_row, remarks)
        body = _drop_footer(grid, body, filled, remarks)
    if not len(body):
        raise InputError(
            "The file has a header but no rows under it.", "Choose a file that holds claims."
        )
    remarks.skip(body[0] + np.flatnonzero(filled[body[0] : body[-1]] == 0), "Empty")
    return _named_columns(names, [cells.take(body) for cells in grid.columns], remarks), body


def _take_header(
    grid: Grid, body: np.ndarray, header_row: int | None, remarks: Remarks
) -> tuple[list[str], np.ndarray]:
    position = find_header(grid, body) if header_row is None else header_row - 1
    if position is None or position < 0:
        remarks.notes.append("The file has no header, so its columns are named by number.")
        has_figures = [any(map(is_value, row)) for row in grid.rows(body[:TOP_ROWS])]
        start = int(np.argmax(has_figures))
        remarks.skip(body[:start], "Above the table")
        return [""] * len(grid.columns), _drop_overlong(grid, body[start:], None, remarks)
    if position not in body:
        raise InputError(
            f"Row {position + 1} is empty, so it cannot be the header.", "Choose another row."
        )
    above, header = grid.rows(np.array([max(position - 1, 0), position]))
    names = column_names(header, above if position else [])
    remarks.skip(body[body < position], ABOVE_HEADER)
    body = body[body > position]
    if len(body) and is_units_row(units := grid.rows(body[:1])[0]):
        remarks.skip(body[:1], "Units under the header", f" ({', '.join(filter(None, units))})")
        body = body[1:]
    if len(repeats := _rows_like(grid, position, header)):
        remarks.skip(repeats, "Header repeated")
        body = np.setdiff1d(body, repeats, assume_unique=True)
    if _has_row_names(grid, body, position):
        return ["Row", *names[:-1]], body
    return names, _drop_overlong(grid, body, position, remarks)


def _rows_like(grid: Grid, position: int, header: list[str]) -> np.ndarray:
    same = np.ones(grid.height, dtype=bool)
    same[: position + 1] = False
    for cells, name in zip(grid.columns, header, strict=True):
        if name and same.any():
            same &= as_mask(pc.equal(cells.text, name))
    return np.flatnonzero(same)


def _has_row_names(grid: Grid, body: np.ndarray, header: int) -> bool:
    """R's write.table numbers the rows and gives that column no place in the header."""
    if grid.widths is None or len(body) < 2 or grid.widths[header] != len(grid.columns) - 1:
        return False
    top = grid.rows(body[:20])
    return all(row[0] == str(number) and row[-1] for number, row in enumerate(top, 1))


def _drop_overlong(
    grid: Grid, body: np.ndarray, header: int | None, remarks: Remarks
) -> np.ndarray:
    """An unquoted 1,250 splits in two and would be read as 1, so such a row cannot be trusted."""
    if grid.widths is None or not len(body):
        return body
    width = grid.widths[header] if header is not None else np.bincount(grid.widths[body]).argmax()
    overlong = np.zeros(len(body), dtype=bool)
    for cells in grid.columns[width:]:
        overlong |= cells.filled[body]
    if overlong.sum() > max(1, 0.02 * len(body)):
        raise InputError(
            f"The table has {width} columns, but there are more cells in "
            f"{name_rows(body[overlong] + 1)}.",
            "A value there probably holds the separator, as 1,250 does. Put such values in "
            "quotation marks, or save the file with another separator.",
        )
    remarks.skip(body[overlong], OVERLONG)
    return body[~overlong]


def _drop_footer(grid: Grid, body: np.ndarray, filled: np.ndarray, remarks: Remarks) -> np.ndarray:
    """Closing remarks stand alone in their row, with text found nowhere else in the column."""
    if len(body) < 2 or np.median(filled[body]) <= 1:
        return body
    end = len(body)
    for row in reversed(grid.rows(body[1:][-_MAX_FOOTER_ROWS:])):
        (column, text), *others = [(n, cell) for n, cell in enumerate(row) if cell]
        if (
            others
            or is_value(text)
            or as_mask(pc.equal(grid.columns[column].text, text))[body].sum() > 1
        ):
            break
        end -= 1
    remarks.skip(body[end:], "Text below the table")
    return body[:end]


def _named_columns(names: list[str], columns: list[Cells], remarks: Remarks) -> dict[str, Cells]:
    named: dict[str, Cells] = {}
    for number, (given, cells) in enumerate(zip(names, columns, strict=True), 1):
        name = given or f"Column {number}"
        if cells.text.null_count == len(cells.text):
            if given:
                remarks.notes.append(f"Column '{name}' is empty and was left out.")
        elif name not in named:
            named[name] = cells
        elif cells.text.equals(named[name].text):
            remarks.notes.append(f"Column '{name}' appears twice; the copy was left out.")
        else:
            taken = {*named, *names}
            other = next(
                new for n in range(2, len(names) + 2) if (new := f"{name} ({n})") not in taken
            )
            named[other] = cells
            remarks.notes.append(
                f"A second column '{name}' differs from the first and is called '{other}'."
            )
    return named
