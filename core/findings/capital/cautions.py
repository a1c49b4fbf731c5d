"""The reasons to doubt the capital figures. None of them needs a simulation of its own."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ... import formats
from ...dependence.vine import Vine
from ...errors import InputError
from ...study.annual.frequency import count_evidence, with_count_model
from ...study.capital import effects
from ...study.capital.results import Capital, allocation, is_uncertain, with_model
from ...study.capital.settings import SIMULATION_SIZES
from ...study.capital.view import simulations
from ...study.next_year.results import modelled_lines
from ...study.severity.results import severity_model, with_severity
from ...study.study import Study
from ...study.years.book import joining
from ...study.years.settings import USUAL_EVENT_DAYS
from ...study.years.sizes import largest_claim, tail_draws
from ..next_year.switches import ESTIMATES_OFF, several_estimates_off
from ..values import Caution, Remedy
from ..vine.cautions import cautions as vine_cautions
from ..vine.cautions import pattern_cautions
from .basis import event_words, has_event_ids, placeholder_words
from .period_cautions import APPLY_LIMITS, infinite_variance, period_cautions
from .record import against_record
from .spread import wider_than_model

LARGEST_CLAIM = "largest claim"
"""The cause of the question that the Capital page asks beside the figure."""

_NOISY = 0.02
_FEW_TAIL_DRAWS = 50
_MATTERS = 0.1
_FAR_LOWER = -0.15


def cautions(study: Study, found: Capital) -> tuple[Caution, ...]:
    on_claims = found.view.basis == "claims"
    raised = [
        *(against_record(study) if found.view.horizon == "year" else ()),
        *_no_figure(study, found),
        *(_largest_claims(study) if on_claims or study.claims.are_totals else ()),
        *_as_known(study, found),
        *_dependence(study, found),
        *(_claims_basis if on_claims else period_cautions)(study, found),
        *wider_than_model(study, found.view),
        *_precision(study, found),
    ]
    return tuple(sorted(dict.fromkeys(raised), key=lambda caution: not caution.serious))


def _setting(label: str, **changes: Any) -> Remedy:
    return Remedy(label, partial(with_model, **changes))


def _no_figure(study: Study, found: Capital) -> Iterator[Caution]:
    remedies = () if study.model.limits else (APPLY_LIMITS,)
    if found.lines_without_mean:
        yield Caution(
            f"The fitted tail of {', '.join(found.lines_without_mean)} has no finite mean, and "
            "nothing limits its claims. So expected claims, capital and TVaR do not exist; VaR "
            "still does.",
            True,
            "no limits",
            remedies,
        )
    elif found.capital and found.capital.value < 0:
        yield Caution(
            "The VaR is below the mean, because most of the mean lies in years rarer than this "
            "level. Capital above the mean is no guide here: look at TVaR or a higher level.",
            True,
            "var below mean",
            remedies,
        )


def _largest_claims(study: Study) -> Iterator[Caution]:
    largest, money = effects.largest_claims(study), study.money
    what = "period total" if study.claims.are_totals else "claim"
    if lines := effects.lines_to_ask(study):
        yield Caution(
            f"What is the largest possible {what}? {placeholder_words(study, lines)}",
            effects.largest_claim_effect(study, lines) < _FAR_LOWER,
            LARGEST_CLAIM,
        )
    for line, given in largest.items():
        amounts_seen = effects.amounts_seen(study, line)
        if given.source == "given" and (above := int((amounts_seen > given.amount).sum())):
            yield Caution(
                f"The largest possible {what} of {line} is given as {money(given.amount)}, but "
                f"{formats.plural(above, f'past {what}')} would cost more next year, up to "
                f"{money(amounts_seen.max())}. Check its unit.",
                above > _MATTERS * len(amounts_seen),
                "largest claim exceeded",
            )


def _as_known(study: Study, found: Capital) -> Iterator[Caution]:
    if not study.model.uncertainty and found.view.horizon == "year":
        yield Caution(
            "Parameter risk is left out: the fitted parameters are taken as known. A 1-in-200 "
            "year found that way is usually exceeded more often.",
            cause=ESTIMATES_OFF if several_estimates_off(study) else "uncertainty",
            remedies=(_setting("Allow for parameter risk", uncertainty=True),),
        )


def _dependence(study: Study, found: Capital) -> Iterator[Caution]:
    on_claims = found.view.basis == "claims"
    if found.no_vine and len(found.lines) > 1:
        remedy = _setting("Assume a correlation of 50%", dependence="correlation", correlation=0.5)
        yield Caution(
            "No vine could be fitted, so the lines' bad years are taken to coincide, with no "
            f"credit for diversification. {found.no_vine}",
            True,
            "no vine",
            (remedy,) if on_claims else (),
        )
    elif on_claims and isinstance(joining(study).copula, Vine):
        if found.lines_without_mean or allocation(found)[1].max() < 1 - _MATTERS:
            yield from vine_cautions(study)
    elif not on_claims and not found.no_vine:
        yield from vine_cautions(study.edit("capital", basis="totals"))
    elif not on_claims:
        with suppress(InputError):  # too few periods to show a pattern
            yield from pattern_cautions(study)


def _claims_basis(study: Study, found: Capital) -> Iterator[Caution]:
    lines = _lines_that_matter(study, found)
    yield from _claim_definition(study)
    yield from _limits(study, lines)
    yield from _severities(study, lines)
    yield from _counts(study, lines)


def _lines_that_matter(study: Study, found: Capital) -> list[str]:
    """The modelled lines with a fair part of the capital or of the expected claims."""
    lines = modelled_lines(study)
    if len(lines) == 1 or found.lines_without_mean:
        return list(lines)
    parts = zip(lines, allocation(found)[1], found.line_means, strict=True)
    least = min(_MATTERS, 1 / len(lines))
    return [line for line, share, mean in parts if share >= least or mean >= least * found.mean]


def _claim_definition(study: Study) -> Iterator[Caution]:
    if study.model.event_days is not None:
        return
    if study.recorded.shares_rows and not study.model.whole_claims:
        yield Caution(
            "A row holds several covers of one loss, and each is taken as a claim of its own. "
            "That understates how often their largest amounts coincide.",
            cause="covers apart",
            remedies=(_setting("Add them up as one claim", whole_claims=True),),
        )
    if events := event_words(study):
        has_ids = has_event_ids(study)
        days = 0 if has_ids else USUAL_EVENT_DAYS
        label = "Sum claims by event" + ("" if has_ids else f", over {days} days")
        yield Caution(
            f"{events} If a limit or a treaty applies to each event, sum them to one claim.",
            cause="events",
            remedies=(_setting(label, event_days=days),),
        )


def _limits(study: Study, lines: list[str]) -> Iterator[Caution]:
    if study.model.limits:
        return
    if capped := [line for line in lines if study.claims.line(line).censored is not None]:
        yield Caution(
            f"Some claims of {', '.join(capped)} were capped at a policy limit, and these figures "
            "apply no limit, so they overstate what would be paid.",
            True,
            "no limits",
            (APPLY_LIMITS,),
        )
        return
    unlimited = [line for line in lines if largest_claim(study, line).amount == math.inf]
    yield from infinite_variance({line: severity_model(study, line).dist for line in unlimited})


def _severities(study: Study, lines: list[str]) -> Iterator[Caution]:
    models = {line: severity_model(study, line) for line in lines}
    published = [line for line in lines if models[line].recipe.weighting == "as_published"]
    if published:
        yield Caution(
            f"The severity of {', '.join(published)} is weighted as published, which leaves out "
            "most of its tail.",
            True,
            "as published",
            (Remedy("Weight by the observed share", partial(_observed_weights, published)),),
        )
    certain = [
        line
        for line in lines
        if line not in published and study.model.uncertainty and tail_draws(study, line) is None
    ]
    if certain:
        named = "; ".join(f"{line} is {models[line].label}" for line in certain)
        yield Caution(
            f"The severity of {named}. Parameter risk is measured only for a splice with the "
            "Threshold page's GPD, so for this tail it is in neither the figures nor their range.",
            cause="no posterior",
        )


def _observed_weights(lines: list[str], study: Study) -> Study:
    for line in lines:
        study = with_severity(study, line, weighting="observed")
    return study


def _counts(study: Study, lines: list[str]) -> Iterator[Caution]:
    if not study.claims.has_dates and study.model.shock is None:
        yield Caution(
            "Without dates, claims are taken to come at a steady rate, with no trend and no good "
            "or bad years. Capital is probably understated, most of all for a large book.",
            cause="no dates",
            remedies=(_setting("Assume a yearly shock of 10%", shock=0.1),),
        )
    for line in lines:
        chosen = study.annual.counts.get(line)
        if not (chosen and (test := count_evidence(study.restated.recorded.claims, (line,)))):
            continue
        is_poisson = chosen == "poisson"
        if test.is_excessive if is_poisson else test.ratio <= 1:
            fault = (
                "Poisson counts understate bad years" if is_poisson else "No negative binomial fits"
            )
            periods = formats.plural(test.periods, test.period)
            yield Caution(
                f"{fault} for {line}: its counts over {periods} "
                f"have {formats.number(test.ratio, 2)} times the Poisson variance.",
                cause="count model",
                remedies=(
                    Remedy(
                        "Choose by the observed counts",
                        partial(with_count_model, line=line, model=None),
                    ),
                ),
            )


def _precision(study: Study, found: Capital) -> Iterator[Caution]:
    """Beside the uncertainty of the parameters, only a nearly empty tail is worth a word."""
    var, draws = found.risk.var, simulations(study)
    in_tail, most = draws * (1 - found.view.level), SIMULATION_SIZES[-1]
    is_noisy = var.error > _NOISY * var.value and not is_uncertain(study, found.view)
    if var.error and (in_tail < _FEW_TAIL_DRAWS or (is_noisy and found.view.basis == "totals")):
        more = Remedy(
            "Run a million simulations", lambda now: now.edit("capital", simulations=most)
        )
        yield Caution(
            f"The VaR's simulation error is {study.money(var.error, 2)}, with "
            f"{formats.count(in_tail)} of the {formats.count(draws)} simulations beyond it.",
            cause="few simulations",
            remedies=(more,) if draws < most else (),
        )
