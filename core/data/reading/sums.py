"""Rows whose amounts are sums of other rows. `amounts` are columns, with 0 for a blank."""

import numpy as np

from .grid import as_run

CLOSING_ROWS = 10
_TOLERANCE = 1e-4


def same(value: np.ndarray, total: np.ndarray | float, slack: float = 0.0) -> np.ndarray:
    return (value != 0) & (np.abs(value - total) <= _TOLERANCE * np.abs(value) + slack)


def adding_up(
    amounts: list[np.ndarray], groups: list[np.ndarray], suspects: np.ndarray, at_least: int
) -> np.ndarray:
    """The suspects that equal the sum of the block above or below, of a group, or of all rows."""
    found = np.zeros(len(suspects), dtype=bool)
    positions = np.flatnonzero(suspects)
    if not len(positions):
        return found
    block = np.cumsum(suspects)
    for values in amounts:
        others = np.where(suspects, 0, values)
        sums, counts = np.bincount(block, others), np.bincount(block, others != 0)
        blocks = np.where(counts >= at_least, sums, 0)
        totals = [blocks[:-1], blocks[1:], sums.sum() if counts.sum() >= at_least else 0]
        for codes in groups:
            totals.extend(np.bincount(codes, others)[np.bincount(codes, others != 0) > 2])
        for total in totals:
            found[positions] |= same(values[positions], total)
    return found


def outsize(amounts: list[np.ndarray], suspects: np.ndarray) -> np.ndarray:
    """The suspects with no amount, or with over half the sum of a block of rows beside them."""
    found = np.zeros(len(suspects), dtype=bool)
    positions = np.flatnonzero(suspects)
    if not len(positions):
        return found
    block = np.cumsum(suspects)
    found[positions] = ~np.any([values[positions] for values in amounts], axis=0)
    for values in amounts:
        others = np.where(suspects, 0, values)
        sums, counts = np.bincount(block, others), np.bincount(block, others != 0)
        halves = np.where(counts >= 2, np.abs(sums) / 2, np.inf)
        found[positions] |= np.abs(values[positions]) > np.minimum(halves[:-1], halves[1:])
    return found


def group_totals(
    amounts: list[np.ndarray], groups: list[np.ndarray], suspects: np.ndarray
) -> np.ndarray:
    """Subtotals that bear only their group's label: each is half of all that its group holds.

    One such row may be a large claim, so most groups must have one.
    """
    found = np.zeros(len(suspects), dtype=bool)
    for values in amounts if groups else ():
        others = np.where(suspects, 0, values) if suspects.any() else values
        for codes in groups:
            halves = np.bincount(codes, others) / 2
            least = halves[halves > 0].min(initial=np.inf) * (1 - _TOLERANCE)
            rows = np.flatnonzero(others >= least)
            rows = rows[same(others[rows], halves[codes[rows]])]
            if len(rows) > 1:
                counts = np.bincount(codes, others != 0)
                rows = rows[counts[codes[rows]] > 3]
                found[rows] |= len(rows) > max(1, np.count_nonzero(counts > 1) / 2)
    return found


def line_of_totals(values: np.ndarray, groups: list[np.ndarray], dates: np.ndarray) -> np.ndarray:
    """The rows of a label such as "All lines": in each period it sums the other labels."""
    for codes in groups:
        money = np.bincount(codes, values)
        if not 0.45 * money.sum() < money.max() < 0.55 * money.sum() or len(money) < 4:
            continue
        own, periods = codes == money.argmax(), np.unique(dates, return_inverse=True)[1]
        others = np.where(own, 0, values)
        rest, parts = (np.bincount(periods, each)[periods[own]] for each in (others, others != 0))
        fits = same(values[own], rest, 0.001 * np.abs(rest))
        if fits.mean() >= 0.9 and np.count_nonzero(fits & (parts > 1)) >= 3:
            return np.asarray(own)
    return np.zeros(len(values), dtype=bool)


def grand_total(amounts: list[np.ndarray], totals: np.ndarray, sparse: np.ndarray) -> np.ndarray:
    """A first or closing row that sums the others, under any label, and statistics after it."""
    found = np.zeros(len(totals), dtype=bool)
    rest = np.flatnonzero(~totals)
    for values in amounts if len(rest) else ():
        kept = values[as_run(rest)]
        whole, count = kept.sum(), np.count_nonzero(kept)
        for at in (0, *range(max(1, len(kept) - CLOSING_ROWS), len(kept))):
            after = kept[at + 1 :] if at else kept[:0]
            summed = whole - after.sum() - kept[at]
            # The more rows follow, the more a match may be chance.
            enough = count > (2 if sparse[rest[at]] else 4) + 20 * len(after)
            if enough and same(kept[at], summed, _rounding(kept, summed)):
                found[rest[at]] = True
                found[rest[len(kept) - len(after) :]] |= _are_statistics(after, kept[:at])
    return found


def _rounding(values: np.ndarray, total: float) -> float:
    """Amounts shown as whole numbers miss the total that was taken before rounding."""
    top = values[:1000]
    return min(len(values) ** 0.5, 0.01 * abs(total)) if (top == np.round(top)).all() else 0.0


def _are_statistics(values: np.ndarray, claims: np.ndarray) -> np.ndarray:
    if not len(values):
        return np.zeros(0, dtype=bool)
    known = (claims.mean(), np.median(claims), claims.min(), claims.max(), claims.std(ddof=1))
    return np.any([same(values, statistic) for statistic in (*known, len(claims))], axis=0)
