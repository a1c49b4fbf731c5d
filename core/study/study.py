"""A study: the claims and every choice made about them."""

from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any, Self

from ..data.claims import Claims
from ..data.table import Table
from ..errors import InputError
from ..files import as_path, write_atomically
from ..formats import Money
from .annual.settings import AnnualSettings
from .backtest.settings import BacktestSettings
from .capital.settings import CapitalSettings
from .data.loading import load_data, sample_data
from .data.results import prepared
from .data.settings import DataSettings
from .dependence.settings import DependenceSettings
from .findings import EarlierFigures
from .ruin.settings import RuinSettings
from .severity.settings import SeveritySettings
from .threshold.settings import ThresholdSettings
from .vine.settings import VineSettings


@dataclass(frozen=True, eq=False)
class Study:
    """An immutable value. Every result is a pure, seeded function of a part of it."""

    table: Table = field(repr=False)
    data: DataSettings
    threshold: ThresholdSettings = field(default_factory=ThresholdSettings)
    severity: SeveritySettings = field(default_factory=SeveritySettings)
    dependence: DependenceSettings = field(default_factory=DependenceSettings)
    vine: VineSettings = field(default_factory=VineSettings)
    capital: CapitalSettings = field(default_factory=CapitalSettings)
    annual: AnnualSettings = field(default_factory=AnnualSettings)
    ruin: RuinSettings = field(default_factory=RuinSettings)
    backtest: BacktestSettings = field(default_factory=BacktestSettings)
    seed: int = 0
    line_in_view: str | None = None
    earlier: EarlierFigures | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**31:
            raise InputError("The seed is out of range.", "Use a whole number from 0 to 2 billion.")

    @classmethod
    def sample(cls, name: str = "insurer") -> Self:
        """A study of synthetic claims: `insurer` or `motor`."""
        return cls(*sample_data(name))

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> Self:
        """A new study of a claims file, with guessed columns and default settings."""
        return cls(*load_data(as_path(path)))

    @classmethod
    def open(cls, path: str | PathLike[str]) -> "Study":
        from .archive import open_study

        return open_study(as_path(path))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the claims and every setting. An existing file is replaced whole or not at all."""
        from .archive import study_to_bytes

        write_atomically(as_path(path), study_to_bytes(self))

    def summary(self) -> dict[str, Any]:
        """The headline figures. One that the data cannot give is None, with its reason."""
        from .overview.headlines import summary

        return summary(self)

    @property
    def claims(self) -> Claims:
        return prepared(self.table, self.data)

    @property
    def money(self) -> Money:
        return self.data.money

    @property
    def line(self) -> str:
        """The line that the pages about one line show."""
        lines = self.claims.lines
        return self.line_in_view if self.line_in_view in lines else lines[0]

    @property
    def risk_unit(self) -> str:
        """What one amount is: the horizon of a figure that is not per period."""
        if self.claims.are_totals:
            return "row total"
        return "policy" if self.data.preparation.sum_per_policy else "claim"

    def edit(self, section: str, **changes: Any) -> Self:
        """A copy with some settings of one section changed: `edit("ruin", loading=0.2)`."""
        return replace(self, **{section: replace(getattr(self, section), **changes)})

    def viewing(self, line: str) -> Self:
        return replace(self, line_in_view=line)
