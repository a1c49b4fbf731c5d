"""A scenario on the study's simulated years, watched at year ends."""

from dataclasses import dataclass, replace

import numpy as np

from ... import formats
from ...conventions import Array
from ...errors import InputError
from ...memo import remembered, remembered_briefly
from ...risk.programme import NO_COVER, Programme
from ...risk.reserves.run_off import RunOff, reserve_years
from ...risk.ruin.curve import Curve, require_premium_left
from ...risk.ruin.paths import Paths
from ...risk.ruin.year_ends import ClaimPaths, Runs, Shortfalls, Stress, claim_paths, resolution
from ...risk.years.luck import Stream, book_luck
from ..capital.view import simulations, yearly_basis
from ..next_year.results import modelled_lines
from ..reinsurance.prices import priced
from ..reserves.risk import run_off
from ..severity.results import with_severity
from ..study import Study
from ..vine.results import period_in_force
from ..years.book import modelling_choices
from ..years.gross import gross_totals
from .kept_years import KeptYears, kept_years
from .portfolio import Portfolio, line_model
from .settings import LOWEST_LOADING, Scenario


@dataclass(frozen=True)
class SimulatedRisk:
    """All that ruin depends on besides the surplus. Results are cached by it.

    `line` is None for the whole book. The premium is loaded on `priced_claims`, a year's gross.
    """

    study: Study
    line: str | None
    stress: Stress
    priced_claims: float
    loading: float
    programme: Programme
    horizon: int
    reserves: RunOff | None = None

    @property
    def resolution(self) -> float:
        return resolution(simulations(self.study), self.horizon)

    @property
    def gross(self) -> "SimulatedRisk":
        return replace(self, programme=NO_COVER)

    def at_loading(self, loading: float) -> "SimulatedRisk":
        return replace(self, loading=float(loading))

    def premium_and_claims(self) -> tuple[float, float]:
        """Net and expected, for one year."""
        premium, years = (1 + self.loading) * self.priced_claims, self._years()
        cost = self.programme.up_front_cost(years.premiums, premium, years.surplus_share)
        return premium - cost, years.mean

    def average_profit(self) -> float:
        """Over the simulated years, which parameter risk can make dearer than it."""
        return self.premium_and_claims()[0] - float(self._years().outgo.mean())

    def ruin(self, surplus: Array) -> Array:
        return self._shortfalls().ruin(surplus)

    def curve(self, surplus: Array, target: float) -> Curve:
        found = self._shortfalls()
        capital = self._too_rare(target) or found.required_surplus(target)
        return Curve(surplus, found.ruin(surplus), capital)

    def required_loading(self, surplus: float, target: float) -> float:
        """The gross loading that meets the target. The net premium is a straight line in it."""
        if refusal := self._too_rare(target):
            raise refusal
        needed = self._paths().required_premium(surplus, target)
        at_zero, at_one = (self.at_loading(each).premium_and_claims()[0] for each in (0, 1))
        return max((needed - at_zero) / (at_one - at_zero), LOWEST_LOADING)

    def paths(self, paths: int) -> Paths:
        """The first few, timed in years."""
        times = np.arange(self.horizon + 1.0)
        claims = np.pad(self._paths().to_date[:, :paths].T, ((0, 0), (1, 0)))
        gains = self.premium_and_claims()[0] * times - claims
        return Paths(times, gains, gains)

    def _years(self) -> KeptYears:
        return kept_years(self.study, self.line, self.programme, self.stress)

    def _paths(self) -> ClaimPaths:
        years, seed, held = self._years(), self.study.seed, self.reserves
        terms = years.outgo, years.sets, self.horizon, seed, _runs(self.study)
        if held is None:
            return _claim_paths(*terms)
        changes = reserve_years(held, gross_totals(self.study).total, seed)
        change = changes.total if self.line is None else changes.columns.get(self.line)
        return _claim_paths(*terms, change, held.fade)

    def _shortfalls(self) -> Shortfalls:
        premium = self.premium_and_claims()[0]
        require_premium_left(premium)
        return self._paths().shortfalls(premium)

    def _too_rare(self, target: float) -> InputError | None:
        if target >= self.resolution:
            return None
        return InputError(
            f"The simulated years cannot measure a chance under {formats.one_in(self.resolution)}.",
            "Choose a less remote target, or simulate more years on the Capital page.",
        )


_claim_paths = remembered_briefly(claim_paths)


@remembered
def _runs(study: Study) -> Runs | None:
    """The book's shock persists. Yearly totals hold theirs, so there the whole year does."""
    if not (study.model.shared_shock and study.model.persistence):
        return None
    totals = gross_totals(study)
    if yearly_basis(study) == "totals" and period_in_force(study) == "year":
        return Runs(totals.total, study.model.persistence)
    return Runs(book_luck(Stream(len(totals.total), study.seed)), study.model.persistence)


def simulated_risk(
    study: Study, scenario: Scenario, portfolio: Portfolio, horizon: int
) -> SimulatedRisk:
    line = None if scenario.line == study.claims.total_line else scenario.line
    rate, usual_rate = scenario.position.claim_rate, portfolio.claim_rate
    if yearly_basis(study) == "totals" and (rate or scenario.family):
        raise InputError(
            "These years are built from period totals, so a claim rate or a severity model cannot "
            "move them.",
            "Clear it under More settings on the Ruin page.",
        )
    if scenario.family:
        for name in lines_drawn(study, portfolio):
            line_model(study, name, scenario.family)  # refuses by name
            study = with_severity(study, name, model=scenario.family)
    cover, held = priced(study, scenario.cover), run_off(study)
    study = modelling_choices(study)
    stress = Stress(1 + scenario.inflation, rate / usual_rate if rate and usual_rate else 1.0)
    in_premium = stress if scenario.premium_follows_inflation else replace(stress, sizes=1.0)
    claims = _expected_claims(study, line, in_premium)
    return SimulatedRisk(study, line, stress, claims, scenario.loading, cover, horizon, held)


@remembered
def _expected_claims(study: Study, line: str | None, stress: Stress) -> float:
    """Remembered apart from the years, so that a side case need not draw them again for it."""
    return kept_years(study, line, NO_COVER, stress).mean


def lines_drawn(study: Study, portfolio: Portfolio) -> tuple[str, ...]:
    """The lines whose severity shapes these years. A cover is a share of the whole claim."""
    if yearly_basis(study) == "totals":
        return ()
    modelled = modelled_lines(study)
    return portfolio.lines if set(portfolio.lines) <= set(modelled) else modelled
