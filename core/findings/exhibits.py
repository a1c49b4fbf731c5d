"""How an area declares a table or a chart.

Each area lists its tables in `TABLES`, beside its findings, and its charts in `CHARTS`, beside
their functions. The page, the appendix, the workbook, `Study.table` and `Study.chart` all read
those lists, so an exhibit that is declared once appears in all of them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..errors import InputError
from ..progress import steps
from ..study.study import Study

Made = TypeVar("Made")
Rule = bool | Callable[[Study], bool]


@dataclass(frozen=True)
class Exhibit(Generic[Made]):
    name: str
    """What `Study.table` or `Study.chart` is given. Once released, it stays."""
    make: Callable[..., Made]
    """A function of the study, and of options that have defaults. It refuses where it cannot apply.

    What it makes carries the title, which names the line, level or period in view."""
    tab: str | None = None
    """The tab of the page that shows it. With None, the page places it by hand or not at all."""
    shown: Rule = True
    """Whether its tab shows it for this study."""
    exported: Rule = True
    """Whether the appendix and the workbook hold it for this study."""
    copies: Callable[[Study], Iterable[Mapping[str, Any]]] | None = None
    """Where the exports hold several, such as one for each line: the options of each."""
    working: str = ""
    """What the page says while a slow one is made."""


def holds(rule: Rule, study: Study) -> bool:
    return rule(study) if callable(rule) else rule


def for_export(exhibits: Sequence[Exhibit[Made]], study: Study) -> list[Made]:
    """In the order declared. One that refuses is left out; if all do, the first refusal stands."""
    made: list[Made] = []
    refusals: list[InputError] = []
    for exhibit in steps(exhibits):
        try:
            if holds(exhibit.exported, study):
                for options in exhibit.copies(study) if exhibit.copies else [{}]:
                    made.append(exhibit.make(study, **options))
        except InputError as refusal:
            refusals.append(refusal)
    if refusals and not made:
        raise refusals[0]
    return made


def by_name(*declared: Iterable[Exhibit[Made]]) -> dict[str, Exhibit[Made]]:
    exhibits = [exhibit for of_area in declared for exhibit in of_area]
    named = {exhibit.name: exhibit for exhibit in exhibits}
    if len(named) < len(exhibits):
        raise ValueError("Two exhibits share a name, so one of them could not be asked for.")
    return named


def of_line(make: Callable[..., Made], **fixed: Any) -> Callable[..., Made]:
    """For a function of the study and a line: it is given the line in view."""
    return lambda study, **options: make(study, study.line, **{**fixed, **options})


def required(found: Made | None, cause: str, remedy: str) -> Made:
    """What a page leaves out where it cannot apply is refused when asked for by name."""
    if found is None:
        raise InputError(cause, remedy)
    return found


def nth(found: Sequence[Made], position: int, cause: str, remedy: str) -> Made:
    return required(found[position] if position < len(found) else None, cause, remedy)
