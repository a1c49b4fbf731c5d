"""Choices about the surplus, the price and the horizon."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...arguments import require_finite, require_positive
from ...errors import InputError
from ...risk.programme import NO_COVER, Programme
from ...risk.ruin.treaty import Treaty, as_programme
from ...severity.distribution import Distribution
from ...severity.families import Exponential, Gamma, Lognormal, Pareto, Weibull
from ..annual.settings import require_claim_rate
from ..reinsurance.settings import QUICK

Scope = Literal["book", "line", "typed"]
Model = Literal["simulated", "classical"]

MODELS: tuple[Model, ...] = ("simulated", "classical")
SIMULATED_HORIZON = 5
DEFAULT_LOADING = 0.1
LOWEST_LOADING, HIGHEST_LOADING = -0.99, 100
DEFAULT_TARGET = 0.005
LONGEST_HORIZON = 50
MOST_SCENARIOS = 8
MOST_ACCOUNTS = 100

TYPED_FAMILIES: Mapping[str, Distribution] = {
    "gamma": Gamma(2.0, 500.0),
    "exponential": Exponential(1000.0),
    "lognormal": Lognormal(6.5, 1.0),
    "weibull": Weibull(0.8, 900.0),
    "pareto": Pareto(3.0, 2000.0),
}
"""The families that can be typed in, with the values each starts from."""


@dataclass(frozen=True)
class TypedClaims:
    """Claims described by hand, with no data. Parameters left out keep their starting values."""

    family: str = "gamma"
    parameters: Mapping[str, float] = field(default_factory=dict)
    claim_rate: float = 100.0

    def __post_init__(self) -> None:
        require_claim_rate(self.claim_rate)
        claim = self.distribution()
        if not (claim.ppf(0.5) > 1e-30 and claim.ppf(0.9999) < 1e50):
            raise InputError(
                "These parameters give claims too small or too large to be money.", "Check them."
            )

    def distribution(self) -> Distribution:
        if self.family not in TYPED_FAMILIES:
            raise InputError(
                f"There is no family '{self.family}'.", f"Choose from {', '.join(TYPED_FAMILIES)}."
            )
        start = TYPED_FAMILIES[self.family]
        if not self.parameters.keys() <= start.parameters().keys():
            raise InputError(
                f"These are not the parameters of the {self.family} family.",
                f"Give {' and '.join(start.parameters())}.",
            )
        return type(start)(**{**start.parameters(), **self.parameters})


@dataclass(frozen=True)
class Position:
    """The amounts of the book, a line or typed claims. None follows the data.

    `premium` is a year's, gross and after expenses. It takes the place of the loading.
    """

    surplus: float | None = None
    claim_rate: float | None = None
    premium: float | None = None

    def __post_init__(self) -> None:
        if self.surplus is not None and not 0 <= self.surplus < 1e100:
            raise InputError("The surplus is out of range.", "Give an amount of zero or more.")
        if self.claim_rate is not None:
            require_claim_rate(self.claim_rate)
        if self.premium is not None:
            require_positive(premium=self.premium)


@dataclass(frozen=True)
class Account:
    """One past year's premium, net of expenses, and claims."""

    premium: float
    claims: float

    def __post_init__(self) -> None:
        require_positive(premium=self.premium, **{"claims total": self.claims})

    @property
    def loading(self) -> float:
        return self.premium / self.claims - 1


@dataclass(frozen=True)
class Terms:
    """The settings that the current view and a pinned scenario have in common.

    `family` names a row of the Severity page's ranking; None is the model chosen there.
    `model` None is simulated for dated claims, and otherwise classical. `horizon` is in years;
    None is five under the simulated model and for ever under the classical. `inflation` raises
    every claim once, and the premium too only if `premium_follows_inflation`.
    """

    scope: Scope = "book"
    family: str | None = None
    typed: TypedClaims = field(default_factory=TypedClaims)
    loading: float = DEFAULT_LOADING
    inflation: float = 0.0
    premium_follows_inflation: bool = False
    horizon: int | None = None
    model: Model | None = None

    def __post_init__(self) -> None:
        if self.model not in (None, *MODELS):
            raise InputError(
                f"There is no ruin model '{self.model}'.", "Choose simulated or classical."
            )
        if self.scope not in ("book", "line", "typed"):
            raise InputError(f"There is no scope '{self.scope}'.", "Choose book, line or typed.")
        require_finite(loading=self.loading, inflation=self.inflation)
        _require_loading(self.loading)
        if not -0.9 <= self.inflation <= 10:
            raise InputError("The inflation is out of range.", "Give from -90% to 1,000%.")
        if self.horizon is not None and self.horizon not in range(1, LONGEST_HORIZON + 1):
            raise InputError("The horizon is out of range.", "Give 1 to 50 whole years.")


@dataclass(frozen=True)
class Scenario(Terms):
    """Terms with cover and a surplus. Its severity is the study's, so a threshold moves it.

    A `programme` takes the place of the sliders' `treaty`.
    """

    treaty: Treaty = field(default_factory=Treaty)
    name: str = ""
    line: str | None = None
    position: Position = field(default_factory=Position)
    programme: Programme | None = None

    @property
    def cover(self) -> Programme:
        quick = as_programme(self.treaty, QUICK) if self.treaty.cedes else NO_COVER
        return self.programme or quick


@dataclass(frozen=True)
class RuinSettings(Terms):
    """With `loading_from_accounts`, the accounts' average loading replaces the typed one."""

    book_position: Position = field(default_factory=Position)
    line_positions: Mapping[str, Position] = field(default_factory=dict)
    typed_position: Position = field(default_factory=Position)
    accounts: tuple[Account, ...] = ()
    loading_from_accounts: bool = False
    target: float = DEFAULT_TARGET
    pinned: tuple[Scenario, ...] = ()
    layer_limit: float | None = None
    layer_loading: float = Treaty.loading
    """The limit and the price that the sliders' layer will have, once it is given a retention."""
    placeholder_surplus: bool = False
    """Whether the classical model starts from the placeholder, and not from the capital needed."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.unused_treaty()  # refuses a limit or a loading that is out of range
        if not 1e-6 <= self.target <= 0.5:
            raise InputError("The target is out of range.", "Give from 1 in a million to 1 in 2.")
        if len(self.pinned) > MOST_SCENARIOS:
            raise InputError(f"Only {MOST_SCENARIOS} scenarios can be pinned.", "Remove one.")
        if len(self.accounts) > MOST_ACCOUNTS:
            raise InputError(f"Only {MOST_ACCOUNTS} years of accounts fit.", "Keep the latest.")
        if self.loading_from_accounts and not self.accounts:
            raise InputError("There are no past accounts.", "Enter a year's premium and claims.")
        _require_loading(self.loading_in_force)

    def unused_treaty(self) -> Treaty:
        """The sliders' treaty while it cedes nothing."""
        return Treaty(limit=self.layer_limit, loading=self.layer_loading)

    @property
    def accounts_loading(self) -> float | None:
        """The plain average of each year's premium over claims, less one."""
        if not self.accounts:
            return None
        return math.fsum(account.loading for account in self.accounts) / len(self.accounts)

    @property
    def loading_in_force(self) -> float:
        averaged = self.accounts_loading if self.loading_from_accounts else None
        return self.loading if averaged is None else averaged


def _require_loading(loading: float) -> None:
    if not LOWEST_LOADING <= loading <= HIGHEST_LOADING:
        raise InputError(f"A loading of {loading:.0%} is out of range.", "Give -99% to 10,000%.")
