"""Reasons to doubt a line's threshold. What the simulated years already allow for is not one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ... import formats
from ...errors import InputError
from ...formats import percent, plural
from ...severity.tail.checks import POOR_FIT, REJECTED, tail_statistic
from ...severity.tail.fit import GpdFit
from ...study.severity.results import flat_rates
from ...study.study import Study
from ...study.threshold import results
from ...study.years.sizes import largest_claim, outsized, outsized_in_force
from ..next_year.wording import money_sentence
from ..values import Caution, Remedy

FEW_EXCEEDANCES, TOO_FEW_EXCEEDANCES = 50, 25
SENSITIVE = 1.25  # the ratio of VaRs at which the choice of threshold starts to matter
OUTSIZED = "outsized"
_MOST_NAMED = 6

ALLOW_FOR_UNCERTAINTY = Remedy(
    "Allow for parameter risk", lambda study: study.edit("model", uncertainty=True)
)
APPLY_LIMITS = Remedy("Apply limits to claims", lambda study: study.edit("model", limits=True))


def cautions(study: Study, line: str) -> tuple[Caution, ...]:
    fit = results.tail_fit(study, line)
    checks = (_outsized, _size, _misfit, _end, _unlimited, _sensitivity)
    return tuple(caution for check in checks for caution in check(study, line, fit))


def back_to_suggestion(study: Study, line: str) -> tuple[Remedy, ...]:
    """Nothing, if the line is there already."""
    if study.threshold.of(line).amount is None:
        return ()
    follow = partial(results.edit_line, line=line, amount=None)
    return (Remedy(f"Use the suggested threshold for {line}", follow),)


def _outsized(study: Study, line: str, fit: GpdFit) -> Iterator[Caution]:
    found, claims = outsized(study, line), study.claims.line(line)
    if found is None or found.weight < 1:  # chance alone can give an ordinary book some weight
        return
    # Among alike lines, all of them may belong to the others.
    if not (count := int((claims.amounts > found.largest_ordinary).sum())):
        return
    largest_first = np.argsort(-claims.amounts, kind="stable")
    named = []
    for at in largest_first[: min(count, _MOST_NAMED)]:
        day = np.datetime64("NaT", "D") if claims.dates is None else claims.dates[at]
        year = "" if np.isnat(day) else f" in {day.astype('datetime64[Y]')}"
        named.append(study.money(float(claims.amounts[at])) + year)
    more = f" and {count - len(named)} more" if count > len(named) else ""
    next_largest = study.money(float(claims.amounts[largest_first[count]]))
    is_used = outsized_in_force(study, line) is not None
    said = [
        f"{line} has {plural(count, 'outsized claim')}, too large for the tail of its other "
        f"claims: {', '.join(named)}{more}.",
        f"The next largest of {line} is {next_largest}.",
        money_sentence(study),
        "Capital and expected claims give outsized claims a tail of their own, which rests on very "
        "few claims. Check that the amounts are right, and give the largest possible claim."
        if is_used
        else "Capital may be far too low: outsized claims get a tail of their own only with limits "
        "applied and a GPD tail on the Severity page.",
    ]
    remedies = () if study.model.limits else (APPLY_LIMITS,)
    yield Caution(" ".join(filter(None, said)), True, OUTSIZED, remedies)


def _size(study: Study, line: str, fit: GpdFit) -> Iterator[Caution]:
    is_allowed_for, back = study.model.uncertainty, back_to_suggestion(study, line)
    if fit.n_exceed < (TOO_FEW_EXCEEDANCES if is_allowed_for else FEW_EXCEEDANCES):
        has_more = bool(back) and results.suggestion(study, line).n_exceed > fit.n_exceed
        yield Caution(
            f"The tail of {line} rests on only {plural(fit.n_exceed, 'exceedance')}. Lower the "
            "threshold if the plots allow.",
            fit.n_exceed < TOO_FEW_EXCEEDANCES and not is_allowed_for,
            "few_claims",
            back if has_more else (),
        )
    # Claims recorded only above a floor are all large ones.
    takes_most = fit.n_exceed > fit.n / 2 and not study.claims.line(line).truncation
    if takes_most and fit.n_exceed > results.suggestion(study, line).n_exceed:
        yield Caution(
            f"The tail of {line} takes in {percent(fit.n_exceed / fit.n, 2)} of its amounts, so "
            "ordinary ones shape it. Compare a higher threshold.",
            cause="tail_fit",
            remedies=back,
        )


def _misfit(study: Study, line: str, fit: GpdFit) -> Iterator[Caution]:
    if (p := _p_value(study, line, fit)) >= REJECTED:
        return
    text = f"The GPD fits the tail of {line} poorly (Anderson-Darling p = {p:.3f})."
    advice = "Compare other thresholds in the QQ plot."
    some_candidate_fits = (results.suggestion(study, line).evidence["ad"] <= POOR_FIT).any()
    remedies = back_to_suggestion(study, line) if some_candidate_fits else ()
    flat = max(flat_rates(study, line).amounts, default=-math.inf)
    if flat > fit.threshold and results.ordered_losses(study, line).can_fit(flat):
        advice = f"It takes in claims settled at a flat rate of {study.money(flat)}."
        lift = partial(results.with_threshold, line=line, amount=flat)
        remedies = (Remedy(f"Start the tail of {line} above {study.money(flat)}", lift),)
    yield Caution(f"{text} {advice}", bool(remedies), "tail_fit", remedies)


def _p_value(study: Study, line: str, fit: GpdFit) -> float:
    """1 for a statistic too small to be rejected at any xi, which saves the bootstrap."""
    with suppress(InputError):  # the test does not apply to capped claims, as its table says
        if tail_statistic(fit) > POOR_FIT:
            return results.tail_test(study, line).p_value
    return 1.0


def _end(study: Study, line: str, fit: GpdFit) -> Iterator[Caution]:
    tail = f"The tail of {line} (ξ = {fit.xi:.2f})"
    if fit.xi_se is None:
        text = f"{tail} ends abruptly. If that is a policy limit, mark it on the Data page."
        yield Caution(text, True, "unmarked_limit")
    elif fit.xi < -0.1 and not study.model.uncertainty:
        end = study.money(fit.threshold - fit.sigma / fit.xi)
        text = f"{tail} allows no {study.risk_unit} above {end}."
        yield Caution(text, False, "uncertainty", (ALLOW_FOR_UNCERTAINTY,))


def _unlimited(study: Study, line: str, fit: GpdFit) -> Iterator[Caution]:
    if fit.xi < 0.5 or study.model.limits or math.isfinite(largest_claim(study, line).amount):
        return
    text = f"Nothing limits the claims of {line}, and their tail (ξ = {fit.xi:.2f})"
    region = results.tail_region(study, line)
    may_have_no_mean = region is not None and region.xi_interval()[1] >= 1
    if fit.xi >= 1:
        text += " has no finite mean, so no TVaR or expected cost exists."
    elif may_have_no_mean:
        text += " may have no finite mean. Trust VaR more than TVaR."
    else:
        text += " has no finite variance: one claim can outweigh a year of others."
    yield Caution(text, may_have_no_mean, "no limits", (APPLY_LIMITS,))


def _sensitivity(study: Study, line: str, fit: GpdFit) -> Iterator[Caution]:
    if study.model.uncertainty:
        return
    money, level = study.money, study.threshold.level
    low, high = results.var_range(study, line, level)
    if high > SENSITIVE * low:
        yield Caution(
            f"The threshold matters for {line}: with half or twice as many exceedances, the "
            f"{formats.level(level)} VaR per {study.risk_unit} runs from {money(low)} to "
            f"{money(high)}.",
            high > SENSITIVE**2 * low,
            "uncertainty",
            (ALLOW_FOR_UNCERTAINTY,),
        )
