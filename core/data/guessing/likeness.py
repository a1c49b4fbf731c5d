"""Whether two columns of money are one claim written twice, and whether some add up to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from .sampling import sampled

FEWEST_ROWS = 5
NEARLY_ALWAYS = 0.97
# Two covers of one event are seldom as close in rank as one amount written twice.
IN_STEP, RELATED = 0.93, 0.5
SUM_TOLERANCE, SUM_SHARE = 5e-3, 0.9

Kind = Literal["copy", "indexed", "scaled", "mostly equal", "within", "bounded", "in step"]

_SAID: dict[Kind, str] = {
    "copy": "they are equal in every row",
    "indexed": "their ratio follows the year, as a price index does",
    "scaled": "their ratio is fixed, or takes only a few values",
    "mostly equal": "they are equal in many rows",
    "within": "one is never above the other, and they rise together",
    "bounded": "one is never above the other",
    "in step": "they rise and fall together",
}


@dataclass(frozen=True)
class Likeness:
    """`leaning` is the points that the values give the first column over the second."""

    kind: Kind
    leaning: float = 0.0
    first_is_larger: bool = False

    @property
    def said(self) -> str:
        return _SAID[self.kind]

    @property
    def is_certain(self) -> bool:
        """Two covers may well be nested or in step. They are never equal or in a fixed ratio."""
        return self.kind in ("copy", "indexed", "scaled", "mostly equal")


def likeness(
    first: np.ndarray, second: np.ndarray, years: np.ndarray | None, periodic: bool = False
) -> Likeness | None:
    """None if nothing in the values ties the two columns. Zero stands for a blank."""
    if np.array_equal(first, second):
        return Likeness("copy")
    rows = sampled(np.flatnonzero((first != 0) & (second != 0)), 2000)
    if len(rows) < FEWEST_ROWS:
        return None
    a, b = np.abs(first[rows]), np.abs(second[rows])
    ratios = np.log(a / b)
    larger = bool(np.abs(first).sum() > np.abs(second).sum())
    sign = 1 if larger else -1
    # Each figure may have been rounded to its last digit.
    slack = 2e-3 + last_digit(a) / a + last_digit(b) / b
    equal = np.mean(np.isclose(a, b, rtol=1e-6, atol=0))
    if equal >= 0.3:
        # The rest is a late payment, a reserve or a reinsurer's share: the larger is the whole.
        is_nested = max(np.mean(a <= b), np.mean(a >= b)) >= NEARLY_ALWAYS
        return Likeness("mostly equal", is_nested * sign * (2.5 if equal >= 0.6 else 1.0), larger)
    if years is not None and (trend := _trend_of_ratio(ratios, slack, years[rows])) is not None:
        # Whatever the base year, indexed over nominal falls as prices rise.
        return Likeness("indexed", -6.0 * np.sign(trend), larger)
    if len(np.unique(a)) > len(a) / 4 and _takes_few_values(ratios, slack):
        return Likeness("scaled", 0.0, larger)
    if periodic:
        # Totals of two lines grow together, and one may always be the smaller.
        steps = _rank_correlation(np.diff(np.log(a)), np.diff(np.log(b)))
        return Likeness("in step", 0.0, larger) if len(a) >= 12 and steps > IN_STEP else None
    return _by_order(a, b, larger)


def _by_order(a: np.ndarray, b: np.ndarray, larger: bool) -> Likeness | None:
    """The smaller is as a rule what was paid of a demand or a value, unless it is a mere fee."""
    high, low, sign = (a, b, 1) if larger else (b, a, -1)
    together = _rank_correlation(a, b)
    if np.mean(low <= high) >= NEARLY_ALWAYS:
        if together < RELATED:
            return Likeness("bounded", 0.0, larger)
        is_fee = np.median(low / high) < 0.2
        return Likeness("within", sign * (0.25 if is_fee else -0.75), larger)
    return Likeness("in step", 0.0, larger) if len(a) >= 12 and together > IN_STEP else None


def last_digit(values: np.ndarray) -> float:
    """Half the step to which the values are rounded."""
    steps = (1, 0.1, 0.01, 0.001, 0.0001)
    return next((s / 2 for s in steps if np.allclose(values / s, np.round(values / s), 0, 1e-6)), 0)


def _rank_correlation(a: np.ndarray, b: np.ndarray) -> float:
    if not (np.ptp(a) and np.ptp(b)):
        return 0.0
    return float(np.corrcoef(pd.Series(a).rank(), pd.Series(b).rank())[0, 1])


def _trend_of_ratio(ratios: np.ndarray, slack: np.ndarray, years: np.ndarray) -> float | None:
    """The drift of a ratio that the year alone explains; None for any other ratio."""
    known = years > 0
    by_year = pd.Series(ratios[known]).groupby(years[known])
    levels = by_year.median()
    if len(levels) < 3 or (spread := np.ptp(levels)) < 0.02:
        return None
    trend = _rank_correlation(levels.index.to_numpy(), levels.to_numpy())
    # An index by month moves within the year too, by about a year's step.
    room = slack[known] + spread / (np.ptp(levels.index) + 1)
    is_steady = np.mean(np.abs(ratios[known] - by_year.transform("median")) <= room) >= 0.9
    return trend if is_steady and abs(trend) >= 0.9 and known.sum() >= 8 else None


def _takes_few_values(ratios: np.ndarray, slack: np.ndarray) -> bool:
    """Currencies, shares and taxes: a few ratios account for nine rows in ten."""
    left = np.ones(len(ratios), bool)
    near = np.abs(ratios[:, None] - ratios[np.argsort(slack)[:100]]) <= slack[:, None]
    for _ in range(int(np.clip(len(ratios) // 8, 1, 12))):
        left &= ~near[:, near[left].sum(axis=0).argmax()]
    return bool(left.mean() <= 0.1 and np.median(slack) < 0.02)


def is_own_share(part: np.ndarray, whole: np.ndarray) -> bool:
    """A deductible or co-payment is on most claims, as one of a few amounts or a few shares."""
    rows = sampled(np.flatnonzero((part > 0) & (whole > part)), 1000)
    if len(rows) < max(12, 0.5 * min(int(np.count_nonzero(whole)), 1000)):
        return False
    part, whole = part[rows], whole[rows]
    if np.sort(np.unique(part, return_counts=True)[1])[-6:].sum() >= SUM_SHARE * len(rows):
        return True
    return _takes_few_values(np.log(part / whole), 2e-3 + last_digit(part) / part)


def sum_among(columns: dict[str, np.ndarray], totals: list[str]) -> tuple[str, list[str]] | None:
    """One of `totals` that is the sum of other columns, and those columns."""
    for total in totals:
        rows = sampled(np.flatnonzero(columns[total]), 1000)
        whole = columns[total][rows]
        cells = {name: values[rows] for name, values in columns.items() if name != total}
        below = [
            name
            for name, part in cells.items()
            if np.mean(np.abs(part) <= np.abs(whole) * (1 + SUM_TOLERANCE)) >= SUM_SHARE
            # Where no claim hits two covers, each cover equals the total plus another cover.
            if part.any() or not columns[name][columns[total] == 0].any()
        ]
        for parts in _groups(below) if len(rows) else ():
            gap = whole - np.sum([cells[name] for name in parts], axis=0)
            fits = np.mean(np.abs(gap) <= SUM_TOLERANCE * np.abs(whole)) >= SUM_SHARE
            if fits and all(_is_needed(cells[name], gap) for name in parts):
                return total, list(parts)
    return None


def _groups(names: list[str]) -> Iterator[tuple[str, ...]]:
    """Every group among a few columns, the largest first; among many, each run of neighbours."""
    for size in range(len(names), 1, -1):
        if len(names) <= 8:
            yield from combinations(names, size)
        else:
            yield from (tuple(names[at : at + size]) for at in range(len(names) - size + 1))


def _is_needed(part: np.ndarray, gap: np.ndarray) -> bool:
    """A small count hides within the tolerance of any sum, but does not help it to add up."""
    hit = part != 0
    return not hit.any() or bool(np.mean(np.abs(gap[hit]) < np.abs(gap[hit] + part[hit])) > 0.5)
