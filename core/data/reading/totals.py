"""Finds total and subtotal rows, which would otherwise be the largest claims.

A word alone is not enough: "Total loss" is a kind of claim, and "Total" an extent of damage.
A total row also adds up, or lacks what claims have, such as a date.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .columns import Column
from .grid import as_mask, as_run, bytes_of

_TOTAL = (
    r"(?:grand|sub|sous)?[ -]?(?:totals?|totale|totaal|totaux|totalt)|sum|suma|somme|(?:gesamt|"
    r"zwischen)?summe"
    r"|(?:ins)?gesamt(?:ergebnis)?|ergebnis|i alt|razem|toplam|итого|всего|合计|合計|总计|小计|합계"
    r"|جمع|مجموع|الإجمالي|المجموع"
)
_QUALIFIER = r"général|general|générale|geral|کل|كل|all|amounts?|claims|paid|incurred"
_MENTIONS_TOTAL = rf"(?i)(?:^|[^\pL])(?:{_TOTAL})(?:$|[^\pL])"
_IS_TOTAL = rf"(?i)^[^\pL]*(?:{_TOTAL})(?: (?:{_QUALIFIER}))?[^\pL]*$"
_IS_CLAIM = r"(?i)total.{0,12}(?:loss\b|theft|disab|write)|(?:perte|p[ée]rdida|vol|robo) total"
_IS_STATISTIC = (
    r"(?i)^(?:all|average|avg|mean|median|count|max(?:imum)?|min(?:imum)?|std\.? ?dev|rows|records"
    r"|number of \pL+|mittelwert|anzahl|moyenne|میانگین|تعداد)[^\pL]*$"
)
_CLOSING_ROWS = 10
_TOLERANCE = 1e-4


def total_rows(columns: list[Column]) -> np.ndarray:
    """A mask of the rows that sum or summarise others."""
    size = len(columns[0].cells.text)
    amounts = [
        np.where(c.readable, c.values, 0) for c in columns if c.values is not None and c.is_number
    ]
    mentions = [_mentions_total(column) for column in columns]
    labels = [column.readable for column in columns if not column.is_number]
    bare = ~np.any(labels, axis=0) if labels else np.zeros(size, dtype=bool)
    suspects = np.any(mentions, axis=0) | bare
    sparse = np.zeros(size, dtype=bool)
    for column in columns:
        readable = column.readable
        if np.count_nonzero(readable & ~suspects) >= 0.9 * np.count_nonzero(~suspects):
            sparse |= ~readable
    adds_up = _adds_up(amounts, suspects, at_least=1)
    totals = bare & _adds_up(amounts, suspects, at_least=2)
    for column, mentioned in zip(columns, mentions, strict=True):
        if mentioned.any():
            totals |= _labelled_totals(column, mentioned, amounts, adds_up, sparse)
        closing = _matching(column, _IS_STATISTIC, max(size - _CLOSING_ROWS, 0))
        if closing.any():
            after_total = np.logical_or.accumulate(
                totals & (np.arange(size) >= size - _CLOSING_ROWS)
            )
            totals |= closing & (sparse | (after_total & _is_dense(column)))
    return totals | _unlabelled_total(amounts, totals, sparse)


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
    return _matching(column, _MENTIONS_TOTAL)


def _anywhere(text: pa.Array, pattern: str) -> bool:
    """One search of all the cells end to end is far quicker than one search a cell."""
    offsets, data = bytes_of(text)
    whole = pa.StringArray.from_buffers(1, pa.py_buffer(offsets[[0, -1]]), pa.py_buffer(data))
    return bool(pc.match_substring_regex(whole, pattern)[0].as_py())


def _labelled_totals(
    column: Column,
    mentioned: np.ndarray,
    amounts: list[np.ndarray],
    adds_up: np.ndarray,
    sparse: np.ndarray,
) -> np.ndarray:
    exact = _matching(column, _IS_TOTAL)
    evident = mentioned & (adds_up | (sparse & ~_matching(column, _IS_CLAIM)))
    if exact.any() and (
        evident[exact].mean() >= 0.5
        or (_is_dense(column) and exact.sum() == 1 and (exact[0] or exact[-_CLOSING_ROWS:].any()))
        or any(_same(values[exact].sum(), values[~exact].sum()) for values in amounts)
    ):
        evident |= exact
    elif evident[mentioned].mean() < 0.5:
        # The word is an ordinary label here, so one piece of evidence may be chance.
        return mentioned & adds_up & sparse
    return evident


def _same(value: np.ndarray, total: np.ndarray | float) -> np.ndarray:
    return (value != 0) & (np.abs(value - total) <= _TOLERANCE * np.abs(value))


def _adds_up(amounts: list[np.ndarray], suspects: np.ndarray, at_least: int) -> np.ndarray:
    """The suspects that equal the sum of the block above, the block below, or every other row."""
    found = np.zeros(len(suspects), dtype=bool)
    positions = np.flatnonzero(suspects)
    if not len(positions):
        return found
    block = np.cumsum(suspects)
    for values in amounts:
        others = np.where(suspects, 0, values)
        sums, counts = np.bincount(block, others), np.bincount(block, others != 0)
        blocks = np.where(counts >= at_least, sums, 0)
        whole = sums.sum() if counts.sum() >= at_least else 0
        found[positions] |= np.any(
            [_same(values[positions], total) for total in (blocks[:-1], blocks[1:], whole)], axis=0
        )
    return found


def _unlabelled_total(
    amounts: list[np.ndarray], totals: np.ndarray, sparse: np.ndarray
) -> np.ndarray:
    """A first or last row that equals the sum of all the others, whatever it is called."""
    found = np.zeros(len(totals), dtype=bool)
    rest = np.flatnonzero(~totals)
    for values in amounts if len(rest) else ():
        kept = values[as_run(rest)]
        for edge in (rest[0], rest[-1]):
            enough = np.count_nonzero(kept) > (2 if sparse[edge] else 4)
            found[edge] |= enough and _same(values[edge], kept.sum() - values[edge])
    return found
