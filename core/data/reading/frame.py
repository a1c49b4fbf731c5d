"""A DataFrame as a grid of cells, so that it is typed by the same rules as a file."""

import datetime
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from ...errors import InputError
from ..limits import check_shape
from .grid import Cells, Grid, Remarks
from .parquet import arrow_cells

_OF_ONE_TYPE = ("string", "floating", "integer", "boolean")


def column_name(label: object) -> str:
    """A pandas label as text. The levels of a MultiIndex are joined by spaces."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if part is not None).strip()


def frame_grid(frame: pd.DataFrame | pd.Series, remarks: Remarks) -> Grid:
    """The grid shares no memory that the frame's owner could change."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("Amount" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"A {type(frame).__name__} is not a DataFrame.",
            "Give a pandas DataFrame, or give a file's path to Study.from_file.",
        )
    if not frame.notna().any(axis=None):
        raise InputError("The DataFrame is empty.", "Give one with a row for each claim.")
    check_shape(*frame.shape)
    names, cells = [], []
    for name, column in [*((column_name(n), c) for n, c in frame.items()), *_index_columns(frame)]:
        if column.dtype.kind in "mc":
            remarks.notes.append(f"Column '{name}' is of type {column.dtype} and was left out.")
            continue
        try:
            name.encode()
            cells.append(_cells(name, column))
        except UnicodeError:
            raise InputError(
                f"Column {name!a} holds text that is not valid Unicode.",
                "Read the data again with its right encoding.",
            ) from None
        names.append(name)
    check_shape(len(frame), len(names))
    return Grid(cells, names=names)


def _index_columns(frame: pd.DataFrame) -> list[tuple[str, pd.Series]]:
    """Each level of the index, unless it only numbers the rows."""
    found = []
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        if level.name is not None or not pd.api.types.is_numeric_dtype(level):
            is_dated = level.inferred_type in ("datetime64", "datetime", "date", "period")
            name = column_name(level.name) or ("Date" if is_dated else "Index")
            found.append((name, pd.Series(level)))
    return found


def _cells(name: str, column: pd.Series) -> Cells:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    elif isinstance(column.dtype, pd.CategoricalDtype | pd.SparseDtype):
        column = column.astype(object)
    if column.dtype.kind == "M" or pd.api.types.infer_dtype(column) in _OF_ONE_TYPE:
        try:
            return arrow_cells(name, pa.array(column, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            pass  # such as an integer beyond 64 bits, which the slower way below can write
    filled = column.notna().to_numpy()
    written = [_written(x) if f else (None, False) for x, f in zip(column, filled, strict=True)]
    texts, native = zip(*written, strict=True)
    return Cells.of(pa.array(texts, pa.string()), np.array(native))


def _written(cell: object) -> tuple[str, bool]:
    """The cell as text, and whether it was a number or a date rather than text."""
    if isinstance(cell, pd.Period):
        cell = cell.start_time
    if isinstance(cell, datetime.date | np.datetime64):
        return str(cell)[:10], True  # the local day, whatever its time zone
    return str(cell), isinstance(cell, Real | Decimal)
