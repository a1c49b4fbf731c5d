"""A scenario made concrete: its claims, premium and cover."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ...errors import InputError
from ...memo import remembered
from ...risk.mixture import Mixture
from ...risk.reinsurance import Treaty
from ...risk.ruin.process import SurplusProcess
from ...severity.distribution import Distribution
from ...severity.transforms import Scaled
from ..annual.frequency import claim_rate
from ..severity.results import SeverityModel, family_model, severity_model
from ..study import Study
from .exposure import Exposure, exposure_of
from .scenarios import current_scenario
from .settings import Scenario


@dataclass(frozen=True)
class Business:
    """All that ruin depends on besides the surplus, and so the key of what is remembered.

    Time is counted in claims: `claims` are expected within the horizon, None meaning for ever.
    `observed_mean` is priced in place of a mean that is infinite.
    """

    severity: Distribution
    observed_mean: float
    loading: float
    inflation: float
    premium_follows_inflation: bool
    treaty: Treaty
    claims: float | None

    @property
    def gross(self) -> "Business":
        return replace(self, treaty=Treaty())

    @property
    def for_ever(self) -> "Business":
        return replace(self, claims=None)

    def at_loading(self, loading: float) -> "Business":
        return replace(self, loading=float(loading))

    def at_retention(self, retention: float | None) -> "Business":
        return replace(self, treaty=replace(self.treaty, retention=retention))

    @property
    def gross_claim(self) -> Distribution:
        return Scaled(self.severity, 1 + self.inflation) if self.inflation else self.severity

    @property
    def priced_claim(self) -> float:
        mean = self.severity.mean()
        priced = mean if math.isfinite(mean) else self.observed_mean
        return priced * (1 + self.inflation * self.premium_follows_inflation)

    def process(self) -> SurplusProcess:
        """Net of the treaty, at one claim a year."""
        premium, mean = per_claim(self)
        if premium <= 0:
            raise InputError(
                "The reinsurance would cost more than the whole premium.",
                "Raise the retention, or lower the limit or the reinsurer's loading.",
            )
        claim = self.treaty.net_claim(self.gross_claim)
        if math.isinf(mean):
            return SurplusProcess(claim, 1.0, 0.0, priced_claim=premium)
        # Rounded, so that a loading which inflation exactly cancels is zero.
        return SurplusProcess(claim, 1.0, round(premium / mean - 1, 12))

    def loading_for(self, net_premium: float) -> float:
        """The gross loading that leaves this premium per claim after reinsurance."""
        extra = (net_premium - per_claim(self)[0]) / (1 - self.treaty.quota_share)
        return self.loading + extra / self.priced_claim


@remembered
def per_claim(business: Business) -> tuple[float, float]:
    """The net premium and the net expected claim."""
    claim, premium = business.gross_claim, (1 + business.loading) * business.priced_claim
    return business.treaty.net_premium(claim, premium), business.treaty.net_claim(claim).mean()


@dataclass(frozen=True, eq=False)
class Case:
    scenario: Scenario
    exposure: Exposure
    severity: Distribution
    model: str

    @property
    def surplus(self) -> float:
        chosen = self.scenario.position.surplus
        return self.exposure.sizes.surplus if chosen is None else chosen

    @property
    def claim_rate(self) -> float | None:
        return self.scenario.position.claim_rate or self.exposure.claim_rate

    @property
    def horizon(self) -> int | None:
        """Years mean nothing without a claim rate."""
        return None if self.claim_rate is None else self.scenario.horizon

    @cached_property
    def business(self) -> Business:
        terms, rate = self.scenario, self.claim_rate
        return Business(
            self.severity,
            self.exposure.sizes.mean,
            terms.loading,
            terms.inflation,
            terms.premium_follows_inflation,
            terms.treaty,
            None if rate is None or self.horizon is None else rate * self.horizon,
        )

    def premium_and_profit(self, business: Business | None = None) -> tuple[float, float]:
        """Net and expected: a year, or a claim where the rate is unknown."""
        premium, mean = per_claim(business or self.business)
        profit = 0.0 if math.isclose(premium, mean, rel_tol=1e-12) else premium - mean
        return premium * (self.claim_rate or 1), profit * (self.claim_rate or 1)


def case_of(study: Study, scenario: Scenario | None = None) -> Case:
    """By default, the scenario on the sliders."""
    scenario = scenario or current_scenario(study)
    exposure = exposure_of(study, scenario)
    if not exposure.lines:
        claim = scenario.typed.distribution()
        values = (f"{name} {value:g}" for name, value in claim.parameters().items())
        return Case(scenario, exposure, claim, ", ".join([scenario.typed.family.title(), *values]))
    models = [line_model(study, line, scenario.family) for line in exposure.lines]
    label = "; ".join(dict.fromkeys(model.label for model in models))
    if len(models) == 1:
        return Case(scenario, exposure, models[0].dist, label)
    weights = [
        (exposure.claim_rate and claim_rate(study, line)) or study.claims.line(line).amounts.size
        for line in exposure.lines
    ]
    mixture = Mixture(tuple(model.dist for model in models), tuple(map(float, weights)))
    return Case(scenario, exposure, mixture, label)


def line_model(study: Study, line: str, family: str | None) -> SeverityModel:
    try:
        return severity_model(study, line) if family is None else family_model(study, line, family)
    except InputError as refusal:
        raise InputError(f"{line}: {refusal.cause}", refusal.remedy) from None
