"""A scenario with its claims fitted under one of the two models, and its starting surplus."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, cast

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...risk.programme import NO_COVER, Programme
from ...risk.ruin.classical import ClassicalRisk
from ...risk.ruin.scales import round_steps
from ..capital.results import capital
from ..capital.total import total_view
from ..reinsurance.prices import priced
from ..reinsurance.settings import ReinsuranceSettings
from ..study import Study
from .classical import classical_risk
from .portfolio import Portfolio, line_model, portfolio_of
from .scenarios import current_scenario
from .settings import (
    DEFAULT_TARGET,
    HIGHEST_LOADING,
    LOWEST_LOADING,
    SIMULATED_HORIZON,
    Model,
    Position,
    Scenario,
)
from .simulated import SimulatedRisk, lines_drawn, simulated_risk

Risk = ClassicalRisk | SimulatedRisk
SurplusSource = Literal["given", "capital", "placeholder"]

_ROUNDING = 1e-12  # a stop loss can leave a capital of nothing but rounding error


def model_in_force(study: Study, scenario: Scenario | None = None) -> Model:
    """Typed claims have no simulated years."""
    terms = scenario or study.ruin
    if terms.scope == "typed":
        return "classical"
    return terms.model or ("simulated" if study.claims.has_dates else "classical")


@dataclass(frozen=True, eq=False)
class FittedScenario:
    """`scenario` has the loading in force, also where a premium was given in its place.

    `horizon` is in years, None meaning for ever. `claim_rate` is None where it is unknown.
    """

    study: Study
    scenario: Scenario
    portfolio: Portfolio
    risk: Risk
    horizon: int | None
    claim_rate: float | None

    @property
    def model(self) -> Model:
        return "simulated" if isinstance(self.risk, SimulatedRisk) else "classical"

    @property
    def is_yearly(self) -> bool:
        """Otherwise the premium and the profit are for one claim."""
        return self.model == "simulated" or self.claim_rate is not None

    @property
    def fitted_lines(self) -> tuple[str, ...]:
        """Those whose severity models, and so thresholds, it rests on."""
        if self.model == "simulated":
            return lines_drawn(self.study, self.portfolio)
        return self.portfolio.lines

    @cached_property
    def severity_label(self) -> str:
        if not self.portfolio.lines:
            typed = self.scenario.typed
            values = (f"{name} {x:g}" for name, x in typed.distribution().parameters().items())
            return ", ".join([typed.family.title(), *values])
        models = (line_model(self.study, line, self.scenario.family) for line in self.fitted_lines)
        return "; ".join(dict.fromkeys(model.label for model in models)) or "Period totals"

    @cached_property
    def capital_needed(self) -> float | None:
        """None without simulated years, and where the placeholder is chosen in its place."""
        wants_placeholder = self.model == "classical" and self.study.ruin.placeholder_surplus
        if wants_placeholder or not self.portfolio.lines:
            return None
        return _capital_needed(self.study, self.scenario.line, self.scenario.cover)

    @property
    def surplus_source(self) -> SurplusSource:
        if self.scenario.position.surplus is not None:
            return "given"
        return "placeholder" if self.capital_needed is None else "capital"

    @property
    def surplus(self) -> float:
        if (given := self.scenario.position.surplus) is not None:
            return given
        return self.portfolio.sizes.surplus if self.capital_needed is None else self.capital_needed

    @cached_property
    def round_surpluses(self) -> Array:
        """From zero to well above what the book needs. No price or cover moves them."""
        reach = self.portfolio.sizes.reach
        if self.capital_needed is not None and (needed := self._gross_reach()):
            reach = max(reach, needed) if self.horizon is None else needed
        return round_steps(max(reach, self.surplus))

    @cached_property
    def surpluses(self) -> Array:
        """The slider's positions: the round ones, the capital needed and the surplus in force."""
        special = [self.surplus, min(self.capital_needed or 0.0, self.round_surpluses[-1])]
        return np.union1d(self.round_surpluses, special)

    def _gross_reach(self) -> float:
        plain, horizon = Scenario(line=self.scenario.line), self.horizon or SIMULATED_HORIZON
        try:
            return _reach(simulated_risk(self.study, plain, self.portfolio, horizon))
        except InputError:  # only the net claims have a mean
            return 0.0

    def premium_and_profit(self, risk: Risk | None = None) -> tuple[float, float]:
        """Net and expected: a year, or a claim where the rate is unknown."""
        premium, mean = (risk or self.risk).premium_and_claims()
        profit = 0.0 if math.isclose(premium, mean, rel_tol=1e-12) else premium - mean
        claims = 1 if self.model == "simulated" else self.claim_rate or 1
        return premium * claims, profit * claims


