"""The choices behind the simulated years."""

from dataclasses import dataclass
from typing import Literal, get_args

from ...arguments import whole_number
from ...errors import InputError

Dependence = Literal["fitted", "none", "correlation"]

USUAL_EVENT_DAYS, LONGEST_EVENT_DAYS = 3, 31
HIGHEST_SHOCK = 2.0
HIGHEST_PERSISTENCE = 0.95
PLACEHOLDER_MULTIPLE = 20
"""Until the user gives the largest possible claim, it is so many times the largest seen."""


@dataclass(frozen=True)
class ModelSettings:
    uncertainty: bool = True
    """Whether each simulated year draws its own parameters. Otherwise they are as fitted."""
    limits: bool = True
    """Whether policy limits and a largest possible claim apply. A given one always does."""
    whole_claims: bool = True
    """Where a row holds several covers, whether the row is the claim or each cover is."""
    event_days: int | None = None
    """Sums claims by event: over windows of so many days, or with 0 by the event column."""
    shared_shock: bool = True
    """Whether the book has one yearly shock. Otherwise each line's counts are tested alone."""
    shock: float | None = None
    """The standard deviation of the shared shock; None estimates it."""
    dependence: Dependence = "fitted"
    """What joins the lines besides the shock: the D-vine, nothing, or `correlation`."""
    correlation: float = 0.5
    pool_alike: bool = True
    """Whether lines whose claims cannot be told apart share the uncertainty of one tail."""
    flat_rates: bool = True
    """Whether claims settled at a flat rate get a point mass in each severity model."""
    persistence: float = 0.4
    """The correlation of one year's shared shock with the next year's, in the paths of ruin."""

    def __post_init__(self) -> None:
        if not 0 <= self.persistence <= HIGHEST_PERSISTENCE:
            raise InputError(
                "The persistence of a shock is out of range.",
                f"Give from 0 to {HIGHEST_PERSISTENCE}.",
            )
        if self.dependence not in get_args(Dependence):
            raise InputError(
                f'The dependence cannot be "{self.dependence}".',
                f"Choose from {', '.join(get_args(Dependence))}.",
            )
        if not 0 <= self.correlation <= 1:
            raise InputError("The correlation is out of range.", "Give from 0 to 1.")
        if self.shock is not None and not 0 <= self.shock <= HIGHEST_SHOCK:
            raise InputError(
                "The yearly shock is out of range.", f"Give from 0% to {HIGHEST_SHOCK:.0%}."
            )
        if self.event_days is not None:
            whole_number(self.event_days, "length of an event in days", 0, LONGEST_EVENT_DAYS)


PLAIN_MODEL = ModelSettings(
    uncertainty=False, limits=False, whole_claims=False, shared_shock=False, flat_rates=False
)
"""The preset under which a study of format 1 keeps its figures."""
