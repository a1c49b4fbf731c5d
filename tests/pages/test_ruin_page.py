import pytest

from core import Layer, Study
from core.findings.ruin.findings import headline
from core.study.ruin.scenarios import with_treaty
from tests.pages.tables import tables_of
from tests.study.ruin_books import quick_book

TABS = "Scenarios", "Meet a target", "Paths", "By threshold", "By method"


def book(model="simulated"):
    return quick_book().with_ruin(40_000, 0.2, 5, model)


def ruin_text(app):
    assert not app.exception
    shown = app.metric[0].value
    if shown == "Needs a surplus":
        shown = app.main.caption[0].value.removeprefix("For illustration, ")
    return shown.partition("%")[0] + "%"


def ruin(app):
    return float(ruin_text(app).replace("\\", "").rstrip("%"))


def slide(app, key, steps):
    slider = app.select_slider(key=key)
    slider.set_value(slider.options[slider.options.index(slider.value) + steps]).run()


def type_in(app, key, value):
    app.session_state["ruin_more"] = True
    if key in [box.key for box in app.text_input]:  # an amount
        app.text_input(key=key).set_value("" if value is None else str(value)).run()
    else:
        app.number_input(key=key).set_value(value).run()


def test_each_input_moves_ruin_the_right_way(open_page):
    app = open_page("ruin", book(), ruin_more=True)
    moves = [
        (lambda: type_in(app, "ruin_own_surplus", 25_000.0), 1),
        (lambda: type_in(app, "ruin_exact_loading", 15.0), 1),
        (lambda: type_in(app, "ruin_inflation", 4.0), 1),
        (lambda: type_in(app, "ruin_own_premium", 240_000.0), -1),
        (lambda: type_in(app, "ruin_exact_retention", 5000.0), 0),
        (lambda: type_in(app, "ruin_treaty_loading", 100.0), 1),
        (lambda: slide(app, "ruin_horizon", -4), -1),
        (lambda: slide(app, "ruin_treaty_retention", -1), 0),
        (lambda: app.slider(key="ruin_treaty_quota_share").set_value(20.0).run(), -1),
    ]
    for step, (move, direction) in enumerate(moves):
        before = headline(app.session_state["study"]).figures[0]
        move()
        after = headline(app.session_state["study"]).figures[0]
        change = after.value - before.value
        assert change * direction > 0 if direction else change, step
        assert ruin(app) == float(after.text.rstrip("%"))
    assert app.metric[0].label == "Chance of ruin, net"


def test_the_classical_model_is_one_click_away_at_the_same_horizon(open_page):
    app = open_page("ruin", quick_book())
    assert "capital needed" in app.caption[0].value and len(app.tabs) <= 5
    assert "For ever" not in app.select_slider(key="ruin_horizon").options
    reading = next(c.value for c in app.caption if "classical model gives" in c.value)
    app.segmented_control(key="ruin_model").set_value("classical").run()
    assert f"gives {ruin_text(app)} within 5 years" in reading
    app.select_slider(key="ruin_horizon").set_value("For ever").run()
    assert "at any time" in app.caption[0].value


@pytest.mark.parametrize("model", ["simulated", "classical"])
@pytest.mark.parametrize("tab", TABS)
def test_every_tab_opens(open_page, tab, model):
    app = open_page("ruin", with_treaty(book(model), retention=9000.0), ruin_tab=tab)
    (opened,) = (each for each in app.tabs if each.children)
    assert opened.label == tab and all("no GPD tail" in info.value for info in opened.info)


def test_the_classical_model_can_start_from_a_placeholder(open_page):
    study = quick_book().with_ruin(model="classical")
    app = open_page("ruin", study, ruin_more=True)
    assert "capital needed" in app.caption[0].value
    app.session_state["ruin_more"] = True
    app.toggle(key="ruin_placeholder_surplus").set_value(True).run()
    assert "placeholder surplus" in app.caption[0].value


def test_pinning_opens_the_comparison(open_page):
    app = open_page("ruin", book())
    app.text_input(key="ruin_pin_name").set_value("![a](b)")
    app.button(key="ruin_pin").click().run()
    assert tables_of(app)[0]["Scenario"].tolist() == ["![a](b)", "On the sliders"]
    assert not any("![a](b)" in text.value for text in app.markdown)


def test_cover_that_costs_too_much_can_be_undone(open_page):
    app = open_page("ruin", with_treaty(book(), retention=10.0))
    assert "more than the whole premium" in app.info[0].value and not app.metric
    app.select_slider(key="ruin_treaty_retention").set_value("No cover").run()
    assert 0 < ruin(app) < 100


def test_a_programme_takes_the_place_of_the_quick_sliders(open_page):
    tower = [Layer(6000, 4000, reinstatements=1)]
    app = open_page("ruin", book().with_programme(tower, name="Tower"))
    assert app.metric[0].label == "Chance of ruin, net" and not app.slider
    app.segmented_control(key="ruin_model").set_value("classical").run()
    assert "reinstatements" in app.info[0].value
    app.selectbox(key="ruin_programme").set_value("").run()
    assert app.metric[0].label == "Chance of ruin" and app.slider


def test_undated_claims_get_a_horizon_once_a_rate_is_typed(open_page):
    app = open_page("ruin", quick_book(dated=False))
    assert app.select_slider(key="ruin_horizon").disabled
    app.number_input(key="ruin_typed_rate").set_value(90.0).run()
    assert not app.select_slider(key="ruin_horizon").disabled
    assert app.metric[2].label == "Profit a year"


def test_period_totals_can_turn_to_typed_claims(open_page, public_data):
    study = Study.from_file(public_data("french_commercial_lines"))
    app = open_page("ruin", study.with_ruin(model="classical"), ruin_more=True)
    assert "period totals" in app.info[0].value
    for key, value in (("ruin_scope", "typed"), ("ruin_typed_family", "pareto")):
        app.session_state["ruin_more"] = True
        app.selectbox(key=key).set_value(value).run()
    type_in(app, "ruin_typed_shape", 0.9)
    assert ruin(app) == 100
