"""What the user says about next year. Whatever is not said is estimated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arguments import require_positive
from ..conventions import Array
from ..errors import InputError

LOWEST_RATE, HIGHEST_RATE = -0.5, 5.0

YEARLY = {
    "exposure": ("exposure", 0.0, 1e30, "Give a volume of zero or more."),
    "reported": ("share reported", 0.001, 1.0, "Give a share from 0.1% to 100%."),
    "development": ("development factor", 0.01, 100.0, "Give a factor such as 1.15."),
    "index": ("price index", 1e-12, 1e30, "Give a level such as 100."),
    "deductible": ("deductible", 0.0, 1e30, "Give an amount of zero or more."),
}
"""The columns of the yearly table: name in words, least and most value, and a remedy."""


@dataclass(frozen=True)
class LineAssumptions:
    """The mappings named in `YEARLY` go from a year, written as text, to its value.

    `trend` and `inflation` are yearly rates, of the count for a unit of exposure and of prices;
    zero switches one off. `largest_claim` is in next year's money. `complete` and `run_off` answer
    the questions that a late fall in the count and a line that has stopped raise. `notes` hold the
    user's reasons, by field. `tail_factor` multiplies every year's final cost, for development
    later than the file or the factors show. `lasting_step` answers whether a step in the claims
    is a change of terms; if not, it counts as yearly noise. `is_premium` says that the exposure
    is premium, in the unit of the claims.
    """

    exposure: Mapping[str, float] = field(default_factory=dict)
    reported: Mapping[str, float] = field(default_factory=dict)
    development: Mapping[str, float] = field(default_factory=dict)
    index: Mapping[str, float] = field(default_factory=dict)
    trend: float | None = None
    inflation: float | None = None
    late_reports: bool = True
    largest_claim: float | None = None
    complete: bool | None = None
    run_off: bool | None = None
    notes: Mapping[str, str] = field(default_factory=dict)
    tail_factor: float | None = None
    deductible: Mapping[str, float] = field(default_factory=dict)
    lasting_step: bool | None = None
    is_premium: bool = False

    def __post_init__(self) -> None:
        for column, (words, least, most, remedy) in YEARLY.items():
            for year, value in getattr(self, column).items():
                if not (year.isascii() and year.isdecimal() and len(year) == 4):
                    raise InputError(f"The {words} has a year '{year}'.", "Give one such as 2021.")
                if not least <= value <= most:
                    said = "missing" if math.isnan(value) else f"{value:g}"
                    said = f"negative ({said})" if value < 0 else said
                    raise InputError(f"The {words} for {year} is {said}.", remedy)
        for words, rate in (("trend", self.trend), ("inflation", self.inflation)):
            if rate is not None and not LOWEST_RATE <= rate <= HIGHEST_RATE:
                raise InputError(
                    f"A yearly {words} of {rate:.0%} is out of range.",
                    f"Give from {LOWEST_RATE:.0%} to {HIGHEST_RATE:.0%}; write 5% as 0.05.",
                )
        words, least, most, remedy = YEARLY["development"]
        if self.tail_factor is not None and not least <= self.tail_factor <= most:
            raise InputError(f"The tail factor is {self.tail_factor:g}.", remedy)
        if self.largest_claim is not None:
            require_positive(**{"largest possible claim": self.largest_claim})

    @property
    def restates(self) -> bool:
        """Whether anything is given that makes next year differ from the average past year."""
        columns = any(getattr(self, column) for column in YEARLY)
        return bool(columns or self.trend or self.inflation or self.run_off or self.tail_factor)

    def column(self, name: str, years: np.ndarray) -> Array:
        """The given value of each year; NaN where there is none."""
        given = getattr(self, name)
        return np.array([given.get(str(year), np.nan) for year in years], dtype=float)


@dataclass(frozen=True)
class Assumptions:
    """The switches say what is estimated. With all off, next year is the average past year.

    `own_spans` covers a line's own start and end, its season, a fall in its last periods,
    and a change of terms.
    `events` takes days with very many claims apart from the steady count. `open_claims` takes
    claims to their final cost. `note` is the user's reason for the switches.
    """

    lines: Mapping[str, LineAssumptions] = field(default_factory=dict)
    other_lines: LineAssumptions = field(default_factory=LineAssumptions)
    trend: bool = True
    inflation: bool = True
    late_reports: bool = True
    own_spans: bool = True
    events: bool = True
    note: str = ""
    open_claims: bool = True

    def of(self, line: str) -> LineAssumptions:
        return self.lines.get(line, self.other_lines)

    @property
    def is_past_average(self) -> bool:
        estimates = self.trend or self.inflation or self.late_reports or self.own_spans
        given = (self.other_lines, *self.lines.values())
        return not (
            estimates or self.events or self.open_claims or any(line.restates for line in given)
        )


PAST_AVERAGE = Assumptions(
    trend=False,
    inflation=False,
    late_reports=False,
    own_spans=False,
    events=False,
    open_claims=False,
)
