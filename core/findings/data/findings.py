"""What the Data page, the Overview and the report say about the claims."""

import calendar
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ...data.guessing.payments import WAYS
from ...data.ledger import Fate
from ...data.mapping import SINGLE_PARTS
from ...data.preparation import Preparation
from ...data.reading.options import Reading
from ...data.reconciliation import reconcile
from ...formats import count, percent, plural
from ...study.data.questions import guess_around, money_of
from ...study.data.results import screened
from ...study.figures import KeyFigure
from ...study.study import Study
from ..exhibits import Exhibit, Made, required
from ..values import Answer, Choice
from . import tables as data_tables
from .cautions import cautions
from .columns import PART_TITLES, numbers_table
from .maturity import day_text, maturity_choice


def answer(study: Study) -> Answer:
    claims, money = study.recorded, study.money
    tally = reconcile(study.source, screened(study.source, study.data))
    read, used = tally["rows"].sum(), tally["rows"][Fate.USED]
    by_line = {name: float(claims.line(name).amounts.sum()) for name in claims.book}
    total, written = sum(by_line.values()), tally["money"][Fate.USED]
    largest_line = max(claims.lines, key=lambda name: claims.line(name).amounts.max())
    line = claims.line(largest_line)
    largest = float(line.amounts.max())
    is_open = line.is_open is not None and line.is_open[line.amounts.argmax()]
    where = f"{largest_line}, still open" if is_open else largest_line
    is_indexed = study.data.preparation.indexing.method != "none"
    money_detail = (
        f"indexed from {money(written, exact=True)}"
        if is_indexed
        else f"of {money(tally['money'].sum(), exact=True)} read"
    )
    are_earlier = read - used == tally["rows"][Fate.SUPERSEDED] > 0
    others = "are earlier valuations" if are_earlier else "set aside"
    figures = (
        KeyFigure(
            "Rows used",
            float(used),
            count(used),
            f"of {count(read)} read, {count(read - used)} {others}",
            "rows_used",
        ),
        KeyFigure("Money used", total, money(total, exact=True), money_detail, "money_used"),
        _years_figure(study),
        KeyFigure(f"Largest {study.risk_unit}", largest, money(largest), where, "largest_claim"),
    )
    return Answer(figures, _sentence(study, by_line), cautions(study))


def _years_figure(study: Study) -> KeyFigure:
    years, window = study.recorded.years, study.recorded.window
    if years is None:
        return KeyFigure("Years observed", None, "Unknown", "The file has no dates", "years")
    detail = "as typed" if window is None else f"{day_text(window.start)} to {day_text(window.end)}"
    if window is not None and window.gaps:
        detail += f", less {plural(len(window.gaps), 'gap')}"
    return KeyFigure("Years observed", years, f"{years:.4g}", detail, "years")


