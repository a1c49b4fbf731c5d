"""From screened entries to the claims of a study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from .claims import Claims, LineClaims, Payments
from .ledger import Fate, own_codes
from .loss_run import summed_run
from .mapping import ColumnMapping
from .periods import MONTHS_IN, month_numbers
from .preparation import Preparation
from .repeats import earliest_by, first_rows
from .runs import loss_runs
from .screening import Screening
from .table import Table
from .terms import Terms, row_terms, terms_of_cover
from .vocabulary import says_indexed


def build_claims(
    table: Table, mapping: ColumnMapping, preparation: Preparation, screening: Screening
) -> Claims:
    policies = None if mapping.policy is None else own_codes(table.frame[mapping.policy])
    if preparation.sum_per_policy and policies is None:
        raise InputError(
            "Summing per policy needs a policy id.", "Choose its column, or do not sum."
        )
    payments = {
        name: _payments(screening, name, policies)
        for name in screening.indexed
        if screening.entries[name].used.any()
    }
    terms = row_terms(table, mapping, screening)
    side_by_side = mapping.line is None and len(mapping.amounts) > 1
    groups = policies if preparation.sum_per_policy else None
    leading = _leading_rows(screening, groups)
    by_line = {}
    for name, paid in payments.items():
        own = terms.at(paid.rows)
        if side_by_side:
            columns = [column for column, line in screening.line_of.items() if line == name]
            written = screening.entries[name].amounts[screening.entries[name].used]
            own = terms_of_cover(own, columns, mapping, written)
        by_line[name] = _line(
            name,
            replace(paid, rows=paid.rows if leading is None else leading[paid.rows]),
            own,
            screening.thresholds[name].indexed,
            _zero_share(screening, name, side_by_side, groups),
            per_policy=groups is not None,
        )
    _check_usable(by_line, mapping)
    standing, runs = loss_runs(table, mapping, preparation, screening)
    for name, run in runs.items():
        if groups is not None and leading is not None:
            policies_in_order = pd.factorize(leading[payments[name].rows])[0]
            run = summed_run([run], [policies_in_order], by_line[name].amounts)
        by_line[name] = by_line[name].with_run(run)
    total = screening.total if screening.total in by_line and len(by_line) > 1 else None
    window = screening.window
    by_period = (
        mapping.are_totals and window is not None and MONTHS_IN.get(window.resolution, 1) > 1
    )
    if by_period:
        payments = _one_row_a_period(payments)
    book = [paid for name, paid in payments.items() if name != total]
    return Claims(
        by_line=by_line,
        payments=payments,
        total_line=total,
        are_totals=mapping.are_totals,
        shares_rows=side_by_side and len(book) > 1 and not mapping.are_totals,
        window=window,
        years=preparation.years if window is None else window.years,
        pairings=_pairings(
            book, side_by_side or by_period, preparation, () if window is None else window.periods
        ),
        standing=standing,
        are_indexed=all(map(says_indexed, mapping.amounts)),
    )


def _payments(screening: Screening, name: str, policies: np.ndarray | None) -> Payments:
    used = screening.entries[name].used
    rows = screening.entries[name].rows[used]
    return Payments(
        amounts=screening.indexed[name][used],
        dates=None if screening.dates is None else screening.dates[rows],
        rows=rows,
        policies=None if policies is None else policies[rows],
    )


def _one_row_a_period(payments: dict[str, Payments]) -> dict[str, Payments]:
    """Totals of one quarter or year pair up like a row, even if the file lists them apart."""
    months = {
        name: month_numbers(paid.dates) for name, paid in payments.items() if paid.dates is not None
    }
    first = min(numbers.min() for numbers in months.values())
    return {name: replace(payments[name], rows=numbers - first) for name, numbers in months.items()}


def _leading_rows(screening: Screening, policies: np.ndarray | None) -> np.ndarray | None:
    """For each row, the first row of the policy or claim that it is summed into."""
    if policies is not None:
        return first_rows(policies)
    return None if screening.claim_rows is None else screening.claim_rows.first


def _line(
    name: str, paid: Payments, terms: Terms, truncation: float, zero_share: float, per_policy: bool
) -> LineClaims:
    """Summed per policy, a claim takes the earliest date, and is capped if any part was."""
    amounts, dates, rows = paid.amounts, paid.dates, paid.rows
    if per_policy:
        groups, rows = pd.factorize(rows)
        amounts, terms = np.bincount(groups, amounts), terms.combined(groups, bounds_add=True)
        dates = None if dates is None else earliest_by(groups, dates, len(rows))
    if terms.censored is not None and not terms.censored.any():
        terms = replace(terms, censored=None)
    return LineClaims(
        name, amounts, dates, truncation=truncation, zero_share=zero_share, rows=rows, **vars(terms)
    )


def _zero_share(
    screening: Screening, name: str, side_by_side: bool, groups: np.ndarray | None
) -> float:
    """Beside another cover's amount, an empty cell means that this cover was not hit."""
    line = screening.entries[name]
    nil = line.fates == Fate.ZERO
    if side_by_side:
        hit = np.any([other.used for other in screening.entries.values()], axis=0)
        nil |= hit & (line.fates == Fate.MISSING)
    if groups is None:
        return float(nil.sum() / (nil | line.used).sum())
    recorded, paid = (
        len(pd.unique(groups[line.rows[mask]])) for mask in (nil | line.used, line.used)
    )
    return 1 - paid / recorded


def _check_usable(by_line: dict[str, LineClaims], mapping: ColumnMapping) -> None:
    columns = ", ".join(f"'{name}'" for name in mapping.amounts)
    if not by_line:
        raise InputError(
            f"No positive amount is left in {columns}.",
            "Check the column, the sign that claims are written with, and the filters.",
        )
    if all(np.ptp(line.amounts) == 0 for line in by_line.values()):
        raise InputError(
            f"Within each line, the amounts left in {columns} are all the same.",
            "A model needs claims of different sizes. Check the columns and the filters.",
        )


def _pairings(
    book: list[Payments], side_by_side: bool, preparation: Preparation, periods: tuple[str, ...]
) -> tuple[str, ...]:
    if len(book) < 2:
        return ()
    by_policy = False
    policies = [paid.policies for paid in book if paid.policies is not None]
    if policies and side_by_side:
        # With one row a policy, this would be pairing by row again.
        rows = np.concatenate([paid.rows for paid in book])
        by_policy = len(pd.unique(np.concatenate(policies))) < len(pd.unique(rows))
    elif policies:
        by_policy = np.bincount(np.concatenate([pd.unique(codes) for codes in policies])).max() > 1
    possible = {"row": side_by_side, "policy": by_policy, "month": "month" in periods}
    order = ("policy", "row", "month") if preparation.sum_per_policy else ("row", "policy", "month")
    return tuple(by for by in order if possible[by])
