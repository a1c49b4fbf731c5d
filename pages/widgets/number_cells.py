"""Editable columns of numbers, held as text and read here.

Streamlit's own column reads a pasted 1.234,56 as 1.23456 and 12,5 as 125, and drops 1 234 without
a word.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
import streamlit as st

from core.data.aside.typed import Typed, read_typed
from core.formats import grouped
from pages.widgets.state import current_study

Form = Literal["amount", "count", "factor", "share", "percent"]
"""A count is not money. A share is held as 0.85 and a percent as 85. Both are shown as 85%."""


@dataclass(frozen=True)
class NumberCells:
    title: str
    help: str | None = None
    form: Form = "amount"
    width: int | None = None
    default: float | None = None
    percent_if: str = ""
    """The column whose tick makes a row's amount a percentage."""

    @property
    def is_ratio(self) -> bool:
        return self.form not in ("amount", "count")

    def written(self, value: Any) -> str | None:
        if pd.isna(value):
            return None
        if not self.is_ratio:
            return grouped(value)
        if self.form == "factor":
            return f"{value:.5g}"
        return f"{value * (100 if self.form == 'share' else 1):.5g}%"

    def config(self) -> Any:
        return st.column_config.TextColumn(
            self.title,
            help=self.help,
            width=self.width,
            default=self.written(self.default),
            alignment="right",
        )


Columns = Mapping[str, Any]
"""By name: `NumberCells`, or anything that Streamlit takes for a column."""


def edit_table(frame: pd.DataFrame, columns: Columns, **options: Any) -> pd.DataFrame:
    """`st.data_editor`. What it gives back goes to `with_numbers` once it is applied."""
    numbers = _numbers_among(columns)
    written = {
        name: pd.Series(map(column.written, frame[name]), frame.index, dtype="string")
        for name, column in numbers.items()
    }
    return st.data_editor(
        frame.assign(**written),
        column_config={**columns, **{name: column.config() for name, column in numbers.items()}},
        hide_index=True,
        placeholder="",
        **options,
    )


def new_row(columns: Columns) -> dict[str, Any]:
    """With each column's default, as in a row that the user adds."""
    return {
        name: column.default if isinstance(column, NumberCells) else column.get("default")
        for name, column in columns.items()
    }


def with_numbers(edited: pd.DataFrame, before: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    """A cell that was not touched keeps all the digits that it had `before`."""
    numbers, old = _numbers_among(columns), before.reindex(edited.index)
    rows: list[dict[str, Any]] = [{} for _ in edited.index]
    for name, column in numbers.items():
        for row, cell, value in zip(rows, edited[name], old[name], strict=True):
            row[name] = value if str(cell) == column.written(value) else cell
    read = pd.DataFrame(read_rows(rows, columns), edited.index, list(numbers), dtype=float)
    return edited.assign(**{name: read[name] for name in numbers})


def read_rows(rows: Sequence[Mapping[str, Any]], columns: Columns) -> list[dict[str, Any]]:
    """With a number, or None, in place of any text in a column of numbers."""
    numbers, read, typed = _numbers_among(columns), [dict(row) for row in rows], {}
    for at, row in enumerate(read):
        for name in (name for name in numbers if name in row):
            if pd.isna(row[name]) or not str(row[name]).strip():
                row[name] = None
            elif isinstance(row[name], str):
                column = numbers[name]
                typed[at, name] = Typed(
                    row[name], at + 1, column.title, column.is_ratio, column.form == "amount"
                )
    is_english = (st.context.locale or "en").startswith("en")
    values = read_typed(list(typed.values()), current_study().money.unit, assume_point=is_english)
    for ((at, name), cell), value in zip(typed.items(), values, strict=True):
        _check_percent_sign(cell, value, numbers[name], rows[at])
        is_in_hundredths = "%" in cell.text and numbers[name].form in ("factor", "share")
        read[at][name] = value / 100 if is_in_hundredths else value
    return read


def _check_percent_sign(
    cell: Typed, value: float, column: NumberCells, row: Mapping[str, Any]
) -> None:
    """A cell may stay on show as it was typed, so a wrong reading would not be seen."""
    if "%" not in cell.text:
        if column.form == "percent" and 0 < value <= 1:
            raise cell.refusal(
                f"could be {value:g}% or {100 * value:g}%", "Write it with a percent sign."
            )
    elif not column.is_ratio and not row.get(column.percent_if):
        tick = ", or tick the box for percentages in that row" * bool(column.percent_if)
        raise cell.refusal("is a percentage", f"Give a plain number{tick}.")


def _numbers_among(columns: Columns) -> dict[str, NumberCells]:
    return {name: column for name, column in columns.items() if isinstance(column, NumberCells)}
