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
    """A study's headline figures and lines before it took new claims, or restored its defaults."""

    name: str
    figures: tuple[KeyFigure, ...]
    lines: tuple[str, ...] = ()
    of_past_basis: bool = False
    """The name under which study files hold `is_of_same_claims`."""

    @property
    def is_of_same_claims(self) -> bool:
        """Whether what changed is that estimates were switched on."""
        return self.of_past_basis
