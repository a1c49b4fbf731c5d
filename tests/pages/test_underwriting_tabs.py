"""The tabs for reserve risk, catastrophes and the standard formula."""

import pytest

from core import chain_ladder
from core.findings.capital.findings import FORMULA
from core.findings.reserves.findings import RISK
from core.study.reserves.risk import run_off
from tests.pages.tables import tables_of
from tests.study.test_underwriting import QUAKE, TRIANGLE, book


def words(app):
    return " ".join(text.value for text in (*app.main.markdown, *app.main.caption))


def paste(app, triangle):
    app.text_area(key="reserves_pasted").set_value(triangle.to_csv(sep="\t"))
    app.button(key="reserves_use").click().run()
    assert not app.exception
    return run_off(app.session_state["study"])


def test_a_pasted_triangle_is_used_and_a_refused_one_stays_to_be_mended(open_page):
    app = open_page("reserves", book(), reserves_tab=RISK)
    assert "No reserves are known" in words(app)
    assert paste(app, TRIANGLE.mask(TRIANGLE == 420_000)) is None
    assert app.text_area(key="reserves_pasted").value
    assert paste(app, TRIANGLE).amount == pytest.approx(chain_ladder(TRIANGLE).reserve)
    app.text_input(key="reserves_booked").set_value("800,000").run()
    app.number_input(key="reserves_reinsured").set_value(25.0).run()
    assert run_off(app.session_state["study"]).amount == 6e5
    app.button(key="reserves_remove").click().run()
    assert run_off(app.session_state["study"]) is None


def test_catastrophes_show_their_cost_and_a_table_can_be_removed(open_page):
    study = book().with_events(QUAKE).with_events(QUAKE.assign(EventId=1, Loss=1e7), "Fire")
    app = open_page("next-year", study, next_year_tab="Catastrophes")
    assert "add 800k a year" in words(app)
    app.button(key="catastrophe_0").click().run()
    assert "add 600k a year" in words(app) and not app.session_state["study"].catastrophes.tables


def test_the_formula_stands_beside_our_figure_and_takes_another_regime(open_page):
    app = open_page("capital", book().with_reserves(booked=2e6), capital_tab=FORMULA)
    assert "Solvency II's formula gives" in words(app).replace("\\", "")
    assert "SCR" not in words(app) and tables_of(app.main)
    app.number_input(key="formula_correlation").set_value(0.0).run()
    assert app.session_state["study"].formula.correlation == 0
    assert "Your formula gives" in words(app)
