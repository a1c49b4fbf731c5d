import pytest

from core.findings.capital import drivers, findings
from core.study.vine import results as vine_results
from tests.pages.tables import tables_of
from tests.study.test_capital import (
    book_study,
    monthly,
    totals_study,
    undated_study,
    with_quick_bodies,
)
from tests.study.test_capital_drivers import covers_study


def two_lines():
    return with_quick_bodies(book_study("seasonal"))


def two_totals():
    return totals_study(monthly("AB"))


def metrics(app):
    return {metric.label: metric.value for metric in app.main.metric}


def test_the_page_shows_the_overviews_figures(open_page):
    shown = metrics(open_page("capital", two_lines()))
    assert shown == {f.label: f.text for f in findings.answer(two_lines()).figures[:4]}


@pytest.mark.parametrize(
    "tab", ["By line", "What moves it", "Assumptions", "Levels and models", "Standard formula"]
)
@pytest.mark.parametrize("rows", ["claims", "covers", "totals"])
def test_each_tab_draws(open_page, tab, rows):
    study = {"claims": two_lines, "covers": covers_study, "totals": two_totals}[rows]()
    app = open_page("capital", study, capital_tab=tab, capital_by_threshold=rows == "covers")
    assert tables_of(app) and not app.error
    assert len(app.get("plotly_chart")) >= 1 + (tab not in ("Assumptions", "Standard formula"))


def test_the_bridge_and_the_tornado_wait_for_their_tab(open_page, monkeypatch):
    for work in ("bridge", "swings"):
        monkeypatch.setattr(drivers, work, None)
    assert "Capital needed" in metrics(open_page("capital", two_lines()))


def test_the_largest_claim_is_asked_for_where_it_decides(open_page):
    app = open_page("capital", book_study("heavy"))
    before = metrics(app)
    app.text_input(key="largest_claim_ask_0").set_value("8,000,000").run()
    assert app.session_state["study"].next_year.of("Amount").largest_claim == 8e6
    assert metrics(app)["Capital needed"] != before["Capital needed"]
    assert not [box for box in app.text_input if box.key == "largest_claim_ask_0"]


def test_one_switch_takes_the_figure_to_the_one_as_fitted(open_page):
    app = open_page("capital", book_study("steady"))
    beside = next(caption.value for caption in app.caption if "without parameter" in caption.value)
    app.toggle(key="model_uncertainty").set_value(False).run()
    assert f"{metrics(app)['1-in-200 year']} without parameter risk;" in beside


def test_the_dependence_can_be_stressed_and_a_bad_shock_is_refused(open_page):
    app = open_page("capital", two_lines(), capital_tab="Assumptions")
    for box, key, value in (
        ("selectbox", "model_dependence", "correlation"),
        ("number_input", "model_correlation", 0.9),
        ("number_input", "model_shock", 25.0),
        ("number_input", "model_shock", -5.0),
    ):
        app.session_state["capital_tab"] = "Assumptions"
        getattr(app, box)(key=key).set_value(value).run()
    model = app.session_state["study"].model
    assert (model.dependence, model.correlation, model.shock) == ("correlation", 0.9, 0.25)
    assert "out of range" in app.error[0].value


def test_level_horizon_and_premiums(open_page):
    app = open_page("capital", totals_study(monthly("AB")))
    app.number_input(key="capital_level").set_value(99.0).run()
    app.selectbox(key="capital_horizon").set_value("period").run()
    assert "1-in-100 month" in metrics(app)
    app.selectbox(key="capital_mix").set_value("premiums").run()
    assert "needs a premium for A, B" in app.info[0].value
    app.text_input(key="capital_premiums_0").set_value("30").run()
    app.text_input(key="capital_premiums_1").set_value("10").run()
    assert app.session_state["study"].capital.premiums == {"A": 30.0, "B": 10.0}
    assert "1-in-100 month" in metrics(app)


def test_a_margin_can_be_overruled_unless_it_cannot_be_fitted(open_page):
    app = open_page("capital", totals_study(monthly("AB", 36)), capital_tab="Levels and models")
    for family in ("weibull", "splice"):
        app.session_state["capital_tab"] = "Levels and models"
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
