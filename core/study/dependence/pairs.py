"""Which two lines are paired, how, and the pairs that result."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...conventions import Array
from ...data.claims import Claims
from ...dependence.ranks import MIN_ROWS
from ...dependence.vine_trend import find_pattern
from ...errors import InputError
from ...formats import plural
from ...memo import remembered
from ..next_year.results import next_year_totals
from ..study import Study
from ..vine.results import is_levelled, is_without_shock

MAX_PAIRS = 100_000
ENOUGH_PAIRS = 30


@dataclass(frozen=True, eq=False)
class Pairs:
    """Two lines side by side.

    `joint` holds the rows that a copula describes: those with both amounts positive, or every
    row of period totals, where a zero is just a quiet period. `alone` holds each line's amounts
    where the other is zero.
    """

    names: tuple[str, str]
    by: str
    unit: str
    """What one pair is: a claim, a policy, a month or some other period."""
    of_totals: bool
    joint: Array
    alone: tuple[Array, Array]
    neither: int

    @property
    def hit(self) -> int:
        """Rows with a loss on either line."""
        return len(self.joint) + len(self.alone[0]) + len(self.alone[1])

    def counted(self, amount: float) -> str:
        """`12 months`, `1,500 policies`."""
        return plural(amount, self.unit, "policies" if self.unit == "policy" else "")


def paired_lines(study: Study) -> tuple[str, str]:
    """The user's two lines, or else the largest. A total is never set against its own parts."""
    claims, settings = study.claims, study.dependence
    if len(claims.book) < 2:
        raise InputError(
            "Dependence needs two lines or covers, and these claims have one.",
            "On the Data page, choose a second amount column, or a column that names each "
            "claim's line or cover together with a date or a policy id.",
        )
    chosen = [name if name in claims.book else None for name in (settings.first, settings.second)]
    largest = [name for name in _by_size(claims) if name not in chosen][: chosen.count(None)]
    spare = (name for name in claims.book if name in largest)
    return chosen[0] or next(spare), chosen[1] or next(spare)


def with_line(study: Study, position: int, line: str) -> Study:
    """Put `line` first (0) or second (1). If it is the other of the pair, they change places."""
    names = list(paired_lines(study))
    if line == names[1 - position]:
        names.reverse()
    names[position] = line
    return study.edit("dependence", first=names[0], second=names[1])


def pairing(study: Study) -> str:
    """The user's pairing, or else the first of row, policy and month with enough pairs."""
    claims = study.claims
    paired_lines(study)  # refuses a book of one line first
    if not claims.pairings:
        raise InputError(
            "Nothing in these claims says which losses of two lines belong together.",
            "On the Data page, choose a policy id, or a date column that spans several months.",
        )
    if study.dependence.pairing in claims.pairings:
        return study.dependence.pairing
    sizes = {}
    for by in claims.pairings:
        sizes[by] = len(_pairs_by(study, by).joint)
        if sizes[by] >= ENOUGH_PAIRS:
            return by
    return max(sizes, key=sizes.__getitem__)


def pairs(study: Study) -> Pairs:
    by = pairing(study)
    found = _pairs_by(study, by)
    if len(found.joint) < MIN_ROWS:
        raise InputError(
            f"{found.names[0]} and {found.names[1]} have only {found.counted(len(found.joint))} "
            f"in common, and a copula needs at least {MIN_ROWS}.",
            "Choose other lines or another pairing, or load a longer history.",
        )
    return found


def _pairs_by(study: Study, by: str) -> Pairs:
    """Months are paired as the vine sees them."""
    names = paired_lines(study)
    if by == "month" and is_levelled(study):
        return _levelled_pairs(next_year_totals(study, by, is_without_shock(study)), names)
    return _pairs(study.claims, names, by, by == "month" and study.vine.remove_trend)


@remembered
def _levelled_pairs(totals: pd.DataFrame, names: tuple[str, str]) -> Pairs:
    rows = totals[list(names)].dropna().to_numpy(dtype=np.float64, copy=True)
    return Pairs(names, "month", "month", True, _frozen(rows), (np.empty(0), np.empty(0)), 0)


def fitted_pairs(study: Study) -> Array:
    """The joint rows, or a seeded random part of them if there are very many."""
    joint = pairs(study).joint
    if len(joint) <= MAX_PAIRS or study.dependence.use_all_pairs:
        return joint
    return _random_part(joint, MAX_PAIRS, study.seed)


@remembered
def _by_size(claims: Claims) -> list[str]:
    return sorted(claims.book, key=lambda name: -claims.line(name).amounts.sum())


@remembered
def _pairs(claims: Claims, names: tuple[str, str], by: str, remove_trend: bool) -> Pairs:
    frame = claims.paired(*names, by)
    if remove_trend:
        frame = frame.apply(lambda totals: find_pattern(totals, 12).adjusted)
    rows, unit = frame.to_numpy(dtype=np.float64), by if by != "row" else _row_unit(claims)
    if by == "month" or claims.are_totals:
        return Pairs(names, by, unit, True, _frozen(rows), (np.empty(0), np.empty(0)), 0)
    first, second = (rows > 0).T
    alone = _frozen(rows[first & ~second, 0]), _frozen(rows[second & ~first, 1])
    neither = int(np.count_nonzero(~first & ~second))
    return Pairs(names, by, unit, False, _frozen(rows[first & second]), alone, neither)


def _row_unit(claims: Claims) -> str:
    if claims.are_totals:
        return "period"
    has_policies = claims.payments[claims.book[0]].policies is not None
    return "policy" if has_policies and "policy" not in claims.pairings else "claim"


@remembered
def _random_part(rows: Array, size: int, seed: int) -> Array:
    return _frozen(
        rows[np.sort(np.random.default_rng(seed).choice(len(rows), size, replace=False))]
    )


def _frozen(values: Array) -> Array:
    """Read-only, so that the cache hashes it only once."""
    values.flags.writeable = False
    return values
