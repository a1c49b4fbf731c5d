"""How much one column of numbers, taken alone, looks like the cost of a claim.

Its name and its values each give points for or against. No word is a veto: a file whose only money
stands under an odd name still gives that column, and the guess then asks.
"""

import re
from dataclasses import dataclass

import numpy as np

from .. import vocabulary as words
from ..arithmetic import spreads_like_money
from ..reading.units import unit_in
from ..table import Table
from .sampling import figures, sampled

RULED_OUT = -5.0
# Fewer values than this show nothing of their shape.
SHAPE_FROM = 12

# `Paid net of deductible` is no deductible.
_ASIDE = re.compile(
    r"(?i)(?<![a-z])(net[ _]of|gross[ _]of|after|before|less|(?:in|ex)cl(?:\.|uding)?)[ _].*"
)


@dataclass(frozen=True)
class Merit:
    """Points from the name and from the values, and the weightiest objection, if any."""

    name: str
    by_name: float
    by_values: float
    objection: str
    typical: float
    is_money: bool = False
    is_whole: bool = False
    is_round: bool = False

    @property
    def points(self) -> float:
        return self.by_name + self.by_values

    @property
    def is_plausible(self) -> bool:
        return self.points >= 0 and self.by_name > RULED_OUT

    def is_count_beside(self, other: "Merit") -> bool:
        """Whole numbers far below a column of money count things, such as homes or claims."""
        times = other.typical / (self.typical or 1)
        is_far_below = times > 1000 or (times > 20 and self.typical < 500)
        return self.is_whole and not self.is_money and is_far_below and not other.is_round


def merit_of(table: Table, name: str, periodic: bool = False) -> Merit:
    """`periodic`: the rows are period totals, which vary too little to be told by their shape."""
    column = figures(table.frame[name])
    # Zeros go before sampling, or a cover that is seldom hit would show nothing else.
    given = column[column != 0]
    values = sampled(given)
    by_name, said = _by_name(name, spreads_like_money(values))
    if not len(values):
        return Merit(name, by_name, 4 * RULED_OUT, "Holds only zeros", 0.0)
    is_marked = name in table.currencies or unit_in(name) != 1
    faults = _faults(values, is_named=by_name >= 1.5 or is_marked, periodic=periodic)
    if re.fullmatch(r"Column \d+", name) and table.frame[name].count() <= len(column) / 2:
        faults.append((RULED_OUT, "A few figures beside the table"))
    sizes = np.abs(values)
    has_cents = np.mean(sizes % 1 != 0) > 0.3 and np.allclose(sizes, sizes.round(2), 1e-12, 0)
    is_wide = len(values) < SHAPE_FROM or periodic or np.log(sizes).std() >= 0.6
    typical = float(np.median(sizes))
    by_values = is_wide + 0.5 * (typical >= 100) + 0.5 * has_cents + 1.5 * is_marked
    by_values += sum(points for points, _ in faults) - (len(given) < len(column) / 2)
    objection = said if by_name <= RULED_OUT else min(faults, default=(0, said))[1]
    is_whole, is_round = bool((sizes % 1 == 0).all()), bool(np.mean(sizes % 1000 == 0) > 0.8)
    is_money = bool(has_cents or is_marked)
    return Merit(name, by_name, float(by_values), objection, typical, is_money, is_whole, is_round)


