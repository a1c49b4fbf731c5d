"""The Backtest page's view of single claims: which VaR method would have held."""

import streamlit as st

from core.charts import backtest as charts
from core.errors import InputError
from core.findings.backtest import tables
from core.findings.backtest.findings import answer
from core.risk.backtest.methods import METHODS
from core.study.backtest.results import ScoredBacktest, backtests, scored_backtest
from core.study.study import Study
from core.text import markdown_text
from pages.views.backtest_controls import show_controls
from pages.widgets.display import (
    lazy_tabs,
    show_answer,
    show_cautions,
    show_chart,
    show_table,
    working,
)


def show(study: Study) -> None:
    show_controls(study)
    with working("Forecasting each loss from those before it"):
        verdict = answer(study)
    found = scored_backtest(study, study.line)
    show_answer(verdict)
    _show_breaches(study, found)
    show_cautions(verdict.cautions)
    with lazy_tabs(list(TABS), key="backtest_tab") as tab:
        TABS[tab](study, found)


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


def _tests(study: Study, found: ScoredBacktest) -> None:
    show_table(tables.scorecard(found))
    show_chart(charts.coverage_chart(found))


def _ratios(study: Study, found: ScoredBacktest) -> None:
    with working("Backtesting the other windows"):
        runs = backtests(study, study.line)
    for window, run in runs.items():
        show_table(tables.violation_ratios(run, window, study))
    show_table(tables.every_test(runs))


def _garch(study: Study, found: ScoredBacktest) -> None:
    st.markdown(markdown_text(tables.garch_sentence(found.series)))
    show_chart(charts.autocorrelation_chart(found.series))
    show_table(tables.ljung_box(found.series))
    for table in tables.garch_parameters(found, study.money):
        show_table(table)


def _tail(study: Study, found: ScoredBacktest) -> None:
    drawn = charts.tail_charts(found)
    if not drawn:
        raise InputError("No chosen method fits a tail.", "Add a GPD method in the settings.")
    for chart in drawn:
        show_chart(chart)


def _forecasts(study: Study, found: ScoredBacktest) -> None:
    show_table(tables.forecasts(found))


TABS = {
    "Tests": _tests,
    "Violation ratios": _ratios,
    "Is GARCH called for?": _garch,
    "Tail index": _tail,
    "Forecasts": _forecasts,
}
