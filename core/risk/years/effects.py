"""Questions that the years already drawn can answer, without simulating the book again.

The large claims are kept one by one, so a lower cap on them is a subtraction. And only the worst
years decide a VaR, so only those need be drawn again at another claim rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from .book import Years
from .line import LineYears, simulate_line
from .totals import value_at_risk

_WORST_SHARE = 0.05
_NEAR_1_IN_200 = 0.9925, 0.9975
_MIDDLE_HALF = 0.25, 0.75


def change_in_var(before: Array, after: Array, level: float) -> float:
    """As a share of the VaR before: -0.2 means a fifth lower."""
    base = value_at_risk(before, level)
    return value_at_risk(after, level) / base - 1 if base else 0.0


def paid_above(line: LineYears, cap: float) -> Array:
    """What each year's large claims pay above `cap` each."""
    excess, years = np.zeros(len(line.rate)), np.flatnonzero(line.large.max(axis=0) > cap)
    excess[years] = (line.large[:, years] - cap).clip(0).sum(axis=0)
    return excess


def worst_years_at_rate(
    years: Years, total: Array, changed: Sequence[LineYears], factor: float
) -> Array:
    """The totals with `factor` times the claim rate in some lines; zero for all but the worst.

    `total` is that of the years, with any catastrophes. The worst are those that are so now,
    or would be if these lines' totals rose in proportion. A high quantile is exact as long as the
    truly worst are among them.
    """
    in_proportion = total + (factor - 1) * sum(line.total for line in changed)
    count = int(_WORST_SHARE * len(in_proportion))
    worst = np.union1d(*(np.argpartition(-each, count)[:count] for each in (total, in_proportion)))
    totals = np.zeros(len(in_proportion))
    totals[worst] = total[worst]
    for line in changed:
        rate, luck = factor * line.rate[worst], line.luck.taken(worst)
        again = simulate_line(line.sizes, rate, years.sets[worst], luck)
        totals[worst] += again.total - line.total[worst]
    return totals


@dataclass(frozen=True)
class BadYear:
    """How much more than in a typical year goes on each part of its claims."""

    largest_claim: float
    other_claims: float
    catastrophes: float

    @property
    def excess(self) -> float:
        return self.largest_claim + self.other_claims + self.catastrophes

    @property
    def share_of_largest(self) -> float:
        return self.largest_claim / self.excess


def bad_year_of(years: Years, catastrophes: Array | float = 0.0) -> BadYear | None:
    """The average of the years near the 1-in-200. None if they are no worse than a typical one.

    The typical year is the average of the middle half, which exists however heavy the tail.
    """
    largest = np.max([line.large.max(axis=0) for line in years.lines], axis=0).astype(float)
    parts = np.column_stack(np.broadcast_arrays(largest, years.total - largest, catastrophes))
    parts = parts[np.argsort(years.total + catastrophes)]
    bad, typical = (
        parts[int(start * len(parts)) : int(end * len(parts))].mean(axis=0)
        for start, end in (_NEAR_1_IN_200, _MIDDLE_HALF)
    )
    return BadYear(*map(float, bad - typical)) if bad.sum() > typical.sum() else None
