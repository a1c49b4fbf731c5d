"""What a reader should know about the claims before trusting figures built on them."""

from collections.abc import Iterator

import numpy as np

from ...data.ledger import Fate
from ...data.reporting import threshold_of_one_end
from ...formats import percent, plural
from ...study.data.results import screened
from ...study.study import Study
from ..values import Caution, Remedy
from .column_cautions import column_cautions, question_cautions
from .description import done
from .faults import fault_cautions
from .set_aside import prepared_with, set_aside_cautions
from .tables import repeats_table
from .time_cautions import time_cautions

HEAVY_REPEAT = 0.05


def cautions(study: Study) -> tuple[Caution, ...]:
    checks = (
        question_cautions,
        _assumed,
        done,
        set_aside_cautions,
        fault_cautions,
        column_cautions,
        _shape,
        _thresholds,
        time_cautions,
        _repeats,
    )
    return tuple(caution for check in checks for caution in check(study))


def _assumed(study: Study) -> Iterator[Caution]:
    for assumption in study.source.assumptions:
        if assumption.column in study.data.mapping.columns:
            yield Caution(assumption.text)


def _shape(study: Study) -> Iterator[Caution]:
    mapping, claims = study.data.mapping, study.recorded
    if mapping.are_totals:
        yield Caution(
            "Rows are taken as period totals, not single claims, so claim counts are unknown."
        )
    if mapping.signs_reversed:
        yield Caution("Claims are taken to be written as negative numbers, so signs are reversed.")
    if claims.total_line is not None:
        frame = study.source.frame
        parts = frame[list(mapping.amounts)].sum(axis=1)
        if off := int(
            (~np.isclose(parts, frame[mapping.total].fillna(0), rtol=0.01, atol=0)).sum()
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
    """One caution for each cause, however many lines share it."""
    screening, money = screened(study.source, study.data), study.money
    found, lowered, lifted, moved = {}, {}, {}, {}
    for name, threshold in screening.thresholds.items():
        if threshold.in_force and name not in study.data.preparation.reporting_thresholds:
            found[name] = threshold.in_force
        elif threshold.suggested > threshold.in_force:
            lowered[name] = threshold.suggested
        if threshold.indexed > threshold.in_force:
            lifted[name] = threshold.indexed
        line = screening.entries[name]
        if screening.dates is not None and not study.data.mapping.are_totals:
            days = screening.dates[line.rows[line.used]]
            if amount := threshold_of_one_end(line.amounts[line.used], days):
                moved[name] = amount

    def each(amounts: dict[str, float], first: str, other: str) -> str:
        forms = [first, *[other] * len(amounts)]
        return ", ".join(
            form.format(name, money(amounts[name]))
            for form, name in zip(forms, amounts, strict=False)
        )

    if found:
        said = (
            f"In the file, {each(found, 'no claim of {} is below {}', 'none of {} below {}')}. "
            "That is taken as the reporting threshold, so the models describe claims of that size "
            "and above."
        )
        if screening.total in found:
            said += f" Each cover is known only where {screening.total} reached it."
        yield Caution(said)
    if lowered:
        yield Caution(
            f"{each(lowered, '{} seems recorded only from {} up', '{} from {}')}, but the "
            "reporting threshold is set lower. The body of the loss model may fit badly.",
            remedies=_raising_thresholds(study, lowered),
        )
    if lifted:
        yield Caution(
            "Indexing lifts the reporting threshold "
            f"{each(lifted, 'of {} to as much as {}', 'of {} to {}')}. Only above that is every "
            "year complete."
        )
    if moved:
        lines = each(moved, "{} seems recorded only from {} up", "{} from {}")
        yield Caution(
            f"For part of the period, {lines}. If the reporting threshold changed, set it to "
            "that, or smaller claims are undercounted.",
            remedies=_raising_thresholds(study, moved),
        )


def _raising_thresholds(study: Study, amounts: dict[str, float]) -> tuple[Remedy, ...]:
    raised = {**study.data.preparation.reporting_thresholds, **amounts}
    return (prepared_with("Use it as the reporting threshold", reporting_thresholds=raised),)


def _repeats(study: Study) -> Iterator[Caution]:
    repeats = repeats_table(study).frame
    heavy = repeats[repeats["Share of line"] >= HEAVY_REPEAT].drop_duplicates("Line")
    if len(heavy):
        cases = (
            f"{percent(share)} of {line} is exactly {amount:,.15g}"
            for line, amount, _, share in heavy.head(4).itertuples(index=False)
        )
        yield Caution(
            f"Some amounts repeat heavily: {'; '.join(cases)}. Check that they are settlements, "
            "and not standard opening reserves.",
            cause="flat_rates",
        )
