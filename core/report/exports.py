"""The files that a study can be written as. Each is made only when it is asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..findings.board.briefing import briefing
from ..study.capital.results import simulated_losses, with_reserve_change
from ..study.study import Study
from ..text import csv_bytes


@dataclass(frozen=True)
class Export:
    """`ending` follows the study's name in the name of a download."""

    label: str
    holds: str
    ending: str


PAPER = Export("Board paper", "Up to three pages in plain words, to print", "_board.html")
DECK = Export("Slides", "The same in PowerPoint, with charts you can edit", ".pptx")
REPORT = Export("Technical appendix", "Every assumption, result and check", ".html")
WORKBOOK = Export("Workbook", "Every table in Excel", ".xlsx")
YEARS = Export("Simulated years", "A row a year and a column a line, as CSV", "_years.csv")
EXPORTS = (PAPER, DECK, REPORT, WORKBOOK, YEARS)


def export_for(file: Path, board: bool) -> Export:
    by_suffix = {".html": PAPER if board else REPORT, ".xlsx": WORKBOOK, ".pptx": DECK}
    if (export := by_suffix.get(file.suffix.lower())) is None:
        raise InputError(
            f"{file.name} is no kind of file that can be exported.",
            "End its name in .html, .xlsx or .pptx.",
        )
    if board and export is WORKBOOK:
        raise InputError(
            "The board paper is not a workbook.",
            "End its name in .html or .pptx, or leave out board.",
        )
    return export


def exported(study: Study, wanted: Sequence[Export]) -> Iterator[tuple[Export, bytes]]:
    """Each of `wanted` with its content, the quickest first.

    The writers are imported late, so that nothing waits for a library that it does not use.
    """
    if PAPER in wanted or DECK in wanted:
        told = briefing(study)
        if PAPER in wanted:
            from .paper import paper_html

            yield PAPER, paper_html(study, told).encode()
        if DECK in wanted:
            from .deck.slides import deck_bytes

            yield DECK, deck_bytes(study, told)
    if YEARS in wanted:
        yield YEARS, csv_bytes(with_reserve_change(study, simulated_losses(study)))
    if REPORT in wanted or WORKBOOK in wanted:
        from .contents import gather
        from .html import report_bytes
        from .workbook import workbook_bytes

        contents = gather(study)
        if REPORT in wanted:
            yield REPORT, report_bytes(contents)
        if WORKBOOK in wanted:
            yield WORKBOOK, workbook_bytes(contents)
