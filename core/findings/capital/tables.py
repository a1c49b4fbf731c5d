"""The tables of the Capital page."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from ... import formats
from ...errors import InputError
from ...progress import Progress, silent
from ...risk.capital.estimate import ZERO, Estimate
from ...risk.capital.margins import MARGIN_LABELS, MarginFit
from ...risk.capital.measures import Risk
from ...study.annual.results import annual_loss
from ...study.capital import results
from ...study.capital.margins import family_margin, period_margin
from ...study.capital.results import Capital, above_mean
from ...study.capital.view import BASIS_LABELS, View, yearly_basis
from ...study.severity.results import severity_model
from ...study.study import Study
from ...study.vine.results import period_in_force
from ..values import ResultTable

NO_MEAN = "no finite mean"
MEASURES: dict[str, Callable[[Risk, float], Estimate | None]] = {
    "VaR": lambda risk, mean: risk.var,
    "TVaR": lambda risk, mean: risk.tvar,
    "VaR less mean": lambda risk, mean: above_mean(risk.var, mean),
    "TVaR less mean": lambda risk, mean: above_mean(risk.tvar, mean),
}
_ERRORS = "± is the simulation's standard error; 0 marks an exact figure."
_KINDS = {"Level": "level"} | dict.fromkeys(("Measure", "Line", "Basis", "Note"), "text")


def _cells(title: str, figure: Estimate | None, error_title: str = "") -> dict[str, Any]:
    error_title = error_title or f"± {title}"
    if figure is None:
        return {title: NO_MEAN, error_title: None}
    return {title: figure.value, error_title: figure.error}


def _money_table(title: str, rows: Iterable[dict[str, Any]], note: str) -> ResultTable:
    """Every column is money, bar the labels and those that hold a share."""
    frame = pd.DataFrame(rows)
    kinds = {
        name: _KINDS.get(name, "percent" if name.startswith(("Share", "%")) else "money")
        for name in frame
    }
    return ResultTable(title, frame, kinds, note)


def model_tables(
    study: Study, view: View, measures: Iterable[str] = MEASURES, progress: Progress = silent
) -> list[ResultTable]:
    """The figures side by side, and then their signed differences from the model in force."""
    models = results.compared_models(study, view, progress)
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
    side_by_side = _money_table(f"{what} {view.scope}", figures, _ERRORS)
    if not alternatives:
        return [side_by_side]
    note = (
        f"Positive means that the {in_force} figure is the higher. % is of the other model's "
        "figure. The models share their random numbers."
    )
    return [side_by_side, _money_table(f"{in_force} less each other model", differences, note)]


def _difference(name: str, ours: Estimate | None, theirs: Estimate | None) -> dict[str, Any]:
    gap = ours - theirs if ours and theirs else None
    share = gap.value / theirs.value if gap and theirs and theirs.value > 0 else None
    short = name.removesuffix(" sum")
    return _cells(short, gap) | {f"% {short}": share}


def allocation_table(study: Study, view: View) -> ResultTable:
    found = results.capital(study, view)
    parts, shares, needed = results.allocation(found)
    tvar = sum(parts, ZERO)
    lines = zip(found.lines, found.line_means, found.alone, parts, shares, strict=True)
    whole = ("Whole book", found.mean, found.stand_alone, tvar, 1.0)
    rows = [
        {"Line": line, "Expected": mean, "TVaR alone": (alone.tvar or ZERO).value}
        | _cells("TVaR contribution", part, "±")
        | {
            "Share of TVaR": part.value / tvar.value,
            "Share of capital": share,
            "Capital alone": alone.var.value - mean,
            "Allocated capital": share * needed.value,
        }
        for line, mean, alone, part, share in (*lines, whole)
    ]
    return _money_table(
        f"Allocation at {formats.level(view.level)} {view.scope}",
        rows,
        "A contribution is the line's average loss when the book is beyond its VaR. Capital (VaR "
        "less the mean) is shared out by each contribution's excess over the line's own mean.",
    )


def basis_table(study: Study, progress: Progress = silent) -> ResultTable:
    rows = [
        {"Basis": BASIS_LABELS[basis]}
        | _summary(found, "In force" if basis == yearly_basis(study) else "Cross-check")
        for basis, found in results.both_bases(study, progress).items()
    ]
    if (whole := results.total_as_one_line(study)) is not None:
        label = f"{study.claims.total_line} modelled as one line"
        rows.append({"Basis": label} | _summary(whole, "Cross-check"))
    note = f"The plain sum over one year at 99.5%, gross of reinsurance. {_ERRORS}"
    return _money_table("The 1-in-200 year on both bases", rows, note)


def threshold_table(study: Study, view: View, progress: Progress = silent) -> ResultTable:
    line = results.threshold_line(study)
    found = results.capital_by_threshold(study, view, line, progress)
    rows = [{"Threshold": threshold} | _summary(figures) for threshold, figures in found.items()]
    note = f"The whole book at {formats.level(view.level)} {view.scope}. {_ERRORS}"
    table = _money_table(f"Capital against the threshold of {line}", rows, note)
    if table.frame["Note"].eq("").all():
        return ResultTable(table.title, table.frame.drop(columns="Note"), table.formats, note)
    return table


def _summary(found: Capital | str, note: str = "") -> dict[str, Any]:
    if isinstance(found, str):
        titles = ("Expected", "VaR", "± VaR", "Capital", "TVaR", "± TVaR")
        return dict.fromkeys(titles) | {"Note": found}
    return {
        "Expected": NO_MEAN if found.lines_without_mean else found.mean,
        **_cells("VaR", found.risk.var),
        "Capital": found.capital.value if found.capital else NO_MEAN,
        **_cells("TVaR", found.risk.tvar),
        "Note": note,
    }


def annual_margin_table(study: Study, view: View) -> ResultTable:
    rows = []
    for line in study.claims.book:
        year = annual_loss(study, line, net=view.net)
        finite = year.tail_index() > 1
        rows.append(
            {
                "Line": line,
                "Severity": severity_model(study, line).label,
                "Claims a year": year.parameters()["claims a year"],
                "Expected": year.mean() if finite else NO_MEAN,
                "VaR": year.ppf(view.level),
                "TVaR": year.tvar(view.level) if finite else NO_MEAN,
            }
        )
    return ResultTable(
        f"Each line's year on its own, at {formats.level(view.level)}",
        pd.DataFrame(rows),
        dict.fromkeys(("Expected", "VaR", "TVaR"), "money"),
        "Before any weights. The threshold and severity of each line are set on their own pages.",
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
