"""The Capital page: the answer, its chart, and the detail in tabs."""

import streamlit as st

from core import formats
from core.charts import capital as charts
from core.charts import capital_detail, capital_drivers
from core.findings.capital import basis, drivers, findings, tables
from core.findings.capital.cautions import LARGEST_CLAIM
from core.findings.values import Answer
from core.study.capital import results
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
from pages.views.data_columns import ask_for_years
from pages.widgets.display import (
    lazy_tabs,
    refusals,
    show_cautions,
    show_chart,
    show_figures,
    show_table,
    working,
)
from pages.widgets.inputs import setting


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
                capital_assumptions.show(study, standard_view(study))
            return
        show_cautions([caution for caution in answer.cautions if caution.cause != LARGEST_CLAIM])
        with lazy_tabs(list(_TABS), key="capital_tab") as label:
            _TABS[label](study, view)


def _headline(study: Study, view: View, answer: Answer) -> None:
    show_figures(answer.figures[: 4 if len(study.claims.book) > 1 else 3])
    with st.container(gap="xxsmall"):
        st.markdown(markdown_text(answer.sentence))
        st.caption(markdown_text(basis.scope(study, view)))


def _download(study: Study, view: View) -> None:
    st.download_button(
        f"Download simulated {view.horizon}s",
        lambda: csv_bytes(results.simulated_losses(study, view)),
        file_name=f"simulated_{view.horizon}s.csv",
        mime="text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help=f"All {formats.count(simulations(study))} equally likely rows behind these figures, "
        "with a column for each line and the total, in the unit of the claims file.",
    )


def _by_line(study: Study, view: View) -> None:
    book, line = study.claims.book, None
    if len(book) > 1:
        left, right = st.columns(2)
        with left:
            show_chart(charts.waterfall_chart(study, view))
        with right, refusals():
            show_chart(charts.allocation_chart(study, view))
        if not results.capital(study, view).lines_without_mean:
            show_table(tables.allocation_table(study, view))
    show_table(tables.line_table(study, view))
    if view.horizon != "year":
        return
    if len(book) > 1:
        line = st.selectbox(
            "Years by rarity, for",
            book,
            index=None,
            placeholder="The whole book",
            key="capital_rarity",
            persist_state="session",
            width=320,
        )
    show_chart(capital_detail.rarity_chart(study, line))


def _drivers(study: Study, view: View) -> None:
    if view != standard_view(study):
        st.caption("These two charts are of the plain sum over one year at 99.5%.")
    parts = (
        ("Taking one step at a time", drivers.bridge_table, capital_drivers.bridge_chart),
        ("Varying each assumption", drivers.swing_table, capital_drivers.tornado_chart),
    )
    found = []
    for column, (label, tabulate, draw) in zip(st.columns(2), parts, strict=True):
        with column, refusals():
            with working(label):
                found.append(tabulate(study))
            show_chart(draw(study))
    with st.expander("The figures behind these charts"):
        for table in found:
            show_table(table)
    if view.basis == "claims" and st.toggle(
        "Show capital against the threshold", key="capital_by_threshold", persist_state="session"
    ):
        _threshold(study, view)


def _threshold(study: Study, view: View) -> None:
    if len(lines := modelled_lines(study)) > 1:
        setting(
            st.selectbox,
            "Line whose threshold moves",
            "capital",
            "threshold_line",
            value=results.threshold_line(study),
            options=lines,
            width=320,
        )
    with working("Refitting at other thresholds"):
        table = tables.threshold_table(study, view)
    show_chart(capital_detail.threshold_chart(study, view))
    show_table(table, title=False)


def _models(study: Study, view: View) -> None:
    measure = st.radio(
        "Measure",
        list(tables.MEASURES),
        horizontal=True,
        label_visibility="collapsed",
        key="capital_measure",
        persist_state="session",
    )
    with working("Simulating the other models"):
        found = tables.model_tables(study, view, [measure])
    for table in found:
        show_table(table)
    show_chart(capital_detail.model_chart(study, view, measure))


def _period_totals(study: Study, view: View) -> None:
    if view.basis == "claims":
        st.markdown(
            "A cross-check that needs no threshold: a margin for each line's period totals, joined "
            "by a D-vine. To set capital on it, choose that basis under More."
        )
    if not study.claims.are_totals:
        with working("Simulating the other basis"):
            show_table(tables.basis_table(study))
    if not study.claims.periods:
        return
    left, right = st.columns(2)
    line = left.selectbox(
        "Line to inspect", study.claims.book, key="capital_inspected", persist_state="session"
    )
    with right:
        capital_controls.margin_family(study, line)
    show_table(tables.family_table(study, line))
    show_chart(capital_detail.margin_chart(study, line))
    show_table(tables.margin_table(study))


_TABS = {
    "By line": _by_line,
    "What moves it": _drivers,
    "Assumptions": capital_assumptions.show,
    "Levels and models": _models,
    "Period totals": _period_totals,
}
