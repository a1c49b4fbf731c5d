"""Finds total and subtotal rows, which would otherwise be the largest claims.

A word alone is not enough: "Total loss" is a kind of claim, and "Total" an extent of damage.
A total row also adds up, or has the size of a total, or lacks what claims have, such as a date.
Only money can show a total: heights and counts add up by chance.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arithmetic import may_be_money
from ..limits import MAX_LINES
from ..vocabulary import AMOUNT, names_a_label
from . import sums
from .columns import Column
from .grid import as_mask, bytes_of
from .sums import CLOSING_ROWS

_TOTAL = (
    r"(?:grand|sub|sous)?[ -]?(?:totals?|totale|totaal|totaux|totalt)|sum|suma|somme|result"
    r"|(?:gesamt|zwischen)?summe|(?:ins)?gesamt(?:ergebnis)?|ergebnis|i alt|razem|toplam"
    r"|итого|всего|合计|合計|总计|小计|합계|جمع|مجموع|الإجمالي|المجموع"
)
_QUALIFIER = r"général|general|générale|geral|کل|كل|all|amounts?|claims|paid|incurred"
_MENTIONS_TOTAL = rf"(?i)(?:^|[^\pL])(?:{_TOTAL})(?:$|[^\pL])"
_STARTS_OR_ENDS = rf"(?i)^[^\pL]*(?:{_TOTAL})(?:$|[^\pL])|[^\pL](?:{_TOTAL})[^\pL]*$"
_IS_TOTAL = rf"(?i)^[^\pL]*(?:{_TOTAL})(?: (?:{_QUALIFIER}))?[^\pL]*$"
_IS_CLAIM = (
    r"(?i)total.{0,12}(?:loss\b|theft|disab|write)|(?:perte|p[ée]rdida|vol|robo) total|lump.sum"
)
_IS_STATISTIC = (
    r"(?i)^(?:all|average|avg|mean|median|count|max(?:imum)?|min(?:imum)?|std\.? ?dev|rows|records"
    r"|number of \pL+|mittelwert|anzahl|moyenne|میانگین|تعداد)[^\pL]*$"
)


@dataclass(frozen=True)
class _Signs:
    """Masks of the rows that show each sign of a total, apart from its label."""

    adds_up: np.ndarray
    outsize: np.ndarray
    sparse: np.ndarray
    undated: np.ndarray


def total_rows(columns: list[Column]) -> np.ndarray:
    """A mask of the rows that sum or summarise others."""
    size = len(columns[0].cells.text)
    numbers = {
        column.name: np.where(column.readable, column.values, 0)
        for column in columns
        if column.is_number and column.values is not None
    }
    money = [name for name, values in numbers.items() if may_be_money(name, values)]
    if not any(name in AMOUNT for name in money):
        money += [name for name in numbers if name in AMOUNT and not names_a_label(name)]
    money = money or [name for name in numbers if not names_a_label(name)] or list(numbers)
    amounts = [numbers[name] for name in money]
    groups = [c.labels[0] + 1 for c in columns if c.labels and len(c.labels[1]) <= 2 * MAX_LINES]
    mentions = [_mentions_total(column) for column in columns]
    labels = [column.readable for column in columns if not column.is_number]
    bare = ~np.any(labels, axis=0) if labels else np.zeros(size, dtype=bool)
    suspects = np.any(mentions, axis=0) | bare
    dates = [c.readable for c in columns if c.values is not None and not c.is_number]
    like_a_claim = ~_lacking(columns, suspects)[0] & np.any(dates, axis=0)

    def unlabelled(find: Callable[[list[np.ndarray]], np.ndarray]) -> np.ndarray:
        """A row with a date and all else that claims have must add up in each column of money."""
        found = [find([values]) for values in amounts]
        agreed = [each | (values == 0) for each, values in zip(found, amounts, strict=True)]
        return np.asarray(np.any(found, axis=0) & (~like_a_claim | np.all(agreed, axis=0)))

    totals = unlabelled(lambda one: sums.group_totals(one, groups, suspects))
    if days := [c.values for c in columns if c.values is not None and not c.is_number]:
        totals |= unlabelled(lambda one: sums.line_of_totals(one[0], groups, days[0]))
    suspects |= totals
    sparse, undated = _lacking(columns, suspects)
    for unnamed in (bare, undated & ~suspects):
        # Subtotals with no label, or in a tongue not known here. One among many may be chance.
        if (unnamed := unnamed & np.any(amounts, axis=0)).any():
            found = unnamed & sums.adding_up(amounts, [], suspects | unnamed, at_least=2)
            totals |= found & (2 * found.sum() > unnamed.sum())
    signs = _Signs(
        sums.adding_up(amounts, groups, suspects, at_least=1),
        sums.outsize(amounts, suspects),
        sparse,
        undated,
    )
    for column, mentioned in zip(columns, mentions, strict=True):
        if mentioned.any():
            totals |= _labelled_totals(column, mentioned, amounts, signs)
        closing = _matching(column, _IS_STATISTIC, max(size - CLOSING_ROWS, 0))
        if closing.any():
            after_total = np.logical_or.accumulate(
                totals & (np.arange(size) >= size - CLOSING_ROWS)
            )
            totals |= closing & (sparse | (after_total & _is_dense(column)))
    return totals | unlabelled(lambda one: sums.grand_total(one, totals, sparse))


def _lacking(columns: list[Column], suspects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows that lack anything that most others have, and those that lack every such date."""
    ordinary = np.count_nonzero(~suspects)
    usual = [c for c in columns if np.count_nonzero(c.readable & ~suspects) >= 0.9 * ordinary]
    dates = [c.readable for c in usual if c.values is not None and not c.is_number]
    none = np.zeros(len(suspects), dtype=bool)
    return (
        ~np.all([column.readable for column in usual], axis=0) if usual else none,
        ~np.any(dates, axis=0) if dates else none,
    )


