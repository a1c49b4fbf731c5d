"""The areas of a study, in the order of the work. The report goes through them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

import pandas as pd

from ..errors import InputError
from ..study.study import Study
from .backtest import findings as backtest
from .backtest import hindcast
from .capital import findings as capital
from .data import findings as data
from .dependence import findings as dependence
from .exhibits import Exhibit
from .next_year import findings as next_year
from .reinsurance import findings as reinsurance
from .reserves import findings as reserves
from .ruin import findings as ruin
from .severity import findings as severity
from .threshold import findings as threshold
from .values import Answer, Choice, ResultTable
from .vine import findings as vine


class Findings(Protocol):
    """What an area's module holds. The functions refuse claims to which it cannot apply."""

    @property
    def TABLES(self) -> Sequence[Exhibit[ResultTable]]: ...
    def answer(self, study: Study) -> Answer: ...
    def choices(self, study: Study) -> list[Choice]: ...


@dataclass(frozen=True)
class Area:
    """`per_line`: its findings are about the line in view."""

    name: str
    title: str
    page: str
    findings: Findings
    per_line: bool = False

    def views(self, study: Study) -> Iterator[tuple[str, Study]]:
        """A title and the study to ask, once or for each line."""
        if not self.per_line:
            yield self.title, study.viewing(_leading_line(study))
            return
        for line in study.claims.lines:
            yield f"{self.title}: {line}", study.viewing(line)

    def choices(self, study: Study) -> list[Choice]:
        """The choices in force, without repeats. One that differs by line names its lines."""
        lines_of: dict[Choice, list[str]] = {}
        for _, view in self.views(study):
            with suppress(InputError):  # an area that cannot apply has nothing in force
                for choice in self.findings.choices(view):
                    lines_of.setdefault(choice, []).append(view.line)
        labels = Counter(choice.label for choice in lines_of)
        return [
            replace(choice, label=f"{choice.label} ({', '.join(lines)})")
            if labels[choice.label] > 1
            else choice
            for choice, lines in lines_of.items()
        ]


def page_title(page: str) -> str:
    """A page is known by its address, such as `next-year`."""
    return page.replace("-", " ").capitalize()


def _leading_line(study: Study) -> str:
    """Where the whole book is illustrated by one line, it is the one with the largest claim.

    So a report does not depend on the line in view, unless ruin is set to follow it.
    """
    if study.ruin.scope == "line":
        return study.line
    return max(study.claims.lines, key=lambda line: study.claims.line(line).amounts.max())


AREAS = (
    Area("data", "Data", "data", data),
    Area("reserves", "Reserves", "reserves", reserves),
    Area("next_year", "Next year", "next-year", next_year),
    Area("threshold", "Tail", "threshold", threshold, per_line=True),
    Area("severity", "Severity", "severity", severity, per_line=True),
    Area("dependence", "Dependence of two covers", "dependence", dependence),
    Area("vine", "Dependence of all lines", "dependence", vine),
    Area("capital", "Capital", "capital", capital),
    Area("reinsurance", "Reinsurance", "reinsurance", reinsurance),
    Area("ruin", "Ruin", "ruin", ruin),
    Area("hindcast", "Backtest of past years", "backtest", hindcast),
    Area("backtest", "Backtest", "backtest", backtest, per_line=True),
)


def choices_table(study: Study) -> ResultTable:
    rows = [
        [page_title(area.page), c.label, c.text, "Default" if c.is_default else "Chosen", c.note]
        for area in AREAS
        for c in area.choices(study)
    ]
    frame = pd.DataFrame(rows, columns=["Page", "Choice", "In force", "Status", "Note"])
    return ResultTable("Choices", frame)
