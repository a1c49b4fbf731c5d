"""Filters, summing, indexing and reporting thresholds for the study in hand."""

import calendar
import datetime
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.data import preparation as bounds
from core.data.indexing import base_year_of, tables_from_frame, with_full_tables
from core.data.periods import Window
from core.memo import digest
from core.study.data.results import screened
from core.study.study import Study
from core.text import markdown_text
from pages.views.data_columns import show_years
from pages.views.data_editor import preparation_setting, study_editor, with_preparation
from pages.views.data_lines import show_lines
from pages.widgets.inputs import bind
from pages.widgets.state import update

_METHODS = {"none": "No indexing", "rate": "A yearly rate", "table": "An index table"}
_INPUT_WIDTH = 190


def _index(study: Study, **changes: Any) -> Study:
    return with_preparation(study, indexing=replace(study.data.preparation.indexing, **changes))


def _reset(**defaults: Any) -> None:
    update(partial(with_preparation, **defaults))


def show_preparation(study: Study) -> None:
    _show_scope(study)
    show_lines(study)
    if (window := study.recorded.window) is not None:
        _show_indexing(study, window)
    if not study.recorded.are_totals:
        _show_reporting_thresholds(study)


def _show_scope(study: Study) -> None:
    preparation, window = study.data.preparation, study.recorded.window
    st.markdown("**Period**")
    with st.container(horizontal=True):
        if window is None:
            show_years(study_editor(study, "prepare"))
        else:
            _show_date("Observed from", "start", window.start)
            _show_date("Observed to", "end", window.end)
            preparation_setting(
                st.selectbox,
                "Years start in",
                "year_start",
                window.year_start,
                options=window.possible_year_starts,
                format_func=lambda month: calendar.month_name[month],
                width=_INPUT_WIDTH,
                help="Quarters and half-years follow. A year is named after the one it starts in.",
            )
    with st.container(horizontal=True, vertical_alignment="center"):
        if study.data.mapping.policy is not None:
            preparation_setting(
                st.checkbox,
                "Sum claims per policy and cover",
                "sum_per_policy",
                preparation.sum_per_policy,
                help="Each policy then counts once in a line, on the date of its first claim.",
            )
        if window is not None:
            preparation_setting(
                st.checkbox,
                "Count incomplete first and last periods",
                "keep_incomplete_periods",
                preparation.keep_incomplete_periods,
                help=(
                    "A month, quarter or year observed only in part is otherwise left out of "
                    "period totals."
                ),
            )
        date = study.data.mapping.date
        if date is not None and not study.recorded.are_totals and study.source.frame[date].hasnans:
            preparation_setting(
                st.checkbox,
                "Count undated claims",
                "count_undated",
                preparation.count_undated,
                help="Toward claim sizes and the claim rate, unless you choose a shorter period.",
            )
        if preparation.start or preparation.end:
            st.button("Use all dates", on_click=_reset, kwargs={"start": None, "end": None})


def _show_date(label: str, name: str, day: str) -> None:
    preparation_setting(
        st.date_input,
        label,
        name,
        datetime.date.fromisoformat(day),
        lambda new: new and new.isoformat(),
        min_value=datetime.date(bounds.FIRST_YEAR, 1, 1),
        max_value=datetime.date(bounds.LAST_YEAR, 12, 31),
        format="YYYY-MM-DD",
        width=_INPUT_WIDTH,
        help="Rows outside are set aside. The time between the two dates gives the claims a year.",
    )


def _show_indexing(study: Study, window: Window) -> None:
    indexing, book = study.data.preparation.indexing, study.recorded.book

    def choose(study: Study, method: Any) -> Study:
        filled = (
            with_full_tables(indexing, book, window.calendar_years)
            if method == "table"
            else indexing
        )
        return with_preparation(study, indexing=replace(filled, method=method))

    st.markdown("**Indexing**")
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
            lambda study, year: _index(study, base_year=year),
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
                lambda study, rate: _index(study, rate=rate, line_rates={}),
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
    return _index(study, line_rates={**study.data.preparation.indexing.line_rates, line: rate})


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
            update(lambda study: _index(study, tables=tables_from_frame(edited)))
            st.rerun()


def _show_reporting_thresholds(study: Study) -> None:
    thresholds = screened(study.source, study.data).thresholds
    st.markdown("**Reporting thresholds**")
    st.caption(
        "The amount below which claims were not recorded, as written in the file; 0 for none. The "
        "loss models allow for it, and smaller claims are set aside."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for line, threshold in thresholds.items():
            shown = (
                f"The amounts suggest {threshold.suggested:,.10g}."
                if threshold.suggested
                else "The amounts show none."
            )
            bind(
                st.number_input,
                markdown_text(study.money.label(line)),
                float(threshold.in_force),
                partial(_with_threshold, line),
                key=f"reporting_{line}",
                min_value=0.0,
                step=float(threshold.suggested) / 10 or 1.0,
                format="%.10g",
                width=_INPUT_WIDTH,
                help=shown,
            )
    if study.data.preparation.reporting_thresholds:
        st.button(
            "Use the suggested thresholds",
            on_click=_reset,
            kwargs={"reporting_thresholds": {}},
        )


def _with_threshold(line: str, study: Study, amount: float) -> Study:
    return with_preparation(
        study, reporting_thresholds={**study.data.preparation.reporting_thresholds, line: amount}
    )
