"""The choices behind the vine."""

from dataclasses import dataclass

from ...data.periods import MONTHS_IN
from ...dependence.vine_pairs import DEFAULT_FAMILIES, checked_families
from ...errors import InputError


@dataclass(frozen=True)
class VineSettings:
    period: str | None = None
    """Month, quarter, half-year or year; None takes the shortest that the dates support."""
    order: tuple[str, ...] | None = None
    """The lines along the first tree; None joins the most dependent pairs."""
    families: tuple[str, ...] = DEFAULT_FAMILIES
    remove_trend: bool = False
    """Whether trend and season are taken out of the period totals of an average past year."""
    remove_shock: bool = True
    """Whether the vine of the simulated years leaves out the shock that they add themselves."""

    def __post_init__(self) -> None:
        if self.period not in (None, *MONTHS_IN):
            raise InputError(
                f'"{self.period}" is not a period.', "Choose month, quarter, half-year or year."
            )
        if self.order is not None and len(set(self.order)) < len(self.order):
            raise InputError("The vine's order names a line twice.", "List each line once.")
        checked_families(self.families)
