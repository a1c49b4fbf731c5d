import numpy as np
import pandas as pd
import pytest

from core import Study
from core.charts.threshold_views import VIEWS
from core.findings.threshold.findings import TABLES
from core.study.severity.results import severity_model
from core.study.threshold.results import edit_line, threshold_in_force, with_threshold
from tests.pages.tables import tables_of


def study_of(tmp_path, amounts):
    pd.DataFrame({"Loss": amounts}).to_csv(tmp_path / "claims.csv", index=False)
    return Study.from_file(tmp_path / "claims.csv")


@pytest.fixture(scope="module")
def fire(danish, tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("fire"), danish)


@pytest.fixture(scope="module")
def above_10(fire):
    return with_threshold(fire, "Loss", 10)


def figures(app):
    assert not app.exception
    return [metric.value for metric in app.metric]


def test_danish_losses_above_10(open_page, fire):
    page = open_page("threshold", fire).text_input("threshold_amount").set_value("10").run()
    assert figures(page) == ["109", "0.497", "40.2", "83.9"]
    assert any("σ = 6.98" in text.value for text in page.markdown)
    assert "95%: 0.27 to 0.82" in [caption.value for caption in page.caption]
    assert "109 exceedances" in page.sidebar.markdown[-1].value


def test_a_count_a_percentile_and_the_way_back(open_page, above_10):
    page = open_page("threshold", above_10)
    assert figures(page.number_input("threshold_count").set_value(36).run())[0] == "36"
    assert figures(page.number_input("threshold_percentile").set_value(90.0).run())[0] == "216"
    page.button("threshold_suggested").click().run()
    assert page.session_state["study"].threshold.of("Loss").amount is None


def test_an_unusable_threshold_is_refused_and_changes_nothing(open_page, above_10):
    page = open_page("threshold", above_10)
    before = page.session_state["study"]
    for amount, cause in ((500.0, "No claim lies above"), (100.0, "only 3"), (0.5, "not recorded")):
        page.text_input("threshold_amount").set_value(str(amount)).run()
        assert cause in page.error[0].value
        assert page.session_state["study"] is before
        assert page.text_input("threshold_amount").value == "10"


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_draws(open_page, above_10, view):
    page = open_page("threshold", above_10, threshold_view=view)
    assert figures(page)[0] == "109"
    assert len(page.get("plotly_chart")) == 2


@pytest.mark.parametrize("tab", dict.fromkeys(table.tab for table in TABLES))
def test_every_tab_has_its_table(open_page, above_10, tab):
    page = open_page("threshold", above_10, threshold_tabs=tab)
    (opened,) = (t for t in page.tabs if t.label == tab)
    assert len(tables_of(opened)) == 1


def test_each_line_keeps_its_threshold_and_note_and_later_pages_use_it(open_page, sample_study):
    first, second = sample_study.claims.lines[:2]
    app = open_page("threshold", sample_study)
    app.number_input("threshold_count").set_value(120).run()
    app.text_input("threshold_note").set_value("Straight from here").run()
    assert figures(app.selectbox("line").select(second).run())[0] != "120"
    assert figures(app.selectbox("line").select(first).run())[0] == "120"
    study = app.session_state["study"]
    assert study.threshold.of(first).note == "Straight from here"
    tail_share = severity_model(study, first).dist.sf(threshold_in_force(study, first))
    assert tail_share == pytest.approx(120 / len(study.claims.line(first).amounts))


def test_a_threshold_left_stranded_by_new_claims_is_explained_and_can_be_reset(
    open_page, sample_study
):
    app = open_page("threshold", edit_line(sample_study, sample_study.line, amount=1e15))
    assert "No claim lies above" in app.info[0].value
    assert len(figures(app.button("threshold_suggested").click().run())) == 5


def test_no_mean_is_said_in_words(open_page, tmp_path):
    study = study_of(tmp_path, np.random.default_rng(1).pareto(0.6, 2000).round(4) + 0.01)
    app = open_page("threshold", with_threshold(study, "Loss", 5))
    assert figures(app)[3] == "No mean" and not app.warning


def test_the_input_rounds_the_threshold_and_the_study_does_not(open_page, fire):
    app = open_page("threshold", with_threshold(fire, "Loss", 4.95175491))
    box = app.run().text_input("threshold_amount")
    assert box.value == "4.952"
    assert app.session_state["study"].threshold.of("Loss").amount == 4.95175491
    box = box.set_value("10.125").run().text_input("threshold_amount")
    assert box.value == "10.125"


def test_lines_with_no_tail_say_why(open_page, danish):
    lines = {"Line": ["Flat"] * 300 + ["Fire"] * 300, "Loss": [2.5] * 300 + [*danish[:300]]}
    flat = Study.from_frame(pd.DataFrame(lines)).viewing("Flat")
    assert "Every claim is" in open_page("threshold", flat).info[0].value
    tiny = Study.from_frame(pd.DataFrame({"Loss": [1.5, 20.25, 7.0]}))
    assert "from 3 claims" in open_page("threshold", tiny).info[0].value
