"""What a director reads of each public file. The Overview and the paper share one set of fits."""

import pytest

from core import Study
from core.findings.board.briefing import briefing
from core.findings.overview import answers
from core.findings.overview.questions import questions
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
