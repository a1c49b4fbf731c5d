"""The Capital page: the answer, its chart, and the detail in tabs."""

import pandas as pd
import streamlit as st

from core import formats
from core.charts import capital as charts
from core.findings.capital import basis, findings, tables
from core.findings.capital.cautions import LARGEST_CLAIM
from core.findings.capital.findings import ASSUMPTIONS, BY_LINE, DRIVERS, FORMULA, MODELS
from core.findings.overview.headlines import CAPITAL
from core.findings.values import Answer
from core.study.capital import results
from core.study.capital.margins import period_margin
from core.study.capital.total import total_view
from core.study.capital.view import (
    View,
    page_view,
    require_time_observed,
    simulations,
    standard_view,
)
from core.study.next_year.results import modelled_lines
from core.study.study import Study
from core.text import csv_bytes, markdown_text
from pages.views import capital_assumptions, capital_controls
from pages.views.capital_formula import show_formula
from pages.views.data_columns import ask_for_years
from pages.widgets.display import (
    refusals,
    show_cautions,
    show_chart,
    show_figures,
    working,
)
from pages.widgets.inputs import setting
from pages.widgets.tabs import Layout, Tab, show_tabs


def show(study: Study) -> None:
    ask_for_years(study)
    require_time_observed(study)
    top = st.container()
    main, side = st.columns([5, 2])
    question = side.container()
    # The settings are drawn even after a refusal, so that its cause can be undone.
    with side:
        capital_controls.show(study)
    with st.container():
        capital_controls.line_inputs(study)
    below, answer = st.container(), None
    with top, refusals():
        view = page_view(study)
        with working("Simulating the book"):
            answer = findings.page_answer(study)
        _headline(study, view, answer)
        with main:
            show_chart(charts.yearly_loss_chart(study, view), title=False)
        if any(caution.cause == LARGEST_CLAIM for caution in answer.cautions):
            with question:
                capital_assumptions.ask_largest_claim(study)
        with side:
            _download(study, view)
    with below:
        if answer is None:
            with st.expander("Assumptions"):
                capital_assumptions.show(
                    Tab(ASSUMPTIONS, study, (), findings.TABLES), standard_view(study)
                )
            return
        show_cautions([caution for caution in answer.cautions if caution.cause != LARGEST_CLAIM])
        show_tabs(study, _LAYOUTS, charts.CHARTS, findings.TABLES, key="capital_tab")


def _headline(study: Study, view: View, answer: Answer) -> None:
    # With reserves, premium risk and reserve risk come between the bad year and the capital.
    has_both_risks = len(answer.figures) > len(CAPITAL.labels)
    show_figures(answer.figures[: 5 if has_both_risks else 4 if len(study.claims.book) > 1 else 3])
    with st.container(gap="xxsmall"):
        st.markdown(markdown_text(answer.sentence))
        st.caption(markdown_text(basis.scope(study, view)))


def _download(study: Study, view: View) -> None:
    def years() -> pd.DataFrame:
        losses = results.simulated_losses(study, view)
        has_reserves = total_view(study, view).reserves
        return results.with_reserve_change(study, losses) if has_reserves else losses

    st.download_button(
        f"Download simulated {view.horizon}s",
        lambda: csv_bytes(years()),
        file_name=f"simulated_{view.horizon}s.csv",
        mime="text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help=f"All {formats.count(simulations(study))} equally likely rows behind these figures, "
        "with a column for each line and the total, in the unit of the claims file.",
    )


def _by_line(tab: Tab) -> None:
    book, line = tab.study.claims.book, None
    if len(book) > 1:
        for column, name in zip(st.columns(2), ("diversification", "allocation"), strict=True):
            with column:
                tab.chart(name)
    tab.table("allocation")
    tab.table("annual_margins")
    if len(book) > 1 and page_view(tab.study).horizon == "year":
        line = st.selectbox(
            "Return periods for",
            book,
            index=None,
            placeholder="The whole book",
            key="capital_rarity",
            persist_state="session",
            width=320,
        )
    tab.chart("annual_loss", line=line, of_book=line is None)


def _say_premium_risk_only(study: Study) -> None:
    if total_view(study, page_view(study)).reserves:
        st.caption("This tab is about next year's claims (premium risk), without the reserves.")


def _drivers(tab: Tab) -> None:
    _say_premium_risk_only(tab.study)
    view, names = page_view(tab.study), ("capital_bridge", "tornado")
    if view != standard_view(tab.study):
        st.caption("These two charts are of the plain sum over one year at 99.5%.")
    for column, name in zip(st.columns(2), names, strict=True):
        with column:
            tab.chart(name)
    with st.expander("The figures behind these charts"):
        for name in names:
            tab.table(name)
    if view.basis == "claims" and st.toggle(
        "Show capital against the threshold", key="capital_by_threshold", persist_state="session"
    ):
        _threshold(tab)
    else:
        tab.leave_out("capital_by_threshold")


def _threshold(tab: Tab) -> None:
    if len(lines := modelled_lines(tab.study)) > 1:
        setting(
            st.selectbox,
            "Vary the threshold of",
            "capital",
            "threshold_line",
            value=results.threshold_line(tab.study),
            options=lines,
            width=320,
        )
    tab.chart("capital_by_threshold")
    tab.table("capital_by_threshold", title=False)


def _models(tab: Tab) -> None:
    _say_premium_risk_only(tab.study)
    measure = st.radio(
        "Measure",
        list(tables.MEASURES),
        horizontal=True,
        label_visibility="collapsed",
        key="capital_measure",
        persist_state="session",
    )
    tab.table("capital", measures=[measure])
    tab.table("capital_differences", measures=[measure])
    tab.chart("capital", measure=measure)
    label, is_basis = "Show the model of period totals", page_view(tab.study).basis == "totals"
    if is_basis or st.toggle(label, key="capital_period_totals", persist_state="session"):
        _period_totals(tab)
    else:
        tab.leave_out("capital_bases", "margin_families", "margin_qq", "period_margins")


def _period_totals(tab: Tab) -> None:
    study = tab.study
    if page_view(study).basis == "claims":
        st.markdown(
            "A cross-check that needs no threshold: a margin for each line's period totals, joined "
            "by a D-vine. To set capital on it, choose that basis under More."
        )
    tab.table("capital_bases")
    if not study.claims.periods:
        tab.leave_out("margin_families", "margin_qq", "period_margins")
        return
    left, right = st.columns(2)
    line = left.selectbox(
        "Line to inspect", study.claims.book, key="capital_inspected", persist_state="session"
    )
    with right:
        capital_controls.margin_family(study, line)
    tab.table("margin_families", line=line)
    period_margin(study, line)  # A refusal ends the tab here, so that it is told only once.
    tab.chart("margin_qq", line=line)


_LAYOUTS: dict[str, Layout] = {
    BY_LINE: _by_line,
    DRIVERS: _drivers,
    FORMULA: show_formula,
    ASSUMPTIONS: lambda tab: capital_assumptions.show(tab, page_view(tab.study)),
    MODELS: _models,
}
