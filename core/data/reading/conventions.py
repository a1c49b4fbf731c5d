"""Decimal point or comma, day or month first: settled by the cells if they can, else assumed."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from .dates import DAY_FIRST, MONTH_FIRST, ORDERS, SOLAR_HIJRI, YEAR_FIRST, Dates, parse_dates
from .grid import Cells, Remarks
from .numbers import COMMA, POINT, Numbers, parse_numbers

_ORDER_WORDS = {
    DAY_FIRST: "day first",
    MONTH_FIRST: "month first",
    YEAR_FIRST: "year first",
    SOLAR_HIJRI: "as Solar Hijri",
}
_FORM_NOTES = {
    "solar": "holds Solar Hijri dates, converted to Gregorian.",
    "serial": "holds numbers read as Excel dates (days since 1900).",
    "compact": "holds numbers read as dates written without separators.",
    "year": "holds bare years, read as dates that stand for the whole year.",
    "split_year": "holds years such as 2005/06, each read as its first calendar year.",
    "short_year": "has two-digit years, read as 1950 to 2049.",
    "time": "has times of day; only the date as written is kept.",
}


@dataclass(frozen=True)
class Habits:
    """What the file's other columns show of the way it is written."""

    convention: str | None
    order: str | None
    separator: str

    @classmethod
    def of(cls, numbers: list[pa.Array], dates: list[pa.Array], separator: str) -> "Habits":
        parsed = [parse_numbers(sample) for sample in numbers if len(sample)]
        days = [parse_dates(sample) for sample in dates if len(sample)]
        points = sum(column.fitting(POINT) - column.fitting(COMMA) for column in parsed)
        day_firsts = sum(column.fitting(DAY_FIRST) - column.fitting(MONTH_FIRST) for column in days)
        order = _by_sign(day_firsts, DAY_FIRST, MONTH_FIRST)
        if order is None and any({"$", "USD"} & set(column.currencies) for column in parsed):
            order = MONTH_FIRST
        return cls(_by_sign(points, POINT, COMMA), order, separator)


def _by_sign(lead: int, positive: str, negative: str) -> str | None:
    return None if lead == 0 else positive if lead > 0 else negative


def choose_convention(
    name: str, cells: Cells, numbers: Numbers, habits: Habits, remarks: Remarks
) -> str:
    point, comma = (np.isfinite(numbers.by_convention[way]) for way in (POINT, COMMA))
    only_point, only_comma = int((point & ~comma).sum()), int((comma & ~point).sum())
    settled = _by_sign(only_point - only_comma, POINT, COMMA)
    disputed = np.flatnonzero(numbers.disputed)
    if only_point and only_comma:
        chosen = settled or habits.convention or POINT
        said = (
            f"Column '{name}' mixes decimal points and commas; it was read with the decimal "
            f"{chosen.removeprefix('decimal_')}."
        )
    elif len(disputed) > 20 * (only_point + only_comma):
        # One odd cell among many like 1,250 is more likely a slip than the column's custom.
        example = cells.text[disputed[0]].as_py()
        custom = habits.convention if settled is None else None
        chosen = custom or _likelier_convention(numbers, disputed[0], habits.separator)
        values = {way: numbers.by_convention[way][disputed[0]] for way in (POINT, COMMA)}
        other = COMMA if chosen == POINT else POINT
        said = (
            f"Column '{name}' does not show whether its mark is for thousands or decimals: "
            f"{example} was read as {values[chosen]:.10g}, not {values[other]:.10g}."
        )
    else:
        return settled or POINT
    remarks.assume("columns", chosen, [POINT, COMMA], said, name)
    return chosen


def _likelier_convention(numbers: Numbers, example: int, separator: str) -> str:
    """Beside 980, 1.250 is thousands; beside 1980 it is not, unless it is a rare slip among whole
    numbers. Semicolons go with decimal commas."""
    sizes = {way: np.abs(values) for way, values in numbers.by_convention.items()}
    as_decimals, as_thousands = sorted(sizes, key=lambda way: sizes[way][example])
    unmarked = sizes[POINT][(sizes[POINT] == sizes[COMMA]) & (sizes[POINT] > 0)]
    if len(unmarked):
        is_slip = len(unmarked) > 20 * numbers.disputed.sum()
        return as_decimals if unmarked.max() >= 1000 and not is_slip else as_thousands
    return COMMA if separator == ";" else POINT


def choose_order(name: str, dates: Dates, habits: Habits, remarks: Remarks) -> str:
    fitting = {order: dates.fitting(order) for order in ORDERS}
    best = [order for order in ORDERS if fitting[order] == max(fitting.values())]
    in_persian = re.search("[\u0600-\u06ff]", name) is not None
    chosen = max(best, key=lambda order: _merit(order, dates, habits, in_persian))
    days = dates.by_order[chosen]
    rivals = [
        order
        for order in ORDERS
        if (in_persian or order != SOLAR_HIJRI or order == chosen)
        # An order is a rival if it fits as well, or fits cells that the chosen one does not.
        and (order in best or (np.isnat(days) & ~np.isnat(dates.by_order[order])).any())
    ]
    for rival in rivals:
        differing = np.flatnonzero(~np.isnat(days) & ~np.equal(days, dates.by_order[rival]))
        if len(differing):
            example = pd.Timestamp(days[differing[0]])
            said = (
                f"Column '{name}' does not settle the order of day, month and year; it was read "
                f"{_ORDER_WORDS[chosen]}, so {dates.texts[differing[0]]} is {example.day} "
                f"{example:%B %Y}."
            )
            remarks.assume("columns", chosen, rivals, said, name)
            break
    return chosen


def _merit(order: str, dates: Dates, habits: Habits, in_persian: bool) -> tuple[bool, ...]:
    days = dates.by_order[order][~np.isnat(dates.by_order[order])]
    if not len(days):
        return ()
    months = days.astype("datetime64[M]")
    monthly = len(days) >= 6 and bool((days == months).all())
    # Days taken for years scatter a column over three decades.
    compact = np.ptp(months).astype(int) < 25 * 12
    in_order = len(days) >= 6 and bool((days[1:] >= days[:-1]).all())
    calendar_fits = in_persian == (order == SOLAR_HIJRI)
    return calendar_fits, monthly, in_order, compact, order == habits.order


def note_date_forms(
    name: str, dates: Dates, values: np.ndarray, native: np.ndarray, remarks: Remarks
) -> None:
    remarks.notes += [
        f"Column '{name}' {note}" for form, note in _FORM_NOTES.items() if form in dates.forms
    ]
    known = ~np.isnat(values)
    stored, typed = known & native, known & ~native
    if min(stored.sum(), typed.sum()) < 3:
        return
    early = values - values.astype("datetime64[M]") < np.timedelta64(12, "D")
    if early[stored].all() and not early[typed].any():
        remarks.notes.append(
            f"Column '{name}' holds real dates up to the 12th of a month and text after it. Excel "
            "does this when it swaps day and month on import: check these dates at their source."
        )
