"""The premium that a file gives for each year and line: in a column, or on a sheet of its own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .guessing.premium import premium_of_each_line
from .labels import as_labels, label_keys
from .mapping import ColumnMapping
from .periods import DAY, PERIODS_PER_YEAR, period_start, resolution_of
from .premium_sheet import BOOK
from .preparation import Preparation
from .screening import Screening
from .table import Table


@dataclass(frozen=True, eq=False)
class Premiums:
    """`by_year` has a whole year's premium, years by lines, and NaN where the file gives none."""

    column: str
    by_year: pd.DataFrame


def file_premiums(
    table: Table, mapping: ColumnMapping, preparation: Preparation, screening: Screening
) -> Premiums | None:
    """A premium beside each claim is one policy's, so only a column beside totals counts."""
    if (window := screening.window) is None:
        return None
    if mapping.exposure is not None and mapping.are_totals:
        column, frame = mapping.exposure, table.frame
        lines = BOOK if mapping.line is None else as_labels(frame[mapping.line])
        rows = pd.DataFrame({"day": frame[mapping.date], "line": lines, "premium": frame[column]})
        if column in (pairs := premium_of_each_line(table, mapping)).values():
            column = ", ".join(pairs.values())
            rows = pd.concat(rows.assign(line=n, premium=frame[own]) for n, own in pairs.items())
    elif preparation.premium_sheet and table.premiums is not None:
        column = table.premiums.column
        rows = pd.DataFrame(table.premiums.rows, columns=["day", "line", "premium"])
    else:
        return None
    rows = rows.dropna().reset_index(drop=True)
    if rows.empty:
        return Premiums(column, pd.DataFrame())
    days = pd.to_datetime(rows["day"]).to_numpy().astype("datetime64[D]")
    resolution = resolution_of(np.unique(days))[0]
    # A bare year is a label, also where the book's years start in another month.
    is_label = resolution == "year" and (days == period_start(days, "year")).all()
    years = pd.DatetimeIndex(days).year.to_numpy() if is_label else window.year_of(days)
    periods = pd.Series(days).groupby(years).nunique()
    whole_year = PERIODS_PER_YEAR.get(resolution) or _rows_a_year(np.unique(days))
    sums = rows["premium"].astype(float).groupby([years, rows["line"].to_numpy()]).sum().unstack()
    sums = sums.mul(whole_year / periods, axis="index")
    return Premiums(column, _by_modelled_line(sums.where(sums > 0), preparation, screening))


def _rows_a_year(days: np.ndarray) -> float:
    return 365.25 / float(np.median(np.diff(days) / DAY)) if len(days) > 1 else 1.0


def _by_modelled_line(
    sums: pd.DataFrame, preparation: Preparation, screening: Screening
) -> pd.DataFrame:
    """Lines are matched whatever their case or spacing, and add up where they are merged."""
    written = pd.Series(list(screening.line_of), dtype="str")
    if BOOK in sums:
        # The book's premium says nothing of the part that is left once a line is left out.
        return sums.iloc[:0] if set(written) & set(preparation.excluded_lines) else sums
    if len(written) == 1 and not set(label_keys(pd.Series(sums.columns))) & set(
        label_keys(written)
    ):
        return sums.sum(axis=1, min_count=1).to_frame(BOOK)
    sums = sums.set_axis(label_keys(pd.Series(sums.columns, dtype="str")), axis="columns")
    parts: dict[str, list[str]] = {}
    for name, key in zip(written, label_keys(written), strict=True):
        if name != screening.total and name not in preparation.excluded_lines:
            parts.setdefault(screening.line_of[name], []).append(key)
    return pd.DataFrame(
        {
            line: sums[keys].sum(axis=1, min_count=1)
            for line, keys in parts.items()
            if set(keys) <= set(sums)
        }
    )
