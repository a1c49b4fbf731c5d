"""Each line's reserves, and how far they could move in a year.

Throughout, `line` is a line of the book, or None for the whole of it.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from ...errors import InputError
from ...memo import remembered
from ...risk.reserves.chain_ladder import ChainLadder, ladder_of, reserve_change
from ...risk.reserves.run_off import Reserve, RunOff, reserve_changes
from ...risk.standard_formula import SEGMENTS
from ...risk.years.luck import Stream
from ...risk.years.totals import value_at_risk
from ..capital.settings import STANDARD_LEVEL
from ..capital.view import simulations
from ..catastrophes.results import shares_of
from ..formula.settings import segment_of
from ..next_year.results import modelled_lines
from ..study import Study
from .results import triangle, ultimates
from .settings import GivenReserves

Basis = Literal["file", "triangle", "segment"]
"""What the error comes from: the file's own triangle, the user's, or the segment's deviation."""

_USUAL_FIRST_YEAR_SHARE = 0.76**2
"""Of the variance to ultimate, where no triangle tells. It is the median on Schedule P."""
_MONTHS = 12


@dataclass(frozen=True, eq=False)
class LineReserves:
    """Before the share that is reinsured. `error` is the calibrated one of a year's change."""

    line: str | None
    amount: float
    error: float
    basis: Basis
    ladder: ChainLadder | None = None
    is_booked: bool = False
    why_no_ladder: str = ""
    """Where the file has a triangle that the chain ladder cannot take."""

    @property
    def first_year_share(self) -> float:
        if self.ladder is None or not self.ladder.one_year_error:
            return _USUAL_FIRST_YEAR_SHARE
        return min(self.ladder.one_year_error / self.ladder.mack_error, 1.0) ** 2


def reserve_lines(study: Study) -> tuple[str | None, ...]:
    """Those that can have reserves of their own. Covers that share a claim have one for all."""
    modelled = modelled_lines(study)
    return modelled if set(modelled) <= set(study.claims.book) else (None,)


def given_for(study: Study, line: str | None) -> GivenReserves:
    return study.reserves.book if line is None else study.reserves.lines.get(line, GivenReserves())


def known_reserves(study: Study) -> tuple[LineReserves, ...]:
    """Only of the lines whose reserves are known."""
    needed = ("next_year", "model", "reserves", "formula")
    return _known(Study(study.source, study.data, **{name: vars(study)[name] for name in needed}))


@remembered
def _known(study: Study) -> tuple[LineReserves, ...]:
    lines = (None,) if study.reserves.book else reserve_lines(study)
    return tuple(filter(None, (_line_reserves(study, line) for line in lines)))


def _line_reserves(study: Study, line: str | None) -> LineReserves | None:
    given = given_for(study, line)
    if given.triangle is not None:
        ladder = ladder_of(given.triangle.cells(), given.triangle.origins, given.paid)
        found = LineReserves(line, ladder.reserve, 0.0, "triangle", ladder)
    elif (of_file := _from_file(study, line)) is not None:
        found = of_file
    elif given.booked is not None:
        found = LineReserves(line, given.booked, 0.0, "segment")
    else:
        return None
    amount = found.amount if given.booked is None else given.booked
    if found.ladder is None:
        error = segment_deviation(study, line) * max(amount, 0.0)
    else:
        error = found.ladder.error_on(amount)
    return replace(found, amount=amount, error=error, is_booked=given.booked is not None)


def segment_deviation(study: Study, line: str | None) -> float:
    """The standard deviation of its segment's reserves; for the book, the average of its lines'."""
    return sum(
        share * SEGMENTS[segment_of(study.formula, name)].reserve_sigma
        for name, share in shares_of(study, line).items()
    )


def has_history(study: Study, line: str | None) -> bool:
    """Whether the file could give reserves. A study that estimates nothing takes none from it."""
    if not (study.next_year.open_claims and study.claims.has_dates):
        return False
    return study.recorded.standing.maturity != "final" and triangle(study, line) is not None


def _from_file(study: Study, line: str | None) -> LineReserves | None:
    """The amount is the Reserves page's own estimate, so the chain ladder gives only its error."""
    if not (study.reserves.from_file and has_history(study, line)):
        return None
    try:
        years = ultimates(study, line)
    except InputError:  # the forecast is refused, and the Next year page says why
        return None
    paid = None if years["paid"].isna().any() else float(years["paid"].sum())
    amount = float(years["ultimate"].sum() - (years["recorded"].sum() if paid is None else paid))
    cells = _yearly_cells(triangle(study, line))
    try:
        latest = float(cells.ffill(axis=1).iloc[:, -1].sum()) if cells.size else 0.0
        paid = None if paid is None else min(max(paid, 0.0), latest)
        ladder = ladder_of(cells.to_numpy(float), [str(year) for year in cells.index], paid)
    except InputError as refusal:
        return LineReserves(line, amount, 0.0, "segment", why_no_ladder=refusal.cause)
    return LineReserves(line, amount, 0.0, "file", ladder)


def _yearly_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """The ages that are whole years from the latest. Nothing is learnt from a cell that is nil."""
    ages = np.arange(cells.columns.max(), 0, -_MONTHS)[::-1]
    yearly = cells.reindex(columns=ages)
    return yearly.where(yearly > 0).dropna(how="all")


def run_off(study: Study) -> RunOff | None:
    """After the share that is reinsured. None where no reserves are known."""
    if not (known := known_reserves(study)):
        return None
    return RunOff(tuple(kept(study, each) for each in known), study.reserves.correlation)


def kept(study: Study, found: LineReserves) -> Reserve:
    share, lines = 1 - study.reserves.reinsured, shares_of(study, found.line)
    return Reserve(share * found.amount, share * found.error, lines, found.first_year_share)


def reserve_capital(study: Study, level: float = STANDARD_LEVEL) -> float | None:
    """The rise in the reserves that one year exceeds with a chance of 1 - `level`."""
    if (held := run_off(study)) is None:
        return None
    changes = reserve_changes(held.reserves, Stream(simulations(study), study.seed))
    return value_at_risk(changes.total, level)


def line_capital(found: LineReserves, level: float) -> float:
    """The same for one line alone, before the share that is reinsured."""
    return float(reserve_change(found.amount, found.error, special.ndtri(np.array([level])))[0])
