"""The day at which each of several loss runs values its claims."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from .. import vocabulary as words
from ..periods import period_end, period_start
from ..reading.dates import DAY_FIRST, MONTH_FIRST, YEAR_FIRST, parse_dates
from ..reading.units import TITLES
from ..table import Table

_YEAR = r"(?:19|20)\d\d"
_MONTH = r"[^\W\d_]{3,10}\.?"
# The fullest forms come first, each with the period that it stands for.
_FORMS = (
    (rf"{_YEAR}[-/. ]\d\d?[-/. ]\d\d?|\d\d?[-/. ]\d\d?[-/. ]{_YEAR}|\d{{8}}", "day"),
    (rf"\d\d?(?:st|nd|rd|th|\.)?[- ]?{_MONTH}[- ]?{_YEAR}|{_MONTH} \d\d?,? {_YEAR}", "day"),
    (r"\d\d?[-/.]\d\d?[-/.]\d\d", "day"),
    (rf"{_YEAR}[- ]?q[1-4]|q[1-4][- ]?{_YEAR}", "quarter"),
    (rf"{_YEAR}[-/. ]?\d\d|\d\d[-/. ]{_YEAR}|{_MONTH}[- ]?(?:{_YEAR}|\d\d)", "month"),
    (_YEAR, "year"),
)
_AS_AT = re.compile(
    r"(?i)\b(?:valued|valuation|evaluat\w*|as ?(?:at|of)|\w*stichtag|stand|per|au)\b(.{1,35})"
)
_AHEAD = words.Words("next due expected diary review hearing trial print*")
_OF_ANOTHER_DAY = words.Words("print* expir* polic* gedruckt imprim*")
_NEARLY_ALL = 0.998
"""The latest date of a run is this quantile of its dates, since a few may be mistyped."""
_MANY_DATES = 24
_LONGEST_SILENCE = np.timedelta64(10 * 366, "D")


@dataclass(frozen=True)
class Dated:
    """`source` says where the day was found."""

    day: np.datetime64
    source: str


def valuation_column(tables: Mapping[str, Table]) -> str | None:
    """A column of dates that is named so, or that gives each run one day after its losses."""
    first, *others = tables.values()
    shared = [n for n in first.date_columns if all(n in table.date_columns for table in others)]

    def dates_the_runs(name: str) -> bool:
        columns = [table.frame[name] for table in tables.values()]
        if all(column.nunique() == 1 for column in columns):
            days = [column.max() for column in columns]
            return len(set(days)) > 1 and name not in words.LOSS_DATE and name not in words.ORIGIN
        return name in words.VALUED and all(column.notna().mean() > 0.5 for column in columns)

    return max(filter(dates_the_runs, shared), key=lambda name: name in words.VALUED, default=None)


def run_dates(tables: Mapping[str, Table]) -> dict[str, Dated | None]:
    """None for a run that has no date anywhere."""
    found = {name: _stated(name, table) for name, table in tables.items()}
    latest = {name: _latest_date(tables[name]) for name in tables if found[name] is None}
    days = {name: day for name, day in latest.items() if day is not None}
    # Runs are mostly drawn up at the end of a quarter, which a small book's dates fall short of.
    are_years = all(day == period_start(day, "year") for day in days.values())
    for period in ("year",) if are_years else ("quarter", "month"):
        ends = {name: np.datetime64(str(period_end(day, period))) for name, day in days.items()}
        if len(set(ends.values())) == len(ends):
            break
    return found | {name: Dated(day, "its latest date") for name, day in ends.items()}


def _stated(name: str, table: Table) -> Dated | None:
    """A title that says `as at` is the surest. Any other may give the day of printing."""
    for column in table.date_columns:
        if column in words.VALUED and table.frame[column].nunique() == 1:
            return Dated(np.datetime64(table.frame[column].max(), "D"), f"its column '{column}'")
    rows = table.skipped["text"][table.skipped["reason"].isin(TITLES)]
    titles = [row[:300].replace(" | ", " ") for row in rows]
    texts = [
        *((phrase, "its title") for title in titles for phrase in _AS_AT.findall(title)),
        (name, "its name"),
        *((title, "its title") for title in titles if title not in _OF_ANOTHER_DAY),
    ]
    latest = _latest_date(table)
    for text, source in texts:
        days = [
            _as_run_date(day, period, table, latest)
            for day, period in _dates_in(text)
            if latest is None or latest <= day <= latest + _LONGEST_SILENCE
        ]
        if days:
            return Dated(min(days), source)
    return None


def _dates_in(text: str) -> Iterator[tuple[np.datetime64, str]]:
    """Each date in the text at the end of its period. One that is in doubt is read both ways."""
    text = text.replace("_", " ")
    for form, period in _FORMS:
        for match in re.finditer(rf"(?i)(?<!\d)(?:{form})(?!\d)", text):
            read = parse_dates(pa.array([match[0]]), numbers_too=True)
            days = np.concatenate(
                [read.values(order) for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)]
            )
            for day in days[~np.isnat(days)].astype("datetime64[D]"):
                yield (
                    (day if period == "day" else np.datetime64(str(period_end(day, period)))),
                    period,
                )
                text = text.replace(match[0], " " * len(match[0]))


def _as_run_date(
    day: np.datetime64, period: str, table: Table, latest: np.datetime64 | None
) -> np.datetime64:
    """A run named by its year alone ends with that year, unless its many dates stop earlier."""
    if period != "year" or latest is None:
        return day
    dates = _event_dates(table)
    recent = np.unique(dates[dates > latest - np.timedelta64(365, "D")])
    is_busy = len(recent) >= _MANY_DATES
    is_near = latest >= day - np.timedelta64(365 + 92, "D")
    return np.datetime64(str(period_end(latest, "quarter"))) if is_busy and is_near else day


def _event_dates(table: Table) -> np.ndarray:
    """Dates of what has happened by the valuation: losses, reports, payments and closings."""
    names = [
        name
        for name in table.date_columns
        if name not in words.NO_CLAIM_DATE and name not in words.OTHER_DATE and name not in _AHEAD
    ]
    columns = [table.frame[name].dropna().to_numpy().astype("datetime64[D]") for name in names]
    days = np.concatenate([np.array([], "datetime64[D]"), *columns])
    return np.asarray(days[days < np.datetime64("2099-01-01")])


def _latest_date(table: Table) -> np.datetime64 | None:
    days = _event_dates(table)
    return np.datetime64(np.sort(days)[int(_NEARLY_ALL * (len(days) - 1))]) if len(days) else None
