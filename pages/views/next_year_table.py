"""The editable table of a line's years.

Estimates stand in columns of their own, so that an edit never turns them into given values.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.data.indexing import base_year_of
from core.data.preparation import FIRST_YEAR, LAST_YEAR, MAX_RATE, MIN_RATE
from core.errors import InputError
from core.findings.next_year.findings import adjustments
from core.findings.next_year.wording import COLUMN_TITLES, subject, year_name
from core.memo import digest
from core.study.next_year import indexing
from core.study.next_year.edits import reassumed, with_reason
from core.study.next_year.results import calendar_of, modelled_lines
from core.study.next_year.table import (
    HeadingInDoubt,
    estimated_table,
    given_table,
    read_yearly_table,
    with_table,
)
from core.study.study import Study
from core.text import markdown_text
from pages.views.next_year_premium import show_is_premium
from pages.widgets.inputs import bind, optional_number
from pages.widgets.number_cells import Form, NumberCells, edit_table, with_numbers
from pages.widgets.state import current_study, refuse, update
from pages.widgets.uploads import take_upload, uploader

_DRAFT, _IN_DOUBT = "next_year_draft", "next_year_heading_in_doubt"
_FORMS: dict[str, Form] = {"reported": "share", "development": "factor"}
_ESTIMATE_FORMATS = {
    "exposure": "localized",
    "reported": "percent",
    "development": "%.3f",
    "index": "%.1f",
}
_HELP = {
    "exposure": "Premium, policy-years or any volume, for every year and next year. Give a whole "
    "year's, even for a year observed in part, and premium at constant rates and prices.",
    "reported": "The share of the year's claims that is in the file.",
    "development": (
        "The final cost of the year's reported claims over their recorded total. The difference "
        "is added to the open claims."
    ),
    "index": "A level for every year with claims. It is extended to next year at its latest rate.",
    "deductible": "In force from this year until the next one given. Past claims are restated to "
    "next year's.",
}
_ESTIMATES = {
    "exposure": "Premium in the file",
    "reported": "Estimated share",
    "development": "Estimated factor",
    "index": "Estimated index",
}
_ROW_HEIGHT = 28


def show_yearly_table(study: Study, line: str) -> None:
    _ask_about_heading()
    wide, narrow = st.columns([3, 1])
    with wide:
        _show_editor(study, line)
    with narrow:
        _show_sources(study, line)
        show_is_premium(study, [line], "next_year_is_premium")
        if indexing.is_indexed(study) or not study.next_year.inflation:
            _show_base_year(study, line)
        given = study.next_year.of(line)
        for column, title in COLUMN_TITLES.items():
            if getattr(given, column) or column in given.notes:
                show_reason(study, line, column, f"{title}: source or reason")
    with suppress(InputError):  # the page gives the refusal
        if done := adjustments(study, line):
            st.caption(markdown_text(" ".join(done)))


def show_reason(study: Study, line: str, field: str, label: str) -> None:
    bind(
        st.text_input,
        label,
        study.next_year.of(line).notes.get(field, ""),
        lambda study, reason: with_reason(study, line, field, reason),
        key=f"next_year_reason_{field}",
        placeholder="For the report",
    )


def _table_in_hand(study: Study, line: str) -> pd.DataFrame:
    """What is given, or else a table that was refused, so that it can be mended where it is."""
    given = given_table(study, line)
    owner, draft = st.session_state.get(_DRAFT, (None, None))
    return draft if owner == digest((line, given)) else given


def _apply(line: str, table: pd.DataFrame, to_all: bool = False) -> None:
    given = given_table(current_study(), line)
    # Other lines take only the columns that were edited, and so keep their own exposure.
    used = [name for name in table if not table[name].dropna().equals(given[name].dropna())]
    if to_all and not used:
        used = list(given.dropna(axis="columns", how="all"))
    if update(lambda study: with_table(study, None if to_all else line, table[used])):
        st.session_state.pop(_DRAFT, None)
    else:
        st.session_state[_DRAFT] = digest((line, given)), table


def _show_editor(study: Study, line: str) -> None:
    table, calendar = _table_in_hand(study, line), calendar_of(study)
    estimates = estimated_table(study, line).dropna(axis="columns", how="all")
    names = [
        year_name(calendar, year) + " (next)" * int(year == calendar.next_year)
        for year in table.index
    ]
    shown = table.join(estimates.add_prefix("estimated_"))
    shown.insert(0, "Year", names)
    columns: dict[str, Any] = {
        name: NumberCells(title, _HELP[name], _FORMS.get(name, "amount"))
        for name, title in COLUMN_TITLES.items()
    }
    for name, title in _ESTIMATES.items():
        columns[f"estimated_{name}"] = st.column_config.NumberColumn(
            title, format=_ESTIMATE_FORMATS[name], help="Used for any year that you leave empty."
        )
    fixed = [name for name in shown if name not in COLUMN_TITLES]
    if len(modelled_lines(study)) > 1:
        st.markdown(f"**{markdown_text(subject(study, line))}**")
    with st.form("next_year_table", border=False):
        edited = edit_table(
            shown.round({"estimated_exposure": 2, "estimated_reported": 3}),
            columns,
            disabled=fixed,
            height="content",
            row_height=_ROW_HEIGHT,
            key=f"next_year_cells_{digest((line, table)).hex()}",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            to_line = st.form_submit_button("Apply", type="primary")
            to_all = len(modelled_lines(study)) > 1 and st.form_submit_button(
                "Apply to every line",
                help="The columns that you changed; if none, all that are filled in.",
            )
            is_draft = not table.equals(given_table(study, line))
            undo = is_draft and st.form_submit_button("Discard")
            st.caption(
                ":red[Not applied yet.] Mend the table and apply it."
                if is_draft
                else "Type, or paste cells from Excel. What you give is followed exactly."
            )
    if undo:
        del st.session_state[_DRAFT]
    elif to_line or to_all:
        try:
            _apply(line, with_numbers(edited, table, columns)[list(COLUMN_TITLES)], to_all)
        except InputError as refusal:
            refuse(refusal)
    if undo or to_line or to_all:
        st.rerun()


def _show_base_year(study: Study, line: str) -> None:
    def switched(study: Study, is_on: bool) -> Study:
        moved = indexing.indexed_to_base_year if is_on else indexing.restated_to_next_year
        return reassumed(study, moved(study))

    def with_rate(study: Study, percent: float | None) -> Study:
        return reassumed(study, indexing.with_index_rate(study, line, (percent or 0.0) / 100))

    bind(
        st.toggle,
        "Index to a base year",
        indexing.is_indexed(study),
        switched,
        key="index_to_base_year",
        help="As the source papers do: each amount is multiplied by the base year's price index "
        "over its own year's, and is not carried on to next year.",
    )
    if not indexing.is_indexed(study):
        return
    bind(
        st.number_input,
        "Base year",
        base_year_of(study.data.preparation.indexing, calendar_of(study).window.calendar_years),
        lambda study, year: reassumed(study, indexing.with_indexing(study, base_year=year)),
        key="index_base_year",
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
    )
    rate = indexing.index_rate(study, line)
    optional_number(
        "Fill the index at (% a year)",
        None if rate is None else round(100 * rate, 8),
        with_rate,
        key="index_rate",
        min_value=100 * MIN_RATE,
        max_value=100 * MAX_RATE,
    )


def _ask_about_heading() -> None:
    """The table that was read waits until the user says what its doubtful column is."""
    if _IN_DOUBT not in st.session_state:
        return
    question, heading, kinds, take = st.session_state[_IN_DOUBT]
    st.warning(markdown_text(f"{question} Nothing is changed until you answer."))
    with st.container(horizontal=True):
        for kind in kinds:
            st.button(COLUMN_TITLES[kind], on_click=partial(take, {heading: kind}))
        st.button("Cancel", on_click=partial(st.session_state.pop, _IN_DOUBT, None))


def _take(line: str, content: bytes, told: Mapping[str, str] | None = None) -> None:
    st.session_state.pop(_IN_DOUBT, None)
    try:
        read, unused = read_yearly_table(content, told)
    except HeadingInDoubt as doubt:

        def take(answer: Mapping[str, str]) -> None:
            _take(line, content, {**(told or {}), **answer})

        st.session_state[_IN_DOUBT] = doubt.cause, doubt.heading, doubt.kinds, take
        return
    except InputError as refusal:
        refuse(refusal)
        return
    if unused:
        st.toast(markdown_text(f"Not used: {', '.join(unused)}."), duration="long")
    _merge(line, read)


def _merge(line: str, columns: pd.DataFrame) -> None:
    table = _table_in_hand(current_study(), line)
    table = table.reindex(table.index.union(columns.index))
    _apply(line, table.assign(**columns))


def _show_sources(study: Study, line: str) -> None:
    def take_file() -> None:
        if upload := take_upload("next_year_file"):
            _take(line, upload[1])

    def take_paste() -> None:
        _take(line, st.session_state["next_year_paste"].encode(errors="replace"))

    with st.popover("Paste or upload a table", width="stretch"):
        st.caption(
            "Years in the first column, then any of Exposure, Share reported, Development factor, "
            "Price index and Deductible."
        )
        with st.form("next_year_pasting", border=False):
            st.text_area("Paste from Excel", key="next_year_paste", height=140)
            st.form_submit_button("Read", on_click=take_paste)
        uploader("Or a CSV or Excel file", "next_year_file", take_file)
    index = estimated_table(study, line)[["index"]].reindex(_years(study))
    if index.notna().all(axis=None):
        st.button(
            "Start from the estimated index",
            on_click=partial(_merge, line, index.round(2)),
            width="stretch",
            help="Copies it to Price index, where you can change single years.",
        )


def _years(study: Study) -> list[int]:
    calendar = calendar_of(study)
    return [*calendar.years, calendar.next_year]
