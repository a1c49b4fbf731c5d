"""A study: the claims and every choice made about them."""

from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from ..data.claims import Claims
from ..data.table import Table
from ..errors import InputError
from ..forecast.assumptions import Assumptions
from ..forecast.restating import Restated
from ..formats import Money
from ..frozen import frozen
from .annual.settings import AnnualSettings
from .backtest.settings import BacktestSettings
from .capital.settings import CapitalSettings
from .catastrophes.settings import CatastropheSettings
from .data.results import prepared
from .data.settings import DataSettings
from .dependence.settings import DependenceSettings
from .figures import EarlierFigures, Revision
from .formula.settings import FormulaSettings
from .next_year.claims import restated
from .reinsurance.settings import ReinsuranceSettings
from .reserves.settings import ReserveSettings
from .ruin.settings import RuinSettings
from .severity.settings import SeveritySettings
from .threshold.settings import ThresholdSettings
from .vine.settings import VineSettings
from .years.settings import ModelSettings


@dataclass(frozen=True, eq=False)
class Study:
    """An immutable value. Every result is a pure, seeded function of a part of it."""

    source: Table = field(repr=False)
    data: DataSettings
    next_year: Assumptions = field(default_factory=Assumptions)
    threshold: ThresholdSettings = field(default_factory=ThresholdSettings)
    severity: SeveritySettings = field(default_factory=SeveritySettings)
    dependence: DependenceSettings = field(default_factory=DependenceSettings)
    vine: VineSettings = field(default_factory=VineSettings)
    model: ModelSettings = field(default_factory=ModelSettings)
    capital: CapitalSettings = field(default_factory=CapitalSettings)
    annual: AnnualSettings = field(default_factory=AnnualSettings)
    reinsurance: ReinsuranceSettings = field(default_factory=ReinsuranceSettings)
    ruin: RuinSettings = field(default_factory=RuinSettings)
    backtest: BacktestSettings = field(default_factory=BacktestSettings)
    seed: int = 0
    line_in_view: str | None = None
    earlier: EarlierFigures | None = None
    revision: Revision | None = None
    reserves: ReserveSettings = field(default_factory=ReserveSettings)
    catastrophes: CatastropheSettings = field(default_factory=CatastropheSettings)
    formula: FormulaSettings = field(default_factory=FormulaSettings)

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**31:
            raise InputError("The seed is out of range.", "Use a whole number from 0 to 2 billion.")
        for name, section in vars(self).items():
            if name != "source":
                object.__setattr__(self, name, frozen(section))

    @property
    def recorded(self) -> Claims:
        """The claims as the Data page prepares them."""
        return prepared(self.source, self.data)

    @property
    def restated(self) -> Restated:
        return restated(self.recorded, self.model, self.next_year)

    @property
    def claims(self) -> Claims:
        """The claims that the models see: in next year's money, with any whole claim as a line."""
        return self.restated.claims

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
        """What one amount stands for: a claim, a policy or a row total."""
        if self.claims.are_totals:
            return "row total"
        return "policy" if self.data.preparation.sum_per_policy else "claim"

    def edit(self, section: str, **changes: Any) -> Self:
        """A copy with some settings of one section changed: `edit("ruin", loading=0.2)`."""
        return replace(self, **{section: replace(getattr(self, section), **changes)})

    def viewing(self, line: str) -> Self:
        return replace(self, line_in_view=line)


AnyStudy = TypeVar("AnyStudy", bound=Study)
"""For an edit that gives back the class it was given, such as the public `Study`."""
