"""Gives each column its type, and says what had to be assumed."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .. import vocabulary as words
from ..arithmetic import spreads_like_money
from ..labels import commonest_spellings
from .conventions import Habits, choose_convention, choose_order, note_date_forms
from .dates import (
    NO_DATE,
    ORDERS,
    are_named_years,
    are_split_years,
    is_date,
    parse_dates,
    placeholders,
)
from .grid import Cells, Remarks, as_mask, as_run, each_column, few_labels, spread
from .numbers import COMMA, POINT, Numbers, cast_plain, is_number, parse_numbers

SAMPLE_CELLS = 100
_COULD_BE_THOUSANDS = r"^[-+]?([0-9]+|[1-9][0-9]{0,2}\.[0-9]{3})$"
_EXACT_DIGITS = 15
# Ways to write an empty cell. `#N/A` is a formula that failed, and may hide a claim.
_NOT_GIVEN = r"(?i)^(n[./]?[ad]\.?|k\. ?a\.|n\.?v\.?t\.?|s/[do]|nan|nat|null|none|<na>|\\n)$"


@dataclass(frozen=True)
class Column:
    """`values` are floats, days, or None for text. `currencies` are those written in the cells."""

    name: str
    cells: Cells
    values: np.ndarray | None = None
    currencies: tuple[str, ...] = ()
    labels: tuple[np.ndarray, pa.Array] | None = None

    @property
    def is_number(self) -> bool:
        return self.values is not None and self.values.dtype.kind == "f"

    @cached_property
    def readable(self) -> np.ndarray:
        return self.cells.filled if self.values is None else ~np.isnan(self.values)

    @property
    def unreadable(self) -> np.ndarray:
        return self.cells.filled & ~self.readable

    def series(self, positions: np.ndarray, remarks: Remarks) -> pd.Series:
        if self.values is None:
            return self._labels(positions, remarks).to_pandas().astype("str")
        values = self.values[as_run(positions)]
        whole = self.is_number and all(_are_whole(part) for part in (values[:SAMPLE_CELLS], values))
        return pd.Series(values.astype(np.int64) if whole else values, copy=False)

    def _labels(self, positions: np.ndarray, remarks: Remarks) -> pa.Array:
        if self.labels is None:
            return self.cells.take(positions).text
        codes, written = self.labels
        codes = codes[as_run(positions)]
        counts = np.bincount(codes + 1, minlength=len(written) + 1)[1:]
        spellings = commonest_spellings(written.to_pandas(), counts)
        changed = np.flatnonzero((spellings != written.to_pandas()) & (counts > 0))
        if not len(changed):
            return self.cells.take(positions).text
        remarks.notes.append(
            f"Column '{self.name}' has labels that differ only in case or spacing, taken as one: "
            f"'{written[changed[0]]}' as '{spellings[changed[0]]}', for example."
        )
        return pa.array(spellings).take(pa.array(codes, mask=codes < 0))


def _are_whole(values: np.ndarray) -> bool:
    return bool(((np.abs(values) < 10.0**_EXACT_DIGITS) & (values == np.round(values))).all())


def type_columns(
    named: dict[str, Cells], forms: dict[str, str], separator: str, remarks: Remarks
) -> list[Column]:
    samples = {name: _sample(cells) for name, cells in named.items()}
    kinds = {name: forms.get(name) or _kind(name, samples[name]) for name in named}
    _keep_an_amount(kinds, forms)
    habits = Habits.of(
        numbers=[_text_only(samples[name]) for name in named if kinds[name] == "number"],
        dates=[_text_only(samples[name]) for name in named if kinds[name] == "date"],
        separator=separator,
    )

    def typed(name: str) -> tuple[Column, Remarks]:
        cells, own = named[name], Remarks()
        if kinds[name] == "text":
            return Column(name, cells, labels=few_labels(cells.text)), own
        if kinds[name] in ("number", POINT, COMMA):
            return _number_column(name, cells, forms.get(name), habits, own), own
        return _date_column(name, cells, kinds[name], habits, own), own

    results = each_column(typed, named)
    for _, own in results:
        remarks.notes += own.notes
        remarks.assumptions += own.assumptions
    return [column for column, _ in results]


def _keep_an_amount(kinds: dict[str, str], forms: dict[str, str]) -> None:
    """Amounts can look like years or Excel dates. Beside a date and no other number, they are."""
    dated = [name for name, kind in kinds.items() if kind in ("date", "date_number", *ORDERS)]
    doubtful = [name for name in dated if kinds[name] == "date_number" and name not in forms]
    if len(dated) > 1 and doubtful and not {"number", POINT, COMMA} & set(kinds.values()):
        name = max(reversed(doubtful), key=lambda name: name in words.AMOUNT)
        is_date_by_name = name in words.CALENDAR or words.YEAR.is_all_of(name)
        if name in words.RUNNING_AMOUNT or not is_date_by_name:
            kinds[name] = "number"


def _sample(cells: Cells) -> Cells:
    filled = np.flatnonzero(cells.filled)
    sample = cells.take(filled[spread(len(filled), SAMPLE_CELLS)])
    if all(map(words.is_placeholder, sample.text.to_pylist())):
        # A cover that is seldom hit has a dash in nearly every row.
        rare = np.flatnonzero(cells.filled & ~as_mask(pc.is_in(cells.text, sample.text)))
        return cells.take(rare[spread(len(rare), SAMPLE_CELLS)]) if len(rare) else sample
    return sample


def _text_only(cells: Cells) -> pa.Array:
    return cells.text.filter(~cells.native) if cells.native.any() else cells.text


def _kind(name: str, sample: Cells) -> str:
    texts = [text for text in sample.text.to_pylist() if not words.is_placeholder(text)]
    texts = [text for text in texts if not NO_DATE.match(text)]
    numbers = [is_number(text) for text in texts]
    dates = [not number and is_date(text) for text, number in zip(texts, numbers, strict=True)]
    are_years = are_split_years(texts) or are_named_years(texts)
    if are_years or (any(numbers) and _numbers_are_dates(name, texts)):
        return "date_number"
    if sum(dates) > max(sum(numbers), len(texts) / 2 - 1):
        return "date"
    # Amounts may be mostly "pending"; any other column must be mostly numbers.
    needed = 0.2 if name in words.AMOUNT and not words.names_a_label(name) else 0.5
    return "number" if any(numbers) and sum(numbers) >= needed * len(texts) else "text"


def _numbers_are_dates(name: str, texts: list[str]) -> bool:
    """Under a date's name, if nearly all fit; under no telling name, only years and 20210131."""
    if name not in words.DATE and name not in words.YEAR:
        unmistakable = r"(19[5-9]\d|20[0-4]\d)((0[1-9]|1[0-2])[0-3]\d)?"
        unnamed = name not in words.AMOUNT and not words.names_a_label(name)
        return unnamed and len(texts) >= 8 and all(re.fullmatch(unmistakable, t) for t in texts)
    if name in words.RUNNING_AMOUNT:
        return False
    figures = [text for text in texts if re.search(r"\d", text)]
    dates = parse_dates(pa.array(figures), numbers_too=True)
    return max(map(dates.fitting, ORDERS)) >= 0.8 * len(figures)


