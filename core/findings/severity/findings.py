"""What the severity model of the line in view says."""

import math

from ...formats import count, level, percent, plural
from ...severity.empirical import exact_positions
from ...severity.point_masses import point_masses
from ...study.figures import KeyFigure
from ...study.severity.results import flat_rates, severity_model, with_severity
from ...study.severity.settings import DEFAULT_MODEL, LineSeverity
from ...study.study import Study
from ...study.threshold.results import ordered_losses
from ...study.years.sizes import largest_in_mean, mean_paid
from ..exhibits import Exhibit, of_line, required
from ..threshold.scope import scope_of
from ..values import Answer, Choice, ResultTable
from .cautions import no_mean_remedy, severity_cautions
from .details import (
    estimator_table,
    noun,
    parameter_table,
    return_level_table,
    risk_table,
    var_interval,
    variant_table,
)
from .ranking import LEVEL, model_goodness, p_value_table, ranking_table


def answer(study: Study) -> Answer:
    line = study.line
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
    elif math.isfinite(largest := largest_in_mean(study, line)):
        observed += f"; this mean caps claims at {money.bare(largest)}"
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
        said.append(
            f"The {share} of claims settled at flat rates or round sums are modelled as point "
            "masses."
        )
    return " ".join([*said, *scope_of(study, line, "model")])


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


def _wants_p_values(study: Study) -> bool:
    return study.severity.of(study.line).p_values != "none"


def _p_values(study: Study) -> ResultTable:
    """Asked for by name, the chosen model is tested though the page's switch is off."""
    if not _wants_p_values(study):
        study = with_severity(study, study.line, p_values="chosen")
    return p_value_table(study, study.line)


def _return_levels(study: Study) -> ResultTable:
    return required(
        return_level_table(study, study.line),
        "Return periods need dates, or the years observed.",
        "Give them on the Data page.",
    )


RANKING, RISK, PUBLISHED = "Ranking", "VaR and return periods", "Published methods"
_ALTERNATIVES = "Fitting the alternatives"

TABLES = (
    Exhibit("severity_ranking", of_line(ranking_table), RANKING, working="Fitting every model"),
    Exhibit("severity_parameters", of_line(parameter_table), "Parameters"),
    Exhibit("severity_risk", of_line(risk_table), RISK),
    Exhibit("return_levels", _return_levels, RISK),
    Exhibit(
        "severity_p_values",
        _p_values,
        RANKING,
        shown=_wants_p_values,
        exported=_wants_p_values,
        working="Resampling",
    ),
    Exhibit(
        "splice_variants", of_line(variant_table), PUBLISHED, exported=False, working=_ALTERNATIVES
    ),
    Exhibit(
        "skew_t_estimators",
        of_line(estimator_table),
        PUBLISHED,
        exported=False,
        working=_ALTERNATIVES,
    ),
)
