"""The choices behind the capital figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from ...errors import InputError

Basis = Literal["claims", "totals"]
Horizon = Literal["year", "period"]
Mix = Literal["sum", "premiums", "weights"]
MarginFamily = Literal["lognormal", "gamma", "weibull", "logistic", "splice"]

STANDARD_LEVEL = 0.995
LOWEST_LEVEL, HIGHEST_LEVEL = 0.5, 0.9999
SIMULATION_SIZES = (2**14, 2**16, 2**17, 2**18, 2**20)
"""Powers of two, at which Sobol points are evenly spread."""
LARGEST_WEIGHT = 1000.0


@dataclass(frozen=True)
class CapitalSettings:
    basis: Basis | None = None
    """Margins from claim counts and severity, or fitted to period totals; None follows the data."""
    net: bool = False
    """Net of the programme in force."""
    horizon: Horizon = "year"
    level: float = STANDARD_LEVEL
    mix: Mix = "sum"
    premiums: Mapping[str, float] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    """Each line's volume as a multiple of today's; a line left out has 1."""
    margins: Mapping[str, MarginFamily] = field(default_factory=dict)
    """The user's family for a line's period totals; a line left out gets the best fit."""
    simulations: int | None = None
    threshold_line: str | None = None
    """The line whose threshold is varied in the chart of capital against the threshold."""

    def __post_init__(self) -> None:
        _check_choice("basis", self.basis, (None, *get_args(Basis)))
        _check_choice("horizon", self.horizon, get_args(Horizon))
        _check_choice("mix", self.mix, get_args(Mix))
        _check_choice("number of simulations", self.simulations, (None, *SIMULATION_SIZES))
        for family in self.margins.values():
            _check_choice("margin", family, get_args(MarginFamily))
        if not LOWEST_LEVEL <= self.level <= HIGHEST_LEVEL:
            raise InputError(
                f"A level of {self.level:.4%} cannot be simulated.",
                f"Choose one from {LOWEST_LEVEL:.0%} to {HIGHEST_LEVEL:.2%}.",
            )
        if not all(0 <= premium < math.inf for premium in self.premiums.values()):
            raise InputError("A premium is negative or not a number.", "Enter zero or more.")
        if not all(0 <= weight <= LARGEST_WEIGHT for weight in self.weights.values()):
            raise InputError(
                "A line's weight is out of range.", f"Enter 0 to {LARGEST_WEIGHT:,.0f}."
            )


def _check_choice(what: str, value: object, allowed: tuple[object, ...]) -> None:
    if value not in allowed:
        options = ", ".join(str(option) for option in allowed if option is not None)
        raise InputError(f'The {what} cannot be "{value}".', f"Choose from {options}.")
