"""What a reader should know about the claims before trusting figures built on them."""

from collections.abc import Iterator

import numpy as np

from ...data.ledger import Fate
from ...data.reconciliation import reconcile
from ...data.reporting import threshold_of_one_end
from ...formats import percent, plural
from ...study.data.results import screened
from ...study.study import Study
from ..values import Caution
from .column_cautions import column_cautions
from .tables import repeats_table
from .time_cautions import time_cautions

SERIOUS_SHARE = 0.01
HEAVY_REPEAT = 0.05
_LOSSES = {
    Fate.NO_DATE: "have no readable date",
    Fate.NO_LINE: "have no line",
    Fate.NEGATIVE: "are negative, such as recoveries, and are not netted off",
}


def cautions(study: Study) -> tuple[Caution, ...]:
    checks = (_assumed, _lost, column_cautions, _shape, _thresholds, time_cautions, _repeats)
    return tuple(caution for check in checks for caution in check(study))


def _assumed(study: Study) -> Iterator[Caution]:
    for assumption in study.source.assumptions:
        if assumption.column in study.data.mapping.columns:
            yield Caution(assumption.text)


def _lost(study: Study) -> Iterator[Caution]:
    screening = screened(study.source, study.data)
    tally = reconcile(study.source, screening)
    cells = sum(
        int((screening.entries[name].fates == Fate.UNREADABLE).sum()) for name in screening.book
    )
    if unreadable := max(cells, tally["rows"][Fate.UNREADABLE]):
        yield Caution(
            f"{plural(unreadable, 'amount')} could not be read, and any of them may be a large "
            "claim.",
            serious=bool(unreadable > SERIOUS_SHARE * tally["rows"].sum()),
        )
    if missing := tally["rows"][Fate.MISSING]:
        yield Caution(f"No amount is given in {plural(missing, 'row')}.")
    for fate, why in _LOSSES.items():
        if lost := abs(tally["money"][fate]):
            share = lost / tally["money"][Fate.USED]
            yield Caution(
                f"Amounts of {study.money(lost)} in all ({percent(share)} of the money used) "
                f"{why}: they are set aside.",
                serious=bool(share > SERIOUS_SHARE and fate != Fate.NEGATIVE),
            )


def _shape(study: Study) -> Iterator[Caution]:
    mapping, claims = study.data.mapping, study.recorded
    if mapping.are_totals:
        yield Caution(
            "Rows are taken as period totals, not single claims, so claim counts are unknown."
        )
    if mapping.signs_reversed:
        yield Caution("Claims are taken to be written as negative numbers, so signs are reversed.")
    if mapping.line is not None and len(mapping.amounts) > 1:
        yield Caution(f"Each row's amount is {' + '.join(mapping.amounts)}.")
    if claims.total_line is not None:
        frame = study.source.frame
        parts = frame[list(mapping.amounts)].sum(axis=1)
        if off := int(
            (~np.isclose(parts, frame[claims.total_line].fillna(0), rtol=0.01, atol=0)).sum()
        ):
            yield Caution(
                f"In {plural(off, 'row')}, {claims.total_line} is over 1% away from the sum of "
                "its parts.",
                serious=off > 0.05 * len(frame),
            )
    excused = (*claims.lines, *study.data.preparation.excluded_lines, mapping.total)
    entries = screened(study.source, study.data).entries
    if empty := [
        name
        for name, line in entries.items()
        if name not in excused and (line.fates != Fate.NO_LINE).all()
    ]:
        yield Caution(f"No positive amount is left in {', '.join(empty)}.")


def _thresholds(study: Study) -> Iterator[Caution]:
    screening, money = screened(study.source, study.data), study.money
    for name, threshold in screening.thresholds.items():
        typed = name in study.data.preparation.reporting_thresholds
        below = int((screening.entries[name].fates == Fate.BELOW_THRESHOLD).sum())
        is_lifted = threshold.indexed > threshold.in_force
        if threshold.in_force and not typed:
            said = (
                f"{name} stops dead at {money(threshold.in_force)}, so that is taken as its "
                "reporting threshold: the models describe claims of that size and up."
            )
            if below and not is_lifted:
                said += f" That sets aside {plural(below, 'row')}."
            if name == screening.total:
                said += " Its parts, too, are only those of such events."
            yield Caution(said)
        elif threshold.suggested > threshold.in_force:
            yield Caution(
                f"{name} seems recorded only from {money(threshold.suggested)} up, but its "
                "reporting threshold is set lower. The body of the loss model may fit badly."
            )
        if is_lifted:
            yield Caution(
                f"Indexing lifts the reporting threshold of {name} to as much as "
                f"{money(threshold.indexed)}. Only above that is every year complete, which "
                f"sets aside {plural(below, 'row')}."
            )
        line = screening.entries[name]
        if screening.dates is not None and not study.data.mapping.are_totals:
            used = line.used
            if moved := threshold_of_one_end(line.amounts[used], screening.dates[line.rows[used]]):
                yield Caution(
                    f"In part of the time, {name} seems recorded only from {money(moved)} up. If "
                    "its reporting threshold changed, set it to that, or smaller claims are "
                    "undercounted."
                )


def _repeats(study: Study) -> Iterator[Caution]:
    repeats = repeats_table(study).frame
    heavy = repeats[repeats["Share of line"] >= HEAVY_REPEAT].drop_duplicates("Line")
    if len(heavy):
        cases = (
            f"{percent(share)} of {line} is exactly {amount:,.15g}"
            for line, amount, _, share in heavy.head(4).itertuples(index=False)
        )
        yield Caution(
            f"Some amounts repeat heavily: {'; '.join(cases)}. No smooth curve fits such spikes."
        )
