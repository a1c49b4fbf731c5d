"""How many claims next year, at what prices, and what was assumed to say so."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.indexing import base_year_of
from ...errors import InputError
from ...forecast.assumptions import YEARLY, LineAssumptions
from ...forecast.outlook import LineOutlook
from ...forecast.terms import given_deductibles, is_net_of
from ...forecast.trend import FEWEST_YEARS
from ...formats import count, level, number, percent, plural
from ...study.figures import KeyFigure
from ...study.next_year.bridge import OBSERVED, adjusted_levels, bridge, line_or_book
from ...study.next_year.premium import from_file, next_loss_ratio, premium_by_year
from ...study.next_year.results import (
    calendar_of,
    forecast_refusal,
    lines_in,
    modelled_lines,
    outlook,
)
from ...study.next_year.yearly import expected_count, next_cost
from ...study.study import Study
from ..exhibits import Exhibit, Made
from ..values import Answer, Choice, ResultTable
from . import catastrophes
from . import tables as table
from .cautions import cautions
from .wording import (
    ANSWER_TITLES,
    COLUMN_TITLES,
    SWITCH_TITLES,
    period_name,
    rate_text,
    subject,
    year_name,
)

_REASONS = {
    "span": "the time for which each line was observed",
    "reported": "late reports",
    "development": "the development of open claims",
    "run_off": "run-off",
    "exposure": "exposure",
    "trend": "the trend",
    "prices": "prices",
    "terms": "a change of terms",
    "fitted": "the model fitted to the amounts",
    "catastrophes": "the catastrophes added",
}
_REASONS_BY_MATURITY = {
    "closed": {
        "reported": "the claims not yet closed",
        "development": "the greater size of slow claims",
    },
}
_NO_CHANGE = 0.02


def answer(study: Study) -> Answer:
    return answer_for(study, None)


def answer_for(study: Study, line: str | None) -> Answer:
    """Of one modelled line, or with None of the book. Counts and prices need no model of sizes."""
    levels = adjusted_levels(study, line)
    try:
        cost = next_cost(study, line)
    except InputError as refusal:
        figure = KeyFigure("Expected cost", None, "Not available", key="expected_cost")
        sentence = str(refusal)
    else:
        detail = f"9 years in 10: {study.money(cost.low)} to {study.money(cost.high)}"
        text = study.money(cost.expected)
        figure = KeyFigure("Expected cost", cost.expected, text, detail, "expected_cost")
        sentence = _sentence(study, line, bridge(study, line))
    if not study.claims.has_dates:
        average = levels[OBSERVED]
        return Answer(
            (figure, KeyFigure("Observed a year", average, study.money(average))), sentence
        )
    calendar = calendar_of(study)
    figure = replace(figure, label=f"{figure.label} in {year_name(calendar, calendar.next_year)}")
    return Answer(
        (figure, *_loss_ratio(study, line, figure.value), *_drivers(study, line)),
        sentence,
        (*cautions(study), *catastrophes.catastrophe_cautions(study)),
    )


def _loss_ratio(study: Study, line: str | None, cost: float | None) -> Iterator[KeyFigure]:
    premium = premium_by_year(study, line)
    if premium is not None and cost is not None and (ratio := next_loss_ratio(study, line, cost)):
        detail = f"Gross, on a premium of {study.money(premium.iloc[-1])}"
        yield KeyFigure("Expected loss ratio", ratio, percent(ratio), detail, "loss_ratio")


def _sentence(study: Study, line: str | None, levels: dict[str, float]) -> str:
    observed, *_, expected = levels.values()
    average = f"its observed average of {study.money(observed)} a year"
    who = subject(study, line)
    if not np.isfinite(expected):
        return (
            f"The fitted tail of {who} is too heavy to have a mean. Give a largest possible claim."
        )
    if not expected:
        return f"No new claims are expected for {who}, which is in run-off."
    change = expected / observed - 1
    if abs(change) < _NO_CHANGE:
        text = f"Next year {who} should cost about {average}."
    else:
        steps = np.diff(list(levels.values())) * np.sign(change)
        largest = [step for step in np.argsort(-steps)[:2] if steps[step] > steps.max() / 3]
        words = _REASONS | _REASONS_BY_MATURITY.get(study.recorded.standing.maturity, {})
        reasons = " and ".join(words[list(levels)[step + 1]] for step in largest)
        text = (
            f"Next year {who} should cost {abs(change):.0%} {'more' if change > 0 else 'less'} "
            f"than {average}, mainly because of {reasons}."
        )
    if not study.claims.has_dates:
        text += " The claims have no dates, so no growth or inflation is allowed for."
    return text


def _drivers(study: Study, line: str | None) -> Iterator[KeyFigure]:
    lines = [outlook(study).lines[name] for name in lines_in(study, line)]
    recorded = study.restated.recorded.claims
    if not recorded.are_totals:
        rate = expected_count(study, line)
        past = sum(each.rates["average"] for each in lines)
        detail = f"{_claims(past)} a year observed"
        yield KeyFigure("Claims expected", rate, _claims(rate), detail, "expected_count")
    money = [each.prices.restated.amounts.sum() for each in lines]
    growth = float(np.average([each.growth for each in lines], weights=money))
    is_short = len(calendar_of(study).years) < FEWEST_YEARS and study.next_year.trend
    detail = _source({each.trend_source for each in lines}, growth, is_short)
    label = "Trend in the totals" if recorded.are_totals else "Frequency trend"
    has_exposure = all(each.volume.exposure is not None for each in lines)
    label = "Trend beyond exposure" if has_exposure else label
    yield KeyFigure(f"{label}, a year", growth, rate_text(growth), detail, "trend")
    inflation = float(np.average([each.prices.inflation for each in lines], weights=money))
    detail = _source({each.prices.source for each in lines}, inflation, is_short)
    if inflation and any(each.prices.on_excess for each in lines):
        detail += ", on the part above the reporting threshold"
    if recorded.are_totals and not inflation:
        detail = "Included in the trend of the totals"
    yield KeyFigure("Inflation, a year", inflation, rate_text(inflation), detail, "inflation")


def _claims(rate: float) -> str:
    return count(rate) if rate >= 10 else number(rate, 2)


def _source(sources: set[str], rate: float, is_short: bool) -> str:
    if sources == {"indexed"}:
        return "None added: the amounts are indexed already"
    if "assumed" in sources:
        return "Assumed: open claims hide the true rate"
    if is_short and "given" not in sources:
        return "Too few years to estimate"
    if "estimated" not in sources:
        return "Given" if "given" in sources and rate else "Not allowed for"
    if "given" in sources:
        return "Partly given, partly estimated"
    return "Estimated" if rate else "Estimated: no clear sign of any"


def adjustments(study: Study, line: str) -> list[str]:
    """What was done to a line that its table does not show."""
    seen = outlook(study)
    found, calendar = seen.lines[line], seen.calendar
    volume, said = found.volume, []
    if (found.prices.development != 1).any():
        said.append("Its claims are taken to their final cost, as the Reserves page shows.")
    if volume.starts is not None:
        said.append(f"It is observed from {period_name(calendar, volume.starts)}, when it began.")
    if volume.falls_from is not None and not study.next_year.of(line).complete:
        said.append(f"Periods from {period_name(calendar, volume.falls_from)} are left out.")
    if (step := found.step or found.prices.step) and not study.next_year.of(line).deductible:
        since = year_name(calendar, calendar.years[step.row])
        said.append(f"The years before {since} are restated to the terms in force since then.")
    if round(volume.season.max(), 1) > 1:
        said.append(f"Seasonality is removed: its peak is {volume.season.max():.1f} times average.")
    if found.in_event.any():
        share = percent(found.in_event.mean(), 2)
        said.append(
            f"{share} of its claims came in catastrophe events, which are modelled separately."
        )
    if study.next_year.of(line).deductible and not study.claims.are_totals:
        return [*said, _about_deductibles(study, line)]
    return said + list(_at_the_floor(study, found))


def _about_deductibles(study: Study, line: str) -> str:
    claims, calendar = study.restated.recorded.claims.line(line), calendar_of(study)
    deductibles = given_deductibles(study.next_year.of(line), calendar)
    assert deductibles is not None
    coming = study.money(deductibles[-1])
    if is_net_of(claims, calendar.rows(claims.dates), deductibles):
        return (
            f"Amounts are taken as net of each year's deductible, and restated to one of {coming}."
        )
    return (
        "Almost no claim is below its year's deductible, so amounts are taken as whole losses, "
        f"recorded from {coming} next year."
    )


def _at_the_floor(study: Study, line: LineOutlook) -> Iterator[str]:
    recorded, prices = study.restated.recorded.claims.line(line.name), line.prices
    if not (floor := recorded.truncation):
        return
    threshold = f"the reporting threshold of {study.money(floor)}"
    if prices.on_excess and (prices.index != 1).any():
        yield (
            f"The estimated index is of the part of each claim above {threshold}. Claims that "
            "inflation lifts over it are in the trend of the count."
        )
    dropped = int((recorded.amounts * prices.factors < floor * (1 - 1e-12)).sum())
    if (filled := len(prices.restated.amounts) - len(recorded.amounts) + dropped) > 0:
        yield (f"Added: {plural(filled, 'claim')} whose as-if amount would be above {threshold}.")
    if dropped:
        yield (f"Removed: {plural(dropped, 'claim')} whose as-if amount is below {threshold}.")


def choices(study: Study) -> list[Choice]:
    if not study.claims.has_dates:
        return catastrophes.catastrophe_choices(study)
    assumed, lines = study.next_year, modelled_lines(study)
    off = [title.lower() for name, title in SWITCH_TITLES.items() if not getattr(assumed, name)]
    text = f"Switched off: {'; '.join(off)}" if off else "All on"
    found = [Choice("Estimates for next year", text, not off, assumed.note)]
    if study.data.preparation.indexing.method != "none":
        found.append(Choice("Indexing", _indexing_text(study), False))
    if (taken := from_file(study)).lines:
        coming = "; next year's taken as last year's" if taken.assumed else ""
        found.append(Choice("Exposure in the file", f"Its premium{coming}", True))
    lines_of: dict[Choice, list[str]] = {}
    for line in lines:
        for choice in _line_choices(assumed.of(line)):
            lines_of.setdefault(choice, []).append(line)
    return (
        found
        + [
            choice
            if len(names) == len(lines)
            else replace(choice, label=f"{choice.label} ({', '.join(names)})")
            for choice, names in lines_of.items()
        ]
        + catastrophes.catastrophe_choices(study)
    )


def _line_choices(given: LineAssumptions) -> Iterator[Choice]:
    """Those that the user made, or gave a reason for leaving alone."""
    texts = {}
    for column in YEARLY:
        if years := sorted(getattr(given, column)):
            span = years[0] if len(years) == 1 else f"{years[0]} to {years[-1]}"
            texts[column] = f"Given for {span}"
    for field in ("trend", "inflation"):
        if (rate := getattr(given, field)) is not None:
            texts[field] = f"Given as {level(rate)} a year" if rate else "Switched off"
    if given.is_premium and "exposure" in texts:
        texts["exposure"] += ", as premium"
    if given.tail_factor is not None:
        texts["tail_factor"] = number(given.tail_factor, 4)
    if not given.late_reports:
        texts["late_reports"] = "Switched off"
    for field in ANSWER_TITLES:
        if (said := getattr(given, field)) is not None:
            texts[field] = "Yes" if said else "No"
    titles = COLUMN_TITLES | SWITCH_TITLES | ANSWER_TITLES | {"tail_factor": "Tail factor"}
    for field, title in titles.items():
        if field in texts or field in given.notes:
            text = texts.get(field, "Estimated from the claims")
            yield Choice(title, text, field not in texts, given.notes.get(field, ""))


def _indexing_text(study: Study) -> str:
    indexing = study.data.preparation.indexing
    rates = (
        f"{name} {level(indexing.line_rates.get(name, indexing.rate))}"
        for name in study.recorded.book
    )
    how = "an index table" if indexing.method == "table" else f"yearly rates: {', '.join(rates)}"
    return f"To {base_year_of(indexing, calendar_of(study).window.calendar_years)} by {how}"


def _years_table(study: Study, line: str | None, with_adjustments: bool = False) -> ResultTable:
    years = table.years_table(study, line)
    if line is None or not with_adjustments:
        return years
    return replace(years, note=" ".join([years.note, *adjustments(study, line)]))


def _triangle_table(study: Study, line: str | None = None) -> ResultTable:
    return table.triangle_table(study, line or table.one_line(study))


def in_scope(make: Callable[..., Made], **fixed: Any) -> Callable[..., Made]:
    """For a function of a modelled line, or of None for the book: by default the line in view."""
    return lambda study, **options: make(study, **{"line": line_or_book(study), **fixed, **options})


def _is_forecast(study: Study) -> bool:
    return study.claims.has_dates and not forecast_refusal(study)


def _has_several_lines(study: Study) -> bool:
    return _is_forecast(study) and len(modelled_lines(study)) > 1


FIGURES, LATE_REPORTS, CATASTROPHES = "Figures", "Late reports", "Catastrophes"

TABLES = (
    Exhibit("book_bridge", lambda study: table.bridge_table(study, None)),
    Exhibit(
        "next_year_lines",
        table.lines_table,
        FIGURES,
        shown=_has_several_lines,
        exported=_has_several_lines,
    ),
    Exhibit(
        "next_year",
        in_scope(_years_table),
        FIGURES,
        exported=_is_forecast,
        copies=lambda study: [
            {"line": line, "with_adjustments": True} for line in modelled_lines(study)
        ],
    ),
    Exhibit("bridge", in_scope(table.bridge_table), FIGURES, exported=False),
    Exhibit(
        "triangle",
        _triangle_table,
        LATE_REPORTS,
        exported=_is_forecast,
        copies=lambda study: [
            {"line": line} for line in modelled_lines(study) if table.has_triangle(study, line)
        ],
    ),
    Exhibit(
        "event_costs", catastrophes.cost_table, CATASTROPHES, exported=catastrophes.has_catastrophes
    ),
    Exhibit(
        "exceedance",
        catastrophes.exceedance_table,
        CATASTROPHES,
        exported=catastrophes.has_catastrophes,
    ),
)
