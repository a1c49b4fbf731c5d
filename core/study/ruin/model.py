"""A scenario with its claims fitted: the portfolio, its premium and its reinsurance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...conventions import Array
from ...data.claims import LineClaims
from ...errors import InputError
from ...memo import remembered
from ...risk.mixture import Mixture
from ...risk.reinsurance import Treaty
from ...risk.ruin.process import SurplusProcess
from ...severity.distribution import Distribution
from ...severity.transforms import Scaled
from ..annual.frequency import require_single_claims
from ..next_year.results import claim_rate
from ..severity.results import SeverityModel, family_model, severity_model
from ..study import Study
from .scenarios import current_scenario
from .settings import DEFAULT_LOADING, Scenario, TypedClaims

STEPS = 200
_DEFAULT_RUIN = 0.01
_ROUND_AMOUNTS = (1, 1.5, 2, 3, 5, 7)


@dataclass(frozen=True)
class ClaimSizes:
    """Amounts taken from the claims and not from a fit, so they stay put as a threshold moves.

    `surplus` is the default and `reach` the end of its slider. `amounts` are round claim sizes,
    from small to beyond the largest.
    """

    count: int
    mean: float
    square_over_mean: float
    large: float
    surplus: float
    reach: float
    amounts: tuple[float, ...]


@dataclass(frozen=True)
class Portfolio:
    """The claims a scenario covers.

    `lines` is empty for typed claims. `claim_rate` is None if it is unknown.
    """

    name: str
    lines: tuple[str, ...]
    claim_rate: float | None
    sizes: ClaimSizes


def portfolio_of(study: Study, scenario: Scenario) -> Portfolio:
    if scenario.scope == "typed":
        return Portfolio(
            "Typed claims", (), scenario.typed.claim_rate, _typed_sizes(scenario.typed)
        )
    claims = study.claims
    require_single_claims(claims)
    lines: tuple[str, ...]
    if scenario.line is not None:
        name, lines = scenario.line, (scenario.line,)
    elif claims.shares_rows and claims.total_line is not None:
        name, lines = "Whole book", (claims.total_line,)
    else:
        name, lines = "Whole book", claims.book
    sizes = _observed_sizes(tuple(claims.line(line) for line in lines))
    rates = [rate for line in lines if (rate := claim_rate(study, line)) is not None]
    return Portfolio(name, lines, sum(rates) if len(rates) == len(lines) else None, sizes)


def surplus_steps(sizes: ClaimSizes, surplus: float) -> Array:
    """The slider's positions: from zero to a round amount well above the default surplus."""
    return _steps(max(sizes.reach, surplus))


def rounded(amount: float, digits: int = 2) -> float:
    return float(f"{amount:.{digits}g}")


def _steps(reach: float) -> Array:
    power = math.floor(math.log10(reach))
    lead = next(lead for lead in (1, 2, 4, 10) if float(f"{lead}e{power}") >= rounded(reach, 12))
    return np.array([float(f"{lead * step / STEPS}e{power}") for step in range(STEPS + 1)])


@remembered
def _observed_sizes(lines: tuple[LineClaims, ...]) -> ClaimSizes:
    return _sizes(np.concatenate([line.amounts for line in lines]))


@remembered
def _typed_sizes(typed: TypedClaims) -> ClaimSizes:
    return _sizes(typed.distribution().ppf((np.arange(2000) + 0.5) / 2000))


def _sizes(amounts: Array) -> ClaimSizes:
    """The default surplus is what a diffusion with the claims' own two moments would need."""
    mean = float(amounts.mean())
    square_over_mean = mean * float(np.mean((amounts / mean) ** 2))
    wanted = -math.log(_DEFAULT_RUIN) * square_over_mean / (2 * DEFAULT_LOADING)
    steps = _steps(4 * wanted)[::2]
    median, large, largest = np.quantile(amounts, [0.5, 0.99, 1.0])
    low, high = max(median, mean / 10) / 2, 10 * largest
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    ladder = (float(f"{lead}e{power}") for power in powers for lead in _ROUND_AMOUNTS)
    return ClaimSizes(
        amounts.size,
        mean,
        square_over_mean,
        float(large),
        float(steps[steps <= wanted][-1]),
        float(steps[-1]),
        tuple(amount for amount in ladder if low <= amount <= high),
    )


