"""The Reinsurance page's charts and tabs."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from core.charts import reinsurance as charts
from core.errors import InputError
from core.findings.reinsurance import findings
from core.findings.reinsurance.findings import BY_LINE, COMPARE, GROSS_AND_NET, PRICES, TABLES
from core.findings.reinsurance.tables import shown_programme
from core.findings.reinsurance.wording import term_words
from core.risk.programme import Programme
from core.risk.sweep import moved_tower
from core.study.capital.view import require_time_observed
from core.study.reinsurance.advice import comparison
from core.study.reinsurance.edits import free_name, saved
from core.study.reinsurance.line_costs import layer_costs
from core.study.reinsurance.results import outcome
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import show_chart, working
from pages.widgets.inputs import bind
from pages.widgets.state import update
from pages.widgets.tabs import Tab, show_tabs

_HEIGHT = 250


def show_main_charts(study: Study, programme: Programme, has_years: bool) -> None:
    if not programme.cedes:
        return
    drawn = {}
    if has_years:
        drawn["worth"] = charts.worth_chart(study, _HEIGHT)
    with suppress(InputError):  # the answer has given the reason
        has_tower = programme.layers and not study.claims.are_totals
        beside = charts.tower_chart if has_tower else charts.gross_and_net_chart
        drawn["cover"] = beside(study, _HEIGHT)
    for column, (key, chart) in zip(st.columns(2), drawn.items(), strict=False):
        with column:
            show_chart(chart, key=f"reinsurance_{key}", title=False)


def _prices(tab: Tab) -> None:
    tab.table("break_even", title=False)
    tab.table("layer_prices")


def _gross_and_net(tab: Tab) -> None:
    outcome(tab.study, shown_programme(tab.study))  # a programme that is refused ends the tab
    tab.table("gross_and_net", title=False)


def _compare(tab: Tab) -> None:
    study = tab.study
    comparison(study)  # a book with no gross capital ends the tab
    tab.table("programmes", title=False)
    with working("Trying other retentions"):
        sentence, best = findings.best_retention(study)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(markdown_text(sentence), width="content")
        if best is not None:
            lowest = moved_tower(shown_programme(study))[0]
            name = free_name(study, f"Retention {term_words(best.retention, lowest, study.money)}")
            programme = replace(best.outcome.programme, name=name)
            st.button(
                "Add it as a programme", key="reinsurance_best", on_click=partial(_add, programme)
            )
    tab.chart("programmes")
    with st.expander("The retentions tried"):
        tab.table("retentions", title=False)


def _add(programme: Programme) -> None:
    update(lambda study: saved(study, programme))


def _by_line(tab: Tab) -> None:
    study = tab.study
    if len(lines := study.claims.lines) > 1:
        key = "reinsurance_line"
        bind(st.selectbox, "Line", study.line, Study.viewing, key=key, options=lines, width=320)
    layer_costs(study, study.line)  # a line with no model ends the tab
    tab.table("layers")


_LAYOUTS = {PRICES: _prices, GROSS_AND_NET: _gross_and_net, COMPARE: _compare, BY_LINE: _by_line}


def show_details(study: Study) -> None:
    """Only the tabs that the claims and the programme can fill."""
    filled = set() if study.claims.are_totals else {BY_LINE}
    with suppress(InputError):
        require_time_observed(study)
        if shown_programme(study).covers:
            filled.add(PRICES)
        filled |= {GROSS_AND_NET, COMPARE}
    if filled:
        hidden = _LAYOUTS.keys() - filled
        show_tabs(study, _LAYOUTS, charts.CHARTS, TABLES, key="reinsurance_tab", hidden=hidden)
