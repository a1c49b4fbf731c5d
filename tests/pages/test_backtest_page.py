import numpy as np
import pytest

from core.findings.backtest.findings import answer
from pages.views.backtest import TABS
from tests.pages.tables import tables_of
from tests.study.test_backtest import claims, study_of


@pytest.fixture(scope="module")
def small():
    return study_of(Loss=claims(800))


def test_the_page_opens_first_with_the_answer(open_page, sample_study):
    app = open_page("backtest")
    assert "of" in app.main.metric[0].value and "Outcome" in tables_of(app)[0]
    app = open_page("backtest", backtest_view="Claim by claim")
    assert [m.value for m in app.main.metric] == [f.text for f in answer(sample_study).figures]


@pytest.mark.parametrize("tab", TABS)
def test_each_tab_shows_results(open_page, small, tab):
    app = open_page("backtest", small, backtest_tab=tab)
    (opened,) = (found for found in app.main.tabs if found.label == tab)
    assert tables_of(opened) or opened.get("plotly_chart")


@pytest.mark.parametrize(
    ("typed", "windows"),
    [("250, 100", (100, 250)), ("500 1,000", (500, 1000)), ("250,500,750", (250, 500, 750))],
)
def test_typed_windows_reach_the_study(open_page, small, typed, windows):
    app = open_page("backtest", small)
    app.text_input(key="backtest_windows").set_value(typed).run()
    assert app.session_state["study"].backtest.windows == windows


@pytest.mark.parametrize("typed", ["many", "5", "1e3"])
def test_bad_windows_leave_the_study_as_it_was(open_page, small, typed):
    app = open_page("backtest", small)
    app.text_input(key="backtest_windows").set_value(typed).run()
    assert "window" in app.error[0].value
    assert app.session_state["study"].backtest == small.backtest


def test_a_sorted_file_keeps_the_control_that_unlocks_it(open_page):
    app = open_page("backtest", study_of(Loss=np.sort(claims(400))))
    assert "sorted by the amount" in app.main.info[0].value
    assert not app.main.metric
    app.selectbox(key="backtest_series").set_value("shuffled").run()
    assert len(app.main.metric) == 4
