"""Words that the findings and the charts of next year share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...forecast.calendar import Calendar
from ...study.next_year.results import modelled_lines, money_year
from ...study.reserves.results import is_developed
from ...study.study import Study

COLUMN_TITLES = {
    "exposure": "Exposure",
    "reported": "Share reported",
    "development": "Development factor",
    "index": "Price index",
    "deductible": "Deductible",
}
SWITCH_TITLES = {
    "trend": "Frequency trend",
    "inflation": "Inflation",
    "late_reports": "Late reports",
    "own_spans": "Each line's start date, seasonality and changes of terms",
    "events": "Catastrophe days in the file",
    "open_claims": "Final cost of open claims",
}
ANSWER_TITLES = {
    "run_off": "In run-off",
    "complete": "Last periods complete",
    "lasting_step": "The step is a change of terms",
}
_STEP_TITLES = {
    "observed": "Observed average",
    "span": "Time observed",
    "reported": "IBNR",
    "development": "IBNER",
    "run_off": "Run-off",
    "exposure": "Exposure",
    "trend": "Frequency trend",
    "prices": "Prices",
    "terms": "Change of terms",
    "fitted": "Severity model",
    "catastrophes": "Catastrophes",
}
_STEPS_BY_MATURITY = {
    "closed": {"reported": "Claims not yet closed", "development": "Slow claims are larger"},
}
_STEPS_OF_TOTALS = {"trend": "Trend", "fitted": "Fitted totals"}
_MOST_NAMED = 4


def step_title(study: Study, step: str) -> str:
    if study.claims.are_totals:
        return (_STEP_TITLES | _STEPS_OF_TOTALS)[step]
    return (_STEP_TITLES | _STEPS_BY_MATURITY.get(study.recorded.standing.maturity, {}))[step]


def subject(study: Study, line: str | None) -> str:
    """A line, or `the book` if that is all of it."""
    return "the book" if line is None or len(modelled_lines(study)) == 1 else line


def year_name(calendar: Calendar, year: int) -> str:
    """`2024`, or `2024/25` where years start in another month than January."""
    return str(year) if calendar.window.year_start == 1 else f"{year}/{(year + 1) % 100:02}"


def period_name(calendar: Calendar, day: np.datetime64) -> str:
    resolution = calendar.window.resolution
    start = np.datetime64(pd.Timestamp(day).date())
    return calendar.window.name_of(start, "month" if resolution == "day" else resolution)


def rate_text(rate: float) -> str:
    return f"{rate:+.1%}" if abs(rate) >= 5e-4 else "0%"


def named(lines: Sequence[str]) -> str:
    """`A`, `A and B`, or the first few and how many more."""
    if len(lines) > _MOST_NAMED:
        lines = [*lines[: _MOST_NAMED - 1], f"{len(lines) - _MOST_NAMED + 1} more lines"]
    return " and ".join(filter(None, [", ".join(lines[:-1]), lines[-1]]))


def money_sentence(study: Study) -> str:
    """Empty where amounts are as the file wrote them."""
    year = money_year(study)
    if is_developed(study):
        return f"Claims are at their estimated final cost{f', in {year} money' if year else ''}."
    return f"Amounts are in {year} money." if year else ""