def _is_dense(column: Column) -> bool:
    """A label in a mostly empty column may belong to a summary kept beside the claims."""
    return bool(column.cells.filled.mean() > 0.5)


def _matching(column: Column, pattern: str, start: int = 0) -> np.ndarray:
    """The cells that match; in a column of numbers or dates, only the unreadable can."""
    wanted = column.cells.filled if column.values is None else column.unreadable
    positions = start + np.flatnonzero(wanted[start:])
    found = np.zeros(len(wanted), dtype=bool)
    found[positions] = as_mask(pc.match_substring_regex(column.cells.take(positions).text, pattern))
    return found


def _mentions_total(column: Column) -> np.ndarray:
    if column.values is None:
        text = column.cells.text if column.labels is None else column.labels[1]
        if not _anywhere(text, f"(?i){_TOTAL}"):
            return np.zeros(len(column.cells.text), dtype=bool)
    mentions = _matching(column, _MENTIONS_TOTAL)
    # Claims of a line such as "Total loss" must stay among the rows that a subtotal sums.
    claims = _matching(column, _IS_CLAIM) if mentions.any() else mentions
    if column.labels is not None:
        codes = column.labels[0] + 1
        mentions &= ~(claims & (np.bincount(codes)[codes] > 1))
    return mentions


def _anywhere(text: pa.Array, pattern: str) -> bool:
    """One search of all the cells end to end is far quicker than one search a cell."""
    offsets, data = bytes_of(text)
    whole = pa.StringArray.from_buffers(1, pa.py_buffer(offsets[[0, -1]]), pa.py_buffer(data))
    return bool(pc.match_substring_regex(whole, pattern)[0].as_py())


def _labelled_totals(
    column: Column, mentioned: np.ndarray, amounts: list[np.ndarray], signs: _Signs
) -> np.ndarray:
    exact = _matching(column, _IS_TOTAL)
    titled = _matching(column, _STARTS_OR_ENDS) & ~_matching(column, _IS_CLAIM)
    at_edge = np.zeros(len(exact), dtype=bool)
    at_edge[0] = at_edge[-CLOSING_ROWS:] = _is_dense(column)
    # A total that is out of date does not add up.
    stale = titled & (signs.undated | (signs.outsize & (signs.sparse | at_edge)))
    evident = mentioned & (signs.adds_up | stale | (exact & signs.sparse))
    if exact.any() and (
        evident[exact].mean() >= 0.5
        or any(sums.same(values[exact].sum(), values[~exact].sum()) for values in amounts)
    ):
        evident |= exact
    elif evident[mentioned].mean() < 0.5:
        # The word is an ordinary label here, so one piece of evidence may be chance.
        return mentioned & signs.adds_up & signs.sparse
    return evident
