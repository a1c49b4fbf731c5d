"""The pages' answers, tables and charts, which the appendix gathers, and the board paper."""

import re

from core import Study
from core.findings.board.briefing import briefing
from core.report.contents import gather
from tests.small_study import quickly


def test_a_figure_reads_the_same_on_every_surface(public_data):
    read = quickly(Study.from_file(public_data("danish_fire")))
    summary, contents, paper = read.summary(), gather(read), briefing(read)
    answers_given = [contents.summary, *(chapter.answer for chapter in contents.chapters)]
    figures = [*paper.figures, *(figure for each in answers_given for figure in each.figures)]
    surfaces = [f"{figure.text} {figure.detail}" for figure in figures]
    surfaces += [each.sentence for each in answers_given]
    surfaces += [repr(section) for section in (paper.answer, *paper.sections, paper.basis)]
    for chapter in contents.chapters:
        surfaces += [f"{t.written(read.money).to_csv(sep=';')} {t.note}" for t in chapter.tables]
        surfaces += [f"{c.figure.layout.annotations} {c.how_to_read}" for c in chapter.charts]
    written = re.findall(r"(?<![\d.,])\d,\d{3}(?![\d,])", " ".join(surfaces))
    for key in ("one_in_200_year", "one_in_200_as_fitted", "capital"):
        value = summary[key]
        assert f"{round(value, -1):,.0f}" in written and value != round(value)
        assert f"{value:,.0f}" not in written or round(value) % 10 == 0

    # No surplus was given, so the chance of ruin is a value but never a figure in large type.
    chances = [figure.text for figure in figures if figure.label == "Chance of ruin"]
    assert len(chances) == 3 and not any("%" in text for text in chances)
    assert 0 < summary["ruin_probability"] < 1
