"""Which total is being measured: the page's own, or the standard one of the Overview."""

from dataclasses import dataclass

from ...data.periods import PERIODS_PER_YEAR
from ...errors import InputError
from ...risk.programme import Programme
from ..next_year.results import modelled_lines
from ..study import Study
from ..vine.results import period_in_force
from .settings import STANDARD_LEVEL, Basis

BASIS_LABELS = {"claims": "Claim counts and severity", "totals": "Period totals"}


@dataclass(frozen=True)
class View:
    """`horizon` is month, quarter or year; `weights` follow the lines of the book.

    With `reserves`, each line's year also holds the change in its reserves for past claims.
    """

    basis: Basis
    net: bool
    horizon: str
    level: float
    weights: tuple[float, ...]
    reserves: bool = False

    @property
    def is_plain_sum(self) -> bool:
        return all(weight == 1 for weight in self.weights)

    @property
    def scope(self) -> str:
        """For titles: `per year, net, weighted`."""
        net, weighted = ", net" * self.net, ", weighted" * (not self.is_plain_sum)
        return f"per {self.horizon}{net}{weighted}{', with reserve risk' * self.reserves}"

    @property
    def is_one_line(self) -> bool:
        return sum(weight > 0 for weight in self.weights) == 1


def require_time_observed(study: Study) -> None:
    if study.claims.years is None and not study.annual.claim_rates:
        raise InputError(
            "Capital is held against a year's claims, and these claims have no dates, so the "
            "number in a year is unknown.",
            "On the Data page, choose a date column or type how many years the file covers.",
        )


def yearly_basis(study: Study) -> Basis:
    """Rows that are period totals have no claims to count, whatever the setting says."""
    return "totals" if study.claims.are_totals else study.capital.basis or "claims"


def simulations(study: Study) -> int:
    """A year built from periods turns on far rarer periods, so it gets more of them.

    Several lines cost more to draw, and their sum is steadier than one line, so they get fewer.
    """
    several = len(modelled_lines(study)) > 2
    usual = 2**18 if study.claims.are_totals else 2**16 if several else 2**17
    return study.capital.simulations or usual


def can_be_net(study: Study, basis: Basis, horizon: str) -> bool:
    programme = study.reinsurance.programme
    fits_totals = horizon == "year" and not needs_single_claims(study, programme)
    return programme.cedes and (basis == "claims" or fits_totals)


def needs_single_claims(study: Study, programme: Programme) -> bool:
    """Period totals take a quota share, a stop loss, and layers per event on the user's events."""
    has_events = study.catastrophes.has_events
    has_layers = any(layer.per == "claim" or not has_events for layer in programme.layers)
    return has_layers or programme.surplus_treaty is not None


def standard_view(study: Study) -> View:
    """The plain sum over one year at 99.5%."""
    basis = yearly_basis(study)
    net = study.capital.net and can_be_net(study, basis, "year")
    return View(basis, net, "year", STANDARD_LEVEL, (1.0,) * len(study.claims.book))


def page_view(study: Study) -> View:
    horizon = page_horizon(study)
    basis = yearly_basis(study) if horizon == "year" else "totals"
    net = study.capital.net and can_be_net(study, basis, horizon)
    return View(basis, net, horizon, study.capital.level, _weights(study))


def page_horizon(study: Study) -> str:
    per_period = study.capital.horizon == "period" and study.claims.periods
    return period_in_force(study) if per_period else "year"


def periods_in_horizon(study: Study, view: View) -> int:
    """How many draws from the margins make up the horizon."""
    if view.basis == "claims" or view.horizon != "year":
        return 1
    return PERIODS_PER_YEAR[period_in_force(study)]


def _weights(study: Study) -> tuple[float, ...]:
    settings, book = study.capital, study.claims.book
    if settings.mix == "sum":
        return (1.0,) * len(book)
    if settings.mix == "weights":
        weights = tuple(float(settings.weights.get(line, 1.0)) for line in book)
        if not any(weights):
            raise InputError("Every line has a weight of zero.", "Give one a weight above zero.")
        return weights
    missing = [line for line in book if line not in settings.premiums]
    if missing:
        raise InputError(
            f"A premium-weighted total needs a premium for {', '.join(missing)}.",
            "Enter each line's premium, or go back to the plain sum.",
        )
    total = sum(settings.premiums[line] for line in book)
    if total == 0:
        raise InputError("Every premium is zero.", "Enter a premium above zero.")
    return tuple(settings.premiums[line] / total for line in book)
