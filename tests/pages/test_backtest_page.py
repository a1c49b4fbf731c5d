import numpy as np
import pytest

from core import Study
from core.findings.backtest.findings import answer
from pages.views.backtest import TABS
from tests.pages.tables import tables_of
from tests.studies import small_claims
from tests.study.test_backtest import claims, study_of


@pytest.fixture(scope="module")
def small():
    return study_of(Loss=claims(800))


def test_the_page_opens_first_with_the_answer(open_page):
    study = Study.from_frame(small_claims())
    app = open_page("backtest", study)
    assert "of" in app.main.metric[0].value and "Outcome" in tables_of(app)[0]
    app = open_page("backtest", study, backtest_view="Claim by claim")
    assert [m.value for m in app.main.metric] == [f.text for f in answer(study).figures]


@pytest.mark.parametrize("tab", TABS)
def test_each_tab_shows_results(open_page, small, tab):
    app = open_page("backtest", small, backtest_tab=tab)
    (opened,) = (found for found in app.main.tabs if found.label == tab)
    assert tables_of(opened) or opened.get("plotly_chart")


def test_typed_windows_reach_the_study(open_page, small):
    app = open_page("backtest", small.edit("backtest", methods=("historical",)))
    written = {"250, 100": (100, 250), "500 1,000": (500, 1000), "250,500,750": (250, 500, 750)}
    for typed, windows in written.items():
        app.text_input(key="backtest_windows").set_value(typed).run()
        assert app.session_state["study"].backtest.windows == windows


def test_bad_windows_leave_the_study_as_it_was(open_page, small):
    app = open_page("backtest", small)
    for typed in ("many", "5", "1e3"):
        app.text_input(key="backtest_windows").set_value(typed).run()
        assert "window" in app.error[0].value
        assert app.session_state["study"].backtest == small.backtest


def test_a_sorted_file_keeps_the_control_that_unlocks_it(open_page):
    app = open_page("backtest", study_of(Loss=np.sort(claims(400))))
    assert "sorted by the amount" in app.main.info[0].value
    assert not app.main.metric
    app.selectbox(key="backtest_series").set_value("shuffled").run()
    assert len(app.main.metric) == 4
