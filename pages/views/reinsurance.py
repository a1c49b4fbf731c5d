"""The Reinsurance page's charts and tabs."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from core.charts import reinsurance as charts
from core.errors import InputError
from core.findings.reinsurance import findings, tables
from core.risk.programme import Programme
from core.study.capital.view import require_time_observed
from core.study.reinsurance.edits import free_name, saved
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import show_chart, show_table, working
from pages.widgets.inputs import bind
from pages.widgets.state import update

_HEIGHT = 250


def show_main_charts(study: Study, programme: Programme, has_years: bool) -> None:
    if not programme.cedes:
        return
    drawn = {}
    if has_years:
        drawn["worth"] = charts.worth_chart(study, _HEIGHT)
    with suppress(InputError):  # the answer has given the reason
        beside = charts.tower_chart if programme.layers else charts.gross_and_net_chart
        drawn["cover"] = beside(study, _HEIGHT)
    for column, (key, chart) in zip(st.columns(2), drawn.items(), strict=False):
        with column:
            show_chart(chart, key=f"reinsurance_{key}", title=False)


def _prices(study: Study) -> None:
    show_table(tables.price_table(study), key="reinsurance_prices", title=False)


def _gross_and_net(study: Study) -> None:
    with working("Computing ruin"):
        table = tables.gross_and_net_table(study)
    show_table(table, key="reinsurance_net", title=False)
    show_chart(charts.gross_and_net_chart(study))


def _compare(study: Study) -> None:
    show_table(tables.comparison_table(study), key="reinsurance_compared", title=False)
    with working("Trying other retentions"):
        sentence, best = findings.best_retention(study)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(markdown_text(sentence), width="content")
        if best is not None:
            name = free_name(study, f"Retention {study.money(best.retention)}")
            keep = partial(saved, programme=replace(best.outcome.programme, name=name))
            st.button("Add it as a programme", key="reinsurance_best", on_click=partial(_do, keep))
    show_chart(charts.frontier_chart(study), key="reinsurance_frontier")
    with st.expander("The retentions tried"):
        show_table(tables.retention_table(study), key="reinsurance_retentions", title=False)


def _do(edit: Callable[[Study], Study]) -> None:
    update(edit)


def _by_line(study: Study) -> None:
    if len(lines := study.claims.lines) > 1:
        key = "reinsurance_line"
        bind(st.selectbox, "Line", study.line, Study.viewing, key=key, options=lines, width=320)
    show_table(tables.line_cost_table(study), key="reinsurance_line_costs")
    show_chart(charts.line_cost_chart(study), key="reinsurance_line_costs")


def tabs_for(study: Study) -> dict[str, Callable[[Study], None]]:
    """Only those that the claims and the programme can fill."""
    tabs: dict[str, Callable[[Study], None]] = {}
    with suppress(InputError):
        require_time_observed(study)
        if tables.shown_programme(study).covers:
            tabs["Prices"] = _prices
        tabs |= {"Gross and net": _gross_and_net, "Compare and sweep": _compare}
    return tabs if study.claims.are_totals else tabs | {"Cost by line": _by_line}
