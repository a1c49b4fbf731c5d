"""The Next year page's tab for events that the file never met."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from core.findings.next_year import catastrophes as findings
from core.formats import plural
from core.study.catastrophes.edits import ALL_LINES, read_rows, rows_of, with_events, without_table
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind
from pages.widgets.number_cells import NumberCells
from pages.widgets.row_editor import Row, RowEditor
from pages.widgets.state import update
from pages.widgets.tabs import Tab
from pages.widgets.uploads import take_upload, uploader

_FILE, _LINE = "catastrophe_table", "catastrophe_table_line"


def _read(study: Study, rows: Sequence[Row]) -> Study | list[str]:
    read = read_rows(study, rows)
    return read if isinstance(read, list) else replace(study, catastrophes=read)


_EDITOR = RowEditor(
    "catastrophes",
    "Named catastrophes",
    rows_of=rows_of,
    read=_read,
    subject=lambda study: study.claims.book,
    unchanged="The events stay as they were.",
)


def show_catastrophes(tab: Tab) -> None:
    study = tab.study
    st.caption(
        "Add events that the claims on file do not show, such as an earthquake. Each row is an "
        "event, and not a point on a curve. Rows with one name strike several lines at once."
    )
    wide, narrow = st.columns([3, 2], gap="medium")
    with wide:
        _EDITOR.show(study, _columns(study))
    with narrow:
        _show_tables(study)
    if not findings.has_catastrophes(study):
        tab.leave_out("event_costs", "exceedance")
        return
    st.markdown(markdown_text(findings.catastrophe_sentence(study)))
    tab.table("event_costs")
    wide, narrow = st.columns([3, 2], gap="medium")
    with wide:
        tab.chart("exceedance")
    with narrow:
        tab.table("exceedance", title=False)


def _columns(study: Study) -> dict[str, object]:
    config = st.column_config
    return {
        "name": config.TextColumn("Name"),
        "line": config.SelectboxColumn(
            "Line",
            options=[*study.claims.book, ALL_LINES],
            help="The lines share a loss to the whole book as they share the recorded claims.",
        ),
        "return_period": NumberCells(
            "Return period", "In years: 100 is a rate of 0.01 a year.", "count"
        ),
        "loss": NumberCells(
            str(study.money.label("Loss")), "Before reinsurance, in next year's money."
        ),
    }


def _show_tables(study: Study) -> None:
    with st.popover("Upload a catastrophe model's table"):
        if len(study.claims.book) > 1:
            st.selectbox("Line", study.claims.book, index=None, placeholder="Whole book", key=_LINE)
        uploader("An event table or a period table", _FILE, _uploaded)
        st.caption(
            "Rates and losses, with or without standard deviations, or Oasis's period tables. "
            "Separate tables are independent perils: for one peril on several lines, give one "
            "table with a Line column."
        )
    for position, table in enumerate(study.catastrophes.tables):
        lines = ", ".join(line or "the whole book" for line in table.lines)
        said = f"{plural(len(table), 'row')} on {lines}, {study.money(table.yearly_mean)} a year."
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.markdown(f"**{markdown_text(table.name)}**: {markdown_text(said)}", width="stretch")
            st.button(
                "Remove", key=f"catastrophe_{position}", on_click=partial(_remove, table.name)
            )
        if table.notes:
            st.caption(markdown_text(" ".join(table.notes)))
    if findings.own_event_lines(study):
        bind(
            st.toggle,
            "These replace the file's own events",
            bool(study.catastrophes.replace_own),
            lambda now, is_on: now.edit("catastrophes", replace_own=is_on),
            key="catastrophes_replace_own",
            help="Switch on if they describe the same peril, so that it is not counted twice.",
        )
    elif findings.has_catastrophes(study):
        st.caption(
            "The file shows no events of many claims for these to replace. If it holds such a loss "
            "as one claim, that peril is counted twice: take it out of the file."
        )


def _uploaded() -> None:
    if upload := take_upload(_FILE):
        name, content = upload
        update(lambda study: with_events(study, content, st.session_state.get(_LINE), name))


def _remove(name: str) -> None:
    update(partial(without_table, name=name))
