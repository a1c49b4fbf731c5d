"""The Next year page: the forecast, and the tabs below it."""

from dataclasses import replace

import streamlit as st

from core.charts import next_year as charts
from core.data.preparation import MAX_YEARS, MIN_YEARS
from core.findings.next_year import findings, tables
from core.findings.next_year.cautions import cautions
from core.findings.next_year.findings import CATASTROPHES, FIGURES, LATE_REPORTS
from core.findings.next_year.premium import NEXT_PREMIUM
from core.study.next_year.results import forecast_refusal
from core.study.study import Study
from pages.views.next_year_catastrophes import show_catastrophes
from pages.views.next_year_premium import ask_for_next_premium
from pages.views.next_year_switches import show_switches
from pages.views.next_year_table import show_yearly_table
from pages.widgets.display import (
    refusals,
    show_answer,
    show_cautions,
    show_chart,
    working,
)
from pages.widgets.inputs import optional_number
from pages.widgets.tabs import Layout, Tab, show_tabs


def show_forecast(study: Study, line: str | None) -> None:
    if forecast_refusal(study):
        show_cautions(cautions(study))
        return
    with working("Simulating next year"):
        answer = findings.answer_for(study, line)
    show_answer(answer)
    ask_for_next_premium(study, line)
    left, right = st.columns([6, 5])
    with left:
        place = st.container()
        counts = not study.claims.are_totals and st.toggle(
            "Show the number of claims", key="next_year_counts", persist_state="session"
        )
        with place:
            show_chart(charts.years_chart(study, line, counts), key="next_year_years")
    if answer.figures[0].value is not None:
        with right:
            show_chart(charts.bridge_chart(study, line), key="next_year_bridge")
    show_cautions([caution for caution in answer.cautions if caution.cause != NEXT_PREMIUM])


def show_details(study: Study, scope: str | None) -> None:
    line = tables.one_line(study)

    def figures(tab: Tab) -> None:
        tab.table("next_year_lines")
        tab.table("next_year", line=scope)
        tab.table("bridge", line=scope)

    layouts: dict[str, Layout | None] = {
        "Exposure and prices": lambda _: show_yearly_table(study, line),
        "Trend and inflation": lambda _: show_switches(study, line),
        CATASTROPHES: show_catastrophes,
        LATE_REPORTS: None,
        FIGURES: figures,
    }
    hidden = []
    if forecast_refusal(study):
        hidden = [LATE_REPORTS, FIGURES]
    elif not tables.has_triangle(study, line):
        hidden = [LATE_REPORTS]
    show_tabs(study, layouts, charts.CHARTS, findings.TABLES, key="next_year_tab", hidden=hidden)


def show_undated(study: Study, line: str | None) -> None:
    """Next year is then the average year, and only the time observed can be given."""

    def with_years(study: Study, years: float | None) -> Study:
        return study.edit("data", preparation=replace(study.data.preparation, years=years))

    with refusals():
        with working("Simulating next year"):
            answer = findings.answer_for(study, line)
        show_answer(answer)
        show_chart(charts.bridge_chart(study, line), key="next_year_bridge")
    optional_number(
        "Years that the file covers",
        study.data.preparation.years,
        with_years,
        key="next_year_years_observed",
        min_value=MIN_YEARS,
        max_value=MAX_YEARS,
        width=220,
    )
    st.subheader(CATASTROPHES, anchor=False)
    with refusals():
        show_catastrophes(Tab(CATASTROPHES, study, charts.CHARTS, findings.TABLES))
