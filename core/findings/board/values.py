"""What the board is told, apart from whether it is on paper or on slides."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ...study.figures import KeyFigure

Role = Literal["main", "light", "plain", "good", "bad"]


@dataclass(frozen=True)
class Bar:
    """`value` is in whole currency or in things, and `text` is how it reads.

    A step of a bridge starts at `base`. A bar of a `line` takes that line's colour.
    """

    label: str
    value: float
    text: str
    role: Role = "main"
    base: float = 0.0
    line: str | None = None

    @property
    def span(self) -> tuple[float, float]:
        return min(self.base, self.base + self.value), max(self.base, self.base + self.value)


@dataclass(frozen=True)
class BarChart:
    title: str
    bars: tuple[Bar, ...]

    @property
    def span(self) -> tuple[float, float]:
        """From zero, and never empty."""
        low = min(0.0, *(bar.span[0] for bar in self.bars))
        high = max(0.0, *(bar.span[1] for bar in self.bars))
        return low, high if high > low else 1.0


@dataclass(frozen=True, eq=False)
class Section:
    """`headline` answers the question that `topic` asks. The cells of `table` are text."""

    topic: str
    headline: str
    points: tuple[str, ...]
    chart: BarChart | None = None
    table: pd.DataFrame | None = None


@dataclass(frozen=True)
class Briefing:
    """`warnings` are the serious cautions, and `tally` counts them all.

    `alarm` is the first of them if the figures disagree with the record, and otherwise empty.
    """

    title: str
    source: str
    figures: tuple[KeyFigure, ...]
    answer: Section
    sections: tuple[Section, ...]
    basis: Section
    warnings: tuple[str, ...]
    tally: str
    alarm: str = ""
