"""What the table says of each claim besides its amount: report date, event, limit and cover."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from .labels import as_labels, label_codes
from .ledger import row_amounts, row_dates
from .mapping import ColumnMapping
from .repeats import earliest_by
from .screening import Screening
from .table import Table
from .vocabulary import COVER, NO, YES, fold, is_placeholder

# The share of a cover's amounts that a sum insured must bound to be that cover's.
BOUNDED_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Terms:
    """Arrays of one length, or None where the table has no such column. See `LineClaims`."""

    censored: np.ndarray | None = None
    reported: np.ndarray | None = None
    limits: np.ndarray | None = None
    sums_insured: np.ndarray | None = None
    events: np.ndarray | None = None

    def at(self, rows: np.ndarray) -> "Terms":
        return Terms(*(None if values is None else values[rows] for values in vars(self).values()))

    def combined(self, groups: np.ndarray, bounds_add: bool) -> "Terms":
        """One value for each group: capped if any row was, reported when the first was.

        The rows of one claim repeat its limit. The claims of one policy each have their own.
        """
        size = groups.max() + 1

        def largest(values: np.ndarray | None, none: float) -> np.ndarray | None:
            if values is None:
                return None
            found = np.full(size, none, values.dtype)
            np.maximum.at(found, groups, values)
            return found

        def bound(values: np.ndarray | None) -> np.ndarray | None:
            if values is None or bounds_add:
                return None if values is None else np.bincount(groups, values)
            found = np.zeros(size)
            np.maximum.at(found, groups, np.where(np.isfinite(values), values, 0))
            return np.where(found > 0, found, np.inf)

        return Terms(
            largest(self.censored, False),
            None if self.reported is None else earliest_by(groups, self.reported, size),
            bound(self.limits),
            bound(self.sums_insured),
            largest(self.events, -1),
        )


def row_terms(table: Table, mapping: ColumnMapping, screening: Screening) -> Terms:
    """For each row of the table. Where rows are payments, each has the terms of its whole claim."""
    terms = Terms(
        None if mapping.censored is None else _flags(table, mapping.censored),
        row_dates(table, mapping.reported),
        _bounds(table, mapping.limit),
        _bounds(table, mapping.sum_insured),
        None if mapping.event is None else _events(table.frame[mapping.event]),
    )
    claims = screening.claim_rows
    if claims is not None and claims.recency is None:
        # A claim's covers may have limits of their own, so each line keeps to its rows.
        keys = claims.first.copy()
        if mapping.line is not None:
            keys += (label_codes(table.frame[mapping.line]) + 1) * len(keys)
        groups, _ = pd.factorize(keys)
        terms = terms.combined(groups, bounds_add=False).at(groups)
    else:
        groups = None
    if terms.censored is not None or terms.limits is None:
        return terms
    columns = mapping.amounts if mapping.line else (mapping.capped_amount,)
    amounts, _ = row_amounts(table, mapping, columns)
    if groups is not None:
        amounts = np.bincount(groups, amounts)[groups]
    return Terms(**vars(terms) | {"censored": amounts >= terms.limits * (1 - 1e-12)})


def terms_of_cover(
    terms: Terms, columns: list[str], mapping: ColumnMapping, paid: np.ndarray
) -> Terms:
    """Among covers side by side, only those terms that speak of the line made of `columns`."""
    is_capped = mapping.capped_amount in columns or columns == [mapping.total]
    insured, own = (COVER.found_in(name) for name in (mapping.sum_insured or "", " ".join(columns)))
    is_bounded = (
        terms.sums_insured is not None
        and (not insured or own == insured)
        and np.mean(paid <= terms.sums_insured) >= BOUNDED_SHARE
    )
    return Terms(
        terms.censored if is_capped else None,
        terms.reported,
        terms.limits if columns == [mapping.capped_amount] else None,
        terms.sums_insured if is_bounded else None,
        terms.events,
    )


def _bounds(table: Table, column: str | None) -> np.ndarray | None:
    if column is None:
        return None
    values = table.frame[column].to_numpy(dtype=float, na_value=np.nan)
    return np.where(values > 0, values, np.inf)


def _events(column: pd.Series) -> np.ndarray:
    """A zero, a dash or a "no" stands for no event."""
    codes, labels = pd.factorize(as_labels(column))
    is_event = [not (fold(label) in NO or is_placeholder(label)) for label in labels]
    return np.append(np.where(is_event, np.cumsum(is_event) - 1, -1), -1)[codes].astype(np.int64)


def _flags(table: Table, column: str) -> np.ndarray:
    codes, labels = pd.factorize(as_labels(table.frame[column]))
    stray = table.unreadable[table.unreadable["column"] == column]
    for label in (*labels, *stray["text"].unique()):
        if fold(label) not in YES | NO:
            raise InputError(
                f"Column '{column}' holds '{label}', which is neither yes nor no.",
                "A censoring flag holds 1 and 0, or yes and no. For amounts, use the limit column.",
            )
    flags = np.array([*(fold(label) in YES for label in labels), False])[codes]
    flags[stray["position"].to_numpy()] = [fold(text) in YES for text in stray["text"]]
    return flags
