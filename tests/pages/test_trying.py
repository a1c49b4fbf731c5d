"""Undo, redo, and the comparison with a pinned study."""

import gc
import weakref
from dataclasses import fields, replace

from streamlit.testing.v1 import AppTest

from core import Study
from core.findings.overview import differences
from core.findings.overview.differences import difference_sentence
from pages.widgets.history import MAX_STEPS, MAX_TABLES, History, Step
from tests.browser.driver import HUNG_SECONDS
from tests.pages.tables import tables_of
from tests.small_study import small_frame, small_study
from tests.studies import small_claims
from tests.study import ruin_books


def press(app, key):
    app.button(key=key).click().run()
    assert not app.exception
    return app.session_state["study"]


def type_threshold(app, text):
    return app.text_input("threshold_amount").set_value(text).run().session_state["study"]


def test_undo_and_redo_walk_the_edits_and_the_inputs_follow(open_page):
    start = Study.from_frame(small_claims(), line="Line")
    app = open_page("threshold", start)
    app.selectbox("line").select("Theft").run()
    type_threshold(app, "no amount")
    assert app.button(key="undo").disabled and app.button(key="redo").disabled
    first, second = type_threshold(app, "3k"), type_threshold(app, "4,000")
    assert app.button(key="undo").help == "Undo the change to “Threshold amount”"
    app.selectbox("line").select("Fire").run()
    assert press(app, "undo") is first and app.text_input("threshold_amount").value == "3,000"
    assert press(app, "redo") is second and app.button(key="redo").disabled
    press(app, "undo")
    assert press(app, "undo").threshold == start.threshold and app.button(key="undo").disabled
    type_threshold(app, "3,500")
    assert app.button(key="redo").disabled


def scripted():
    import streamlit as st

    from pages.widgets import state

    st.session_state.pop("act")(state)
    st.session_state["unsaved"] = state.has_unsaved_work()


def test_unsaved_work_stays_right_through_edits_and_other_studies():
    app = AppTest.from_function(scripted, default_timeout=HUNG_SECONDS)
    app.session_state["study"] = small_study()
    other = Study.from_frame(small_frame(3))
    for act, unsaved in (
        (lambda state: state.mark_saved(), False),
        (lambda state: state.update(lambda study: replace(study, seed=1)), True),
        (lambda state: state.undo(), False),
        (lambda state: state.replace_study(other, saved=True), False),
        (lambda state: state.undo(), False),
        (lambda state: state.redo(), False),
        (lambda state: state.update(lambda study: replace(study, seed=2)), True),
        (lambda state: state.mark_saved(), False),
        (lambda state: state.undo(), True),
        (lambda state: state.undo(), False),
    ):
        app.session_state["act"] = act
        assert app.run().session_state["unsaved"] == unsaved and not app.exception
    assert app.session_state["study"] is small_study()


def test_the_history_is_bounded_in_steps_and_lets_go_of_old_tables():
    history, study, tables = History(), small_study(), []
    for _ in range(MAX_STEPS + 5):
        history.record(Step(study, study, ""))
    assert len(history.done) == MAX_STEPS
    for _ in range(MAX_TABLES + 2):
        later = replace(study, source=replace(study.source))
        tables.append(weakref.ref(later.source))
        history.record(Step(study, later, ""))
        study = later
    gc.collect()
    assert [table() is not None for table in tables] == [False] * 2 + [True] * MAX_TABLES


def test_every_part_of_a_study_has_words():
    assert {part.name for part in fields(Study)} == {*differences.PARTS, "line_in_view"}


def test_a_pinned_study_is_compared_only_on_request_and_can_be_gone_back_to(open_page, monkeypatch):
    app = open_page("threshold", pinned := small_study())
    with monkeypatch.context() as closed:
        closed.delattr(differences, "headline_figures")
        closed.delattr(differences, "choices_table")
        press(app, "pin")
        changed = type_threshold(app, "4,000")
        assert not app.exception
    assert press(app, "compare").earlier is None
    figures, choices = (table for table in tables_of(app) if "Pinned" in table)
    row = figures.set_index("Figure").loc["1-in-200 year"]
    years = [each.money.bare(each.summary()["one_in_200_year"]) for each in (pinned, changed)]
    assert [row["Pinned"], row["Now"]] == years
    assert choices.set_index("Choice")["Now"]["Threshold of Fire"].startswith("4,000")
    assert press(app, "pinned_back") is pinned and press(app, "undo") is changed
    press(app, "compare")
    assert press(app, "unpin") is changed and app.button(key="pin")


def test_other_claims_are_named_and_another_unit_is_not_compared():
    pinned = small_study()
    said = differences.difference_sentence(pinned, Study.from_frame(small_frame(3), line="Line"))
    assert all(f"{len(small_frame(years)):,} amounts" in said for years in (3, 4))
    thousands = pinned.edit("data", money=replace(pinned.money, unit=1e3))
    frame = differences.pinned_figures_table(pinned, thousands).frame
    assert frame["Change"].isna().all() and frame["Pinned"][0] != frame["Now"][0]


def test_the_line_in_view_makes_no_choice_differ():
    pinned = Study.from_frame(small_claims(years=4), line="Line").viewing("Fire")
    assert differences.pinned_choices_table(pinned, pinned.viewing("Theft")) is None


def test_the_line_in_view_is_a_change_only_where_ruin_follows_it():
    study = ruin_books.two_lines()
    other = study.claims.lines[1]
    assert "Nothing has changed" in difference_sentence(study, study.viewing(other))
    by_line = study.edit("ruin", scope="line")
    assert "line in view" in difference_sentence(by_line, by_line.viewing(other))
