"""What the figures rest on, and what they leave out."""

import math
from collections.abc import Iterator

import numpy as np

from ... import formats
from ...conventions import Array
from ...study.capital.effects import largest_claims
from ...study.next_year.premium import assumptions_in_force, from_file
from ...study.next_year.results import forecast_refusal, modelled_lines, money_year
from ...study.reserves.methods import Method, has_own_factors, lines_by_method
from ...study.reserves.risk import known_reserves
from ...study.study import Study
from ..overview.revision import revision_in_force
from .values import Section

TOPIC = "What it rests on"

_FINAL_COST_FROM: dict[Method, str] = {
    "history": "how earlier claims grew",
    "delays": "past delays, as the file lacks them",
    "given": "the actuary's factors",
    "inflation": "older years and the actuary's inflation",
    "assumed": "older years, assuming ordinary inflation",
}


def basis(study: Study, has_years: bool) -> Section:
    headline = "These figures cover one year's new claims only"
    left_out = "There is no reserve, market or credit risk in them, nor operational risk."
    if known_reserves(study):
        headline = "These figures cover new claims and reserves, over one year"
        left_out = "Market, credit and operational risk are left out."
    points = [
        f"{left_out} They are not regulatory solvency figures.",
        _claims(study),
        _open_claims(study),
        *_next_year(study),
        *(_largest(study) if has_years else ()),
    ]
    if not study.money.currency:
        points.append("The file's currency has not been given, so amounts are shown without one.")
    if study.earlier is None and revision_in_force(study) is None:
        points.append("There are no figures from last time to compare with.")
    return Section(TOPIC, headline, tuple(points))


def amounts_on_file(study: Study) -> Array:
    """A row is one claim, however many covers it has."""
    claims = study.recorded
    lines = [claims.line(name) for name in claims.book]
    amounts = np.concatenate([line.amounts for line in lines])
    rows = [line.rows for line in lines if line.rows is not None]
    if not claims.shares_rows or len(rows) < len(lines):
        return amounts
    claim = np.unique(np.concatenate(rows), return_inverse=True)[1]
    return np.bincount(claim, amounts).astype(float)


def _claims(study: Study) -> str:
    claims, text = study.recorded, "each period's total claims"
    if not claims.are_totals:
        text = formats.plural(len(amounts_on_file(study)), "claim")
    if len(claims.book) > 1:
        text += f" in {len(claims.book)} lines"
    if claims.window is not None:
        years = claims.window.calendar_years
        text += f", from {years[0]} to {years[-1]}" if len(years) > 1 else f", from {years[0]}"
    elif claims.years is not None:
        text += f", undated, over {claims.years:.3g} {'year' if claims.years == 1 else 'years'}"
    text = f"The history is {text}."
    if floor := min(claims.line(line).truncation for line in claims.book):
        text += f" Claims under {study.money(floor)} are not counted."
    return text


def _open_claims(study: Study) -> str:
    """Where lines differ, or the actuary overrides an estimate, it tells of the main method."""
    lines = modelled_lines(study)
    main, *others = lines_by_method(study, lines)
    if main == "final" and not others:
        return "Past amounts are taken as final."
    if main not in _FINAL_COST_FROM:
        most = "Most unsettled" if set(others) & set(_FINAL_COST_FROM) else "Unsettled"
        return f"{most} claims are taken as recorded, with no further growth."
    is_mixed = others or (main != "given" and has_own_factors(study, lines))
    mainly = "mainly " if is_mixed else ""
    return f"The final cost of unsettled claims is estimated {mainly}from {_FINAL_COST_FROM[main]}."


def _next_year(study: Study) -> Iterator[str]:
    if not study.claims.has_dates:
        yield "Without dates, growth, inflation and late reports cannot be measured."
        return
    if forecast_refusal(study):
        yield "Next year is taken to be like the average past year, with no growth."
    else:
        in_force = assumptions_in_force(study)
        given = [bool(in_force.of(line).exposure) for line in modelled_lines(study)]
        if from_file(study).assumed:
            yield "Where next year's premium was not given, it is taken to be last year's."
        elif all(given):
            yield "Next year's business volume is as given by the actuary."
        elif any(given):
            yield "Next year's business volume is partly given, and partly read from past claims."
        else:
            yield "No business plan was given, so next year's volume is read from past claims."
        yield from _left_out(study)
    year = money_year(study)
    yield f"Amounts are in {year} money." if year else "No inflation is applied to the amounts."


def _left_out(study: Study) -> Iterator[str]:
    """What is switched off, and not given in its place."""
    switches = study.next_year
    lines = [switches.of(line) for line in modelled_lines(study)]
    is_off = {
        "trend in how often claims occur": [
            not switches.trend if line.trend is None else line.trend == 0 for line in lines
        ],
        "claims yet to be reported": [
            not (line.reported or (switches.late_reports and line.late_reports)) for line in lines
        ],
    }
    everywhere = [what for what, by_line in is_off.items() if all(by_line)]
    in_part = [what for what, by_line in is_off.items() if any(by_line) and not all(by_line)]
    if everywhere:
        yield f"Nothing is allowed for any {' or '.join(everywhere)}."
    if in_part:
        yield f"In some lines, nothing is allowed for any {' or '.join(in_part)}."


def _largest(study: Study) -> Iterator[str]:
    what = "period total" if study.claims.are_totals else "claim"
    most = max(largest_claims(study).values(), key=lambda each: each.amount)
    if math.isinf(most.amount):
        yield f"No upper limit is put on a {what}."
        return
    what += " other than a catastrophe" * (
        study.catastrophes.has_events and study.claims.are_totals
    )
    source = ", a stand-in until the true limit is given" if most.source == "placeholder" else ""
    yield f"No {what} is taken to exceed {study.money(most.amount)}{source}."
