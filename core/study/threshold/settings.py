"""The choices made on the Threshold page."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import InputError

MAX_HIDDEN = 50


@dataclass(frozen=True)
class LineThreshold:
    """`amount` is None while the line follows the suggestion."""

    amount: float | None = None
    note: str = ""
    bootstrap: bool = False

    def __post_init__(self) -> None:
        if self.amount is not None and not math.isfinite(self.amount):
            raise InputError("The threshold is not a finite number.", "Give an amount.")


@dataclass(frozen=True)
class ThresholdSettings:
    """`level` is that of VaR and TVaR. The `hidden` largest claims are left off the plots.

    `log_axes` is for the mean-excess plot; None lets the spread of the claims decide.
    """

    lines: Mapping[str, LineThreshold] = field(default_factory=dict)
    level: float = 0.995
    hidden: int = 5
    log_axes: bool | None = None

    def __post_init__(self) -> None:
        if not 0.5 <= self.level <= 0.99999:
            raise InputError("The level is out of range.", "Choose one from 50% to 99.999%.")
        if not 0 <= self.hidden <= MAX_HIDDEN:
            raise InputError(f"From 0 to {MAX_HIDDEN} claims can be hidden.", "Choose so many.")

    def of(self, line: str) -> LineThreshold:
        return self.lines.get(line, LineThreshold())
