"""What a reader should know about the claims before trusting figures built on them."""

from collections.abc import Iterator

import numpy as np

from ...data import vocabulary as words
from ...data.ledger import Fate
from ...data.periods import DAY, period_name
from ...data.reconciliation import reconcile
from ...formats import count, percent, plural
from ..findings import Caution
from ..study import Study
from .results import screened
from .tables import repeats_table

SERIOUS_SHARE = 0.01
HEAVY_REPEAT = 0.05
_LOSSES = {
    Fate.NO_DATE: "have no readable date",
    Fate.NO_LINE: "have no line",
    Fate.NEGATIVE: "are negative, such as recoveries, and are not netted off",
}


def cautions(study: Study) -> tuple[Caution, ...]:
    checks = (_assumed, _lost, _currencies, _shape, _thresholds, _time, _repeats)
    return tuple(caution for check in checks for caution in check(study))


def _assumed(study: Study) -> Iterator[Caution]:
    for assumption in study.table.assumptions:
        if assumption.column in study.data.mapping.columns:
            yield Caution(assumption.text)


def _lost(study: Study) -> Iterator[Caution]:
    screening = screened(study.table, study.data)
    tally = reconcile(study.table, screening)
    cells = sum(
        int((screening.entries[name].fates == Fate.UNREADABLE).sum()) for name in screening.book
    )
    if unreadable := max(cells, tally["rows"][Fate.UNREADABLE]):
        yield Caution(
            f"{plural(unreadable, 'amount')} could not be read, and any of them may be a large "
            "claim.",
            serious=bool(unreadable > SERIOUS_SHARE * tally["rows"].sum()),
        )
    for fate, why in _LOSSES.items():
        if lost := abs(tally["money"][fate]):
            share = lost / tally["money"][Fate.USED]
            yield Caution(
                f"Amounts of {study.money(lost)} in all ({percent(share)} of the money used) "
                f"{why}: they are set aside.",
                serious=bool(share > SERIOUS_SHARE and fate != Fate.NEGATIVE),
            )


def _currencies(study: Study) -> Iterator[Caution]:
    frame = study.table.frame
    for name in frame:
        if (
            name in words.CURRENCY
            and name not in study.table.number_columns
            and frame[name].nunique() > 1
        ):
            yield Caution(
                f"Column '{name}' names several currencies. Amounts are not converted.",
                serious=True,
            )
    yield from (
        Caution(note, serious=True) for note in study.table.notes if "mixes currencies" in note
    )


def _shape(study: Study) -> Iterator[Caution]:
    mapping, claims = study.data.mapping, study.claims
    if mapping.are_totals:
        yield Caution(
            "Rows are taken as period totals, not single claims, so claim counts are unknown."
        )
    if mapping.signs_reversed:
        yield Caution("Claims are taken to be written as negative numbers, so signs are reversed.")
    if mapping.line is not None and len(mapping.amounts) > 1:
        yield Caution(f"Each row's amount is {' + '.join(mapping.amounts)}.")
    if claims.total_line is not None:
        frame = study.table.frame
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
    entries = screened(study.table, study.data).entries
    if empty := [
        name
        for name, line in entries.items()
        if name not in excused and (line.fates != Fate.NO_LINE).all()
    ]:
        yield Caution(f"No positive amount is left in {', '.join(empty)}.")


def _thresholds(study: Study) -> Iterator[Caution]:
    screening, money = screened(study.table, study.data), study.money
    for name, threshold in screening.thresholds.items():
        typed = name in study.data.preparation.reporting_thresholds
        if threshold.in_force and not typed:
            covers = (
                " Its parts, too, are only those of such events." if name == screening.total else ""
            )
            yield Caution(
                f"{name} stops dead at {money(threshold.in_force)}, so that is taken as its "
                "reporting "
                f"threshold: the models describe claims of that size and up.{covers}"
            )
        elif threshold.suggested > threshold.in_force:
            yield Caution(
                f"{name} seems recorded only from {money(threshold.suggested)} up, but its "
                "reporting "
                "threshold is set lower. The body of the loss model may fit badly."
            )
        if threshold.indexed > threshold.in_force:
            below = int((screening.entries[name].fates == Fate.BELOW_THRESHOLD).sum())
            yield Caution(
                f"Indexing lifts the reporting threshold of {name} to as much as "
                f"{money(threshold.indexed)}. "
                f"Only above that is every year complete, which sets aside {plural(below, 'row')}."
            )


def _time(study: Study) -> Iterator[Caution]:
    claims, window = study.claims, study.claims.window
    if window is None:
        if claims.years is None:
            yield Caution(
                "The claims have no dates. Yearly figures need the years observed, set on the "
                "Data page."
            )
        return
    partial = [
        period_name(start, period)
        for period in window.periods
        for start in window.incomplete(period)
    ]
    if partial:
        treatment = (
            "counted as if complete" if window.keep_incomplete else "left out of period totals"
        )
        yield Caution(f"Observed only in part, and {treatment}: {', '.join(partial)}.")
    days = np.unique(
        np.concatenate([paid.dates for paid in claims.payments.values() if paid.dates is not None])
    )
    edges = np.r_[np.datetime64(window.start), days, np.datetime64(window.end)]
    gaps = np.diff(edges) // DAY
    longest = int(gaps.argmax())
    if gaps[longest] > max(370, 20 * np.median(gaps)):
        yield Caution(
            f"There is no claim from {edges[longest]} to {edges[longest + 1]}. If a date is "
            "mistyped or "
            "years are missing, every yearly figure is too low: set the period observed.",
            serious=True,
        )
    if (
        window.years >= 5
        and study.data.preparation.indexing.method == "none"
        and not study.data.sample
    ):
        yield Caution(
            f"Amounts from {count(window.years)} years are not indexed. Unless the file is "
            "already in "
            "one year's money, older claims are understated."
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
