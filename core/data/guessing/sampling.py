"""The guess looks at an even sample of the rows, so that its time does not grow with the file."""

from typing import TypeVar

import numpy as np
import pandas as pd

SAMPLE_ROWS = 20_000

Rows = TypeVar("Rows", pd.DataFrame, pd.Series, np.ndarray)


def sampled(rows: Rows, size: int = SAMPLE_ROWS) -> Rows:
    """A fixed random choice, in order: a regular step could fall in with the file's own."""
    if len(rows) <= size:
        return rows
    chosen = np.sort(np.random.default_rng(0).choice(len(rows), size, replace=False))
    return rows[chosen] if isinstance(rows, np.ndarray) else rows.iloc[chosen]


def figures(column: pd.Series) -> np.ndarray:
    """The column's numbers, with zero for a blank."""
    return np.asarray(column.to_numpy(dtype=float, na_value=0.0))
