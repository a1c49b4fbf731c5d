"""The Backtest page's two views: the forecast of each year, and the VaR of each claim."""

import streamlit as st

from core.charts import backtest as charts
from core.charts.hindcast import hindcast_chart
from core.errors import InputError
from core.findings.backtest import findings, hindcast, tables
from core.risk.backtest.methods import METHODS
from core.study.backtest.hindcast import years_to_forecast
from core.study.backtest.results import ScoredBacktest, backtests, scored_backtest
from core.study.backtest.series import loss_series
from core.study.study import Study
from core.text import markdown_text
from pages.views.backtest_controls import show_controls
from pages.widgets.display import (
    show_answer,
    show_cautions,
    show_chart,
    show_table,
    working,
)
from pages.widgets.tabs import Layout, Tab, show_tabs


def has_years_to_forecast(study: Study) -> bool:
    try:
        return bool(years_to_forecast(study, None))
    except InputError:  # the view gives the reason
        return False


def show_years(study: Study, line: str | None) -> None:
    with working("Forecasting each year from those before it"):
        verdict = hindcast.answer_for(study, line)
    show_answer(verdict)
    show_chart(hindcast_chart(study, line), key="hindcast")
    show_cautions(verdict.cautions)
    show_table(hindcast.years_table(study, line))


def show_claims(study: Study) -> None:
    show_controls(study)
    with working("Forecasting each loss from those before it"):
        verdict = findings.answer(study)
    found = scored_backtest(study, study.line)
    show_answer(verdict)
    _show_breaches(study, found)
    show_cautions(verdict.cautions)
    show_tabs(study, TABS, charts.CHARTS, findings.TABLES, key="backtest_tab")


@st.fragment
def _show_breaches(study: Study, found: ScoredBacktest) -> None:
    place = st.container()
    methods = st.pills(
        "Methods on the chart",
        list(found.scores.index),
        selection_mode="multi",
        default=charts.methods_to_show(found),
        format_func=lambda name: METHODS[name].label,
    )
    with place:
        show_chart(charts.breach_chart(study, found, methods), key="backtest_breaches", title=False)


def _ratios(tab: Tab) -> None:
    with working("Backtesting the other windows"):
        runs = backtests(tab.study, tab.study.line)
    for window, run in runs.items():
        show_table(tables.violation_ratios(run, window, tab.study))


def _memory(tab: Tab) -> None:
    st.markdown(markdown_text(tables.garch_sentence(loss_series(tab.study, tab.study.line))))
    tab.chart("autocorrelation")
    tab.table("ljung_box")


def _tail(tab: Tab) -> None:
    if not charts.fits_a_tail(tab.study):
        raise InputError("No chosen method fits a tail.", "Add a GPD method in the settings.")


TABS: dict[str, Layout | None] = {
    findings.TESTS: lambda tab: tab.table("backtest"),
    findings.RATIOS: _ratios,
    findings.MEMORY: _memory,
    charts.TAIL: _tail,
    findings.FORECASTS: None,
}
