"""The choices about reinsurance."""

from dataclasses import dataclass

from ...errors import InputError
from ...risk.programme import NO_COVER, Programme

QUICK = "Quick treaty"
"""The programme that the Ruin page's sliders edit."""
MOST_PROGRAMMES = 12


@dataclass(frozen=True)
class ReinsuranceSettings:
    programmes: tuple[Programme, ...] = ()
    in_force: str | None = None
    """The programme behind every net figure. A pinned ruin scenario keeps its own treaty."""
    in_view: str | None = None
    """The programme that the Reinsurance page shows; by default the one in force, or the first."""
    cost_of_capital: float = 0.1

    def __post_init__(self) -> None:
        names = [programme.name for programme in self.programmes]
        if len(set(names)) < len(names):
            raise InputError("Another programme has that name.", "Choose a name of its own.")
        if len(names) > MOST_PROGRAMMES:
            raise InputError(f"A study holds up to {MOST_PROGRAMMES} programmes.", "Remove one.")
        if self.in_force is not None and self.in_force not in names:
            raise InputError(
                f'There is no programme called "{self.in_force}".', "Put another in force, or none."
            )
        if not 0 <= self.cost_of_capital <= 1:
            raise InputError("The cost of capital is out of range.", "Give from 0% to 100% a year.")

    def named(self, name: str | None) -> Programme | None:
        return next((each for each in self.programmes if each.name == name), None)

    @property
    def programme(self) -> Programme:
        """The one in force, which cedes nothing if there is none."""
        return self.named(self.in_force) or NO_COVER

    @property
    def shown(self) -> Programme | None:
        chosen = self.named(self.in_view) or self.named(self.in_force)
        return chosen or next(iter(self.programmes), None)
