"""What the tail above a threshold says."""

import math
from contextlib import suppress

from ... import formats
from ...errors import InputError
from ...formats import Money, percent, plural
from ...progress import Progress, silent
from ...severity.tail.intervals import Interval
from ...study.figures import KeyFigure
from ...study.study import Study
from ...study.threshold import results
from ..values import Answer, Caution, Choice, ResultTable
from .tables import bootstrap_table, estimator_table, evidence_table, risk_table

FEW_EXCEEDANCES = 50
SENSITIVE = 1.25  # the ratio of VaRs at which the choice of threshold starts to matter


def figure_texts(
    money: Money, n_exceed: int, xi: float, sigma: float, var: float, tvar: float
) -> list[str]:
    """The five headline values, written alike while the slider moves and once it rests."""
    mean_above = money(tvar) if math.isfinite(tvar) else "No mean"
    return [formats.count(n_exceed), f"{xi:.3f}", money(sigma, 4), money(var), mean_above]


def answer(study: Study, progress: Progress = silent) -> Answer:
    line, money, level = study.line, study.money, study.threshold.level
    fit, region = results.tail_fit(study, line), results.tail_region(study, line)
    var, tvar = float(fit.var(level)), float(fit.tvar(level))
    at_level = f"{formats.level(level)}, per {study.risk_unit}"
    labels = ("Exceedances", "Shape ξ", "Scale σ", f"VaR {at_level}", f"TVaR {at_level}")
    values = (fit.n_exceed, fit.xi, fit.sigma, var, tvar if math.isfinite(tvar) else None)
    details = [f"top {percent(fit.n_exceed / fit.n)} of {fit.n:,}", *["no interval"] * 4]
    if region is not None:
        low, high = region.xi_interval()
        details[1] = f"95%: {low:.2f} to {high:.2f}"
        spans = region.sigma_interval(), region.var_interval(level), region.tvar_interval(level)
        details[2:] = [_span_text(money, span) for span in spans]
    if not math.isfinite(tvar):
        details[4] = "ξ is 1 or more"
    texts = figure_texts(money, fit.n_exceed, fit.xi, fit.sigma, var, tvar)
    sentence = (
        f"Above {money(fit.threshold)}, {line} has {_tail_in_words(fit.xi)}; "
        f"1 {study.risk_unit} in {1 / (1 - level):,.0f} is expected to exceed {money(var)}."
    )
    figures = tuple(map(KeyFigure, labels, values, texts, details))
    return Answer(figures, sentence, cautions(study, line))


def _span_text(money: Money, span: Interval | None) -> str:
    if span is None:
        return "observed, below the threshold"
    if math.isinf(span[1]):
        return f"95%: {money.bare(span[0])} or more"
    return f"95%: {money.bare(span[0])} to {money.bare(span[1])}"


def _tail_in_words(xi: float) -> str:
    bounds = ((-0.1, "short"), (0.1, "light"), (0.3, "moderately heavy"), (0.5, "heavy"))
    return f"a {next((words for upper, words in bounds if xi < upper), 'very heavy')} tail"


def cautions(study: Study, line: str) -> tuple[Caution, ...]:
    fit, money, level = results.tail_fit(study, line), study.money, study.threshold.level
    found = []
    if fit.n_exceed < FEW_EXCEEDANCES:
        text = f"The tail of {line} rests on only {plural(fit.n_exceed, 'exceedance')}."
        found.append(Caution(f"{text} Lower the threshold if the plots allow.", fit.n_exceed < 25))
    if fit.n_exceed > fit.n / 2:
        text = f"The tail of {line} takes in {percent(fit.n_exceed / fit.n, 2)} of its amounts, so"
        found.append(Caution(f"{text} ordinary ones shape it. Compare a higher threshold."))
    found += _shape_cautions(study, line)
    if study.claims.line(line).censored is not None:
        text = f"Some {line} claims are capped at a limit. The fit is of claims before any limit,"
        found.append(Caution(f"{text} so it lies above the mean excess of the amounts recorded."))
    with suppress(InputError):  # the test does not apply to capped claims, as its table says
        if (p := results.tail_test(study, line).p_value) < 0.05:
            text = f"The GPD fits the tail of {line} poorly (Anderson-Darling p = {p:.3f})."
            found.append(Caution(f"{text} Try a higher threshold.", p < 0.01))
    low, high = results.var_range(study, line, level)
    if high > SENSITIVE * low:
        text = (
            f"The threshold matters for {line}: with half or twice as many exceedances, the "
            f"{formats.level(level)} VaR per {study.risk_unit} runs from {money(low)} to "
            f"{money(high)}."
        )
        found.append(Caution(text, high > SENSITIVE**2 * low))
    return tuple(found)


def _shape_cautions(study: Study, line: str) -> list[Caution]:
    fit, region = results.tail_fit(study, line), results.tail_region(study, line)
    tail = f"The tail of {line} (ξ = {fit.xi:.2f})"
    if region is None:
        text = "ends abruptly and has no intervals. If that is a policy limit, mark it on the Data"
        return [Caution(f"{tail} {text} page.", True)]
    if fit.xi >= 1:
        text = "has no finite mean, so no TVaR or expected cost exists. Try another threshold, or"
        return [Caution(f"{tail} {text} cap claims by a retention on the Ruin page.", True)]
    if region.xi_interval()[1] >= 1:
        text = "may have no finite mean: the interval of ξ reaches 1. Trust VaR more than TVaR."
        return [Caution(f"{tail} {text}", True)]
    if fit.xi >= 0.5:
        return [Caution(f"{tail} has no finite variance: one claim can outweigh a year of others.")]
    if fit.xi < -0.1:
        end = study.money(fit.threshold - fit.sigma / fit.xi)
        return [Caution(f"{tail} allows no {study.risk_unit} above {end}.")]
    return []


def tables(study: Study, progress: Progress = silent) -> list[ResultTable]:
    line = study.line
    asked_for = (
        [bootstrap_table(study, line, progress)] if study.threshold.of(line).bootstrap else []
    )
    usual = estimator_table(study, line), risk_table(study, line), evidence_table(study, line)
    return [*asked_for, *usual]


def choices(study: Study) -> list[Choice]:
    chosen = study.threshold.of(study.line)
    try:
        fit = results.tail_fit(study, study.line)
        text = f"{study.money(fit.threshold)}, with {plural(fit.n_exceed, 'exceedance')}"
    except InputError as refusal:  # the user's note still belongs on the record
        text = refusal.cause
    return [Choice(f"Threshold of {study.line}", text, chosen.amount is None, chosen.note)]
