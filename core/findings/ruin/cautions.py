"""Reasons to doubt a ruin probability. Most are what the classical model leaves out."""

import math
from collections.abc import Iterator
from functools import partial

from ... import formats
from ...risk.ruin.classical import ClassicalRisk
from ...study.annual.frequency import count_evidence
from ...study.reserves.risk import known_reserves
from ...study.ruin.classical import claim_of
from ...study.ruin.edits import with_model
from ...study.ruin.model import FittedScenario
from ..values import Caution, Remedy

MEAN_MISMATCH = 0.15


def cautions(fitted: FittedScenario) -> tuple[Caution, ...]:
    found = list(_about_the_scope(fitted))
    if isinstance(fitted.risk, ClassicalRisk):
        found += [
            *_about_the_tail(fitted, fitted.risk),
            *_about_the_arrivals(fitted),
            *_left_out(fitted),
        ]
    return tuple(found)


def _about_the_scope(fitted: FittedScenario) -> Iterator[Caution]:
    study, lines = fitted.study, fitted.portfolio.lines
    if fitted.scenario.line is not None and study.line_in_view not in (None, study.line):
        yield Caution(
            f"Ruin was set to {study.line_in_view}, which is no longer among the claims. It is "
            f"now for {study.line}.",
            serious=True,
            cause="ruin_line_gone",
            remedies=(Remedy("Use the whole book", lambda s: s.edit("ruin", scope="book")),),
        )
    if fitted.scenario.horizon is not None and fitted.horizon is None:
        yield Caution(
            f"The chance of ruin is for ever, not for the {fitted.scenario.horizon}-year horizon "
            "that was set, because the number of claims in a year is unknown. Type it on the Ruin "
            "page, or the years observed on the Data page.",
            serious=True,
            cause="horizon_unused",
            remedies=(Remedy("Drop the horizon", lambda s: s.edit("ruin", horizon=None)),),
        )
    if lines and study.risk_unit == "policy" and fitted.scenario.cover.layers:
        yield Caution(
            "Claims are summed by policy, so the retention applies to each policy.",
            cause="summed_by_policy",
        )
    floor = max((study.claims.line(line).truncation for line in lines), default=0.0)
    if floor and fitted.scenario.position.premium is not None:
        yield Caution(
            f"Claims under {study.money(floor)} were not recorded. Unless their cost was taken off "
            "the premium that you gave, ruin is understated.",
            serious=True,
            cause="premium_for_unrecorded_claims",
        )


def _about_the_tail(fitted: FittedScenario, risk: ClassicalRisk) -> Iterator[Caution]:
    study, portfolio = fitted.study, fitted.portfolio
    modelled, observed = claim_of(study, fitted.scenario, portfolio).mean(), portfolio.sizes.mean
    is_unlimited = bool(portfolio.lines) and not study.model.limits
    limit = (Remedy("Apply limits", lambda s: s.edit("model", limits=True)),) * is_unlimited
    if math.isinf(modelled):
        average = "observed" if portfolio.lines else "typical"
        yield Caution(
            "The claims' tail is so heavy that their mean is infinite. The premium is based on "
            f"the {average} average, {study.money(observed)}, instead.",
            serious=True,
            cause="no limits",
            remedies=limit,
        )
    elif portfolio.lines and abs(modelled / observed - 1) > MEAN_MISMATCH:
        yield Caution(
            f"The premium is based on the classical model's mean claim, {study.money(modelled)}, "
            f"but the observed average is {study.money(observed)}. Check the tail before relying "
            "on the premium, the profit or the ruin probability.",
            serious=True,
            cause="mean_mismatch",
        )
    if portfolio.lines and 1 < risk.treaty.net_claim(risk.claim).tail_index() <= 2:
        yield Caution(
            "The fitted claims have no finite variance, so ruin turns on claims larger than any "
            "seen, and can swing with the threshold or the model.",
            serious=fitted.horizon is None,
            cause="infinite_variance",
            remedies=limit,
        )
    capped = [line for line in portfolio.lines if study.claims.line(line).censored is not None]
    if capped and is_unlimited:
        yield Caution(
            f"Ruin, the premium and the price of cover are for claims of {', '.join(capped)} "
            "before policy limits. If those limits stay, the largest claims will cost less.",
            serious=True,
            cause="no limits",
            remedies=limit,
        )


def _left_out(fitted: FittedScenario) -> Iterator[Caution]:
    study = fitted.study
    risks = {
        "reserve risk": known_reserves(study),
        "your catastrophes": study.catastrophes.has_events,
    }
    if fitted.portfolio.lines and (
        omitted := [name for name, is_known in risks.items() if is_known]
    ):
        simulate = Remedy("Use the simulated years", partial(with_model, model="simulated"))
        yield Caution(
            f"The classical model leaves out {' and '.join(omitted)}, so it understates ruin.",
            serious=True,
            cause="classical_ruin_omits",
            remedies=(simulate,) * (study.claims.years is not None),
        )


def _about_the_arrivals(fitted: FittedScenario) -> Iterator[Caution]:
    claims, lines, sizes = fitted.study.claims, fitted.portfolio.lines, fitted.portfolio.sizes
    omissions, is_serious = [], len(lines) > 1 and claims.shares_rows
    if len(lines) > 1:
        shared = ", though one event can hit several" * claims.shares_rows
        omissions.append(f"mixes {len(lines)} lines as if they were independent{shared}")
    evidence = count_evidence(claims, lines) if lines else None
    if evidence and evidence.is_excessive:
        ratio = evidence.ratio
        omissions.append(
            f"takes claims to come at a steady Poisson rate, though their counts by "
            f"{evidence.period} vary {formats.number(ratio, 2)} times as much"
        )
        is_serious |= (ratio - 1) * sizes.mean > sizes.square_over_mean  # it doubles the variance
    if omissions:
        simulate = Remedy("Use the simulated years", partial(with_model, model="simulated"))
        yield Caution(
            f"The classical model {', and '.join(omissions)}. Ruin may be likelier than shown.",
            serious=bool(is_serious),
            cause="classical_ruin",
            remedies=(simulate,) * claims.has_dates,
        )
