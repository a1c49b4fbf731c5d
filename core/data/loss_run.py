"""A line's claims as the file values them: open or closed, paid so far, and at earlier dates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..conventions import Array

Maturity = Literal["final", "history", "snapshot", "paid", "closed"]
"""What a file's amounts are: final costs; valuations at several dates; incurred at one date; paid
so far at one date; or the costs of only those claims that have closed."""

Fault = Literal[
    "valued before loss",
    "valued far later",
    "valued twice",
    "closed before loss",
    "closed with reserve",
    "missing later",
    "missing between",
]

DAYS_A_YEAR = 365.25
_DAYS_OFF_A_YEAR = 62


def is_about_a_year(days: Array) -> np.ndarray:
    """Yearly loss runs are seldom drawn up on the very same day."""
    return np.asarray(np.abs(days - DAYS_A_YEAR) <= _DAYS_OFF_A_YEAR)


def years_before(day: np.datetime64 | np.ndarray | None, dates: np.ndarray) -> Array:
    """How long before `day` each date is, in years; NaN for a missing one."""
    return np.asarray((np.asarray(day) - dates) / np.timedelta64(1, "D") / DAYS_A_YEAR)


@dataclass(frozen=True, eq=False)
class Standing:
    """How mature the whole file is."""

    maturity: Maturity = "final"
    detected: Maturity = "final"
    """What the file shows. The user may have chosen otherwise."""
    shown_by: str = ""
    """The column that tells which claims are open, or else that shows the maturity."""
    valued_at: str | None = None
    """The ISO date at which the claims were last valued, where the file has dates."""
    open_claims: int | None = None
    """None where the file does not tell."""
    faults: Mapping[Fault, np.ndarray] = field(default_factory=dict)
    """Positions in the table of the rows that contradict themselves or each other."""


@dataclass(frozen=True, eq=False)
class LossRun:
    """Arrays have an entry for each claim: first the line's own in order, then those at nil.

    A claim at nil is in no model, but it is evidence here: an open one may yet cost something, and
    a closed one shows that open claims can come to nothing. None is what the file does not tell.
    """

    maturity: Maturity
    amounts: Array
    rows: np.ndarray
    dates: np.ndarray | None = None
    reported: np.ndarray | None = None
    is_open: np.ndarray | None = None
    paid: Array | None = None
    entered: np.ndarray | None = None
    """The day that brought the claim into the file, if that is its closing or its first payment."""
    valued_at: np.datetime64 | None = None
    valuations: Array | None = None
    """Claims by the dates `valued_on`. NaN where a claim was not seen."""
    was_open: np.ndarray | None = None
    """The same for whether it was open."""
    valued_on: tuple[np.datetime64, ...] = ()
    """The oldest first, and mostly a year apart."""

    def __post_init__(self) -> None:
        for array in self._arrays().values():
            array.flags.writeable = False

    def _arrays(self) -> dict[str, Any]:
        return {name: held for name, held in vars(self).items() if isinstance(held, np.ndarray)}

    def at(self, chosen: np.ndarray) -> "LossRun":
        return replace(self, **{name: array[chosen] for name, array in self._arrays().items()})

    @property
    def is_yearly_step(self) -> np.ndarray:
        """For each valuation but the last, whether the next one is about a year later."""
        return is_about_a_year(np.diff(np.array(self.valued_on)) / np.timedelta64(1, "D"))

    @property
    def is_paid_only(self) -> bool:
        return self.paid is not None and bool((self.paid == self.amounts).all())

    @property
    def positive(self) -> int:
        """How many of the claims are the line's own."""
        return int((self.amounts > 0).sum())


_SUMMED_BY = {
    "amounts": "sum",
    "rows": "min",
    "dates": "min",
    "reported": "min",
    "is_open": "max",
    "paid": "sum",
    "entered": "min",
    "valuations": "sum",
    "was_open": "max",
}


def summed_run(runs: Sequence[LossRun], positions: Sequence[np.ndarray], amounts: Array) -> LossRun:
    """The run of a line whose claims are sums of these, such as the covers of one accident.

    `positions` gives, for each run's positive claims, their place among the sums' `amounts`, or -1
    for none. A claim at nil joins the sum that has its row, and otherwise stays a claim at nil.
    """
    parts = {name: np.concatenate([vars(run)[name] for run in runs]) for name in runs[0]._arrays()}
    is_nil = parts["amounts"] <= 0
    place = np.full(len(is_nil), -1)
    place[~is_nil] = np.concatenate(positions)
    place_of_row = pd.Series(place[~is_nil]).groupby(parts["rows"][~is_nil]).max()
    with_others = place_of_row.reindex(parts["rows"][is_nil], fill_value=-1).to_numpy()
    alone = len(amounts) + pd.factorize(parts["rows"][is_nil])[0]
    place[is_nil] = np.where(with_others >= 0, with_others, alone)
    kept = place >= 0
    places = np.union1d(np.arange(len(amounts)), place[kept])

    def summed(name: str) -> np.ndarray:
        values = parts[name][kept]
        groups = pd.DataFrame(values).groupby(place[kept])
        found = (
            groups.sum(min_count=1) if _SUMMED_BY[name] == "sum" else groups.agg(_SUMMED_BY[name])
        )
        # A sum that no part shows is a closed claim of which nothing else is known.
        found = found.reindex(places, fill_value=0 if values.dtype.kind in "bi" else np.nan)
        return np.asarray(found.to_numpy(), values.dtype).reshape(-1, *values.shape[1:])

    fields: dict[str, Any] = {name: summed(name) for name in parts}
    fields["amounts"] = np.append(amounts, np.zeros(len(places) - len(amounts)))
    return replace(runs[0], **fields)
