"""Rows that share a claim number: payments to add up, or valuations of which the latest counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from .ledger import Entries, Fate, own_codes
from .mapping import ColumnMapping
from .preparation import Preparation
from .table import Table


@dataclass(frozen=True, eq=False)
class ClaimRows:
    """For each row of the table: the first row of its claim, and its place among valuations."""

    first: np.ndarray
    recency: np.ndarray | None = None

    def earliest(self, dates: np.ndarray) -> np.ndarray:
        """Each row takes its claim's earliest date, so that no claim is split between periods."""
        return earliest_by(self.first, dates, len(dates))[self.first]

    def once_each(self, line: Entries) -> Entries:
        """The line with one amount for each claim."""
        groups, _ = pd.factorize(self.first[line.rows])
        if self.recency is None:
            return _summed(line, groups)
        return _latest(line, groups, self.recency[line.rows])


def claim_rows(table: Table, mapping: ColumnMapping, preparation: Preparation) -> ClaimRows | None:
    """None where each row is a claim."""
    if preparation.repeated_claims == "separate" or mapping.claim is None:
        return None
    first = first_rows(own_codes(table.frame[mapping.claim]))
    if preparation.repeated_claims == "sum":
        return ClaimRows(first)
    if mapping.valued is None:
        return ClaimRows(first, np.arange(len(first)))
    if table.frame[mapping.valued].dtype.kind not in "iufM":
        raise InputError(
            f"Column '{mapping.valued}' holds neither dates nor numbers, so it cannot tell which "
            "valuation is the latest.",
            "Choose another column, or none to take each claim's last row.",
        )
    ranks = table.frame[mapping.valued].rank(method="first", na_option="top")
    return ClaimRows(first, ranks.to_numpy(dtype=np.int64))


def first_rows(codes: np.ndarray) -> np.ndarray:
    """For each position, the first one that has its code."""
    first = np.full(codes.max(initial=0) + 1, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    return first[codes]


def earliest_by(groups: np.ndarray, dates: np.ndarray, size: int) -> np.ndarray:
    """Each group's earliest date; NaT if it has none."""
    earliest = np.full(size, np.datetime64("NaT", "D"))
    np.fmin.at(earliest, groups, dates)
    return earliest


def _summed(line: Entries, groups: np.ndarray) -> Entries:
    """A claim's first entry carries its payments less its recoveries."""
    counted = np.isin(line.fates, (Fate.USED, Fate.NEGATIVE, Fate.ZERO))
    at = np.flatnonzero(counted)
    leads = np.arange(len(groups))
    leads[at] = at[first_rows(groups[at])]
    amounts = np.bincount(leads, line.amounts, len(leads))
    # A payment and its reversal can leave a rounding error.
    amounts[np.abs(amounts) < 1e-12 * np.bincount(leads, np.abs(line.amounts), len(leads))] = 0
    fates = np.select(
        [~counted, leads != np.arange(len(leads)), amounts == 0, amounts < 0],
        [line.fates, Fate.ADDED, Fate.ZERO, Fate.NEGATIVE],
        Fate.USED,
    )
    return Entries(line.rows, amounts, fates.astype(np.int8), leads, line.amounts)


def _latest(line: Entries, groups: np.ndarray, recency: np.ndarray) -> Entries:
    """An empty cell is no valuation, so it does not replace an earlier one."""
    recency = np.where(line.fates == Fate.MISSING, -1, recency)
    latest = np.full(groups.max(initial=0) + 1, -1)
    np.maximum.at(latest, groups, recency)
    fates = np.where(recency < latest[groups], np.int8(Fate.SUPERSEDED), line.fates)
    return Entries(line.rows, line.amounts, fates)
