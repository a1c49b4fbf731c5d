"""Reasons to doubt a line's severity model. Each check yields its cautions, if it has any."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.special import bdtr, bdtrc

from ...formats import count, level, number, percent, plural
from ...severity.empirical import exact_positions, limited_mean
from ...severity.observations import tally
from ...study.severity.results import SeverityModel, flat_rates, severity_model, with_severity
from ...study.severity.settings import DEFAULT_MODEL
from ...study.study import Study
from ...study.threshold.results import ordered_losses, tail_fit
from ...study.threshold.year import has_fitted_tail
from ...study.years.sizes import mean_paid
from ..threshold.cautions import ALLOW_FOR_UNCERTAINTY, APPLY_LIMITS, back_to_suggestion
from ..values import Caution, Remedy
from .details import noun
from .ranking import LEVEL, model_goodness

_POINT_MASSES = Remedy(
    "Give flat rates a point mass", lambda study: study.edit("model", flat_rates=True)
)


def severity_cautions(study: Study, line: str) -> tuple[Caution, ...]:
    model = severity_model(study, line)
    checks = (_estimation, _options, _limits, _misfit, _sample)
    return tuple(caution for check in checks for caution in check(study, line, model))


def _choosing(label: str, line: str, **changes: Any) -> tuple[Remedy, ...]:
    return (Remedy(f"{label} for {line}", partial(with_severity, line=line, **changes)),)


def _back_to_default(study: Study, line: str) -> tuple[Remedy, ...]:
    if study.severity.of(line).model == DEFAULT_MODEL and has_fitted_tail(study, line):
        return back_to_suggestion(study, line)
    default = {"model": DEFAULT_MODEL, "weighting": "observed", "tail_scale": "money"}
    return _choosing("Use the default model", line, **default)


def _estimation(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    if model.stands_in_because:
        yield Caution(
            f"The splice cannot be fitted to {line}. {model.stands_in_because} The best single "
            "distribution is used instead, here and on later pages; it takes no account of the "
            "threshold.",
            True,
            "no_splice",
            back_to_suggestion(study, line),
        )
    if not model.fit.converged:
        remedies: tuple[Remedy, ...] = ()
        if model.recipe.method == "em":
            remedies = _choosing("Use direct maximum likelihood", line, method="direct")
        elif model.recipe.threshold is not None and model.recipe.family != "lognormal":
            remedies = _choosing("Use a lognormal body", line, model="spliced_lognormal")
        yield Caution(
            f"The fit to {line} had not converged after {count(model.fit.iterations)} iterations.",
            model.recipe.threshold is None,  # a body hardly moves the capital
            "not_converged",
            remedies,
        )


def _options(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    recipe, largest = model.recipe, model.dist.support()[1]
    if recipe.weighting == "as_published":
        fit = tail_fit(study, line)
        yield Caution(
            f"Weighted as published, the model puts {percent(model.dist.sf(fit.threshold))} of "
            f"{line} above the threshold, where {percent(fit.tail_share)} lies.",
            True,
            "as published",
            _choosing("Use the observed share", line, weighting="observed"),
        )
    if recipe.tail_scale == "log" and (math.isfinite(largest) or model.dist.tail_index() <= 1):
        ending = f"rules out any {noun(study)} above {study.money(largest)}"
        yield Caution(
            f"Fitted to log amounts, the tail of {line} "
            f"{ending if math.isfinite(largest) else 'is heavier than any power law'}.",
            True,
            "as published",
            _choosing("Fit the tail to amounts", line, tail_scale="money"),
        )


def _limits(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    losses = ordered_losses(study, line)
    if not study.model.limits and math.isinf(mean_paid(study, line)):
        text = f"The model of {line} has no finite mean, so it has no TVaR, premium or probability"
        yield Caution(
            f"{text} of ruin. {no_mean_remedy(model)}", True, "no limits", (APPLY_LIMITS,)
        )
    elif not study.model.limits and losses.observed is not None:
        yield Caution(
            f"Policy limits cap {count(len(losses) - losses.observed.sum())} of the amounts of "
            f"{line}. The model runs past those limits, and so higher than what was paid.",
            cause="no limits",
            remedies=(APPLY_LIMITS,),
        )
    amounts, counts = tally(losses.values[exact_positions(losses)])
    if counts[-1] >= max(10, 0.01 * len(losses)):
        yield Caution(
            f"{count(counts[-1])} of the amounts of {line} are exactly the largest, "
            f"{study.money(amounts[-1])}. If that is a policy limit, mark it on the Data page.",
            cause="unmarked_limit",
        )


def no_mean_remedy(model: SeverityModel) -> str:
    if model.recipe.tail_scale == "log":
        return "A GPD on log amounts with ξ above 0 never has one: fit the tail to amounts."
    if model.recipe.threshold is not None:
        return "The tail's ξ is 1 or more."
    if model.recipe.family == "skew_t":
        return "A skew-t on logs has one only if β is -0.5 or less: splice it to a GPD tail."
    return "Choose another model."


def _misfit(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    """One caution, for the sign of a poor fit that matters most."""
    signs = (_tail_count, _mean, _smoothed_flat_rates, _body_mean, _shape)
    if found := next((c for sign in signs if (c := sign(study, line, model))), None):
        yield found


def _tail_count(study: Study, line: str, model: SeverityModel) -> Caution | None:
    losses, var = ordered_losses(study, line), model.dist.ppf(LEVEL)
    n, above = len(losses), len(losses) - losses.count_up_to(var)
    too_many = above > 0 and bdtrc(above - 1, n, 1 - LEVEL) < 0.005
    too_few = losses.observed is None and bdtr(above, n, 1 - LEVEL) < 0.005  # caps would hide some
    if not (too_many or too_few):
        return None
    return Caution(
        f"The model {'understates' if too_many else 'overstates'} the tail of {line}: it "
        f"expects about {number(n * (1 - LEVEL), 2)} {noun(study)}s above its {level(LEVEL)} "
        f"VaR, and the data have {count(above)}.",
        True,
        "severity_fit",
        _back_to_default(study, line),
    )


def _limited_means(
    study: Study, line: str, model: SeverityModel, limit: float, tolerance: float
) -> tuple[float, str]:
    """The model's error in the limited mean, and the two in words; 0 if it is small or chance."""
    losses, money = ordered_losses(study, line), study.money
    observed, modelled = limited_mean(losses, limit), model.dist.lev(limit)
    noise = np.minimum(losses.values, limit).std() / math.sqrt(len(losses))
    is_real = abs(modelled - observed) > max(tolerance * observed, 3 * noise)
    words = f"its mean {noun(study)} is {money(modelled)}, against {money(observed)} observed"
    return abs(modelled / observed - 1) * is_real, words


