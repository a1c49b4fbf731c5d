"""Indexing to a base year, for a study of the average past year."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.data import preparation as bounds
from core.data.indexing import base_year_of, tables_from_frame, with_full_tables
from core.memo import digest
from core.study.next_year.edits import with_indexing
from core.study.next_year.results import calendar_of
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind
from pages.widgets.state import update

_METHODS = {"none": "No indexing", "rate": "A yearly rate", "table": "An index table"}
_INPUT_WIDTH = 190


def show_indexing(study: Study) -> None:
    window = calendar_of(study).window
    indexing, book = study.data.preparation.indexing, study.recorded.book

    def choose(study: Study, method: Any) -> Study:
        filled = (
            with_full_tables(indexing, book, window.calendar_years)
            if method == "table"
            else indexing
        )
        return with_indexing(study, method=method, tables=filled.tables)

    st.caption("The source papers restate every amount in the money of a base year.")
    with st.container(horizontal=True):
        bind(
            st.selectbox,
            "Index amounts by",
            indexing.method,
            choose,
            key="index_method",
            options=list(_METHODS),
            format_func=_METHODS.get,
            width=_INPUT_WIDTH,
        )
        if indexing.method == "none":
            return
        bind(
            st.number_input,
            "Base year",
            base_year_of(indexing, window.calendar_years),
            lambda study, year: with_indexing(study, base_year=year),
            key="index_base_year",
            min_value=bounds.FIRST_YEAR,
            max_value=bounds.LAST_YEAR,
            width=_INPUT_WIDTH,
        )
        if indexing.method == "rate":
            label = "All lines (% a year)" if len(book) > 1 else "Rate (% a year)"
            _show_rate(
                label,
                "",
                indexing.rate,
                lambda study, rate: with_indexing(study, rate=rate, line_rates={}),
            )
    if indexing.method == "table":
        _show_index_table(study)
    elif len(book) > 1:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for line in book:
                rate = indexing.line_rates.get(line, indexing.rate)
                _show_rate(
                    f"{markdown_text(line)} (% a year)", line, rate, partial(_with_line_rate, line)
                )


def _with_line_rate(line: str, study: Study, rate: float) -> Study:
    return with_indexing(
        study, line_rates={**study.data.preparation.indexing.line_rates, line: rate}
    )


def _show_rate(label: str, line: str, rate: float, edit: Callable[[Study, float], Study]) -> None:
    bind(
        st.number_input,
        label,
        100.0 * rate,
        lambda study, new: edit(study, new / 100),
        key=f"index_rate_{line}",
        min_value=100 * bounds.MIN_RATE,
        max_value=100 * bounds.MAX_RATE,
        step=0.5,
        width=_INPUT_WIDTH,
    )


def _show_index_table(study: Study) -> None:
    tables = study.data.preparation.indexing.tables
    levels = pd.DataFrame(
        {line: dict(by_year) for line, by_year in tables.items()}, dtype=float
    ).sort_index()
    with st.form("index_table", border=False):
        edited = st.data_editor(
            levels.rename_axis("Index year"),
            num_rows="dynamic",
            placeholder="",
            key=f"index_levels_{digest(tables).hex()}",
            column_config={line: st.column_config.NumberColumn(format="%.2f") for line in tables},
        )
        st.caption(
            "Type or paste each line's index. An amount is multiplied by the base year's level "
            "over its own year's."
        )
        if st.form_submit_button("Apply the index"):
            update(lambda study: with_indexing(study, tables=tables_from_frame(edited)))
            st.rerun()
