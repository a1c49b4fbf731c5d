"""The year's change in the reserves for past claims, beside next year's claims.

The changes are drawn on their own first, so reserve risk needs no model of next year. They are then
dealt out to the simulated years, so that their sum has a Gaussian copula with the year's claims.
Dealing only reorders them: neither risk changes when the other does. See
docs/methods/reserve-risk.md.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import GOLDEN_RATIO, Array
from ...memo import remembered
from ..years.luck import Stream
from .chain_ladder import reserve_change

CORRELATION_BETWEEN_LINES = 0.5


@dataclass(frozen=True)
class Reserve:
    """`error` is the standard deviation of a year's change. `shares` are the lines' parts of it."""

    amount: float
    error: float
    shares: Mapping[str, float]
    first_year_share: float
    """The share of the variance to ultimate that shows in the first year."""


@dataclass(frozen=True)
class RunOff:
    """`correlation` is that of the reserves' change with next year's claims."""

    reserves: tuple[Reserve, ...]
    correlation: float

    @property
    def amount(self) -> float:
        return sum(reserve.amount for reserve in self.reserves)

    @property
    def fade(self) -> float:
        """What each later year's error is of the year before's.

        The yearly variances then add up to the variance to ultimate, since a first year's share s
        and a fade f give s (1 + f² + f⁴ + ...) = 1.
        """
        first_year = sum(reserve.error**2 for reserve in self.reserves)
        to_ultimate = sum(each.error**2 / each.first_year_share for each in self.reserves)
        return math.sqrt(max(1 - first_year / to_ultimate, 0.0)) if to_ultimate else 0.0


@dataclass(frozen=True, eq=False)
class ReserveYears:
    """Equally likely changes, by line and in all. A rise is a loss."""

    columns: dict[str, Array]
    total: Array


@remembered
def reserve_changes(reserves: tuple[Reserve, ...], stream: Stream) -> ReserveYears:
    """From the best year to the worst."""
    common, columns = special.ndtri(stream.even(0)), dict[str, Array]()
    for dimension, reserve in enumerate(reserves, start=1):
        scores = common
        if len(reserves) > 1:
            own, shared = special.ndtri(stream.even(dimension)), CORRELATION_BETWEEN_LINES
            scores = math.sqrt(shared) * common + math.sqrt(1 - shared) * own
        change = reserve_change(reserve.amount, reserve.error, scores)
        for line, share in reserve.shares.items():
            columns[line] = columns.get(line, 0.0) + share * change
    total = np.asarray(sum(columns.values()))
    return _taken(ReserveYears(columns, total), np.argsort(total))


@remembered
def reserve_years(run_off: RunOff, claims: Array, seed: int) -> ReserveYears:
    """The change in each of the years whose `claims` are given."""
    years = len(claims)
    ranks = np.empty(years, np.intp)
    ranks[np.argsort(claims)] = np.arange(years)
    changes = reserve_changes(run_off.reserves, Stream(years, seed))
    return _taken(changes, _partner_ranks(years, run_off.correlation)[ranks])


@remembered
def _partner_ranks(years: int, correlation: float) -> np.ndarray:
    """For each rank, its partner's under a Gaussian copula.

    The partner's own luck steps on by the golden ratio, so that bad years meet all of it evenly.
    """
    places = np.arange(years) + 0.5
    own = special.ndtri(places * GOLDEN_RATIO % 1)
    scores = correlation * special.ndtri(places / years) + math.sqrt(1 - correlation**2) * own
    return scores.argsort().argsort()


def _taken(changes: ReserveYears, order: np.ndarray) -> ReserveYears:
    columns = {line: column[order] for line, column in changes.columns.items()}
    total = changes.total[order]
    for array in (*columns.values(), total):
        array.flags.writeable = False  # so that the cache hashes it once
    return ReserveYears(columns, total)
