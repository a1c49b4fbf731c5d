"""What a director reads of each public file. The Overview and the paper share one set of fits."""

import re

import pytest

from core import Study
from core.findings.board.briefing import briefing
from core.findings.overview import answers
from core.findings.overview.questions import questions
from core.report.contents import gather
from tests.report.test_board import check_both
from tests.small_study import quickly
from tests.studies import JARGON
from tests.study.test_overview_cautions import with_years

FILES = (
    "danish_fire",
    "french_commercial_lines",
    "french_motor_by_cover",
    "french_motor_tpl",
    "loss_alae",
    "secura_motor",
    "soa_medical",
)


@pytest.fixture(scope="module", params=FILES)
def read(request, public_data):
    return quickly(Study.from_file(public_data(request.param)))


def test_a_real_file_raises_few_cautions_and_all_in_plain_words(read):
    for study in [read] if read.claims.has_dates else [read, with_years(read, 2.0)]:
        cautions = study.summary()["cautions"]
        assert len(cautions) <= 10 and sum(caution["serious"] for caution in cautions) <= 4
        figures = (*answers.year_figures(study), *answers.surplus_figures(study))
        said = [
            answers.sentence(study),
            answers.scope(study),
            *(f"{figure.label} {figure.detail}" for figure in figures),
            *(question.text for question in questions(study)),
            *(caution["text"] for caution in cautions),
        ]
        assert not [text for text in said if JARGON.search(text)]


def test_a_real_file_gets_a_short_plain_paper(read):
    check_both(read, briefing(read))


@pytest.mark.parametrize("read", ["danish_fire"], indirect=True)
def test_a_figure_reads_the_same_on_every_surface(read):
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
