"""Doubts about whether the columns and rows in use are the claims, each counted once."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from ...data import vocabulary as words
from ...data.arithmetic import spreads_like_money
from ...data.guessing.amounts import Evidence
from ...data.guessing.payments import names_a_claim
from ...data.guessing.questions import Reply, quoted
from ...data.guessing.sampling import figures, sampled
from ...data.joining.join import JOINED
from ...data.mapping import ColumnMapping
from ...data.reader import SAME_COLUMNS
from ...data.reading.incurred import NAME as ADDED_INCURRED
from ...data.reading.units import unit_of
from ...data.table import Table
from ...formats import percent, plural
from ...memo import remembered
from ...study.data.questions import open_questions, with_reply
from ...study.data.results import screened
from ...study.study import Study
from ..values import Caution, Remedy

QUESTION = "question of"
"""Begins the cause of each open question about the columns."""

SHOWN = 5
MOST_COMPARED = 12
DOMINANT_SHARE, DOMINANT_AMONG = 0.45, 30


def column_cautions(study: Study) -> Iterator[Caution]:
    checks = (
        _from_notes,
        _currencies,
        _added,
        _lacking_columns,
        _refused,
        _repeated_claims,
        _dominant_claims,
    )
    for check in checks:
        yield from check(study)


def question_cautions(study: Study) -> Iterator[Caution]:
    """A wrong answer about the lines moves no money and no year, so it alone is not serious."""
    for question in open_questions(study.source, study.data):
        topic = question.topic
        replies = (Remedy(r.label, partial(answered, topic, r)) for r in question.replies)
        yield Caution(question.text, topic != "line", f"{QUESTION} {topic}", tuple(replies))


def answered(topic: str, reply: Reply, study: Study) -> Study:
    return replace(study, data=with_reply(study.source, study.data, topic, reply))


def _from_notes(study: Study) -> Iterator[Caution]:
    uses_added = ADDED_INCURRED in study.data.mapping.amounts
    for note in study.source.notes:
        if "mixes currencies" in note or SAME_COLUMNS in note:
            yield Caution(note, serious=True)
        elif (uses_added and f"Column '{ADDED_INCURRED}' was added" in note) or note.startswith(
            JOINED
        ):
            yield Caution(note)


def _currencies(study: Study) -> Iterator[Caution]:
    frame, numbers = study.source.frame, study.source.number_columns
    for name in frame:
        if name not in numbers and name in words.CURRENCY and frame[name].nunique() > 1:
            yield Caution(
                f"Column '{name}' names several currencies. Amounts are not converted.",
                serious=True,
            )


def _added(study: Study) -> Iterator[Caution]:
    if doubt := doubt_about_adding(study.source, study.data.mapping):
        yield Caution(doubt, serious=True)
    elif study.data.mapping.line is not None and len(study.data.mapping.amounts) > 1:
        yield Caution(f"Each row's amount is {' + '.join(study.data.mapping.amounts)}.")


@remembered
def doubt_about_adding(table: Table, mapping: ColumnMapping) -> str:
    """Why the amount columns chosen should not be added, if the file shows a reason."""
    names = list(mapping.amounts[:MOST_COMPARED])
    if len(names) < 2 or mapping.total is not None:
        return ""
    if len({unit_of(table, name) for name in names}) > 1:
        return f"{quoted(names)} name different units, yet are added as written. Take only one."
    evidence = Evidence(table, names, mapping.date, mapping.are_totals)
    for pair in combinations(names, 2):
        if (alike := evidence.alike(*pair)) is not None and alike.is_certain:
            return (
                f"{quoted(pair)} are added, yet look like the same claim twice: {alike.said}. If "
                "so, take only one."
            )
    return ""


def _lacking_columns(study: Study) -> Iterator[Caution]:
    """A file or sheet that calls a column by another name has nothing under the name in use."""
    table, mapping = study.source, study.data.mapping
    if table.joined is None:
        return
    for name in filter(None, (*mapping.amounts, mapping.date, mapping.line, mapping.status)):
        filled = table.frame[name].groupby(table.frame[table.joined.source], sort=False).count()
        if lacking := list(filled.index[filled == 0]):
            yield Caution(
                f"Column '{name}' is empty or missing in {quoted(lacking)}. If it has another name "
                "there, give it the same name everywhere and load the claims again.",
                serious=True,
            )


def _refused(study: Study) -> Iterator[Caution]:
    """An amount on a claim that was turned down is what was asked for, unless it is named paid."""
    amounts, claims = study.data.mapping.amounts, study.recorded
    if claims.are_totals or all(n in words.PAID or n in words.INCURRED for n in amounts):
        return
    used = np.concatenate([claims.payments[name].rows for name in claims.book])
    for name, refused in _refused_rows(study.source).items():
        if rows := len(np.unique(used[refused[used]])):
            yield Caution(
                f"'{name}' marks {plural(rows, 'row')} as turned down, yet their amounts count. "
                "If nothing was paid on them, remove them from the file.",
                serious=rows > 0.05 * len(used),
            )
            return


@remembered
def _refused_rows(table: Table) -> dict[str, np.ndarray]:
    found = {}
    for name, column in table.frame.select_dtypes("str").items():
        labels = sampled(column, 1000).dropna().unique()
        if len(labels) <= MOST_COMPARED and (
            refused := list(filter(words.REFUSED.is_all_of, labels))
        ):
            found[str(name)] = column.isin(refused).to_numpy()
    return found


def _repeated_claims(study: Study) -> Iterator[Caution]:
    mapping, preparation = study.data.mapping, study.data.preparation
    is_combined = preparation.sum_per_policy or screened(study.source, study.data).claim_rows
    if mapping.are_totals or is_combined or "claim" in study.data.settled:
        return
    for name in filter(names_a_claim, study.source.frame):
        if name in (mapping.reserve, *mapping.amounts):
            continue
        if repeats := _repeats_in(study.source, name, mapping.line):
            choose = Reply(f"Take {name} as the claim number", {"claim": name})
            yield Caution(
                f"'{name}' repeats in {plural(repeats, 'row')}, and each row counts as a claim. "
                "If they are payments or valuations, choose it as the claim number.",
                serious=repeats > 0.1 * len(study.source.frame),
                cause="repeated claims",
                remedies=(Remedy(choose.label, partial(answered, "claim", choose)),),
            )
            return


@remembered
def _repeats_in(table: Table, name: str, line: str | None) -> int:
    """Nil for a column of a few codes, or of numbers that start afresh, as claim 1, 2 and 3."""
    if name in table.number_columns and spreads_like_money(figures(table.frame[name])):
        return 0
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
