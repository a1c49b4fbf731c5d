"""What the tail above a threshold says."""

import math

import numpy as np

from ... import formats
from ...errors import InputError
from ...formats import Money, percent, plural
from ...severity.tail.intervals import Interval
from ...study.figures import KeyFigure
from ...study.study import Study
from ...study.threshold import results
from ...study.threshold.year import has_fitted_tail, lines_that_matter, one_in_200_years
from ...study.years.sizes import outsized_in_force
from ..exhibits import Exhibit, of_line
from ..values import Answer, Choice
from .by_eye import mean_excess_verdict, support_sentences
from .cautions import cautions
from .scope import scope_of
from .tables import bootstrap_table, estimator_table, evidence_table, lines_table, risk_table


def figure_texts(
    money: Money, n_exceed: float, xi: float, var: float, tvar: float, year: float | None
) -> list[str]:
    """The headline values, written alike while the slider moves and once it rests."""
    mean_above = money(tvar) if math.isfinite(tvar) else "No mean"
    texts = [formats.count(n_exceed), f"{xi:.3f}", money(var), mean_above]
    return texts if year is None else [*texts, money(year)]


def answer(study: Study) -> Answer:
    line = study.line
    doubts = cautions(study, line) + mean_excess_verdict(study, line).cautions
    return Answer(_figures(study, line), _sentence(study), doubts)


def _figures(study: Study, line: str) -> tuple[KeyFigure, ...]:
    money, level = study.money, study.threshold.level
    fit, region = results.tail_fit(study, line), results.tail_region(study, line)
    var, tvar = float(fit.var(level)), float(fit.tvar(level))
    years = one_in_200_years(study, line, np.array([[fit.threshold, fit.xi, fit.sigma]]))
    at_level = f"{formats.level(level)}, per {study.risk_unit}"
    year = "1-in-200 year" if len(study.claims.book) == 1 else "This line's 1-in-200 year"
    labels = ("Exceedances", "Shape ξ", f"VaR {at_level}", f"TVaR {at_level}", year)
    values = (fit.n_exceed, fit.xi, var, tvar, None if years is None else float(years[0]))
    details = [f"top {percent(fit.n_exceed / fit.n)} of {fit.n:,}", *["no interval"] * 3]
    if region is not None:
        low, high = region.xi_interval()
        details[1] = f"95%: {low:.2f} to {high:.2f}"
        spans = region.var_interval(level), region.tvar_interval(level)
        details[2:] = [_span_text(money, span) for span in spans]
    if not math.isfinite(tvar):
        details[3] = "ξ is 1 or more"
    is_gpd_alone = years is not None and outsized_in_force(study, line)
    details.append(
        f"quick estimate, {'by this GPD alone' if is_gpd_alone else 'no parameter risk'}"
    )
    return tuple(map(KeyFigure, labels, values, figure_texts(money, *values), details))


def _sentence(study: Study) -> str:
    line, money = study.line, study.money
    fit = results.tail_fit(study, line)
    said = [
        f"Above {money(fit.threshold)}, {line} has {_tail_in_words(fit.xi)}, of scale σ = "
        f"{money(fit.sigma)}."
    ]
    said += support_sentences(study, line)
    if line in lines_that_matter(study) and not has_fitted_tail(study, line):
        said.append("The model chosen on the Severity page does not use this tail.")
    return " ".join([*said, *scope_of(study, line, "threshold")])


def _span_text(money: Money, span: Interval | None) -> str:
    if span is None:
        return "observed, below the threshold"
    if math.isinf(span[1]):
        return f"95%: {money.bare(span[0])} or more"
    return f"95%: {money.bare(span[0])} to {money.bare(span[1])}"


def _tail_in_words(xi: float) -> str:
    bounds = ((-0.1, "short"), (0.1, "light"), (0.3, "moderately heavy"), (0.5, "heavy"))
    return f"a {next((words for upper, words in bounds if xi < upper), 'very heavy')} tail"


def choices(study: Study) -> list[Choice]:
    chosen = study.threshold.of(study.line)
    try:
        fit = results.tail_fit(study, study.line)
        text = f"{study.money(fit.threshold)}, with {plural(fit.n_exceed, 'exceedance')}"
    except InputError as refusal:  # the user's note still belongs on the record
        text = refusal.cause
    return [Choice(f"Threshold of {study.line}", text, chosen.amount is None, chosen.note)]


def _wants_bootstrap(study: Study) -> bool:
    return study.threshold.of(study.line).bootstrap


def _has_tail(study: Study) -> bool:
    """A line whose threshold in force cannot be fitted exports that refusal, and no table."""
    return results.tail_fit(study, study.line).n_exceed > 0


RISK, PARAMETERS = "VaR and TVaR", "Parameters and test"
EVIDENCE, ALL_LINES = "Why the suggestion", "All lines"

TABLES = (
    Exhibit(
        "tail_bootstrap",
        of_line(bootstrap_table),
        RISK,
        shown=_wants_bootstrap,
        exported=lambda study: _wants_bootstrap(study) and _has_tail(study),
        working="Bootstrapping",
    ),
    Exhibit("tail_estimators", of_line(estimator_table), PARAMETERS),
    Exhibit("tail_risk", of_line(risk_table), RISK),
    Exhibit("threshold_evidence", of_line(evidence_table), EVIDENCE, exported=_has_tail),
    Exhibit(
        "thresholds", lines_table, ALL_LINES, exported=False, working="Fitting each line's tail"
    ),
)
