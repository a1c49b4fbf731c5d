"""The choices that turn the rows of a table into the claims of a study."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from ..errors import InputError
from .loss_run import Maturity

FIRST_YEAR, LAST_YEAR = 1800, 2200
MIN_RATE, MAX_RATE = -0.5, 5.0
MIN_YEARS, MAX_YEARS = 0.01, 400.0


@dataclass(frozen=True)
class Indexing:
    """Restates amounts in the money of `base_year`, by default the last year observed.

    `rate` is for lines that have none in `line_rates`. `tables` maps line, then year, to
    the level of its index.
    """

    method: Literal["none", "rate", "table"] = "none"
    base_year: int | None = None
    rate: float = 0.0
    line_rates: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.method not in ("none", "rate", "table"):
            raise InputError(f"'{self.method}' is no way to index.", "Use none, rate or table.")
        if self.base_year is not None and not FIRST_YEAR <= self.base_year <= LAST_YEAR:
            raise InputError(
                f"{self.base_year} cannot be the base year.",
                f"Give a Gregorian year from {FIRST_YEAR} to {LAST_YEAR}.",
            )
        if not all(MIN_RATE <= rate <= MAX_RATE for rate in (self.rate, *self.line_rates.values())):
            raise InputError(
                "A yearly rate is out of range.", f"Keep it from {MIN_RATE:.0%} to {MAX_RATE:.0%}."
            )
        for line, levels in self.tables.items():
            for year, level in levels.items():
                if not (year.isdecimal() and len(year) == 4):
                    raise InputError(
                        f"The index of {line} has a year {year}.", "Give years such as 2021."
                    )
                if not 0 < level < math.inf:
                    raise InputError(
                        f"The index of {line} for {year} is not a positive number.",
                        "Give a level such as 100.",
                    )


@dataclass(frozen=True)
class Preparation:
    """`start` and `end` (ISO dates, inclusive) filter the rows and state the time observed.

    `years` states it for undated data. A line absent from `reporting_thresholds` takes the
    one its amounts show, if any; 0 means none. They are in the file's own money.

    `line_names` renames lines, and merges those given one name; `excluded_lines` go by the file's
    names. `repeated_claims` says what rows of one claim number are. `year_start` is the month in
    which the book's years begin, by default as the dates show. With `any_calendar` they may show
    half-years, and years and quarters that start in any month. A new file has that,
    `count_undated` and `pool_small_lines` on. They are off by default for older studies' sake.

    `maturity` says how far the amounts are from their final cost, by default as the file shows.
    `undate_strays` takes a claim whose date lies far from all others as undated.

    `skip_gaps` leaves out of the time observed the months that the file seems to lack, and with
    `find_payment_runs` days of batches are no events. A new file has both on. `premium_sheet` takes
    the premium on another sheet of the workbook as exposure.
    """

    start: str | None = None
    end: str | None = None
    years: float | None = None
    excluded_lines: tuple[str, ...] = ()
    sum_per_policy: bool = False
    keep_incomplete_periods: bool = False
    indexing: Indexing = field(default_factory=Indexing)
    reporting_thresholds: Mapping[str, float] = field(default_factory=dict)
    line_names: Mapping[str, str] = field(default_factory=dict)
    pool_small_lines: bool = False
    repeated_claims: Literal["separate", "sum", "latest"] = "separate"
    count_undated: bool = False
    any_calendar: bool = False
    year_start: int | None = None
    maturity: Maturity | None = None
    undate_strays: bool = False
    skip_gaps: bool = False
    find_payment_runs: bool = False
    premium_sheet: bool = False

    def __post_init__(self) -> None:
        if self.maturity not in (None, *get_args(Maturity)):
            raise InputError(
                f"A file's amounts cannot be '{self.maturity}'.",
                f"Use one of {', '.join(get_args(Maturity))}.",
            )
        if self.repeated_claims not in ("separate", "sum", "latest"):
            raise InputError(
                f"'{self.repeated_claims}' is no way to treat a repeated claim number.",
                "Use separate, sum or latest.",
            )
        if self.year_start not in (None, *range(1, 13)):
            raise InputError(f"A year cannot start in month {self.year_start}.", "Give 1 to 12.")
        if not all(name.strip() for name in self.line_names.values()):
            raise InputError("A line cannot have an empty name.", "Type a name for it.")
        for day in (self.start, self.end):
            if day is not None and not _is_iso_date(day):
                raise InputError(
                    f"'{day}' is not a date from {FIRST_YEAR} to {LAST_YEAR}.",
                    "Write it like 2021-12-31.",
                )
        if self.start and self.end and self.start > self.end:
            raise InputError("The period ends before it starts.", "Swap the two dates.")
        if self.years is not None and not MIN_YEARS <= self.years <= MAX_YEARS:
            raise InputError(
                "The time observed is out of range.",
                f"Give from {MIN_YEARS:g} to {MAX_YEARS:g} years.",
            )
        for line, amount in self.reporting_thresholds.items():
            if not 0 <= amount < math.inf:
                raise InputError(
                    f"The reporting threshold of {line} is not an amount.",
                    "Give a positive number, or 0 for none.",
                )


def _is_iso_date(text: str) -> bool:
    try:
        day = datetime.date.fromisoformat(text)
    except ValueError:
        return False
    return day.isoformat() == text and FIRST_YEAR <= day.year <= LAST_YEAR
