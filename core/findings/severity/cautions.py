"""Reasons to doubt a line's severity model. Each check yields its cautions, if it has any."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc

from ...formats import count, level, number, percent, plural
from ...severity.empirical import exact_positions, limited_mean
from ...severity.observations import tally
from ...study.severity.results import SeverityModel, severity_model
from ...study.study import Study
from ...study.threshold.results import ordered_losses, tail_fit
from ..values import Caution
from .details import noun
from .ranking import LEVEL, model_goodness


def severity_cautions(study: Study, line: str) -> tuple[Caution, ...]:
    model = severity_model(study, line)
    checks = (_estimation, _options, _moments, _body_mean, _tail_count, _shape, _sample)
    return tuple(caution for check in checks for caution in check(study, line, model))


def _estimation(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    if model.stands_in_because:
        yield Caution(
            f"The splice cannot be fitted to {line}. {model.stands_in_because} The best plain "
            "family stands in, here and on later pages; it takes no account of the threshold.",
            serious=True,
        )
    if not model.fit.converged:
        by_em = model.recipe.method == "em"
        yield Caution(
            f"The fit to {line} had not converged after {count(model.fit.iterations)} iterations. "
            + ("Use direct maximum likelihood." if by_em else "Compare it with a simpler model."),
            serious=True,
        )


def _options(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    recipe, largest = model.recipe, model.dist.support()[1]
    if recipe.weighting == "as_published":
        fit = tail_fit(study, line)
        yield Caution(
            f"Weighted as published, the model puts {percent(model.dist.sf(fit.threshold))} of "
            f"{line} above the threshold, where {percent(fit.tail_share)} lies. Use the observed "
            "share to set capital.",
            serious=True,
        )
    if math.isfinite(largest):
        on_logs = recipe.tail_scale == "log"
        yield Caution(
            f"The fitted tail{' on log amounts' if on_logs else ''} has a negative ξ, so the model "
            f"rules out any {noun(study)} of {line} above {study.money(largest)}.",
            serious=on_logs,
        )


def _moments(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    if model.dist.tail_index() <= 1:
        yield Caution(
            f"The model of {line} has no finite mean, so it has no TVaR, premium or probability "
            f"of ruin. {no_mean_remedy(model)}",
            serious=True,
        )
        return
    losses = ordered_losses(study, line)
    limit = math.inf if losses.observed is None else float(losses.values[-1])
    observed, modelled = limited_mean(losses, limit), model.dist.lev(limit)
    if (gap := abs(modelled / observed - 1)) > 0.1:
        yield Caution(
            f"The model's mean {noun(study)} for {line} is {study.money(modelled)}, against "
            f"{study.money(observed)} observed"
            + (f" (both limited to {study.money(limit)})" if math.isfinite(limit) else "")
            + ". Premiums and ruin rest on this mean"
            + (": see how it moves with the threshold." if model.recipe.threshold else "."),
            serious=gap > 0.25,
        )
    if (index := model.dist.tail_index()) <= 2:
        yield Caution(
            f"The modelled tail of {line} is too heavy for a finite variance (ξ = "
            f"{number(1 / index, 2)}), so its mean and TVaR depend on amounts beyond any yet seen.",
            serious=index < 1.25,
        )


def no_mean_remedy(model: SeverityModel) -> str:
    if model.recipe.tail_scale == "log":
        return "A GPD on log amounts with ξ above 0 never has one: fit the tail to amounts."
    if model.recipe.threshold is not None:
        return "The tail's ξ is 1 or more: try another threshold, or cap claims at a limit."
    if model.recipe.family == "skew_t":
        return "A skew-t on logs has one only if β is -0.5 or less: splice it to a GPD tail."
    return "Choose another model."


def _body_mean(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    if (threshold := model.recipe.threshold) is None:
        return
    losses = ordered_losses(study, line)
    observed, modelled = limited_mean(losses, threshold), model.dist.lev(threshold)
    noise = np.minimum(losses.values, threshold).std() / math.sqrt(len(losses))
    if abs(modelled - observed) > max(0.02 * observed, 3 * noise):
        yield Caution(
            f"The model misses the attritional cost of {line}: limited to the threshold, its mean "
            f"{noun(study)} is {study.money(modelled)}, against {study.money(observed)} observed. "
            "A gamma body keeps closest to this mean."
        )


def _tail_count(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    losses, var = ordered_losses(study, line), model.dist.ppf(LEVEL)
    n, above = len(losses), len(losses) - losses.count_up_to(var)
    too_many = above > 0 and bdtrc(above - 1, n, 1 - LEVEL) < 0.005
    too_few = losses.observed is None and bdtr(above, n, 1 - LEVEL) < 0.005  # caps would hide some
    if too_many or too_few:
        yield Caution(
            f"The model {'understates' if too_many else 'overstates'} the tail of {line}: it "
            f"expects about {number(n * (1 - LEVEL), 2)} {noun(study)}s above its {level(LEVEL)} "
            f"VaR, and the data have {count(above)}.",
            serious=True,
        )


def _shape(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    losses = ordered_losses(study, line)
    amounts, counts = tally(losses.values[exact_positions(losses)])
    share, gap = counts.max() / len(losses), model_goodness(model.dist, losses).ks
    repeated = share >= 0.05 and counts.max() >= 10
    if repeated:
        yield Caution(
            f"{percent(share, 2)} of {line} is exactly {study.money(amounts[counts.argmax()])}. "
            "No smooth curve can follow such a step, so tests of fit will reject every model; "
            + (
                "if that amount is a policy limit, mark it on the Data page."
                if counts.argmax() == counts.size - 1
                else "judge it by the tail and the mean."
            )
        )
    # The 5% point of the KS statistic, and large enough to matter.
    if gap > max(1.36 / math.sqrt(len(losses)), 0.03) + (share if repeated else 0):
        yield Caution(
            f"The model fits {line} poorly: its distribution function is off by up to "
            f"{number(100 * gap, 2)} percentage points. Compare the others in the ranking.",
            serious=gap > 0.1,
        )


def _sample(study: Study, line: str, model: SeverityModel) -> Iterator[Caution]:
    losses = ordered_losses(study, line)
    n, least = len(losses), float(losses.values[0])
    if n * (1 - LEVEL) < 5:
        yield Caution(
            f"{line} has only {plural(n, noun(study))}, too few to check the {level(LEVEL)} "
            "figures against: they rest on the shape of the model.",
            serious=n < 100,
        )
    if losses.observed is not None:
        yield Caution(
            f"Policy limits cap {count(n - losses.observed.sum())} of the amounts of {line}. The "
            "model describes them before those limits, so it runs higher than what was paid."
        )
    # A distribution that starts naturally thins out at its lower end.
    lowest_twentieth, up_to_median = np.diff(np.log(losses.values[[0, n // 20, n // 2]]))
    if n >= 100 and lowest_twentieth < 0.15 * up_to_median and not model.recipe.truncation:
        yield Caution(
            f"The amounts of {line} start abruptly at {study.money(least)}. If smaller ones went "
            "unrecorded, enter that reporting threshold on the Data page."
        )
