"""Reasons to doubt a ruin probability."""

import math
from collections.abc import Iterator

from ...study.annual.frequency import count_evidence
from ...study.ruin.model import FittedScenario, line_model
from ...study.study import Study
from ..annual.cautions import evidence_words
from ..values import Caution

MEAN_MISMATCH = 0.15


def cautions(study: Study, fitted: FittedScenario) -> tuple[Caution, ...]:
    found = [
        *_about_the_mean(study, fitted),
        *_about_the_tail(fitted),
        *_about_the_rate(study, fitted),
    ]
    return (*found, *_about_the_scope(study, fitted))


def _about_the_mean(study: Study, fitted: FittedScenario) -> Iterator[Caution]:
    modelled, observed, money = fitted.severity.mean(), fitted.portfolio.sizes.mean, study.money
    if math.isinf(modelled):
        average = "observed" if fitted.portfolio.lines else "typical"
        yield Caution(
            "The claims' tail is so heavy that their mean is infinite. The premium is loaded on "
            f"the {average} average, {money(observed)}, instead.",
            serious=True,
        )
    elif fitted.portfolio.lines and abs(modelled / observed - 1) > MEAN_MISMATCH:
        yield Caution(
            f"The premium is loaded on the model's mean claim, {money(modelled)}, but the observed "
            f"average is {money(observed)}. Check the tail before relying on the premium, the "
            "profit or the ruin probability.",
            serious=True,
        )


def _about_the_tail(fitted: FittedScenario) -> Iterator[Caution]:
    kept = fitted.scenario.treaty.net_claim(fitted.severity)
    if fitted.portfolio.lines and 1 < kept.tail_index() <= 2:
        yield Caution(
            "The fitted claims have no finite variance, so ruin turns on claims larger than any "
            "seen, and can swing with the threshold or the model.",
            serious=fitted.horizon is None,
        )


def _about_the_rate(study: Study, fitted: FittedScenario) -> Iterator[Caution]:
    if fitted.claim_rate is None:
        yield Caution(
            "The claims have no dates. Ruin at any time does not depend on how often they come; "
            "for a horizon or yearly amounts, type the claims a year on the Ruin page."
        )
    elif fitted.portfolio.lines and study.claims.years is None:
        yield Caution("The claims have no dates, so yearly figures rest on the rate you typed.")
    evidence = (
        count_evidence(study.claims, fitted.portfolio.lines) if fitted.portfolio.lines else None
    )
    if evidence and evidence.dispersion.is_excessive:
        sizes = fitted.portfolio.sizes
        doubles_variance = (evidence.dispersion.ratio - 1) * sizes.mean > sizes.square_over_mean
        yield Caution(
            "Ruin assumes that claims arrive at a steady Poisson rate, but "
            f"{evidence_words(evidence)}. Unless that is growth which the premium kept up with, "
            "ruin is understated.",
            serious=doubles_variance,
        )


def _about_the_scope(study: Study, fitted: FittedScenario) -> Iterator[Caution]:
    claims, lines = study.claims, fitted.portfolio.lines
    if fitted.scenario.line is not None and study.line_in_view not in (None, study.line):
        yield Caution(
            f"Ruin was set to {study.line_in_view}, which is no longer among the claims. It is "
            f"now for {study.line}.",
            serious=True,
        )
    if len(lines) > 1:
        shared = " Here one event can hit several at once." if claims.shares_rows else ""
        yield Caution(
            f"The whole book mixes {len(lines)} lines as if they were independent.{shared} Lines "
            "that have bad times together make ruin likelier than shown.",
            serious=claims.shares_rows,
        )
    elif fitted.scenario.scope == "book" and lines == (claims.total_line,):
        yield Caution(
            f"One event hits several covers, so the whole book's claim is {claims.total_line}, "
            "which keeps their dependence."
        )
    for line in lines:
        if (model := line_model(study, line, fitted.scenario.family)).stands_in_because:
            yield Caution(f"{line} is modelled as {model.label}. {model.stands_in_because}")
    if capped := [line for line in lines if claims.line(line).censored is not None]:
        yield Caution(
            f"Ruin, the premium and the price of cover are for claims of {', '.join(capped)} "
            "before policy limits. If those limits stay, the largest claims will cost less.",
            serious=True,
        )
    if lines and study.risk_unit == "policy" and fitted.scenario.treaty.retention is not None:
        yield Caution("Claims are summed by policy, so the retention applies to each policy.")
    if floor := max((claims.line(line).truncation for line in lines), default=0.0):
        yield Caution(
            f"Claims under {study.money(floor)} were not recorded, so the premium and the profit "
            "are those of the larger claims alone."
        )
