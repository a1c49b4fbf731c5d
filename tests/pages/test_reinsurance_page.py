from dataclasses import fields

import pytest

from core import Layer, Study
from pages.views.reinsurance_slip import slip_columns
from pages.widgets.row_editor import with_edits
from tests.studies import small_claims
from tests.study.ruin_books import QUICK_SPLICE, with_every_line

COLUMNS = {
    "Prices": "Rate on line",
    "Gross and net": "Chance of ruin",
    "Compare and sweep": "Retention",
    "Cost by line": "Expected cost a year",
}


def tables(app):
    return "".join(element.proto.body for element in app.get("html"))


@pytest.fixture(scope="module")
def study():
    book = with_every_line(Study.from_frame(small_claims()), QUICK_SPLICE)
    return book.edit("capital", simulations=2**14)


def settings(app):
    assert not app.exception, app.exception
    return app.session_state["study"].reinsurance


def test_a_tower_is_offered_then_put_in_force_copied_and_removed(open_page, study):
    app = open_page("reinsurance", study)
    assert not settings(app).programmes and "gross" in app.metric[2].label
    app.button(key="reinsurance_suggested").click().run()
    assert settings(app).shown.layers and settings(app).in_force is None
    saved = app.metric[3].value
    app.toggle(key="reinsurance_in_force").set_value(True).run()
    assert app.session_state["study"].capital.net
    app.button(key="reinsurance_copy").click().run()
    app.number_input(key="reinsurance_quota_share").set_value(30.0).run()
    assert app.metric[3].value != saved and settings(app).programme.quota_share == 0
    app.number_input(key="reinsurance_quota_share").set_value(130.0).run()
    assert "130%" in app.error[0].value and settings(app).shown.quota_share == 0.3
    app.button(key="reinsurance_remove").click().run()
    assert app.metric[3].value == saved and len(settings(app).programmes) == 1


@pytest.mark.parametrize("tab", COLUMNS)
def test_each_tab_has_its_table(open_page, study, tab):
    covered = study.with_programme([Layer(2e4, 8e4, None, 1, 1)], 0.1, Layer(1e6, 2e5))
    app = open_page("reinsurance", covered, reinsurance_tab=tab)
    assert COLUMNS[tab] in tables(app) and not app.info


def test_undated_claims_get_the_reason_and_a_cost_per_claim(open_page):
    undated = with_every_line(Study.from_frame(small_claims()[["Amount"]]), QUICK_SPLICE)
    app = open_page("reinsurance", undated)
    app.button(key="reinsurance_suggested").click().run()
    assert settings(app).shown.layers and "no dates" in app.info[0].value
    assert "Expected cost a claim" in tables(app)


def test_an_empty_programme_can_be_started(open_page, study):
    app = open_page("reinsurance", study)
    app.button(key="reinsurance_empty").click().run()
    assert not settings(app).shown.cedes and not app.info


def test_the_slip_has_a_column_for_every_term_of_a_layer(study):
    assert slip_columns(study).keys() == {field.name for field in fields(Layer)}


def test_the_editors_changes_count_rows_as_they_began():
    edits = {
        "edited_rows": {"1": {"limit": None}},
        "deleted_rows": [0],
        "added_rows": [{"limit": 3}],
    }
    assert with_edits([{"limit": 1}, {"limit": 2}], edits) == [{"limit": None}, {"limit": 3}]
