"""The standard formula beside our figure, and why the two differ."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ...errors import InputError
from ...formats import percent
from ...risk.standard_formula import SEGMENTS
from ...study.capital.results import Capital, capital
from ...study.capital.total import both_risks, total_view
from ...study.catastrophes.results import without_catastrophes
from ...study.formula.results import Formula, formula, premium_volume
from ...study.formula.settings import known_segment
from ...study.study import Study
from ..next_year.wording import named
from ..values import Choice, ResultTable

_ABOUT_EQUAL = 0.05
LEFT_OUT = (
    "This is a comparison, and no regulatory figure: market, credit and operational risk are left "
    "out of both."
)


def formula_name(study: Study) -> str:
    return "Solvency II's formula" if study.formula.is_solvency_ii else "Your formula"


def lines_without_segment(study: Study) -> list[str]:
    """Those whose names suggest none, and whose factors the user has not typed."""
    return [
        line
        for line in study.claims.book
        if not known_segment(study.formula, line) and study.formula.of(line).premium_factor is None
    ]


def _ours(study: Study) -> tuple[Capital, float]:
    found = capital(study, total_view(study))
    if found.capital is None:
        raise InputError(
            "Our own capital does not exist, so there is nothing to set the formula beside.",
            "Give a largest possible claim.",
        )
    return found, found.capital.value


def formula_table(study: Study) -> ResultTable:
    (ours, needed), theirs = _ours(study), formula(study)
    rows: list[dict[str, Any]] = [
        {
            "Line": line,
            "Segment": SEGMENTS[each.segment].name,
            "Premium": each.premium,
            "Reserves": each.reserves,
            **_charges(theirs, line),
            "Ours": alone.var.value - mean,
        }
        for (line, each), alone, mean in zip(
            theirs.lines.items(), ours.alone, ours.line_means, strict=True
        )
    ]
    if len(rows) > 1:
        volumes = {name: sum(row[name] for row in rows) for name in ("Premium", "Reserves")}
        rows.append({"Line": "Whole book", "Segment": "", **volumes, **_charges(theirs, None)})
        rows[-1]["Ours"] = needed
    frame = pd.DataFrame(rows)
    note = "Each line stands alone, and the whole book takes credit for diversification. "
    usual = [line for line in theirs.lines if study.formula.of(line).premium is None]
    of_book = premium_volume(study, None) is not None
    exposed = [line for line in usual if of_book or premium_volume(study, line) is not None]
    if exposed:
        whose = "" if len(exposed) == len(theirs.lines) else f" of {named(exposed)}"
        note += f"The premium{whose} is the exposure: the larger of next year's and last year's. "
    if len(exposed) < len(usual):
        note += (
            "Where you give no premium it is the Ruin page's, which is after expenses. The "
            "regulation takes it before expenses, so type that for a fair comparison. "
        )
    return ResultTable(
        f"{formula_name(study)} beside our capital, at 99.5% over one year",
        frame,
        dict.fromkeys(frame.columns[2:], "money"),
        note + LEFT_OUT,
    )


def _charges(theirs: Formula, line: str | None) -> dict[str, float]:
    return {
        "Formula: premium risk": theirs.charge(line, reserves=False),
        "Formula: reserve risk": theirs.charge(line, premium=False),
        "Formula": theirs.charge(line),
    }


def formula_sentence(study: Study) -> str:
    (ours, needed), theirs = _ours(study), formula(study)

    def money(amount: float) -> str:
        return study.money(amount)

    risks = "premium and reserve risk" if ours.view.reserves else "premium risk"
    said = [
        f"{formula_name(study)} gives {money(theirs.charge())} for {risks}, against our "
        f"{money(needed)}.",
        _why(study, ours, theirs, needed),
    ]
    if study.catastrophes.has_events and (added := _of_catastrophes(study)) > _ABOUT_EQUAL:
        said.append(
            f"Your catastrophes are about {percent(added, 2)} of our figure; the regulation "
            "charges for those separately."
        )
    if unknown := lines_without_segment(study):
        said.append(f"No segment could be guessed for {named(unknown)}: choose one below.")
    return " ".join(said)


def _of_catastrophes(study: Study) -> float:
    """Their share of the gross capital."""
    gross = replace(total_view(study), net=False)
    whole, on_file = (capital(each, gross).capital for each in (study, without_catastrophes(study)))
    return 1 - on_file.value / whole.value if whole and on_file and whole.value > 0 else 0.0


def _why(study: Study, ours: Capital, theirs: Formula, needed: float) -> str:
    """Names the risk, and the line, in which the two are furthest apart."""
    gap = needed - theirs.charge()
    if abs(gap) <= _ABOUT_EQUAL * abs(needed):
        return "They are close, though the formula takes no account of this book's own claims."
    way, apart = (1 if gap > 0 else -1), both_risks(study)
    where, volume = "premium risk", sum(each.premium for each in theirs.lines.values())
    their_part, our_part = theirs.charge(reserves=False), needed
    if apart is not None:
        our_part, their_reserve_risk = apart.premium_risk, theirs.charge(premium=False)
        if way * (apart.reserve_risk - their_reserve_risk) > way * (our_part - their_part):
            where, volume = "reserve risk", apart.reserves
            their_part, our_part = their_reserve_risk, apart.reserve_risk
    said = f"The largest difference is in {where}"
    if volume > 0:
        base = "premium" if where == "premium risk" else "reserves"
        said += (
            f": the formula takes {percent(their_part / volume, 2)} of the {base}, as for a "
            f"typical insurer of any size, and this book's own figures give "
            f"{percent(our_part / volume, 2)}"
        )
    if len(ours.lines) == 1:
        return f"{said}."
    gaps = {
        line: way * (alone.var.value - mean - theirs.charge(line))
        for line, alone, mean in zip(ours.lines, ours.alone, ours.line_means, strict=True)
    }
    return f"{said}. Among the lines, it is largest in {max(gaps, key=lambda line: gaps[line])}."


def formula_choices(study: Study) -> list[Choice]:
    """Only what the user has set."""
    settings, made = study.formula, []
    for line in study.claims.book:
        terms = settings.of(line)
        texts = [
            terms.segment and SEGMENTS[terms.segment].name,
            terms.premium is not None and f"premium {study.money(terms.premium)}",
            terms.premium_factor is not None and f"premium factor {percent(terms.premium_factor)}",
            terms.reserve_factor is not None and f"reserve factor {percent(terms.reserve_factor)}",
        ]
        if said := ", ".join(text for text in texts if isinstance(text, str)):
            made.append(Choice(f"Standard formula for {line}", said, False))
    if replace(settings, lines={}) != type(settings)():
        between = (
            "the regulation's" if settings.correlation is None else f"{settings.correlation:.0%}"
        )
        discount = "with" if settings.non_proportional else "without"
        text = (
            f"Multiple {settings.multiple:g}, correlation {between}, {discount} the discount for "
            "excess-of-loss cover"
        )
        made.append(Choice("Standard formula", text, False))
    return made


def board_figure(study: Study) -> float | None:
    """None unless every line has a segment, since a placeholder is no finding."""
    if lines_without_segment(study):
        return None
    try:
        return formula(study).charge()
    except InputError:
        return None
