"""What the past claims will finally cost, and how that was worked out."""

from collections.abc import Callable, Sequence

from ...formats import count, percent
from ...study.figures import KeyFigure
from ...study.next_year.results import calendar_of, lines_in, modelled_lines
from ...study.reserves.doubts import recorded_line
from ...study.reserves.methods import Method, has_own_factors, lines_by_method, method_of
from ...study.reserves.results import is_developed
from ...study.study import Study
from ..exhibits import Exhibit
from ..next_year.findings import in_scope
from ..next_year.tables import one_line
from ..next_year.wording import named
from ..values import Answer, Choice, ResultTable
from . import risk
from . import tables as table
from .cautions import cautions
from .wording import (
    CASE,
    IBNR,
    METHOD_TITLES,
    PAID,
    RECORDED,
    growth_title,
    in_lines,
    parts,
    shows_payments_only,
    years_named,
)

_HOW: dict[Method, str] = {
    "final": "The file's amounts are taken as final.",
    "settled": "Hardly any claims are open, so they are taken as recorded.",
    "history": "Open claims develop as similar past claims did.",
    "delays": "The claims that the file lacks are estimated from past delays to settlement.",
    "given": "Future development follows your factors.",
    "inflation": "Recent years are brought to the level of the older ones, at your inflation.",
    "assumed": "Recent years are brought to the level of the older ones, at an assumed inflation.",
    "too few": "The claims are too few to show their development, so they are taken as recorded.",
    "off": "The estimate is switched off, so open claims are taken as recorded.",
    "undated": "The claims have no dates, so they are taken as recorded.",
}
_NO_CHANGE = 0.0005


def answer(study: Study) -> Answer:
    found = answer_for(study, None)
    said = (
        f"{found.sentence} {risk.risk_answer(study).sentence}" if risk.has_reserves(study) else ""
    )
    doubts = (*found.cautions, *risk.risk_cautions(study))
    return Answer(found.figures, said or found.sentence, doubts)


def answer_for(study: Study, line: str | None) -> Answer:
    """Of one modelled line, or with None of the book."""
    if not study.claims.has_dates:
        return _undated(study, line)
    money, lines, totals = study.money, lines_in(study, line), parts(study, line).sum()
    growth, late = totals[growth_title(study)], totals[IBNR]
    recorded = totals.filter([PAID, CASE, RECORDED]).sum()
    ultimate = totals.sum() if growth or late else recorded

    def figure(label: str, value: float, detail: str, key: str) -> KeyFigure:
        # What is only recorded keeps the digits that it has on the Data page.
        text = money(value, exact=value == recorded) if value else "None"
        return KeyFigure(label, float(value), text, detail, key)

    made_of = "Paid so far" if PAID in totals else "As the file has it"
    if CASE in totals:
        made_of = f"Paid {money.bare(totals[PAID])}, case reserves {money.bare(totals[CASE])}"
    years = years_named(study, calendar_of(study).years)
    figures = (
        figure("Ultimate", ultimate, f"The final cost of {years}", "ultimate"),
        figure(RECORDED, recorded, made_of, "recorded"),
        figure(growth_title(study), growth, _growth_detail(study, growth), "ibner"),
        _late_figure(study, lines, late),
    )
    whose = f"The claims of {years}{in_lines(study, lines)}"
    said = f"{whose} cost {money(ultimate, exact=True)}, and nothing is added to that."
    if growth or late:
        change = ultimate / recorded - 1
        against = f"{percent(abs(change), 2)} {'more' if change > 0 else 'less'} than is recorded"
        against = "about what is recorded" if abs(change) < _NO_CHANGE else against
        said = f"{whose} should finally cost {money(ultimate)}, {against}"
        said += f", with {money(ultimate - totals[PAID])} still to pay." if CASE in totals else "."
    return Answer(figures, f"{said} {_how(study, lines)}", cautions(study))


def _growth_detail(study: Study, growth: float) -> str:
    if shows_payments_only(study):
        return "Still to pay on reported claims"
    if growth < 0:
        return "Reported claims should settle for less"
    return "Future development of reported claims"


