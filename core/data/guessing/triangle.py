"""A run-off triangle looks like a table of amounts, but none of its cells is a claim."""

import re

import numpy as np
import pandas as pd

from ...errors import InputError
from .. import vocabulary as words
from ..periods import resolution_of
from ..table import Table
from .payments import names_a_claim
from .sampling import figures

MOST_PERIODS = 400
MOST_ROWS = 200_000
FEWEST_STEPS = 3


def refuse_triangle(table: Table) -> None:
    frame = table.frame
    if len(frame) > MOST_ROWS or any(names_a_claim(n) and frame[n].nunique() > 1 for n in frame):
        return
    axes = [name for name in frame if FEWEST_STEPS <= frame[name].nunique() <= MOST_PERIODS]
    origins = [name for name in axes if _is_origin(name, frame[name])]
    shape = _across_columns(table, origins or list(frame.columns[:1]))
    for origin in origins:
        shape = shape or next(
            (
                f"'{origin}' by '{name}'"
                for name in axes
                if name != origin and _down_rows(frame, origin, name)
            ),
            "",
        )
    if shape:
        raise InputError(
            f"This is a development triangle ({shape}). Its cells are not claims: each sums many, "
            "and the same money is counted again as it develops.",
            "Load a listing with one row for each claim, or one ultimate total for each period. "
            "Then give this triangle on the Reserves page, for reserve risk.",
        )


def _is_origin(name: str, column: pd.Series) -> bool:
    """Periods. Dates that are single days belong to single claims."""
    if column.dtype.kind != "M":
        return name in words.ORIGIN
    return resolution_of(np.unique(column.dropna().to_numpy().astype("datetime64[D]")))[0] != "day"


def _across_columns(table: Table, origins: list[str]) -> str:
    """Each later origin has one cell fewer; or the columns are named as ages, and the rows rise."""
    frame, origin = table.frame, origins[0]
    names = [name for name in table.number_columns if name not in origins]
    repeats = frame[origin].value_counts()
    if len(names) < FEWEST_STEPS or len(repeats) < FEWEST_STEPS or repeats.nunique() > 2:
        return ""
    if repeats.median() != repeats.max() or len(repeats) > MOST_PERIODS:
        return ""
    cells = np.column_stack([figures(frame[name]) for name in names])
    filled = pd.DataFrame(cells != 0).groupby(frame[origin].to_numpy()).any().to_numpy()
    # Columns such as the premium or the latest total are filled in every row.
    lengths = filled.sum(axis=1)
    ragged = filled[:, ~filled.all(axis=0)]
    is_stair = ragged.shape[1] >= FEWEST_STEPS - 1 and _is_staircase(lengths, ragged.shape[1])
    ages = [re.fullmatch(r"(\D*)(\d{1,3})(\D*)", name) for name in names]
    is_aged = [
        age is not None and (not (age[1] + age[3]).strip() or age[0] in words.AGE) for age in ages
    ]
    aged = cells[:, is_aged]
    if sum(is_aged) >= FEWEST_STEPS and origin in table.date_columns:
        steps, known = np.diff(aged), aged[:, 1:] != 0
        is_stair |= bool(known.any() and np.mean(steps[known] >= 0) >= 0.8)
        is_stair |= _is_staircase(np.count_nonzero(aged, axis=1), sum(is_aged) - 1)
    return f"'{origin}' down, development across" if is_stair else ""


def _is_staircase(lengths: np.ndarray, columns: int) -> bool:
    """Lengths that fall evenly over the last origins, across most of the columns."""
    drops = -np.diff(lengths)
    if (drops < 0).mean() > 0.1 or not (drops > 0).any():
        return False
    falling = drops[np.argmax(drops > 0) :]
    is_even = np.mean(falling == np.median(falling)) >= 0.75 and np.median(falling) > 0
    return bool(is_even and len(falling) >= FEWEST_STEPS - 1 and falling.sum() >= 0.7 * columns)


def _down_rows(frame: pd.DataFrame, origin: str, age: str) -> bool:
    """One row for each origin and age, in every segment alike. Claims would fall unevenly."""
    is_label = frame[age].dtype.kind not in "iufM" or age in words.MONTH or age in words.QUARTER
    if is_label and age not in words.AGE:
        return False
    cells = frame.groupby([origin, age]).size()
    lengths = cells.groupby(level=0).size().to_numpy()
    ages = frame[age].nunique()
    is_even = (cells == cells.groupby(level=0).transform("median")).mean() >= 0.9
    if len(cells) < 1.5 * max(len(lengths), ages) or not is_even:
        return False
    is_dense = len(cells) >= 0.3 * len(lengths) * ages
    return _is_staircase(lengths, ages - 1) or (age in words.AGE and is_dense)