def _number_column(
    name: str, cells: Cells, form: str | None, habits: Habits, remarks: Remarks
) -> Column:
    values = cast_plain(cells.text) if form != COMMA else None
    currencies: tuple[str, ...] = ()
    if values is None or (form is None and _may_hold_thousands(cells)):
        numbers = _parse_around_native(cells)
        convention = form or choose_convention(name, cells, numbers, habits, remarks)
        values, currencies = numbers.by_convention[convention], numbers.currencies
    column = _with_blanks(Column(name, cells, values, currencies))
    return (
        Column(name, cells)
        if form is None and words.names_a_label(name) and _garbles(column)
        else column
    )


def _with_blanks(column: Column) -> Column:
    if not column.unreadable.any():
        return column
    text = column.cells.text
    text = pc.if_else(pc.match_substring_regex(text, _NOT_GIVEN), None, text)
    return replace(column, cells=Cells(text, column.cells.native))


def _may_hold_thousands(cells: Cells) -> bool:
    text = _text_only(cells)
    for part in (text[:SAMPLE_CELLS], text):
        if pc.all(pc.match_substring_regex(part, _COULD_BE_THOUSANDS)).as_py() is False:
            return False
        if part is not text and not pc.any(pc.match_substring(text, ".")).as_py():
            return False
    return True


def _parse_around_native(cells: Cells) -> Numbers:
    numbers = parse_numbers(cells.text)
    numbers.by_convention[COMMA][cells.native] = numbers.by_convention[POINT][cells.native]
    return numbers


def _garbles(column: Column) -> bool:
    """Whether reading these ids as numbers would lose some, or make two of them one."""
    if spreads_like_money(np.asarray(column.values)):
        return False
    odd = pc.match_substring_regex(column.cells.text, rf"\pL|^[0-9]{{{_EXACT_DIGITS + 1}}}")
    return bool(as_mask(odd).any() or column.unreadable.any())


def _date_column(name: str, cells: Cells, kind: str, habits: Habits, remarks: Remarks) -> Column:
    dates = parse_dates(cells.text, numbers_too=kind != "date")
    order = kind if kind in ORDERS else choose_order(name, dates, habits, remarks)
    values = dates.values(order)
    if len(fillers := placeholders(dates.by_order[order], dates.counts)):
        values[np.isin(values, fillers)] = np.datetime64("NaT", "s")
        days = " and ".join(map(str, fillers))
        remarks.notes.append(f"Column '{name}' has {days}, taken as a placeholder for no date.")
    note_date_forms(name, dates, values, cells.native, remarks)
    return _with_blanks(Column(name, cells, values))
