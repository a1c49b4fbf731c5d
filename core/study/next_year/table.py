"""The yearly table of a line: what the user gives, what is estimated, and reading it from a file.

Frames have a row a year, and the columns of `YEARLY`. NaN is a cell left empty.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...data.reader import read_frame, read_table
from ...data.reading.options import Reading
from ...data.table import Table
from ...errors import InputError
from ...forecast.assumptions import YEARLY
from ...forecast.calendar import Calendar
from ..reserves.results import estimated_factors
from ..study import AnyStudy, Study
from .edits import reassumed, with_line_assumptions
from .indexing import index_levels, is_indexed, with_index_levels
from .premium import from_file
from .results import calendar_of, outlook

_HEADINGS = {
    "index": r"index|price|cpi",
    "development": r"develop|\bdev\b|factor|\b[lc]df\b",
    "reported": r"report",
    "deductible": r"deductible|excess|franchise|retention",
    "exposure": r"expos|premium|volume|polic|vehicle|turnover|payroll|insured|\b[gn]?[ew]p\b",
}
# A share above this was typed as a percentage without its sign.
_LEAST_PERCENTAGE = 2.0
_PAST_ONLY = ("reported", "development")


def given_table(study: Study, line: str) -> pd.DataFrame:
    """The years observed, next year, and any other year for which something is given."""
    calendar, said = calendar_of(study), study.next_year.of(line)
    if is_indexed(study):
        said = replace(said, index=index_levels(study, line))
    given = [int(year) for column in YEARLY for year in getattr(said, column)]
    years = np.union1d(_table_years(calendar), given).astype(int)
    return pd.DataFrame({column: said.column(column, years) for column in YEARLY}, index=years)


def _table_years(calendar: Calendar) -> np.ndarray:
    return np.append(calendar.years, calendar.next_year)


def estimated_table(study: Study, line: str) -> pd.DataFrame:
    """What stands in for empty cells, even if the forecast is refused."""
    calendar, given = calendar_of(study), given_table(study, line)
    found = pd.DataFrame(
        np.nan, _table_years(calendar), ["exposure", "reported", "development", "index"]
    )
    if line in (taken := from_file(study)).lines:
        found["exposure"] = taken.assumptions.of(line).column("exposure", _table_years(calendar))
    if (prices := study.restated.prices[line]).source != "none" and not is_indexed(study):
        index = pd.Series(prices.index, found.index)
        scale = (given["index"] / index).dropna()
        found["index"] = index * (scale.iloc[-1] if len(scale) else 100)
    with suppress(InputError):
        if (reports := outlook(study).lines[line].volume.estimated_reports) is not None:
            shares = np.average(reports.shares, axis=1, weights=calendar.mix)
            found["reported"] = np.append(shares, np.nan)
        if (factors := estimated_factors(study, line).fillna(1.0)).round(6).ne(1).any():
            found["development"] = factors
    found = found.reindex(given.index)
    return found.where(given[found.columns].isna())


def with_table(study: AnyStudy, line: str | None, table: pd.DataFrame) -> AnyStudy:
    """Each column of `table` replaces that column for the line, or with None for every line."""
    next_year, changes = calendar_of(study).next_year, {}
    for column in table.columns:
        values = table[column].astype(float).dropna()
        if column == "reported":
            values = values.where(~values.between(_LEAST_PERCENTAGE, 100), values / 100)
        if column in _PAST_ONLY:
            if len(ahead := values[(values.index >= next_year) & (values != 1)]):
                raise InputError(
                    f"A {YEARLY[column][0]} is given for {ahead.index[0]}, which has no claims.",
                    "Leave that cell empty.",
                )
            values = values[values.index < next_year]
        changes[column] = {str(year): float(value) for year, value in values.items()}
    if is_indexed(study) and "index" in changes:
        study = reassumed(study, with_index_levels(study, line, changes.pop("index")))
    return with_line_assumptions(study, line, **changes)


class HeadingInDoubt(InputError):
    """A heading that fits several `kinds` of column, between which only the user can choose."""

    def __init__(self, heading: str, kinds: list[str]) -> None:
        meanings = " or the ".join(YEARLY[kind][0] for kind in kinds)
        super().__init__(f"Is '{heading}' the {meanings}?", "Its heading fits more than one.")
        self.heading, self.kinds = heading, kinds


def read_yearly_table(
    content: bytes, told: Mapping[str, str] | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """The columns that a file or a paste gives, and the names of those that are not used.

    Columns are known by their headings. Without any, they are taken in the table's own order.
    `told` gives the kind of each heading that the user has been asked about.
    """
    table = read_table(content, Reading(keep_total_rows=True))
    if any(guess.setting == "separator" for guess in table.assumptions):
        table = read_table(content, Reading(keep_total_rows=True, separator=","))
    first, *others = table.frame.columns
    years = _years(table, first)
    if all(re.fullmatch(r"Column \d+", name) for name in others):
        kinds = dict(zip(YEARLY, others, strict=False))
    else:
        kinds = _by_heading(others, told or {})
    if not kinds:
        raise InputError(
            "No column after the years is known by its heading.",
            "Head them Exposure, Share reported, Development factor, Price index or Deductible.",
        )
    columns = {kind: _numbers(table, name, years) for kind, name in kinds.items()}
    return pd.DataFrame(columns, years), [name for name in others if name not in kinds.values()]


def _by_heading(names: list[str], told: Mapping[str, str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name in names:
        fitting = [kind for kind in YEARLY if re.search(_HEADINGS[kind], name, re.I)]
        if len(fitting) > 1 and name not in told:
            raise HeadingInDoubt(name, fitting)
        kind = told.get(name, fitting[0] if fitting else None)
        if kind in found:
            raise InputError(
                f"Both '{found[kind]}' and '{name}' could be the {YEARLY[kind][0]}.",
                "Keep one of them.",
            )
        if kind is not None:
            found[kind] = name
    return found


def _years(table: Table, name: str) -> np.ndarray:
    column = table.frame[name]
    years = column.astype("str").str.extract(r"(?<![\d.])((?:1[89]|2[01])\d\d)(?!\d)")[0]
    if years.isna().any():
        raise InputError(
            f"Row {table.row_numbers[years.isna().argmax()]} does not start with a year.",
            "Give a row for each year, with the year in the first column.",
        )
    if years.duplicated().any():
        raise InputError(
            f"There are several rows for {years[years.duplicated()].iloc[0]}.",
            "Give one row a year, for one line at a time.",
        )
    return years.to_numpy(int)


def _numbers(table: Table, name: str, years: np.ndarray) -> np.ndarray:
    column, unreadable = table.frame[name], table.unreadable_in(name)
    if column.dtype.kind == "M":  # volumes near 2,000 pass for years
        column = column.dt.year
    elif column.dtype.kind not in "iuf" and column.notna().any():
        is_percentage = column.str.contains("%", na=False).to_numpy()
        bare = column.str.replace("%", "").str.strip()
        typed = read_frame(
            pd.DataFrame({"Year": years, "Value": bare}), Reading(keep_total_rows=True)
        )
        numbers = pd.to_numeric(typed.frame["Value"], errors="coerce")
        unreadable = (numbers.isna() & column.notna()).to_numpy()
        column = numbers / np.where(is_percentage, 100, 1)
    if unreadable.any():
        raise InputError(
            f"'{name}' is not a number in {years[unreadable.argmax()]}.",
            "Correct that cell, or empty it.",
        )
    return column.to_numpy(float)
