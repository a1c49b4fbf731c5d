"""A scenario's claims, premium and treaty, as the classical model takes them."""

import math

from ...errors import InputError
from ...risk.mixture import Mixture
from ...risk.paid_claim import paid_claim
from ...risk.ruin.classical import ClassicalRisk
from ...risk.ruin.treaty import as_treaty
from ...severity.distribution import Distribution
from ...severity.transforms import Scaled
from ..next_year.results import claim_rate
from ..study import Study
from ..years.sizes import limits_in_force
from .portfolio import Portfolio, line_model
from .settings import Scenario


def classical_risk(
    study: Study, scenario: Scenario, portfolio: Portfolio, claims: float | None
) -> ClassicalRisk:
    """The observed mean is priced in place of one that is infinite."""
    treaty = as_treaty(scenario.cover, scenario.treaty)
    usual = claim_of(study, scenario, portfolio)
    claim = (
        claim_of(study, scenario, portfolio, scenario.inflation) if scenario.inflation else usual
    )
    priced = (claim if scenario.premium_follows_inflation else usual).mean()
    if math.isinf(priced):
        rise = scenario.inflation * scenario.premium_follows_inflation
        priced = portfolio.sizes.mean * (1 + rise)
    return ClassicalRisk(claim, priced, scenario.loading, treaty, claims)


def claim_of(
    study: Study, scenario: Scenario, portfolio: Portfolio, inflation: float = 0.0
) -> Distribution:
    """What is paid on one claim of the portfolio. Limits do not rise with inflation."""

    def inflated(claim: Distribution) -> Distribution:
        return Scaled(claim, 1 + inflation) if inflation else claim

    if not portfolio.lines:
        return inflated(scenario.typed.distribution())
    if study.claims.are_totals:
        raise InputError(
            "The classical model needs single claims, and these rows are period totals.",
            "Use the simulated years, load one row per claim, or choose Typed claims on the Ruin "
            "page.",
        )
    parts = tuple(
        paid_claim(
            inflated(line_model(study, line, scenario.family).dist), limits_in_force(study, line)
        )
        for line in portfolio.lines
    )
    weights = (
        float(claim_rate(study, line) or study.claims.line(line).amounts.size)
        for line in portfolio.lines
    )
    return parts[0] if len(parts) == 1 else Mixture(parts, tuple(weights))
