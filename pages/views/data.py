"""The tabs of the Data page."""

from dataclasses import replace

import streamlit as st

from core.charts.data import histogram_chart, period_chart, timeline_chart
from core.data.reading.options import Reading
from core.data.reconciliation import rows_set_aside
from core.errors import InputError
from core.findings.data import tables
from core.study.data.draft import reread
from core.study.data.results import screened
from core.study.study import Study
from core.text import csv_bytes
from pages.views.data_columns import show_mapping, show_preview
from pages.views.data_editor import study_editor
from pages.views.data_prepare import show_preparation
from pages.views.data_reading import show_assumptions, show_notes, show_reading_options
from pages.widgets.display import lazy_tabs, show_chart, show_table, working
from pages.widgets.state import source_files, update


def show_details(study: Study) -> None:
    views = {
        "Reconciliation": _show_reconciliation,
        "Columns": _show_columns,
        "Prepare": show_preparation,
        "Statistics": _show_statistics,
        "Over time": _show_periods,
    }
    with lazy_tabs(list(views), key="data_tab") as label:
        views[label](study)


def _show_reconciliation(study: Study) -> None:
    left, right = st.columns(2)
    with left:
        show_table(tables.reconciliation_table(study))
    with right:
        show_table(tables.lines_table(study))
        st.download_button(
            "Download the rows set aside",
            lambda: csv_bytes(rows_set_aside(study.source, screened(study.source, study.data))),
            file_name="rows_set_aside.csv",
            mime="text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
    show_notes(study.source, with_assumptions=True)


def _show_columns(study: Study) -> None:
    show_mapping(study_editor(study, "columns"))
    has_file = study.source in source_files()
    if has_file:
        show_assumptions(study.source, study.data.reading, _read_as)
    show_preview(study.source)
    if has_file:
        show_reading_options(study.source, study.data.reading, _read_as)
    elif not study.data.sample:
        st.caption("To read the file another way, load it again and keep this study's settings.")


def _read_as(reading: Reading) -> None:
    def edit(study: Study) -> Study:
        content = source_files()[study.source]
        table, settings = reread(content, study.data, reading)
        source_files()[table] = content
        return replace(study, source=table, data=settings)

    with st.spinner("Reading the file"):
        update(edit)


def _show_statistics(study: Study) -> None:
    show_table(tables.statistics_table(study))
    show_table(tables.statistics_table(study, logs=True))
    left, right = st.columns(2)
    with left:
        show_chart(histogram_chart(study, study.line, logs=False), key="data_plain_histogram")
    with right:
        repeats = tables.repeats_table(study)
        if len(repeats.frame):
            show_table(repeats)
        else:
            st.markdown("**Heavily repeated amounts**  \nNo amount makes up 2% of its line.")


def _show_periods(study: Study) -> None:
    periods = study.recorded.periods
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
    left, right = st.columns(2)
    with left:
        show_chart(period_chart(study, period, counts), key="data_periods")
    with right:
        show_chart(timeline_chart(study, study.line), key="data_timeline")
    with working("Testing for stationarity"):
        stationarity = tables.stationarity_table(study, period)
    show_table(stationarity)
    show_table(tables.period_statistics_table(study, period))
    show_table(tables.period_table(study, period, counts))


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
