import pytest

from core.charts.severity import CHARTS
from core.findings.severity.findings import TABLES
from core.study.severity.results import severity_model, with_severity
from core.study.threshold.results import with_exceedances
from tests.pages.tables import tables_of

TABS = list(dict.fromkeys(each.tab for each in (*TABLES, *CHARTS) if each.tab))


@pytest.mark.parametrize("tab", TABS)
def test_every_tab_opens_first(open_page, sample_study, tab):
    app = open_page("severity", sample_study, severity_tab=tab)
    shown = next(each for each in app.tabs if each.label == tab)
    assert len(tables_of(shown)) + len(shown.get("plotly_chart")) >= 1
    assert not shown.info


def test_the_picked_model_reaches_the_study_and_the_figures(open_page, sample_study):
    app = open_page("severity", sample_study)
    app.selectbox(key="severity_model").set_value("gamma").run()
    study = app.session_state["study"]
    model = severity_model(study, study.line)
    assert model.name == "gamma"
    assert app.main.metric[1].value == study.money(model.dist.ppf(0.995))
    assert "understates the tail" in app.main.warning[0].value


def test_a_refused_model_can_still_be_changed(open_page, sample_study):
    line = sample_study.line
    study = with_exceedances(sample_study, line, sample_study.claims.line(line).amounts.size - 3)
    app = open_page("severity", with_severity(study, line, model="spliced_gamma"))
    assert "Raise the threshold" in app.main.info[0].value
    app.selectbox(key="severity_model").set_value("lognormal").run()
    assert len(app.main.metric) == 4
