"""The tables of the Capital page."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from ... import formats
from ...errors import InputError
from ...risk.capital.estimate import ZERO, Estimate
from ...risk.capital.margins import MARGIN_LABELS, MarginFit
from ...risk.capital.measures import Risk
from ...study.capital import results
from ...study.capital.margins import family_margin, period_margin
from ...study.capital.results import Capital, above_mean
from ...study.capital.total import allocated_to_reserves, total_view
from ...study.capital.view import BASIS_LABELS, View, yearly_basis
from ...study.next_year.results import claim_rate, modelled_lines
from ...study.severity.results import severity_model
from ...study.study import Study
from ...study.vine.results import period_in_force
from ..values import ResultTable

NO_MEAN = "no finite mean"
_FAR_APART = 1.25
MEASURES: dict[str, Callable[[Risk, float], Estimate | None]] = {
    "VaR": lambda risk, mean: risk.var,
    "TVaR": lambda risk, mean: risk.tvar,
    "VaR less mean": lambda risk, mean: above_mean(risk.var, mean),
    "TVaR less mean": lambda risk, mean: above_mean(risk.tvar, mean),
}
_ERRORS = "± is the simulation's standard error."
_TEXT = ("Measure", "Line", "Basis", "Note", "Severity")
_KINDS = {"Level": "level", "Claims a year": "number"} | dict.fromkeys(_TEXT, "text")


def _cells(title: str, figure: Estimate | None) -> dict[str, Any]:
    if figure is None:
        return {title: NO_MEAN, f"± {title}": None}
    return {title: figure.value, f"± {title}": figure.error}


def _money_table(
    title: str, rows: Iterable[dict[str, Any]], note: str, errors: bool = False
) -> ResultTable:
    """Every column is money, bar the labels and shares. One that says nothing is left out."""
    frame = pd.DataFrame(rows)
    said = frame.replace({"": None}).notna().any()
    noise = [name for name in frame if name.startswith("±") and not (errors and frame[name].any())]
    frame = frame.drop(columns=[*noise, *said.index[~said]])
    kinds = {
        name: _KINDS.get(name, "percent" if name.startswith(("Share", "%")) else "money")
        for name in frame
    }
    has_errors = any(name.startswith("±") for name in frame)
    return ResultTable(title, frame, kinds, f"{note} {_ERRORS * has_errors}".strip())


def model_tables(study: Study, view: View, measures: Iterable[str] = MEASURES) -> list[ResultTable]:
    """The figures side by side, and then their signed differences from the model in force."""
    models = results.compared_models(study, view)
    mean = results.capital(study, view).mean
    in_force, *alternatives = models
    figures, differences = [], []
    for measure in measures:
        for position, level in enumerate(results.levels_shown(view)):
            found = {
                name: MEASURES[measure](risks[position], mean) for name, risks in models.items()
            }
            figures.append({"Measure": measure, "Level": level})
            differences.append({"Measure": measure, "Level": level})
            for name, figure in found.items():
                figures[-1] |= _cells(name if alternatives else "Amount", figure)
            for name in alternatives:
                differences[-1] |= _difference(name, found[in_force], found[name])
    measured = {row["Measure"] for row in figures}
    what = measured.pop() if len(measured) == 1 else "VaR and TVaR"
    # Simulation error is worth showing only where the models differ by their copula alone.
    errors = view.basis == "totals" and not results.is_uncertain(study, view)
    side_by_side = _money_table(f"{what} {view.scope}", figures, "", errors)
    if not alternatives:
        return [side_by_side]
    note = "Positive means that the figure in force is the higher. % is of the other model's."
    gaps = _money_table(f"{in_force} less each other model", differences, note, errors)
    return [side_by_side, gaps]


def _difference(name: str, ours: Estimate | None, theirs: Estimate | None) -> dict[str, Any]:
    gap = ours - theirs if ours and theirs else None
    share = gap.value / theirs.value if gap and theirs and theirs.value > 0 else None
    short = name.removesuffix(" sum")
    return _cells(short, gap) | {f"% {short}": share}


def allocation_table(study: Study, view: View) -> ResultTable:
    view = total_view(study, view)
    found = results.capital(study, view)
    parts, shares, needed = results.allocation(found)
    by_line = allocated_to_reserves(study, found)
    for_reserves = [*by_line, by_line.sum()]
    tvar = sum(parts, ZERO)
    lines = zip(found.lines, found.line_means, found.alone, parts, shares, strict=True)
    whole = ("Whole book", found.mean, found.stand_alone, tvar, 1.0)
    rows = [
        {"Line": line, "Expected": mean, "TVaR alone": (alone.tvar or ZERO).value}
        | {
            "TVaR contribution": in_tail.value,
            "Share of TVaR": in_tail.value / (tvar.value or 1.0),
            "Share of capital": share,
            "Capital alone": alone.var.value - mean,
            "Allocated capital": share * needed.value,
        }
        | (
            {"For premium risk": share * needed.value - old, "For reserve risk": old}
            if view.reserves
            else {}
        )
        for (line, mean, alone, in_tail, share), old in zip(
            (*lines, whole), for_reserves, strict=True
        )
        if mean or in_tail.value
    ]
    return _money_table(
        f"Allocation at {formats.level(view.level)} {view.scope}",
        rows,
        "A contribution is the line's average loss when the book is beyond its VaR. Capital (VaR "
        "less the mean) is shared out by each contribution's excess over the line's own mean."
        + " The last two columns split it between next year's claims and the reserves."
        * view.reserves,
    )


def basis_table(study: Study) -> ResultTable:
    bases = results.both_bases(study)
    rows = [
        {"Basis": BASIS_LABELS[basis]}
        | _summary(found, "In force" if basis == yearly_basis(study) else "Cross-check")
        for basis, found in bases.items()
    ]
    if (other := results.other_claim_definition(study)) is not None:
        label = (
            "Each cover as a claim" if study.model.whole_claims else "Covers added up as one claim"
        )
        rows.append({"Basis": label} | _summary(other, "Cross-check"))
    note = "The plain sum over one year at 99.5%, gross of reinsurance."
    figures = [found.risk.var.value for found in bases.values() if isinstance(found, Capital)]
    if max(figures, default=0) > _FAR_APART * min(figures, default=0):
        note += (
            " The two bases are far apart. Single claims say more about the tail; totals also "
            "catch runs of bad periods that claim counts miss."
        )
    return _money_table("The 1-in-200 year on both bases", rows, note)


def threshold_table(study: Study, view: View) -> ResultTable:
    line = results.threshold_line(study)
    found = results.capital_by_threshold(study, view, line)
    rows = [{"Threshold": threshold} | _summary(figures) for threshold, figures in found.items()]
    note = f"The whole book at {formats.level(view.level)} {view.scope}."
    return _money_table(f"Capital against the threshold of {line}", rows, note)


def _summary(found: Capital | str, note: str = "") -> dict[str, Any]:
    if isinstance(found, str):
        return dict.fromkeys(("Expected", "VaR", "Capital", "TVaR")) | {"Note": found}
    return {
        "Expected": NO_MEAN if found.lines_without_mean else found.mean,
        "VaR": found.risk.var.value,
        "Capital": found.capital.value if found.capital else NO_MEAN,
        "TVaR": found.risk.tvar.value if found.risk.tvar else NO_MEAN,
        "Note": note,
    }


def line_table(study: Study, view: View) -> ResultTable:
    view = replace(view, weights=(1.0,) * len(view.weights))
    found, rows = results.capital(study, view), []
    for line, mean, alone in zip(found.lines, found.line_means, found.alone, strict=True):
        row: dict[str, Any] = {"Line": line, "Severity": None, "Claims a year": None}
        if view.basis == "claims":
            row["Claims a year"] = claim_rate(study, line)
            if line in modelled_lines(study):
                row["Severity"] = severity_model(study, line).label
        row["Expected"] = mean if math.isfinite(mean) else NO_MEAN
        row |= {"VaR": alone.var.value, "TVaR": alone.tvar.value if alone.tvar else NO_MEAN}
        if mean:
            rows.append(row)
    idle = [line for line, mean in zip(found.lines, found.line_means, strict=True) if not mean]
    note = f"From the same simulated {view.horizon}s as the book, with each line in full."
    return _money_table(
        f"Each line on its own, at {formats.level(view.level)} {view.scope}",
        rows or [{"Line": "None"}],
        note + (f" No claims are expected for {', '.join(idle)}." if idle else ""),
    )


def margin_table(study: Study) -> ResultTable:
    period = period_in_force(study)
    rows = []
    for line in study.claims.book:
        fit = period_margin(study, line)
        chosen_by = "You" if line in study.capital.margins else "Best fit"
        zeros = {"With no claims": fit.margin.zero_share}
        rows.append({"Line": line, **_fit_cells(fit), **zeros, "Chosen by": chosen_by})
    kinds = {"AIC": "likelihood", "With no claims": "percent"}
    note = f"KS, AD and AIC are taken on the {period}s with claims; lower is better."
    return ResultTable(f"Margins of the {period}ly totals", pd.DataFrame(rows), kinds, note)


def family_table(study: Study, line: str) -> ResultTable:
    rows: list[dict[str, Any]] = []
    for family, label in MARGIN_LABELS.items():
        try:
            fit = family_margin(study, line, family)
        except InputError as refusal:
            rows.append({"Family": label, "Parameters": refusal.cause})
            continue
        values = fit.margin.positive.parameters().items()
        written = ", ".join(
            f"{name.replace('_', ' ')} {formats.number(value, 4)}"
            for name, value in values
            if not name.startswith("body_")
        )
        rare = {"1 in 200": float(fit.margin.ppf(0.995))}
        rows.append({**_fit_cells(fit), **rare, "Parameters": written})
    return ResultTable(
        f"Families for {line}",
        pd.DataFrame(rows),
        {"AIC": "likelihood", "1 in 200": "money"},
        f"1 in 200 is per {period_in_force(study)}. The lowest AD wins. The splice is taken only "
        "if that winner is rejected, and the splice has a lower AIC and a finite mean. It has "
        "a skew-t body, and a GPD for the largest quarter.",
    )


def _fit_cells(fit: MarginFit) -> dict[str, Any]:
    verdict = {True: "Rejected", False: "Not rejected", None: "Not tested"}[fit.rejected]
    return {"Family": fit.label, "KS": fit.ks, "AD": fit.ad, "AD at 5%": verdict, "AIC": fit.aic}
