"""Doubts about whether the columns and rows in use are the claims, each counted once."""

from collections.abc import Iterator

from ...data import vocabulary as words
from ...data.guess_amounts import not_named_otherwise
from ...data.reading.incurred import NAME as ADDED_INCURRED
from ...data.reading.workbook import SAME_COLUMNS
from ...data.table import Table
from ...formats import percent, plural
from ...memo import remembered
from ...study.study import Study
from ..values import Caution

SHOWN = 5
DOMINANT_SHARE, DOMINANT_AMONG = 0.45, 30


def column_cautions(study: Study) -> Iterator[Caution]:
    for check in (_from_notes, _currencies, _unused_amounts, _repeated_claims, _dominant_claims):
        yield from check(study)


def _from_notes(study: Study) -> Iterator[Caution]:
    uses_added = ADDED_INCURRED in study.data.mapping.amounts
    for note in study.source.notes:
        if "mixes currencies" in note or note.startswith(SAME_COLUMNS):
            yield Caution(note, serious=True)
        elif uses_added and note.startswith(f"Column '{ADDED_INCURRED}' was added"):
            yield Caution(note)


def _currencies(study: Study) -> Iterator[Caution]:
    frame = study.source.frame
    for name in frame:
        is_label = name not in study.source.number_columns
        if is_label and name in words.CURRENCY and frame[name].nunique() > 1:
            yield Caution(
                f"Column '{name}' names several currencies. Amounts are not converted.",
                serious=True,
            )


def _unused_amounts(study: Study) -> Iterator[Caution]:
    mapping, table = study.data.mapping, study.source
    unused = [
        name
        for name in not_named_otherwise(table.frame, table.number_columns)
        if name not in mapping.columns
    ]
    if unused:
        more = f" and {len(unused) - SHOWN} more" if len(unused) > SHOWN else ""
        yield Caution(
            f"The claims are taken from {', '.join(mapping.amounts)}, not from "
            f"{', '.join(unused[:SHOWN])}{more}."
        )


def _repeated_claims(study: Study) -> Iterator[Caution]:
    mapping = study.data.mapping
    if mapping.are_totals or study.data.preparation.sum_per_policy:
        return
    for name in study.source.frame:
        is_number = name in words.CLAIM and name in words.IDENTIFIER and name not in words.KIND
        if is_number and (repeats := _repeats_in(study.source, name, mapping.line)):
            yield Caution(
                f"'{name}' repeats in {plural(repeats, 'row')}, and each row counts as a claim. "
                "If they are payments, make it the policy id and sum per policy; if copies or "
                "earlier valuations, remove them.",
                serious=repeats > 0.01 * len(study.source.frame),
            )


@remembered
def _repeats_in(table: Table, name: str, line: str | None) -> int:
    """Nil for a column of a few codes, or of numbers that start afresh, as claim 1, 2 and 3."""
    rows = table.frame[list(dict.fromkeys([name, line or name]))].dropna()
    repeats = int(rows.duplicated().sum())
    return repeats if repeats < 0.95 * len(rows) else 0


def _dominant_claims(study: Study) -> Iterator[Caution]:
    """The last net for a total that neither says so nor quite adds up."""
    claims = study.recorded
    for name in claims.book:
        paid = claims.payments[name]
        largest = int(paid.amounts.argmax())
        share = paid.amounts[largest] / paid.amounts.sum()
        at_edge = largest == 0 or largest >= len(paid.amounts) - 3
        if at_edge and len(paid.amounts) >= DOMINANT_AMONG and share >= DOMINANT_SHARE:
            yield Caution(
                f"One amount, {study.money(paid.amounts[largest])}, is {percent(share)} of all "
                f"{name}. Check that it is a claim and not a total.",
                serious=True,
            )
