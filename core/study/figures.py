"""Headline figures, as a study records them when its claims are replaced."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class KeyFigure:
    """A headline figure. Where it does not exist, `value` is None and `detail` says why."""

    label: str
    value: float | None
    text: str
    detail: str = ""
    key: str = ""

    def __post_init__(self) -> None:
        if self.value is not None and not math.isfinite(self.value):  # JSON has no such numbers
            object.__setattr__(self, "value", None)


@dataclass(frozen=True)
class EarlierFigures:
    """The headline figures and lines of the claims that a study held before its latest ones.

    With `of_past_basis` the claims were the same, and the study has moved to next year's basis.
    """

    name: str
    figures: tuple[KeyFigure, ...]
    lines: tuple[str, ...] = ()
    of_past_basis: bool = False