def _by_name(header: str, is_skewed: bool) -> tuple[float, str]:
    name = _ASIDE.sub("", header).strip(" _(") or header
    if objection := _named_otherwise(name, is_skewed):
        return RULED_OUT, objection
    # `Claims lodged` may as well count them.
    is_only_claim = name in words.CLAIM and words.AMOUNT.found_in(name) == words.CLAIM.found_in(
        name
    )
    kinds = (
        (4.0, name in words.INCURRED or words.TOTAL.is_all_of(name)),
        (3.5, name in words.PAID or name in words.AWARDED),
        (2.5, name in words.HARM and not is_only_claim),
        (2.0, name in words.COVER),
        (1.5, name in words.AMOUNT and not is_only_claim),
        (0.5, is_only_claim),
    )
    points = max((points for points, applies in kinds if applies), default=0.0)
    if name in words.RESERVE or name in words.RECOVERED:
        return min(points, 1.5) - 3.5, "A reserve or a recovery, not a whole claim"
    if name in words.ASKED and name not in words.INCURRED:
        return min(points, 2.5) - 2.5, "What was asked for or estimated, not what was paid"
    if name in words.NET or name in words.EARLIER:
        return points - 1.5, "A net or an earlier figure"
    return points + 0.5 * (name in words.WHOLE) + 2.0 * (name in words.INSURED), ""


def _named_otherwise(name: str, is_skewed: bool) -> str:
    is_cost = name in words.INCURRED or name in words.PAID or name in words.AWARDED
    is_loss = is_cost or name in words.HARM
    is_duration = name in words.DURATION and not re.search(r"(?i)(costs?|amount)$", name)
    if name in words.NEVER_A_LOSS or "%" in name or is_duration:
        return "Named as a count, a time, a rate or a running figure"
    if name in words.TERMS or (name in words.LIMIT and not is_cost):
        return "Named as a premium or a term of the policy"
    is_cover_size = name in words.COVER and name in words.MEASURE
    is_exposed = is_cover_size or name in words.SUM_INSURED or name in words.INSURED
    if (is_exposed and not is_loss) or (name in words.WORTH and not is_cost):
        return "Named as the value at risk"
    if name in words.NOT_A_LOSS and not is_cost:
        return "Named as something other than a loss"
    if words.names_a_label(name) and not (is_skewed and is_loss):
        return "Named as an id or a label"
    is_time = name in words.YEAR or (name in words.DATE and name not in words.AMOUNT)
    return "Named as a time" if is_time and name not in words.MONEY else ""


def _faults(values: np.ndarray, is_named: bool, periodic: bool) -> list[tuple[float, str]]:
    """What the values have against them. A money name excuses an odd shape, but not a flag."""
    size, sizes, distinct = len(values), np.abs(values), np.unique(values)
    whole, shaped = size >= 3 and bool((values % 1 == 0).all()), size >= SHAPE_FROM
    if size >= 3 and len(distinct) == 1:
        return [(-6.0, "A flag, or one value throughout")]
    if whole and sizes.max() <= 12 and (len(distinct) <= size / 3 or not is_named):
        return [(-5.0, "A few small whole numbers: a count or a code")]
    if whole and _is_series(distinct, size, periodic):
        return [(-2.0 if is_named else -5.0, "Numbers in a series: an id")]
    is_even = sizes.mean() < 1.12 * np.median(sizes) and np.log(sizes).std() < 1.2
    checks = (
        (whole and np.median(sizes) <= 50, -2.0, -3.0, "Small whole numbers: a count"),
        (size >= 3 and sizes.max() <= 1, -0.5, -2.5, "Fractions: a rate or a share"),
        (shaped and len(distinct) <= min(size / 6, 25), -1.5, -3.0, "Takes only a few values"),
        (shaped and is_even and not periodic, -0.5, -2.5, "Too evenly spread for claims"),
        (shaped and 0.3 < np.mean(values < 0) < 0.7, -1.0, -2.0, "As often negative as positive"),
    )
    return [(named if is_named else other, why) for fails, named, other, why in checks if fails]


def _is_series(distinct: np.ndarray, size: int, periodic: bool) -> bool:
    """Amounts sorted by size rise too, but by ever larger steps."""
    steps = np.diff(distinct)
    if len(distinct) == size and np.median(steps) == 1:
        return True
    is_regular = len(distinct) >= 20 and np.quantile(steps, 0.9) <= 2 * np.median(steps)
    # Small counts fill the whole numbers too, but repeat far more.
    return bool(is_regular and not periodic and len(distinct) > size / 2)
