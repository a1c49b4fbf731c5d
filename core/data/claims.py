"""The prepared claims of a study: what every model starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..frozen import FrozenDict
from .loss_run import LossRun, Standing
from .periods import Window


@dataclass(frozen=True, eq=False)
class LineClaims:
    """One line's positive, indexed amounts, in file order and in the file's unit.

    `dates` are datetime64[D]. Every amount is at least `truncation`, the reporting threshold
    after indexing (0 for none). `zero_share` is the share of the line's records that were nil.

    The other arrays run parallel to `amounts`, and all are read-only. `dates` and `reported` hold
    NaT where the file gives none. `rows` is the position in the table of the claim's first row, the
    same in every line that the claim touches. `limits` and `sums_insured` are in the file's own
    money, never indexed, and inf where there is none. `events` are codes common to all lines, and
    -1 for a claim of no event. `is_open` is None where the file does not tell. `run` is None where
    the amounts are final, as they are once they have been developed.
    """

    name: str
    amounts: np.ndarray
    dates: np.ndarray | None = None
    censored: np.ndarray | None = None
    truncation: float = 0.0
    zero_share: float = 0.0
    rows: np.ndarray | None = None
    reported: np.ndarray | None = None
    limits: np.ndarray | None = None
    sums_insured: np.ndarray | None = None
    events: np.ndarray | None = None
    is_open: np.ndarray | None = None
    run: LossRun | None = None

    def __post_init__(self) -> None:
        _make_read_only(self)

    def at(self, chosen: np.ndarray) -> "LineClaims":
        """The claims at these positions, or under this mask. They have no run."""
        arrays: dict[str, Any] = {
            name: held[chosen] for name, held in vars(self).items() if isinstance(held, np.ndarray)
        }
        return replace(self, **arrays, run=None)

    def with_run(self, run: LossRun | None) -> "LineClaims":
        is_open = None if run is None or run.is_open is None else run.is_open[: len(self.amounts)]
        return replace(self, run=run, is_open=is_open)


def _make_read_only(record: object) -> None:
    for array in vars(record).values():
        if isinstance(array, np.ndarray):
            array.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Payments:
    """One line's amounts before any summing per policy, with the row and policy of each."""

    amounts: np.ndarray
    dates: np.ndarray | None
    rows: np.ndarray
    policies: np.ndarray | None

    def __post_init__(self) -> None:
        _make_read_only(self)


@dataclass(frozen=True, eq=False, repr=False)
class Claims:
    """`total_line`, if any, sums the others. `years` is the time observed, None if unknown.

    `are_totals`: rows are period totals, not claims. `shares_rows`: one row is one event
    with an amount for each of several covers. `are_indexed`: the file's own headings say that its
    amounts are at one year's prices.
    """

    by_line: Mapping[str, LineClaims]
    payments: Mapping[str, Payments]
    total_line: str | None = None
    are_totals: bool = False
    shares_rows: bool = False
    window: Window | None = None
    years: float | None = None
    pairings: tuple[str, ...] = ()
    standing: Standing = field(default_factory=Standing)
    are_indexed: bool = False

    def __post_init__(self) -> None:
        for name in ("by_line", "payments"):
            object.__setattr__(self, name, FrozenDict(getattr(self, name)))

    def __repr__(self) -> str:
        return f"Claims({ {name: len(line.amounts) for name, line in self.by_line.items()} })"

    @property
    def lines(self) -> tuple[str, ...]:
        """Every line that can be analysed, the total first."""
        return tuple(self.by_line)

    @property
    def book(self) -> tuple[str, ...]:
        """The lines that add up to the portfolio."""
        return tuple(name for name in self.by_line if name != self.total_line)

    @property
    def has_dates(self) -> bool:
        return self.window is not None

    @property
    def periods(self) -> tuple[str, ...]:
        """Those of "month", "quarter", "half-year" and "year" that the dates support."""
        return () if self.window is None else self.window.periods

    def line(self, name: str) -> LineClaims:
        if name not in self.by_line:
            raise InputError(f"There is no line '{name}'.", f"Choose from {', '.join(self.lines)}.")
        return self.by_line[name]

    def period_totals(self, period: str) -> pd.DataFrame:
        """Dated money by line and complete period, indexed by the period's first day."""
        window = self._window_for(period)
        return pd.DataFrame(
            {
                name: window.sum_by(period, paid.dates, paid.amounts).astype(float)
                for name, paid in self.payments.items()
                if paid.dates is not None
            }
        )

    def period_counts(self, period: str) -> pd.DataFrame:
        """Dated claims by line and complete period, indexed by the period's first day."""
        window = self._window_for(period)
        return pd.DataFrame(
            {
                name: window.sum_by(period, line.dates)
                for name, line in self.by_line.items()
                if line.dates is not None
            }
        )

    def period_names(self, period: str) -> list[str]:
        """The name of each row of `period_totals`."""
        window = self._window_for(period)
        return [window.name_of(start, period) for start in window.starts(period)]

    def paired(self, first: str, second: str, by: str) -> pd.DataFrame:
        """Two lines side by side for each row, policy or month, zero where one has no claim."""
        names = [self.line(first).name, self.line(second).name]
        if first == second:
            raise InputError(f"{first} cannot be paired with itself.", "Choose two lines.")
        if by not in self.pairings:
            raise InputError(
                f"These claims cannot be paired by {by}.",
                f"Pair them by {' or '.join(self.pairings)}."
                if self.pairings
                else "Pairing needs several amount columns, a policy id or dates.",
            )
        if by == "month":
            return self.period_totals("month")[names]
        keys = {
            name: paid.rows if by == "row" or paid.policies is None else paid.policies
            for name, paid in self.payments.items()
        }
        present = np.bincount(np.concatenate(list(keys.values()))) > 0
        sums = {n: np.bincount(keys[n], self.payments[n].amounts, len(present)) for n in names}
        return pd.DataFrame({name: column[present] for name, column in sums.items()})

    def _window_for(self, period: str) -> Window:
        if self.window is None:
            raise InputError("The claims have no dates.", "Choose a date column on the Data page.")
        if period not in self.periods:
            raise InputError(
                f"The dates give no complete {period}.",
                f"Use totals by {' or '.join(self.periods)}."
                if self.periods
                else "Load claims that cover a longer time.",
            )
        return self.window
