import pytest

from core import Study
from core.study.ruin.scenarios import with_treaty
from pages.views.ruin_tabs import TABS
from tests.pages.tables import tables_of
from tests.study.ruin_books import two_lines


def ruin(app):
    return float(app.metric[0].value.replace("\\", "").rstrip("%"))


def slide(app, key, steps):
    slider = app.select_slider(key=key)
    slider.set_value(slider.options[slider.options.index(slider.value) + steps]).run()
    assert not app.exception


def test_the_sample_opens_between_nothing_and_certainty(open_page):
    app = open_page("ruin", ruin_tab="By surplus")
    assert 0.5 < ruin(app) < 50
    assert len(app.metric) == 4 and len(tables_of(app)[0]) == 20


def test_each_slider_moves_ruin_the_right_way(open_page):
    app = open_page("ruin", two_lines())
    moves = [
        (lambda: slide(app, "ruin_surplus", -10), 1),
        (lambda: app.slider(key="ruin_loading").set_value(15.0).run(), -1),
        (lambda: app.slider(key="ruin_inflation").set_value(4.0).run(), 1),
        (lambda: slide(app, "ruin_horizon", -50), -1),
        (lambda: slide(app, "ruin_claim_rate", 10), 1),
        (lambda: slide(app, "ruin_treaty_retention", -9), -1),
        (lambda: app.slider(key="ruin_treaty_loading").set_value(100.0).run(), 1),
        (lambda: app.slider(key="ruin_treaty_quota_share").set_value(20.0).run(), -1),
    ]
    for move, direction in moves:
        before = ruin(app)
        move()
        assert (ruin(app) - before) * direction > 0


@pytest.mark.parametrize("tab", TABS)
def test_every_tab_opens(open_page, tab):
    app = open_page("ruin", with_treaty(two_lines(), retention=9000.0), ruin_tab=tab)
    (opened,) = (each for each in app.tabs if each.children)
    assert opened.label == tab


def test_pinning_opens_the_comparison(open_page):
    app = open_page("ruin", two_lines(), ruin_tab="Map")
    app.text_input(key="ruin_pin_name").set_value("![a](b)")
    app.button(key="ruin_pin").click().run()
    assert tables_of(app)[0]["Scenario"].tolist() == ["![a](b)", "On the sliders"]
    assert not any("![a](b)" in text.value for text in app.markdown)


def test_cover_that_costs_too_much_can_be_undone(open_page):
    app = open_page("ruin", with_treaty(two_lines(), retention=10.0))
    assert "more than the whole premium" in app.info[0].value and not app.metric
    app.select_slider(key="ruin_treaty_retention").set_value("No cover").run()
    assert 0 < ruin(app) < 100


def test_undated_claims_get_a_horizon_once_a_rate_is_typed(open_page):
    app = open_page("ruin", two_lines(dated=False))
    assert app.select_slider(key="ruin_horizon").disabled
    app.number_input(key="ruin_typed_rate").set_value(90.0).run()
    assert not app.select_slider(key="ruin_horizon").disabled
    assert app.metric[2].label == "Profit a year"


def test_period_totals_can_turn_to_typed_claims(open_page, public_data):
    app = open_page("ruin", Study.from_file(public_data("french_commercial_lines")))
    assert "period totals" in app.info[0].value
    app.selectbox(key="ruin_scope").set_value("typed").run()
    app.selectbox(key="ruin_typed_family").set_value("pareto").run()
    app.number_input(key="ruin_typed_shape").set_value(0.9).run()
    assert ruin(app) == 100
