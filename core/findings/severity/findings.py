"""What the severity model of the line in view says."""

import math

from ...formats import count, level, percent, plural
from ...progress import Progress, part, silent
from ...severity.empirical import exact_positions
from ...severity.point_masses import point_masses
from ...study.figures import KeyFigure
from ...study.severity.flat_rates import flat_rates
from ...study.severity.results import severity_model
from ...study.severity.settings import DEFAULT_MODEL, LineSeverity
from ...study.study import Study
from ...study.threshold.results import ordered_losses
from ...study.years.sizes import largest_claim, mean_paid
from ..threshold.scope import scope_of
from ..values import Answer, Choice, ResultTable
from .cautions import no_mean_remedy, severity_cautions
from .details import noun, parameter_table, return_level_table, risk_table, var_interval
from .ranking import LEVEL, model_goodness, p_value_table, ranking_table


def answer(study: Study, progress: Progress = silent) -> Answer:
    line = study.line
    progress(0.0, f"Fitting the severity of {line}")
    return Answer(_figures(study, line), _sentence(study, line), severity_cautions(study, line))


def _figures(study: Study, line: str) -> tuple[KeyFigure, ...]:
    model, losses, money = severity_model(study, line), ordered_losses(study, line), study.money
    per = f"{level(LEVEL)}, per {study.risk_unit}"
    interval = var_interval(study, line, LEVEL)
    var_detail = (
        f"95% interval {money.bare(interval[0])} to {money.bare(interval[1])}" if interval else ""
    )
    observed = f"Observed {money(float(losses.values.mean()))}"
    if losses.observed is not None:
        observed += " after policy limits"
    elif math.isfinite(largest := largest_claim(study, line).amount):
        observed += f"; model limited to {money.bare(largest, 2)}"
    gap = model_goodness(model.dist, losses).ks

    def amount(label: str, value: float, detail: str, key: str) -> KeyFigure:
        if math.isfinite(value):
            return KeyFigure(label, value, money(value), detail, key)
        return KeyFigure(label, None, "Not finite", no_mean_remedy(model), key)

    return (
        amount(f"Mean {noun(study)}", mean_paid(study, line), observed, "severity_mean"),
        amount(f"VaR {per}", model.dist.ppf(LEVEL), var_detail, "severity_var"),
        amount(
            f"TVaR {per}",
            model.dist.tvar(LEVEL),
            "Before any limit",
            "severity_tvar",
        ),
        KeyFigure(
            "Largest misfit", gap, percent(gap, 2), "Gap between the CDFs (KS)", "severity_ks"
        ),
    )


def _sentence(study: Study, line: str) -> str:
    model, losses, money = severity_model(study, line), ordered_losses(study, line), study.money
    recipe, capped = model.recipe, len(losses) - exact_positions(losses).size
    basis = f"{model.label}, fitted to {plural(len(losses), noun(study))}"
    if recipe.truncation:
        basis += f" from {money(recipe.truncation)} up"
    if capped:
        basis += f" ({count(capped)} capped)"
    if recipe.threshold is not None:
        basis += f" and spliced at {money(recipe.threshold)}"
    said = [f"{line}: {basis}."]
    if (flat := point_masses(model.dist)[1]).size:
        share = percent(flat.sum(), 2)
        said.append(f"Point masses hold the {share} settled at flat rates or round sums.")
    return " ".join([*said, *scope_of(study, line, "model")])


def tables(study: Study, progress: Progress = silent) -> list[ResultTable]:
    line = study.line
    found = (
        ranking_table(study, line, part(progress, 0, 0.5)),
        parameter_table(study, line),
        risk_table(study, line),
        return_level_table(study, line),
        p_value_table(study, line, part(progress, 0.5, 1)),
    )
    return [table for table in found if table is not None]


def choices(study: Study) -> list[Choice]:
    """The model of the line in view, and of every line whose choices were changed."""
    changed = [line for line in study.claims.lines if study.severity.of(line) != LineSeverity()]
    found = []
    for line in dict.fromkeys([study.line, *changed]):
        model, chosen = severity_model(study, line), study.severity.of(line)
        options = chosen.model, chosen.weighting, chosen.tail_scale, chosen.method
        is_default = options == (DEFAULT_MODEL, "observed", "money", "direct")
        found.append(
            Choice(f"Severity model for {line}", model.label, is_default, model.stands_in_because)
        )
    if flat_rates(study, study.line).amounts:
        text = "A point mass each" if study.model.flat_rates else "Smoothed over"
        found.append(Choice("Claims settled at a flat rate", text, study.model.flat_rates))
    return found
