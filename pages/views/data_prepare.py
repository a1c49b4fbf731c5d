"""Filters, summing and reporting thresholds for the study in hand."""

import calendar
import datetime
from functools import partial
from typing import Any

import streamlit as st

from core.data import preparation as bounds
from core.study.data.results import screened
from core.study.study import Study
from pages.views.data_columns import show_years
from pages.views.data_editor import preparation_setting, study_editor, with_preparation
from pages.views.data_lines import show_lines
from pages.widgets.inputs import money_input
from pages.widgets.state import update

_INPUT_WIDTH = 190


def _reset(**defaults: Any) -> None:
    update(partial(with_preparation, **defaults))


def show_preparation(study: Study) -> None:
    _show_scope(study)
    show_lines(study)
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
        if preparation.undate_strays:
            label = "Count claims with mistyped dates as undated"
            preparation_setting(st.checkbox, label, "undate_strays", True)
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
            money_input(
                line,
                float(threshold.in_force),
                partial(_with_threshold, line),
                key=f"reporting_{line}",
                required=True,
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
