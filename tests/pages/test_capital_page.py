import pytest

from core.findings.capital import findings
from core.study.vine import results as vine_results
from tests.pages.tables import tables_of
from tests.study.test_capital import monthly, totals_study, undated_study


def metrics(app):
    return {metric.label: metric.value for metric in app.main.metric}


def test_the_page_shows_the_overviews_figures(open_page, sample_study):
    shown = metrics(open_page("capital", sample_study))
    assert shown == {f.label: f.text for f in findings.answer(sample_study).figures[:4]}


@pytest.mark.parametrize("tab", ["Allocation", "Margins", "Against the threshold"])
def test_each_tab_draws(open_page, sample_study, tab):
    app = open_page("capital", sample_study, capital_tab=tab)
    assert len(app.get("plotly_chart")) >= 2 and tables_of(app)


def test_level_horizon_and_premiums(open_page):
    app = open_page("capital", totals_study(monthly("AB")))
    app.number_input(key="capital_level").set_value(99.0).run()
    app.selectbox(key="capital_horizon").set_value("period").run()
    assert "1-in-100 month" in metrics(app)
    app.selectbox(key="capital_mix").set_value("premiums").run()
    assert "needs a premium for A, B" in app.info[0].value
    app.number_input(key="capital_premiums_0").set_value(30.0).run()
    app.number_input(key="capital_premiums_1").set_value(10.0).run()
    assert app.session_state["study"].capital.premiums == {"A": 30.0, "B": 10.0}
    assert "1-in-100 month" in metrics(app)


def test_a_margin_can_be_overruled_unless_it_cannot_be_fitted(open_page):
    app = open_page("capital", totals_study(monthly("AB", 36)), capital_tab="Margins")
    for family in ("weibull", "splice"):
        app.session_state["capital_tab"] = "Margins"
        app.selectbox(key="capital_margin").set_value(family).run()
        assert app.session_state["study"].capital.margins == {"A": "weibull"}
    assert "needs 60 periods" in app.error[0].value


def test_undated_claims_say_what_is_needed(open_page):
    app = open_page("capital", undated_study("AB", years=None))
    assert "choose a date column" in app.info[0].value
    assert not app.main.metric


@pytest.mark.parametrize(
    "tab", ["Pair densities", "Correlations", "Trend and season", "Alternatives and fit test"]
)
def test_each_tab_of_the_vine_draws(open_page, tab):
    study = totals_study(monthly())
    app = open_page("dependence", study, dependence_view="Several lines", vine_tab=tab)
    assert len(app.get("plotly_chart")) + len(tables_of(app)) >= 2


def test_choosing_a_line_for_a_position_swaps_two(open_page):
    study = totals_study(monthly())
    first, second, third = vine_results.vine_model(study).order
    app = open_page("dependence", study, dependence_view="Several lines")
    app.selectbox(key="vine_position_0").set_value(second).run()
    assert app.session_state["study"].vine.order == (second, first, third)
    app.toggle(key="vine_automatic_order").set_value(True).run()
    assert app.session_state["study"].vine.order is None
