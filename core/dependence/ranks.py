"""Pseudo-observations: the ranks on which copulas are fitted."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..conventions import Array
from ..errors import InputError

MIN_ROWS = 10
_REMEDY = "Pass columns of numbers, all of one length."


def pseudo_observations(values: ArrayLike | pd.DataFrame) -> Array:
    """Average ranks over n + 1, column by column, in the shape of `values`."""
    table = checked_columns(values)
    ranks = np.column_stack([_average_ranks(column) for column in table.T])
    return (ranks / (len(table) + 1)).reshape(np.shape(values))


def checked_columns(values: ArrayLike | pd.DataFrame) -> Array:
    """The values as rows by columns, refused unless they are complete, varied and enough."""
    table = _as_table(values)
    if len(table) < MIN_ROWS:
        raise InputError(
            f"Dependence cannot be measured on fewer than {MIN_ROWS} rows; there are {len(table)}.",
            "Supply more claims, or a longer history.",
        )
    for name, column in zip(_column_names(values, table.shape[1]), table.T, strict=True):
        missing = np.count_nonzero(~np.isfinite(column))
        if missing:
            raise InputError(
                f"{name} is missing or infinite in {missing:,} of {len(column):,} rows.",
                "Fill those rows in or remove them.",
            )
        if column.min() == column.max():
            raise InputError(
                f"{name} has the same value in every row, so it cannot move with anything else.",
                "Leave it out, or choose one that varies.",
            )
    return table


def as_frame(values: object) -> pd.DataFrame:
    try:
        labelled = isinstance(values, pd.DataFrame | dict)
        return pd.DataFrame(values if labelled else np.asanyarray(values))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("The values are not a table of numbers.", _REMEDY) from error


def _as_table(values: ArrayLike | pd.DataFrame) -> Array:
    frame = as_frame(values)
    if any(dtype.kind in "mMc" for dtype in frame.dtypes):
        raise InputError("The values include dates or complex numbers.", _REMEDY)
    if frame.shape[1] == 0:
        raise InputError("There are no columns.", _REMEDY)
    try:
        return frame.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("The values are not a table of numbers.", _REMEDY) from error


def _column_names(values: ArrayLike | pd.DataFrame, width: int) -> list[str]:
    if isinstance(values, pd.DataFrame):
        return [f'"{name}"' for name in values.columns]
    return [f"Column {position + 1}" for position in range(width)]


def _average_ranks(column: Array) -> Array:
    # scipy.stats.rankdata does the same, but scipy.stats takes half a second to import.
    _, level, counts = np.unique(column, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[level]
