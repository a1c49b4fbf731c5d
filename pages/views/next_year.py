"""The Next year page: the forecast, and the tabs below it."""

from dataclasses import replace

import streamlit as st

from core.charts import next_year as charts
from core.data.preparation import MAX_YEARS, MIN_YEARS
from core.findings.next_year import findings, tables
from core.findings.next_year.cautions import cautions
from core.study.next_year.results import forecast_refusal, modelled_lines
from core.study.study import Study
from pages.views.next_year_indexing import show_indexing
from pages.views.next_year_switches import show_switches
from pages.views.next_year_table import show_yearly_table
from pages.widgets.display import (
    lazy_tabs,
    refusals,
    show_answer,
    show_cautions,
    show_chart,
    show_table,
    working,
)
from pages.widgets.inputs import optional_number

_TABLE, _SWITCHES, _INDEXING = "Exposure and prices", "Trend and inflation", "Indexing"
_TRIANGLE, _FIGURES = "Late reports", "Figures"


def show_forecast(study: Study, line: str | None) -> None:
    if forecast_refusal(study):
        show_cautions(cautions(study))
        return
    with working("Simulating next year"):
        answer = findings.answer_for(study, line)
    show_answer(answer)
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
    show_cautions(answer.cautions)


def show_tabs(study: Study, scope: str | None) -> None:
    line, is_refused = tables.one_line(study), forecast_refusal(study) is not None
    # Indexing and restating together would count inflation twice.
    is_indexed = study.data.preparation.indexing.method != "none"
    offered = {
        _TABLE: not is_indexed,
        _SWITCHES: not is_indexed,
        _INDEXING: is_indexed or study.next_year.is_past_average,
        _TRIANGLE: not is_refused and tables.has_triangle(study, line),
        _FIGURES: not is_refused,
    }
    with lazy_tabs([tab for tab, shown in offered.items() if shown], key="next_year_tab") as tab:
        if tab == _TABLE:
            show_yearly_table(study, line)
        elif tab == _SWITCHES:
            show_switches(study, line)
        elif tab == _INDEXING:
            show_indexing(study)
        elif tab == _TRIANGLE:
            show_table(tables.triangle_table(study, line))
        else:
            _show_figures(study, scope)


def _show_figures(study: Study, line: str | None) -> None:
    if len(modelled_lines(study)) > 1:
        show_table(tables.lines_table(study))
    show_table(tables.years_table(study, line))
    show_table(tables.bridge_table(study, line))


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
