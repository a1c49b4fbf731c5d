"""The tabs of the Data page."""

from dataclasses import replace
from functools import partial

import streamlit as st

from core.charts.data import CHARTS
from core.data.reading.options import Reading
from core.data.reconciliation import rows_set_aside
from core.errors import InputError
from core.findings.data import tables
from core.findings.data.findings import OVER_TIME, RECONCILIATION, STATISTICS, TABLES
from core.findings.data.set_aside import PUT_BACK, TOTAL_ROWS
from core.findings.values import Caution, Remedy
from core.study.data.loading import reread
from core.study.data.results import screened
from core.study.study import Study
from core.text import csv_bytes
from pages.views.data_columns import show_mapping, show_preview
from pages.views.data_editor import study_editor
from pages.views.data_prepare import show_preparation
from pages.views.data_reading import show_assumptions, show_notes, show_reading_options
from pages.widgets.state import source_files, update
from pages.widgets.tabs import Layout, Tab, show_tabs


def show_details(study: Study) -> None:
    layouts: dict[str, Layout] = {
        RECONCILIATION: _show_reconciliation,
        "Columns": lambda _: _show_columns(study),
        "Prepare": lambda _: show_preparation(study),
        STATISTICS: _show_statistics,
        OVER_TIME: _show_periods,
    }
    show_tabs(study, layouts, CHARTS, TABLES, key="data_tab")


def _show_reconciliation(tab: Tab) -> None:
    study = tab.study
    left, right = st.columns(2)
    with left:
        tab.table("reconciliation")
    with right:
        tab.table("lines")
        st.download_button(
            "Download the rows set aside",
            lambda: csv_bytes(rows_set_aside(study.source, screened(study.source, study.data))),
            file_name="rows_set_aside.csv",
            mime="text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
    show_notes(study.source, study.data.mapping.columns, with_assumptions=True)


def _show_columns(study: Study) -> None:
    show_mapping(study_editor(study, "columns"))
    has_file = study.source in source_files()
    if has_file:
        show_assumptions(study.source, study.data.mapping.columns, study.data.reading, _read_as)
    show_preview(study.source)
    if has_file:
        show_reading_options(study.source, study.data.reading, _read_as)
    elif not study.data.sample:
        st.caption("To read the file another way, load it again and keep this study's settings.")


def _reread(reading: Reading, study: Study) -> Study:
    content = source_files()[study.source]
    table, settings = reread(content, study.data, reading)
    source_files()[table] = content
    return replace(study, source=table, data=settings)


def _read_as(reading: Reading) -> None:
    with st.spinner("Reading the file"):
        update(partial(_reread, reading))


def with_file_in_hand(study: Study, caution: Caution) -> Caution:
    """Total rows are put back by reading the file again, which keeps the switch that undoes it."""
    if caution.cause != TOTAL_ROWS or study.source not in source_files():
        return caution
    reading = replace(study.data.reading, keep_total_rows=True)
    return replace(caution, remedies=(Remedy(PUT_BACK, partial(_reread, reading)),))


def _show_statistics(tab: Tab) -> None:
    tab.table("statistics")
    tab.table("log_statistics")
    left, right = st.columns(2)
    with left:
        tab.chart("histogram")
    with right:
        tab.table("repeated_amounts")
        if tables.repeats_table(tab.study).frame.empty:
            st.markdown("**Heavily repeated amounts**  \nNo amount makes up 2% of its line.")


def _show_periods(tab: Tab) -> None:
    study, periods = tab.study, tab.study.recorded.periods
    if not periods:
        raise InputError(
            "Totals over time need dates that cover at least one whole month.",
            "Choose a date column under Columns, if the file has one.",
        )
    with st.container(horizontal=True):
        period = _choice("Period", {period: tables.PERIOD_WORDS[period] for period in periods})
        counts = (
            not study.recorded.are_totals
            and _choice("Measure", {"totals": "Totals", "counts": "Counts"}) == "counts"
        )
    shown, other = (
        ("period_counts", "period_totals") if counts else ("period_totals", "period_counts")
    )
    tab.leave_out(other)
    left, right = st.columns(2)
    with left:
        tab.chart(shown, period=period)
    with right:
        tab.chart("timeline")
    for name in ("stationarity", "period_statistics", shown):
        tab.table(name, period=period)


def _choice(label: str, titles: dict[str, str]) -> str:
    return st.segmented_control(
        label,
        list(titles),
        default=next(iter(titles)),
        required=True,
        format_func=titles.__getitem__,
        key=f"data_{label.lower()}_{'_'.join(titles)}",
        label_visibility="collapsed",
        persist_state="session",
    )
