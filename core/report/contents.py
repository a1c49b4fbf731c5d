"""Everything that a report or a workbook holds, gathered once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from ..charts.catalogue import CHARTS_OF_AREA
from ..charts.overview import main_chart
from ..charts.template import Chart
from ..errors import InputError
from ..findings.areas import AREAS, Area, choices_table
from ..findings.exhibits import for_export
from ..findings.overview import answers, trust
from ..findings.overview.comparison import comparison_table
from ..findings.overview.headlines import headline_figures
from ..findings.values import Answer, ResultTable
from ..progress import steps
from ..study.figures import KeyFigure
from ..study.next_year.results import modelled_lines
from ..study.study import Study

Part = TypeVar("Part")


@dataclass(frozen=True)
class Chapter:
    """Where a part cannot apply it is empty, and the sentence gives the reason.

    `is_aside`: it is about a cover or a total whose own model moves no headline figure.
    """

    area: Area
    title: str
    answer: Answer
    tables: list[ResultTable]
    charts: list[Chart]
    is_aside: bool


@dataclass(frozen=True)
class Contents:
    study: Study
    summary: Answer
    headlines: tuple[KeyFigure, ...]
    chart: Chart
    comparison: ResultTable | None
    cautions: list[trust.PageCaution]
    missing_data: list[str]
    choices: list[ResultTable]
    chapters: list[Chapter]


def gather(study: Study) -> Contents:
    views = [(area, *view) for area in AREAS for view in area.views(study)]
    chapters = [_chapter(*view) for view in steps(views, lambda view: view[1])]
    return Contents(
        study,
        _summary(study),
        headline_figures(study),
        main_chart(study),
        comparison_table(study),
        trust.all_cautions(study),
        trust.missing_data(study),
        _choices(study),
        chapters,
    )


def _summary(study: Study) -> Answer:
    """As the Overview has it."""
    expected, bad_year, needed = answers.year_figures(study)
    bad_year = replace(bad_year, detail="; ".join(answers.range_details(study)))
    figures = [expected, bad_year, needed, *answers.surplus_figures(study)]
    if study.ruin.book_position.surplus is None:
        figures = [figure for figure in figures if figure.label != answers.COVER]
    return Answer(tuple(figures), f"{answers.sentence(study)} {answers.scope(study)}".strip())


def _choices(study: Study) -> list[ResultTable]:
    """What the user set comes first, with the reasons that they typed."""
    frame = choices_table(study).frame
    is_default = frame.pop("Status") == "Default"
    parts = {"Set by the user": frame[~is_default], "Left at the default": frame[is_default]}
    return [
        ResultTable(title, rows.rename(columns={"Note": "Reason or note"}))
        for title, rows in parts.items()
        if len(rows)
    ]


def _chapter(area: Area, title: str, study: Study) -> Chapter:
    refusals: list[str] = []

    def attempt(ask: Callable[[], Part], otherwise: Part) -> Part:
        try:
            return ask()
        except InputError as refusal:
            refusals.append(str(refusal))
            return otherwise

    answer = attempt(lambda: area.findings.answer(study), Answer((), ""))
    tables: list[ResultTable] = attempt(lambda: for_export(area.findings.TABLES, study), [])
    is_aside = area.per_line and study.line not in modelled_lines(study)
    charts: list[Chart] = (
        [] if is_aside else attempt(lambda: for_export(CHARTS_OF_AREA[area.name], study), [])
    )
    sentence = " ".join([answer.sentence, *refusals[:1]]).strip()
    return Chapter(area, title, replace(answer, sentence=sentence), tables, charts, is_aside)