def fit_scenario(study: Study, scenario: Scenario | None = None) -> FittedScenario:
    """By default, the scenario on the sliders."""
    scenario = scenario or current_scenario(study)
    if scenario.position.premium is not None:
        scenario = replace(scenario, loading=_loading_of_premium(study, scenario))
    portfolio = portfolio_of(study, scenario)
    rate = scenario.position.claim_rate or portfolio.claim_rate
    risk: Risk
    if model_in_force(study, scenario) == "simulated":
        years = scenario.horizon or SIMULATED_HORIZON
        risk = simulated_risk(study, scenario, portfolio, years)
        return FittedScenario(study, scenario, portfolio, risk, years, rate)
    horizon = None if rate is None else scenario.horizon  # years mean nothing without a rate
    claims = None if rate is None or horizon is None else rate * horizon
    risk = classical_risk(study, scenario, portfolio, claims)
    return FittedScenario(study, scenario, portfolio, risk, horizon, rate)


def other_model(model: Model) -> Model:
    return "classical" if model == "simulated" else "simulated"


def under_model(fitted: FittedScenario, model: Model) -> FittedScenario:
    """The same claims, surplus, price and cover, and the same horizon if that model can take it."""
    if fitted.model == model:
        return fitted
    if not fitted.portfolio.lines:
        raise InputError("Typed claims have no simulated years.", "Choose the book or a line.")
    position = replace(fitted.scenario.position, surplus=fitted.surplus)
    terms = replace(fitted.scenario, model=model, horizon=fitted.horizon, position=position)
    return fit_scenario(fitted.study, terms)


def as_classical(fitted: FittedScenario) -> ClassicalRisk:
    return cast(ClassicalRisk, under_model(fitted, "classical").risk)


def _loading_of_premium(study: Study, scenario: Scenario) -> float:
    """A premium is for the claims as expected, before any stress."""
    plain = fit_scenario(study, replace(scenario, loading=0.0, inflation=0.0, position=Position()))
    if not plain.is_yearly:
        raise InputError(
            "A yearly premium needs the claims a year, and these claims have no dates.",
            "Type the claims a year on the Ruin page, or give a loading.",
        )
    expected, premium = plain.premium_and_profit(plain.risk.gross)[0], scenario.position.premium
    loading = (premium or 0.0) / expected - 1
    if not LOWEST_LOADING <= loading <= HIGHEST_LOADING:
        raise InputError(
            f"A premium of {study.money(premium or 0.0)} is out of all proportion to expected "
            f"claims of {study.money(expected)}.",
            "Give a year's premium after expenses, in the same unit as the claims.",
        )
    return loading


def _capital_needed(study: Study, line: str | None, cover: Programme) -> float | None:
    """As the Overview gives it. A pinned scenario's is net of its own cover."""
    try:
        if cover != study.reinsurance.programme:
            held = ReinsuranceSettings((priced(study, cover),), cover.name)
            study = replace(study, reinsurance=held).edit("capital", net=cover != NO_COVER)
        found = capital(study, total_view(study))
    except InputError:
        return None
    needed = found.risk.var.value - found.mean
    if line in found.lines:
        at = found.lines.index(line)
        needed = found.alone[at].var.value - found.line_means[at]
    if not math.isfinite(needed):
        return None
    return needed if needed > _ROUNDING * found.risk.var.value else 0.0


@remembered
def _reach(gross: SimulatedRisk) -> float:
    """Twice the gross capital, or room to meet the usual target at the usual loading."""
    target, one_year = max(DEFAULT_TARGET, gross.resolution), replace(gross, horizon=1, loading=0.0)
    needs = (
        (risk.curve(np.zeros(1), target).capital, room)
        for risk, room in ((one_year, 2), (gross, 1.5))
    )
    return max(room * amount for amount, room in needs if isinstance(amount, float))