@dataclass(frozen=True)
class RiskModel:
    """All that ruin depends on besides the surplus. Results are cached by it.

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
    def gross(self) -> "RiskModel":
        return replace(self, treaty=Treaty())

    @property
    def for_ever(self) -> "RiskModel":
        return replace(self, claims=None)

    def at_loading(self, loading: float) -> "RiskModel":
        return replace(self, loading=float(loading))

    def at_retention(self, retention: float | None) -> "RiskModel":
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
def per_claim(risk: RiskModel) -> tuple[float, float]:
    """The net premium and the net expected claim."""
    claim, premium = risk.gross_claim, (1 + risk.loading) * risk.priced_claim
    return risk.treaty.net_premium(claim, premium), risk.treaty.net_claim(claim).mean()


@dataclass(frozen=True, eq=False)
class FittedScenario:
    """A scenario with its portfolio and fitted severity. `model` names the severity."""

    scenario: Scenario
    portfolio: Portfolio
    severity: Distribution
    model: str

    @property
    def surplus(self) -> float:
        chosen = self.scenario.position.surplus
        return self.portfolio.sizes.surplus if chosen is None else chosen

    @property
    def claim_rate(self) -> float | None:
        return self.scenario.position.claim_rate or self.portfolio.claim_rate

    @property
    def horizon(self) -> int | None:
        """Years mean nothing without a claim rate."""
        return None if self.claim_rate is None else self.scenario.horizon

    @cached_property
    def risk(self) -> RiskModel:
        terms, rate = self.scenario, self.claim_rate
        return RiskModel(
            self.severity,
            self.portfolio.sizes.mean,
            terms.loading,
            terms.inflation,
            terms.premium_follows_inflation,
            terms.treaty,
            None if rate is None or self.horizon is None else rate * self.horizon,
        )

    def premium_and_profit(self, risk: RiskModel | None = None) -> tuple[float, float]:
        """Net and expected: a year, or a claim where the rate is unknown."""
        premium, mean = per_claim(risk or self.risk)
        profit = 0.0 if math.isclose(premium, mean, rel_tol=1e-12) else premium - mean
        return premium * (self.claim_rate or 1), profit * (self.claim_rate or 1)


def fit_scenario(study: Study, scenario: Scenario | None = None) -> FittedScenario:
    """By default, the scenario on the sliders."""
    scenario = scenario or replace(current_scenario(study), treaty=study.reinsurance.treaty)
    portfolio = portfolio_of(study, scenario)
    if not portfolio.lines:
        claim = scenario.typed.distribution()
        values = (f"{name} {value:g}" for name, value in claim.parameters().items())
        return FittedScenario(
            scenario, portfolio, claim, ", ".join([scenario.typed.family.title(), *values])
        )
    models = [line_model(study, line, scenario.family) for line in portfolio.lines]
    label = "; ".join(dict.fromkeys(model.label for model in models))
    if len(models) == 1:
        return FittedScenario(scenario, portfolio, models[0].dist, label)
    weights = [
        (portfolio.claim_rate and claim_rate(study, line)) or study.claims.line(line).amounts.size
        for line in portfolio.lines
    ]
    mixture = Mixture(tuple(model.dist for model in models), tuple(map(float, weights)))
    return FittedScenario(scenario, portfolio, mixture, label)


def line_model(study: Study, line: str, family: str | None) -> SeverityModel:
    try:
        return severity_model(study, line) if family is None else family_model(study, line, family)
    except InputError as refusal:
        raise InputError(f"{line}: {refusal.cause}", refusal.remedy) from None