def _sentence(study: Study, by_line: dict[str, float]) -> str:
    claims, total = study.recorded, sum(by_line.values())
    kind = "period totals" if claims.are_totals else "claims"
    opening = f"These {'synthetic ' if study.data.sample else ''}{kind} cost "
    opening += (
        study.money(total, exact=True)
        if claims.years is None
        else f"{study.money(total / claims.years)} a year"
    )
    if claims.standing.maturity != "final":
        opening += " so far"
    if len(by_line) == 1:
        amounts = claims.line(claims.book[0]).amounts
        top = max(1, len(amounts) // 100)
        share = pd.Series(amounts).nlargest(top).sum() / total
        return (
            f"{opening}; {percent(share)} of the money is in the largest {count(top)} of "
            f"{count(len(amounts))}."
        )
    leader = max(by_line, key=by_line.__getitem__)
    return (
        f"{opening} over {len(by_line)} lines; {leader} is the largest, with "
        f"{percent(by_line[leader] / total)} of the money."
    )


def choices(study: Study) -> list[Choice]:
    data, preparation = study.data, study.data.preparation
    left_out = ", ".join(preparation.excluded_lines)
    years = _years_figure(study)
    period_given = (preparation.start or preparation.end or preparation.years) is not None
    guess = guess_around(study.source, replace(data, settled=()))
    return [
        Choice("Reading of the file", _reading_text(data.reading), data.reading == Reading()),
        Choice(
            "Columns", _mapping_text(study), guess is not None and data.mapping == guess.mapping
        ),
        Choice("Maturity", maturity_choice(study), preparation.maturity is None),
        Choice(
            "Currency and unit",
            data.money.unit_name or "Not stated",
            data.money == money_of(study.source, data.mapping.amounts),
        ),
        Choice(
            "Years observed",
            "Unknown" if years.value is None else f"{years.text}, {years.detail}",
            not period_given,
        ),
        Choice(
            "Incomplete periods",
            "Counted" if preparation.keep_incomplete_periods else "Left out",
            not preparation.keep_incomplete_periods,
        ),
        Choice("Lines left out", left_out or "None", not left_out),
        Choice(
            "Summing per policy",
            "Yes" if preparation.sum_per_policy else "No",
            not preparation.sum_per_policy,
        ),
        Choice(
            "Reporting thresholds", _thresholds_text(study), not preparation.reporting_thresholds
        ),
        *_rarer_choices(study, guess.preparation if guess else preparation),
    ]


def _rarer_choices(study: Study, guessed: Preparation) -> Iterator[Choice]:
    """Those that are on record only where they have an effect."""
    preparation, window = study.data.preparation, study.recorded.window
    if study.data.mapping.claim is not None:
        way = preparation.repeated_claims
        yield Choice("Rows of one claim number", WAYS[way], way == guessed.repeated_claims)
    if window is not None and window.year_start != 1:
        month = calendar.month_name[window.year_start]
        yield Choice("Years start in", month, window.year_start == guessed.year_start)
    line_of = screened(study.source, study.data).line_of
    if moved := [f"{old} as {new}" for old, new in line_of.items() if old != new]:
        yield Choice("Lines merged or renamed", ", ".join(moved), not preparation.line_names)


def _reading_text(reading: Reading) -> str:
    given = {
        name: value for name, value in vars(reading).items() if value != getattr(Reading(), name)
    }
    forms = given.pop("columns", {})
    said = [f"{name.replace('_', ' ')}: {value!r}" for name, value in given.items()]
    said += [f"{column}: {form.replace('_', ' ')}" for column, form in forms.items()]
    return "; ".join(said) or "Automatic"


def _mapping_text(study: Study) -> str:
    mapping = study.data.mapping
    parts = [
        f"{PART_TITLES[part]}: {name}" for part in SINGLE_PARTS if (name := getattr(mapping, part))
    ]
    rows = "Rows are period totals" if mapping.are_totals else "Rows are claims"
    signs = ["Signs reversed"] if mapping.signs_reversed else []
    return "; ".join([f"Amounts: {', '.join(mapping.amounts)}", *parts, rows, *signs])


def _thresholds_text(study: Study) -> str:
    thresholds = screened(study.source, study.data).thresholds
    in_force = [
        f"{name} {study.money(found.in_force)}"
        for name, found in thresholds.items()
        if found.in_force
    ]
    return ", ".join(in_force) or "None"


def by_period(make: Callable[..., Made], longest: bool, **fixed: Any) -> Callable[..., Made]:
    """For a function of a period: by default the shortest or longest that the dates support."""

    def made(study: Study, period: str | None = None, **options: Any) -> Made:
        periods = required(
            study.recorded.periods or None,
            "Totals over time need dates that cover at least one whole month.",
            "Choose a date column on the Data page, if the file has one.",
        )
        return make(study, period or periods[-1 if longest else 0], **{**fixed, **options})

    return made


def _has_repeats(study: Study) -> bool:
    return not data_tables.repeats_table(study).frame.empty


RECONCILIATION, STATISTICS, OVER_TIME = "Reconciliation", "Statistics", "Over time"

TABLES = (
    Exhibit("reconciliation", data_tables.reconciliation_table, RECONCILIATION),
    Exhibit("number_columns", lambda study: numbers_table(study.source, study.data)),
    Exhibit(
        "reading",
        lambda study: data_tables.reading_table(study.source),
        exported=lambda study: bool(study.source.notes),
    ),
    Exhibit("lines", data_tables.lines_table, RECONCILIATION),
    Exhibit("statistics", data_tables.statistics_table, STATISTICS),
    Exhibit("log_statistics", partial(data_tables.statistics_table, logs=True), STATISTICS),
    Exhibit(
        "repeated_amounts",
        data_tables.repeats_table,
        STATISTICS,
        shown=_has_repeats,
        exported=_has_repeats,
    ),
    Exhibit("period_totals", by_period(data_tables.period_table, longest=True), OVER_TIME),
    Exhibit(
        "period_counts",
        by_period(data_tables.period_table, longest=True, counts=True),
        OVER_TIME,
        exported=False,
    ),
    Exhibit(
        "period_statistics",
        by_period(data_tables.period_statistics_table, longest=False),
        OVER_TIME,
        exported=False,
    ),
    Exhibit(
        "stationarity",
        by_period(data_tables.stationarity_table, longest=False),
        OVER_TIME,
        working="Testing for stationarity",
    ),
)