def _mean(study: Study, line: str, model: SeverityModel) -> Caution | None:
    largest = float(ordered_losses(study, line).values[-1])
    gap, words = _limited_means(study, line, model, largest, 0.1)
    text = f"The model misses the cost of {line}: limited to the largest seen, {words}."
    return Caution(text, gap > 0.25, "severity_fit", _back_to_default(study, line)) if gap else None


def _smoothed_flat_rates(study: Study, line: str, model: SeverityModel) -> Caution | None:
    if study.model.flat_rates or not (flat := flat_rates(study, line)).amounts:
        return None
    return Caution(
        f"{percent(flat.share, 2)} of {line} is settled at a flat rate. No smooth curve can follow "
        "such a step, so the model may miss the mean and tests of fit will reject it.",
        cause="flat_rates",
        remedies=(_POINT_MASSES,),
    )


def _body_mean(study: Study, line: str, model: SeverityModel) -> Caution | None:
    if (threshold := model.recipe.threshold) is None:
        return None
    gap, words = _limited_means(study, line, model, threshold, 0.02)
    text = f"The model misses the attritional cost of {line}: limited to the threshold, {words}."
    # A gamma fitted by maximum likelihood keeps the mean of its claims.
    gamma = _choosing("Use a gamma body", line, model="spliced_gamma")
    remedies = () if model.recipe.family == "gamma" else gamma
    return Caution(text, False, "severity_fit", remedies) if gap else None


def _shape(study: Study, line: str, model: SeverityModel) -> Caution | None:
    losses = ordered_losses(study, line)
    gap = model_goodness(model.dist, losses).ks
    # No model of rounded amounts can come nearer than half of their largest step.
    rounding = 0.0 if model.recipe.flat_rates else tally(losses.values)[1].max() / len(losses) / 2
    # The 5% point of the KS statistic, and large enough to matter.
    if gap <= max(1.36 / math.sqrt(len(losses)), 0.05) + rounding:
        return None
    return Caution(
        f"The model fits {line} poorly: its distribution function is off by up to "
        f"{number(100 * gap, 2)} percentage points. Compare the others in the ranking.",
        gap > 0.1 and model.recipe.threshold is None,
        "severity_fit",
        _back_to_default(study, line),
    )


def _sample(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    values = ordered_losses(study, line).values
    is_allowed_for = study.model.uncertainty and has_fitted_tail(study, line)
    if (n := len(values)) * (1 - LEVEL) < 5 and not is_allowed_for:
        yield Caution(
            f"{line} has only {plural(n, noun(study))}, too few to check the {level(LEVEL)} "
            "figures against: they rest on the shape of the model.",
            n < 100,
            "few_claims",
            _back_to_default(study, line) if study.model.uncertainty else (ALLOW_FOR_UNCERTAINTY,),
        )
    if model.recipe.truncation:
        return
    values = values[~np.isin(values, flat_rates(study, line).amounts)]
    # A distribution that starts naturally thins out at its lower end.
    lowest, up_to_median = np.diff(np.log(values[[0, len(values) // 20, len(values) // 2]]))
    if len(values) >= 100 and lowest < 0.15 * up_to_median:
        least = study.money(float(study.restated.recorded.claims.line(line).amounts.min()))
        yield Caution(
            f"The amounts of {line} start abruptly at {least}. If smaller ones went unrecorded, "
            "enter that reporting threshold on the Data page.",
            cause="reporting_threshold",
        )
