"""What columns of numbers show by their values, in any language: money, reserves and ratios.

Columns come as arrays with 0 for a blank.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np
import pandas as pd

from . import vocabulary as words
from .guessing.likeness import SUM_SHARE, SUM_TOLERANCE, last_digit
from .guessing.sampling import sampled

Columns = Mapping[str, np.ndarray]

# Standard errors that chance passes once in 20, 100 and 1,000 times.
LIKELY, CLEAR, CERTAIN = 1.64, 2.33, 3.09
_MOST_COLUMNS, _MOST_TERMS, _ROWS_COMPARED = 11, 6, 150


@dataclass(frozen=True)
class Split:
    """`incurred` is the sum of `paid` and `reserve`, less `recovered`."""

    incurred: str
    paid: tuple[str, ...]
    reserve: tuple[str, ...]
    recovered: tuple[str, ...] = ()

    @property
    def parts(self) -> tuple[str, ...]:
        return (*self.paid, *self.reserve, *self.recovered)


def spreads_like_money(values: np.ndarray) -> bool:
    """Claims are skewed over several orders of size. Ids are even, or come in a few series."""
    sizes = np.abs(sampled(values[np.isfinite(values) & (values != 0)], 2000))
    if len(sizes) < 12 or len(np.unique(sizes)) < len(sizes) / 4:
        return False
    steps = np.diff(np.log(np.quantile(sizes, (0.1, 0.3, 0.5, 0.7, 0.9))))
    return bool(steps.min() > 0.1 and sizes.mean() > 1.2 * np.median(sizes))


def may_be_money(name: str, values: np.ndarray) -> bool:
    """Counts, codes and measures about zero add up by chance. Money has one sign and many sizes."""
    given = sampled(values[values != 0], 2000)
    if not len(given) or ((given % 1 == 0).all() and np.median(np.abs(given)) <= 50):
        return False
    if name in words.MONEY or name in words.HARM or name in words.RESERVE:
        return not words.names_a_label(name) or spreads_like_money(given)
    is_other = words.names_a_label(name) or name in words.NOT_A_LOSS or name in words.NEVER_A_LOSS
    return not is_other and not 0.2 < np.mean(given < 0) < 0.8


def rank_lead(marks: np.ndarray, values: np.ndarray) -> float:
    """The standard errors by which the marked rows rank above the others (a rank-sum test)."""
    known = ~np.isnan(values)
    marks, ranks = marks[known], pd.Series(values[known]).rank().to_numpy()
    marked, others = int(marks.sum()), int((~marks).sum())
    if not marked or not others or not ranks.std():
        return 0.0
    lead = ranks[marks].mean() - ranks[~marks].mean()
    return float(lead / ranks.std() / np.sqrt(1 / marked + 1 / others))


def or_row_order(dates: list[np.ndarray], columns: Columns) -> list[np.ndarray]:
    """An undated listing is as a rule in the order of time, unless it is sorted by size."""
    steps = (np.diff(values) for values in columns.values() if spreads_like_money(values))
    if dates or any((step >= 0).all() or (step <= 0).all() for step in steps):
        return dates
    return [np.arange(len(values)).astype("datetime64[D]") for values in columns.values()][:1]


def runs_off(held: np.ndarray, dates: Sequence[np.ndarray], bar: float) -> bool:
    """Whether the marked rows are rare among old claims and gather toward the end, by any date."""
    for days in dates:
        if rank_lead(held, days) > bar:
            known = ~np.isnat(days)
            old, _, new = np.array_split(held[known][np.argsort(days[known], kind="stable")], 3)
            if old.mean() < 0.6 * new.mean():
                return True
    return False


def unlike_a_new_cover(held: np.ndarray, paid: np.ndarray, dates: Sequence[np.ndarray]) -> float:
    """A cover that began late is nil on old claims too. But reserves go on getting commoner, and
    less is paid on their claims. In standard errors."""
    rises = [0.0]
    for days in dates:
        if len(marked := np.sort(days[held & ~np.isnat(days)])):
            since = days > marked[0]
            rises.append(rank_lead(held[since], days[since]))
    signs = max(rises), rank_lead(held, -np.abs(paid))
    return max(*signs, sum(signs) / 2**0.5)


def reserves_by_values(columns: Columns, dates: Sequence[np.ndarray], bar: float) -> list[str]:
    """The columns that run off as reserves do, and whose names do not say what else they are."""
    unlike = (words.COVER, words.PAID, words.INCURRED, words.INSURED, *words.NO_PART_OF_A_CLAIM)
    held = {
        name: values != 0
        for name, values in columns.items()
        if may_be_money(name, values) and not any(name in kind for kind in unlike)
    }
    found = [name for name in held if held[name].mean() < 0.9 and runs_off(held[name], dates, bar)]
    is_open = np.any([held[name] for name in found], axis=0)
    # A reserve for expenses may be too rare to show a pattern, but only open claims have one.
    return [name for name in held if found and is_open[held[name]].all()]


def splits(columns: Columns, dates: Sequence[np.ndarray]) -> list[Split]:
    """Each column that is the sum of payments and reserves, less any recoveries.

    Covers add up too, so a reserve must be named as one or run off as one.
    """
    columns = {
        name: values if values.sum() >= 0 else -values
        for name, values in columns.items()
        if values.any() and not _is_outside_the_cost(name)
    }
    if len(columns) < 3:
        return []
    running = reserves_by_values(columns, dates, CLEAR)
    named = [n for n in columns if n in words.RESERVE or n in words.CASE_ESTIMATE]
    reserves = {*running, *named}
    names = sorted(columns, key=lambda n: (n not in reserves, not may_be_money(n, columns[n])))
    names = sorted(names[:_MOST_COLUMNS], key=lambda name: columns[name].sum())
    found: dict[tuple[str, ...], Split] = {}
    for whole in names if reserves else ():
        # An incurred amount holds a reserve, so it cannot stand for what is paid.
        taken = [whole, *(split.incurred for split in found.values())]
        terms = {name: columns[name] for name in names if name not in taken}
        is_cost = whole not in words.RESERVE or whole in words.PAID or whole in words.INCURRED
        if (
            is_cost
            and whole not in running
            and (split := _split(whole, columns[whole], terms, reserves))
        ):
            rival = found.setdefault(split.reserve, split)
            found[split.reserve] = min(rival, split, key=lambda each: len(each.parts))
    return list(found.values())


def _is_outside_the_cost(name: str) -> bool:
    """What was claimed or insured is a sum too: of the cost, and of what was not covered."""
    if name in words.EARLIER or name in words.REFUSED:
        return True
    is_cost = name in words.PAID or name in words.INCURRED or name in words.RESERVE
    return not is_cost and (name in words.TERMS or name in words.LIMIT or name in words.SUM_INSURED)


def _split(name: str, whole: np.ndarray, terms: Columns, reserves: set[str]) -> Split | None:
    """The sum that fits most rows with fewest terms. It must fit the rows with a reserve."""
    names = np.array(list(terms))
    is_reserve = np.isin(names, list(reserves))
    if is_reserve.all() or not is_reserve.any():
        return None
    is_open = np.any([terms[reserve] != 0 for reserve in names[is_reserve]], axis=0)
    kinds = (np.flatnonzero((whole != 0) & kind) for kind in (is_open, ~is_open))
    rows = np.concatenate([sampled(kind, _ROWS_COMPARED) for kind in kinds])
    whole, cells = whole[rows], np.array([values[rows] for values in terms.values()])
    signs = _signs(len(names))
    signs = signs[(signs[:, is_reserve] >= 0).all(axis=1) & (signs[:, ~is_reserve] > 0).any(axis=1)]
    # A long sum fits a few rows by chance. And what is taken off is less than what is left.
    is_short = 4 * (np.abs(signs).sum(axis=1) - 2) < len(rows)
    signs = signs[is_short & ((signs < 0) @ cells.sum(axis=1) < whole.sum())]
    rounding = min(3 * last_digit(whole), 0.05 * np.median(np.abs(whole)))
    slack = SUM_TOLERANCE * np.abs(whole) + rounding
    fits = np.abs(signs @ cells - whole) <= slack
    is_close = fits.mean(axis=1) >= SUM_SHARE
    signs, fits = signs[is_close], fits[is_close]
    held = np.abs(signs[:, is_reserve] @ cells[is_reserve]) > slack
    is_sum = held.any(axis=1) & ((fits & held).sum(axis=1) >= SUM_SHARE * held.sum(axis=1))
    if not is_sum.any():
        return None
    best = signs[is_sum][(fits.sum(axis=1) - 1.5 * np.abs(signs).sum(axis=1))[is_sum].argmax()]
    masks = (best > 0) & ~is_reserve, (best > 0) & is_reserve, best < 0
    paid, reserve, recovered = (tuple(names[mask].tolist()) for mask in masks)
    return Split(name, paid, reserve, recovered)


@functools.cache
def _signs(size: int) -> np.ndarray:
    """A row for each way to add a few of `size` columns, of which one may be taken off instead."""
    rows = []
    for count in range(2, _MOST_TERMS + 1):
        for chosen in combinations(range(size), count):
            for less in (None, *chosen):
                rows.append([-1 if at == less else at in chosen for at in range(size)])
    return np.array(rows, dtype=float)


def damage_ratios(columns: Columns) -> Iterator[tuple[str, str, str]]:
    """A ratio, a loss and its base: the first is the second over the third, also in % or ‰.

    A share, an exchange rate or a price index links two columns too, but varies far less.
    """
    for ratio, values in columns.items() if len(columns) > 2 else ():
        rows = sampled(np.flatnonzero(values > 0), _ROWS_COMPARED)
        given = values[rows]
        if len(np.unique(given)) < 8 or np.median(given) > 1000 or np.log(given).std() < 0.5:
            continue
        cells = {n: v[rows] for n, v in columns.items() if np.median(v[rows]) > np.median(given)}
        slack = 0.01 * given + last_digit(given)
        for loss, base in permutations(list(cells)[: 2 * _MOST_COLUMNS], 2):
            shares = cells[loss] / np.where(cells[base] > 0, cells[base], np.inf)
            fits = (np.mean(np.abs(per * shares - given) <= slack) for per in (1, 100, 1000))
            if np.median(shares) < 1 and max(fits) >= SUM_SHARE:
                yield ratio, loss, base