def _late_figure(study: Study, lines: Sequence[str], late: float) -> KeyFigure:
    maturity = study.recorded.standing.maturity
    has_reports = any(recorded_line(study, line).reported is not None for line in lines)
    if late:
        lacking = "closed or reported" if maturity == "closed" else "in the file"
        text, detail = study.money(late), f"Claims not yet {lacking}"
    elif has_reports or maturity in ("history", "closed"):
        text, detail = "None", "No late reports are allowed for"
    else:
        text, detail = "Not estimated", "The file has no report dates"
    return KeyFigure(IBNR, float(late), text, detail, "ibnr")


def _how(study: Study, lines: Sequence[str]) -> str:
    """The main method. The table by line names each line's."""
    groups = lines_by_method(study, lines)
    main, *others = groups
    said = _HOW[main]
    if others:
        differing = [line for method in others for line in groups[method]]
        return f"{said} The method differs in {named(differing)}."
    if main != "given" and has_own_factors(study, lines):
        return f"{said} Your own factors take priority."
    return said


def _undated(study: Study, line: str | None) -> Answer:
    lines = [recorded_line(study, name) for name in lines_in(study, line)]
    recorded = float(sum(each.amounts.sum() for each in lines))
    figures = [KeyFigure(RECORDED, recorded, study.money(recorded, exact=True), key="recorded")]
    if held := [each.amounts[each.is_open] for each in lines if each.is_open is not None]:
        claims, money = sum(map(len, held)), float(sum(map(sum, held)))
        figures += [
            KeyFigure("Open claims with an amount", claims, count(claims), key="open_claims"),
            KeyFigure("Recorded on them", money, study.money(money), key="recorded_open"),
        ]
    said = "The claims have no dates, so neither IBNER nor IBNR can be estimated."
    return Answer(tuple(figures), f"{said} They are taken as recorded.", cautions(study))


def choices(study: Study) -> list[Choice]:
    """The factors and the inflation that are given are on record under Next year."""
    groups = lines_by_method(study, modelled_lines(study))
    return [
        Choice(
            "Final cost from" + (f" ({', '.join(lines)})" if len(groups) > 1 else ""),
            METHOD_TITLES[method],
            method not in ("given", "inflation", "off"),
        )
        for method, lines in groups.items()
    ] + risk.risk_choices(study)


def _pattern_table(study: Study, line: str | None = None) -> ResultTable:
    return table.pattern_table(study, line or one_line(study))


def has_several_lines(study: Study) -> bool:
    return len(modelled_lines(study)) > 1


def each_developed_line(study: Study) -> list[dict[str, str]]:
    """For the exports. A book of one line is shown once, as the book."""
    is_wanted = has_several_lines(study) and is_developed(study)
    return [{"line": line} for line in modelled_lines(study) if is_wanted]


def _each_line(has_one: Callable[[Study, str], bool]) -> Callable[[Study], list[dict[str, str]]]:
    return lambda study: [{"line": line} for line in modelled_lines(study) if has_one(study, line)]


BY_YEAR, TRIANGLE, PATTERN, LARGEST = "By year", "Triangle", "Pattern", "Largest open claims"
RISK = "Reserve risk"

TABLES = (
    Exhibit("book_ultimates", lambda study: table.years_table(study, None)),
    Exhibit("ultimates", in_scope(table.years_table), BY_YEAR, copies=each_developed_line),
    Exhibit(
        "ultimates_by_line",
        table.lines_table,
        BY_YEAR,
        shown=has_several_lines,
        exported=has_several_lines,
    ),
    Exhibit(
        "amounts_triangle",
        in_scope(table.triangle_table),
        TRIANGLE,
        copies=_each_line(table.has_triangle),
    ),
    Exhibit(
        "link_ratios",
        in_scope(table.link_ratios_table),
        TRIANGLE,
        copies=_each_line(table.has_triangle),
    ),
    Exhibit(
        "development_pattern",
        _pattern_table,
        exported=is_developed,
        copies=_each_line(lambda study, line: method_of(study, line) != "final"),
    ),
    Exhibit(
        "open_claims",
        in_scope(table.open_claims_table),
        LARGEST,
        copies=lambda study: [{"line": None}] if table.has_open_claims(study, None) else [],
    ),
    Exhibit(
        "reserve_risk", risk.risk_table, RISK, shown=risk.has_reserves, exported=risk.has_reserves
    ),
    Exhibit(
        "chain_ladder",
        risk.ladder_table,
        RISK,
        copies=lambda study: [{"line": line} for line in risk.ladders(study)],
    ),
)
