"""What each cover of a programme costs, and what the whole of it is worth."""

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...memo import remembered
from ...risk.programme import NO_COVER, Layer, Programme
from ...risk.years.totals import YearTotals
from ..capital.settings import STANDARD_LEVEL
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import as_fitted, gross_totals
from .burning import BurningCost, burning_costs
from .net import has_no_mean, net_totals, net_years, premiums


@dataclass(frozen=True)
class CoverPrice:
    """A year's amounts at 100%, and the chances of a year.

    `expected` is on the study's years, so with any uncertainty. A cover `attaches` when it pays,
    is `passed` when one loss reaches its top, and is `exhausted` when its annual limit is used up.
    """

    layer: Layer
    as_fitted: float
    expected: float
    burning: BurningCost
    premium: float
    reinstatement_premium: float
    attaches: float
    passed: float
    exhausted: float


def cover_prices(study: Study, programme: Programme) -> list[CoverPrice]:
    """For each of the programme's `covers`. An expected loss that has no mean is infinite."""
    net, fitted = net_years(study, programme), net_years(as_fitted(study), programme)
    prices = []
    for layer, paid, paid_as_fitted, premium, burning in zip(
        net.programme.covers,
        net.paid,
        fitted.paid,
        net.premiums,
        burning_costs(study, programme),
        strict=True,
    ):
        endless = math.inf if has_no_mean(study, net.programme, layer) else 0.0
        prices.append(
            CoverPrice(
                layer,
                float(paid_as_fitted.total.mean()) + endless,
                float(paid.total.mean()) + endless,
                burning,
                premium + (endless if layer.quote is None else 0.0),
                premium * float(layer.reinstatement_factor(paid.total).mean()),
                float(np.mean(paid.total > 0)),
                paid.passed,
                float(np.mean(paid.total >= layer.annual_limit * (1 - 1e-9))),
            )
        )
    return prices


@dataclass(frozen=True)
class Outcome:
    """A year under a programme. `expected` is its claims and reinstatement premiums as fitted.

    `net_cost` is all premiums less commission and recoveries, averaged over the simulated years.
    """

    programme: Programme
    up_front: float
    net_cost: float
    expected: float
    one_in_200: float
    capital_saved: float

    @property
    def capital(self) -> float:
        return self.one_in_200 - self.expected

    def gain(self, cost_of_capital: float) -> float:
        """How much better a year is than without reinsurance."""
        return cost_of_capital * self.capital_saved - self.net_cost


def gross_premium(study: Study) -> float:
    """As given on the Ruin page, or else expected claims as fitted plus its loading."""
    ruin = study.ruin
    return ruin.book_position.premium or (1 + ruin.loading_in_force) * gross_totals(study).mean


def gross_outcome(study: Study) -> Outcome:
    return _gross_outcome(modelling_choices(study))


@remembered
def _gross_outcome(study: Study) -> Outcome:
    gross = gross_totals(study)
    if math.isinf(gross.mean):
        raise InputError(
            "Expected gross claims are infinite, so there is no gross capital to save on.",
            "Review the tail, or give a largest possible claim on the Next year page.",
        )
    return Outcome(NO_COVER, 0.0, 0.0, gross.mean, gross.var(STANDARD_LEVEL), 0.0)


def outcome(study: Study, programme: Programme) -> Outcome:
    gross_outcome(study)
    return _outcome(modelling_choices(study), programme, gross_premium(study))


@remembered
def _outcome(study: Study, programme: Programme, premium: float) -> Outcome:
    cost = programme.up_front_cost(premiums(study, programme), premium)
    return measured(study, programme, net_totals(study, programme), cost)


def measured(study: Study, programme: Programme, net: YearTotals, up_front: float) -> Outcome:
    recovered = float(gross_totals(study).total.mean() - net.total.mean())
    bad_year = net.var(STANDARD_LEVEL)
    saved = gross_outcome(study).capital - (bad_year - net.mean)
    return Outcome(programme, up_front, up_front - recovered, net.mean, bad_year, saved)


@dataclass(frozen=True)
class Comparison:
    """`ranked` has the programmes that cede, best first. `refused` has the reasons for the rest."""

    gross: Outcome
    ranked: tuple[Outcome, ...]
    refused: dict[str, InputError]
    cost_of_capital: float


def comparison(study: Study) -> Comparison:
    gross, rate = gross_outcome(study), study.reinsurance.cost_of_capital
    found, refused = [], {}
    for programme in study.reinsurance.programmes:
        try:
            found += [outcome(study, programme)] if programme.cedes else []
        except InputError as refusal:
            refused[programme.name] = refusal
    return Comparison(gross, tuple(sorted(found, key=lambda o: -o.gain(rate))), refused, rate)
