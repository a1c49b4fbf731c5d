"""Finds a triangle among a sheet's cells, wide or long, and lists its amounts with their labels."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from ...errors import InputError
from ..reading.frame import frame_grid
from ..reading.grid import Cells, Grid, Remarks
from ..reading.numbers import is_number
from .cells import BLANKS, TableSource, file_grid, numbers_in
from .triangle_labels import BESIDE, SHORT_PERIOD, Label, edge_in, label_of

MAX_CELLS = 200_000
LAY_OUT = "Give a row for each origin year and a column for each age, with their headings."

_ORIGIN = re.compile(r"origin|accident|underwr|occurr|(loss|policy).?(year|per)|^(ay|uw?y)$|وقوع")
_AGE = re.compile(r"dev(?!eloped)|lag|\bage|delay|maturity|^dy$|تاخیر|تأخیر|توسعه")
_CALENDAR = re.compile(r"calendar|valuation|as.?(at|of)|(pay\w*|trans\w*).?(year|date|per)|^cy$")
_LINE = re.compile(r"line|lob|class|segment|branch|product|portfolio|رشته")


@dataclass(frozen=True)
class Layout:
    """`amounts` is origins by developments, NaN where blank. A development is an age or a date."""

    origins: list[Label]
    developments: list[Label]
    amounts: np.ndarray
    headings: str


@dataclass(frozen=True)
class _Sheet:
    text: np.ndarray
    native: np.ndarray
    separator: str
    first_row: int
    remarks: Remarks

    def amounts(self, text: np.ndarray, native: np.ndarray) -> np.ndarray:
        cells = Cells.of(pa.array(text.ravel(), pa.string()), native.ravel())
        return numbers_in(cells, "Amount", self.separator, self.remarks).reshape(text.shape)


def find_layout(source: TableSource, remarks: Remarks) -> Layout:
    sheet = _sheet(source, remarks)
    return _long(sheet) or _wide(sheet)


def _sheet(source: TableSource, remarks: Remarks) -> _Sheet:
    if not isinstance(source, pd.DataFrame):
        grid = file_grid(source, remarks)
        names = grid.names
        if names and _ORIGIN.search(names[-1].lower()):  # Parquet keeps a frame's index last
            names = [names[-1], *names[:-1]]
            grid = Grid([grid.columns[-1], *grid.columns[:-1]])
    elif source.notna().any(axis=None):
        index = source.index
        if index.name is None and index.dtype.kind in "iuf" and index.min() > 0:
            source = source.rename_axis("Index")  # years or ages, which would be left behind
        grid = frame_grid(source, remarks)
        own = source.shape[1]
        order = [*range(own, len(grid.columns)), *range(min(own, len(grid.columns)))]
        is_headed = list(source.columns) != list(range(own))
        names = [(grid.names or [])[at] for at in order] if is_headed else None
        grid = Grid([grid.columns[at] for at in order])
    else:
        raise InputError("The triangle is empty.", LAY_OUT)
    if not 0 < grid.height * len(grid.columns) <= MAX_CELLS:
        size = f"has more than {MAX_CELLS:,} cells" if grid.height else "is empty"
        raise InputError(f"The triangle {size}.", LAY_OUT)
    rows = grid.rows(np.arange(grid.height))
    native = np.column_stack([cells.native for cells in grid.columns])
    if names:
        rows.insert(0, [re.sub(r"^Unnamed: \d+$", "", name) for name in names])
        native = np.vstack([np.zeros(len(names), bool), native])
    text = np.array([["" if c.lower() in BLANKS else c for c in row] for row in rows], object)
    return _Sheet(text, native, grid.separator, 0 if names else 1, remarks)


def _has_numbers(text: np.ndarray) -> np.ndarray:
    return np.vectorize(is_number, otypes=[bool])(text)


def _has_digit(cell: str) -> bool:
    return re.search(r"\d", cell) is not None


def _long(sheet: _Sheet) -> Layout | None:
    """A list with a row for each cell, which is told by its origins being repeated."""
    rows = np.flatnonzero((sheet.text != "").sum(axis=1) >= 2)
    top = next((row for row in rows if (sheet.text[row] != "").sum() >= 3), None)
    if top is None:
        return None
    while top + 1 in rows and not any(map(_has_digit, sheet.text[top : top + 2].ravel())):
        top += 1  # past titles that fill several cells
    is_headed = not any(map(is_number, sheet.text[top]))
    names = list(sheet.text[top]) if is_headed else [""] * sheet.text.shape[1]
    rows = rows[rows >= top + is_headed]
    rows = rows[[not re.match(r"(?i)(grand )?total", "".join(sheet.text[row])) for row in rows]]
    text = sheet.text[rows]
    used: list[int] = np.flatnonzero((text != "").any(axis=0)).tolist()
    origins, ages, dates = (
        [at for at in used if words.search(names[at].lower()) and not _has_digit(names[at])]
        for words in (_ORIGIN, _AGE, _CALENDAR)
    )
    origins = origins or [at for at in used if names[at].lower() == "year"]
    developments = [at for at in ages + dates if at not in origins]
    if not (origins and developments):
        if len(used) != 3 or not all(text[:, used[:2]].ravel()):
            return None
        origins, developments = used[:1], used[1:2]
    keys = [origins[0], developments[0]]
    if any(len(set(text[:, at])) > 0.7 * len(text) for at in keys):
        return None
    others = [
        at for at in used if at not in origins + developments and len(set(text[:, at]) - {""}) > 1
    ]
    amount = _amount_column(text, names, [at for at in others if names[at] != "Index"])
    values = sheet.amounts(text[:, amount], sheet.native[rows, amount])
    found: dict[tuple[Label, Label], float] = {}
    for row, cells, value in zip(rows + sheet.first_row, text, values, strict=True):
        origin, development = (label_of(cells[at]) for at in keys)
        where = f"Row {row} (origin '{cells[keys[0]][:30]}', age '{cells[keys[1]][:30]}')"
        if origin is None or development is None:
            raise InputError(f"{where} cannot be placed.", "Give it an origin year and an age.")
        if cells[amount] and np.isnan(value):
            raise InputError(f"{where} holds '{cells[amount][:30]}'.", "Type a number there.")
        if (origin, development) in found:
            raise InputError(
                f"{where} repeats an earlier row's origin and age.",
                "Keep one line and one kind of amount, with one row for each origin and age.",
            )
        found[origin, development] = value
    down, across = (list(dict.fromkeys(labels)) for labels in zip(*found, strict=True))
    if len(down) * len(across) > MAX_CELLS:
        raise InputError(f"The triangle has more than {MAX_CELLS:,} cells.", LAY_OUT)
    sheet.remarks.notes.append(
        "The table was read as a list, with the origin, the development and the amount in columns "
        f"{keys[0] + 1}, {keys[1] + 1} and {amount + 1}."
    )
    _require_years(down, [names[keys[0]]])
    amounts = np.array([[found.get((o, d), np.nan) for d in across] for o in down])
    return Layout(down, across, amounts, names[amount])


def _amount_column(text: np.ndarray, names: list[str], varying: list[int]) -> int:
    amounts = []
    for at in varying:
        values = [cell for cell in text[:, at] if cell]
        if _LINE.search(names[at].lower()) and len(set(values)) < len(values) / 4:
            shown = ", ".join(value[:30] for value in sorted(set(values))[:4])
            raise InputError(
                f"Column '{names[at]}' has several values ({shown}).",
                "A triangle is for one line. Keep only that line's rows.",
            )
        is_other = re.search(r"(?i)prem|exposure|ultimate", names[at])
        if not is_other and np.mean([is_number(value) for value in values[:200]]) > 0.5:
            amounts.append(at)
    if len(amounts) != 1:
        shown = ", ".join(f"'{names[at] or at + 1}'" for at in amounts[:6])
        raise InputError(
            f"The list has several columns of amounts: {shown}."
            if amounts
            else "The list has no column of amounts.",
            "Keep three columns: the origin, the age and one amount, such as paid or incurred.",
        )
    return amounts[0]


def _require_years(origins: list[Label], headings: list[str]) -> None:
    if not origins[0].is_date and any(map(SHORT_PERIOD.search, [origins[0].text, *headings])):
        raise InputError(
            "The origins seem shorter than a year, but have no dates.",
            "Label them like 2021 or 2021 Q3.",
        )


def _wide(sheet: _Sheet) -> Layout:
    text, native, notes = sheet.text, sheet.native, sheet.remarks.notes
    numeric = _has_numbers(text)
    left, down, top, across = _edges(text, numeric)
    corner = " ".join(text[: max(top, 0) + 2, max(left, 0)]).lower() if left >= 0 else ""
    if _is_transposed(text, down, across, corner):
        text, native, numeric = text.T, native.T, numeric.T
        left, down, top, across = top, across, left, down
        notes.append("The origins were read across the top, and their development downwards.")
    rows = list(down) or _block(text, numeric, top + 1, list(across) or slice(left + 1, None))
    columns = list(across) or _block(text.T, numeric.T, left + 1, rows)
    if not rows or not columns:
        raise InputError("No triangle was found.", LAY_OUT)
    _account_for_rest(text, numeric, rows, columns, left, top, notes)
    _account_for_rest(text.T, numeric.T, columns, rows, top, left, notes)
    body = text[np.ix_(rows, columns)]
    amounts = sheet.amounts(body, native[np.ix_(rows, columns)])
    known = (body != "") & (amounts != 0)
    origins = list(down.values()) or _numbered(len(rows))
    if not down and known[-1].sum() > known[0].sum():
        origins.reverse()
    if not origins[0].is_date:
        _require_years(origins, [corner] if not re.search("dev|age|lag", corner) else [])
        notes.append("The origins have no dates. They were taken as years.")
    developments = list(across.values()) or _numbered(len(columns))
    for row, column in np.argwhere((body != "") & np.isnan(amounts))[:1]:
        raise InputError(
            f"Origin {origins[row].text} holds '{body[row, column][:30]}' under "
            f"{developments[column].text}, which is not a number.",
            "Type the amount there, or leave the cell empty if it lies in the future.",
        )
    if not across and len(columns) > 2 and known[:, 1].all():
        falls, rises = amounts[:, 1] < amounts[:, 0], ~(amounts[:, 2] < amounts[:, 1])
        if falls.all() and (rises | ~known[:, 2]).all():
            raise InputError("The first column of amounts may be the premium.", LAY_OUT)
    titles = text[: rows[0]].ravel().tolist() + text[:, : columns[0]][: rows[0]].ravel().tolist()
    return Layout(origins, developments, amounts, " ".join(titles))


def _numbered(count: int) -> list[Label]:
    return [Label(str(number), number) for number in range(1, count + 1)]


def _edges(
    text: np.ndarray, numeric: np.ndarray
) -> tuple[int, dict[int, Label], int, dict[int, Label]]:
    """The column of labels and the row of labels, each with its position: -1 if there is none."""
    left, down = -1, dict[int, Label]()
    for column in range(min(text.shape[1], 12)):
        edge = edge_in(text[:, column], corner=1)
        if edge and (_is_dated(edge) or not numeric[list(edge), :column].any()):
            left, down = column, edge
            if _is_dated(edge):
                break
    for top in range(min(down) - 1, -1, -1) if down else range(min(len(text), 30)):
        if across := edge_in(text[top], left + 1):
            labels, after = list(across.values()), max(across) + 1
            corner = label_of(text[top, left]) if down else None
            # Headings pasted without their empty corner stand one column too far to the left.
            if (
                corner is not None
                and corner.value == 2 * labels[0].value - labels[1].value
                and text[top, after : after + 1].tolist() == [""]
                and numeric[list(down), after].any()
            ):
                across = dict(enumerate([corner, *labels], left + 1))
            return left, down, top, across
    return left, down, -1, {}


def _is_dated(edge: dict[int, Label]) -> bool:
    return any(label.is_date for label in edge.values())


def _is_transposed(
    text: np.ndarray, down: dict[int, Label], across: dict[int, Label], corner: str
) -> bool:
    if _is_dated(down) and _is_dated(across):
        # No amount is valued before its origin.
        lead = sum(
            np.sign(column.value - row.value)
            for i, row in down.items()
            for j, column in across.items()
            if re.search(r"[^\W0]", text[i, j])
        )
        return bool(lead < 0)
    if _is_dated(across):
        # The latest date has an amount for every origin, but the newest origin has few ages.
        dates = sorted(across, key=lambda at: across[at].value)
        rows = list(down) or slice(None)
        first, last = (sum(bool(re.search(r"[^\W0]", c)) for c in text[rows, dates[at]])
                       for at in (0, -1))  # fmt: skip
        return last < first
    if _is_dated(down) or not down:
        return False
    is_in_months = max(label.value for label in down.values()) > 2 * len(down)
    return is_in_months or bool(_AGE.search(corner) and not _ORIGIN.search(corner))


def _block(
    text: np.ndarray, numeric: np.ndarray, start: int, within: list[int] | slice
) -> list[int]:
    """For an edge without labels: the first unbroken run of rows that hold amounts."""
    rows: list[int] = []
    for row in range(start, len(text)):
        if numeric[row, within].any() and not any(map(BESIDE.search, text[row, :30])):
            rows.append(row)
        elif rows:
            break
    return rows


def _account_for_rest(
    text: np.ndarray,
    numeric: np.ndarray,
    rows: list[int],
    columns: list[int],
    left: int,
    top: int,
    notes: list[str],
) -> None:
    """Numbers outside the triangle's rows are named in a note, or refused if they may belong."""
    counts = numeric[:, columns].sum(axis=1)
    rest = [row for row in np.flatnonzero(counts).tolist() if row not in rows and row > top]
    names = {row: text[row, left] if left >= 0 else "" for row in rest}
    unexplained = [row for row in rest if not any(map(BESIDE.search, text[row, : columns[0]]))]
    for row in unexplained:
        # A row that continues the staircase at either end has probably lost its label.
        is_unnamed = top >= 0 and (not names[row] or _has_digit(names[row]))
        goes_on = any(
            counts[row] == counts[near] - 1 == 1
            or (is_unnamed and (counts[row] < counts[near] or row < near))
            for near in (row - 1, row + 1)
            if near in rows
        )
        if rows[0] < row < rows[-1] or goes_on:
            raise InputError(
                f"The amounts that start with {next(filter(None, text[row, columns]))[:30]} are "
                f"labelled '{names[row][:30]}', which is neither an origin nor an age.",
                "Correct the label, or remove the amounts.",
            )
    cells = text[np.ix_(unexplained, columns)][numeric[np.ix_(unexplained, columns)]]
    are_ratios = [bool(re.fullmatch(r"\d([.,]\d+)?", cell)) for cell in cells]
    is_ragged = len(set(counts[unexplained])) >= 3
    # Link ratios are small, and have one cell fewer in each row.
    has_same_shape = Counter(counts[rows]) <= Counter(counts[unexplained])
    if is_ragged and (np.mean(are_ratios) < 0.6 or has_same_shape):
        raise InputError(
            "The table holds more than one triangle.", "Keep one, such as paid or incurred."
        )
    if rest:
        shown = [f"'{name[:30]}'" for name in dict.fromkeys(names.values()) if name][:5]
        labelled = f", under {', '.join(shown)}," if shown else ""
        notes.append(f"The numbers outside the triangle{labelled} were left out.")
