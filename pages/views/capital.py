"""The Capital page: the answer, its chart, and the detail in tabs."""

import streamlit as st

from core.charts import capital as charts
from core.charts import capital_detail
from core.findings.capital import findings, tables
from core.findings.capital.basis import scope
from core.study.capital import results
from core.study.capital.view import View, page_view, require_time_observed, simulations
from core.study.next_year.results import modelled_lines
from core.study.study import Study
from core.text import csv_bytes, markdown_text
from pages.views import capital_controls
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
    # The settings are drawn even after a refusal, so that its cause can be undone.
    with side:
        capital_controls.show(study)
    with st.container():
        capital_controls.line_inputs(study)
    below = st.container()
    with top, refusals():
        view = page_view(study)
        with working("Simulating the book") as progress:
            answer = findings.page_answer(study, progress)
        show_figures(answer.figures[:4])
        st.markdown(markdown_text(answer.sentence))
        with main:
            show_chart(charts.yearly_loss_chart(study, view), title=False)
        with below:
            st.caption(markdown_text(scope(study, view)))
            show_cautions(answer.cautions)
            with lazy_tabs(list(_TABS), key="capital_tab") as label:
                _TABS[label](study, view)


def _models(study: Study, view: View) -> None:
    measure = st.radio(
        "Measure",
        list(tables.MEASURES),
        horizontal=True,
        label_visibility="collapsed",
        key="capital_measure",
        persist_state="session",
    )
    with working("Simulating the other models") as progress:
        found = tables.model_tables(study, view, [measure], progress)
    for table in found:
        show_table(table)
    show_chart(capital_detail.model_chart(study, view, measure))


def _allocation(study: Study, view: View) -> None:
    waterfall = charts.waterfall_chart(study, view)
    left, right = st.columns(2)
    with left:
        show_chart(waterfall)
    allocation = charts.allocation_chart(study, view)
    with right:
        show_chart(allocation)
    show_table(tables.allocation_table(study, view))


def _margins(study: Study, view: View) -> None:
    show_table(tables.basis_table(study))
    if view.basis == "claims":
        show_table(tables.line_table(study, view))
        st.caption("The margins below are fitted to period totals, and serve the cross-check.")
    left, right = st.columns(2)
    line = left.selectbox(
        "Line to inspect", study.claims.book, key="capital_inspected", persist_state="session"
    )
    with right:
        capital_controls.margin_family(study, line)
    show_table(tables.family_table(study, line))
    show_chart(capital_detail.margin_chart(study, line))
    show_table(tables.margin_table(study))


def _threshold(study: Study, view: View) -> None:
    if view.basis == "claims" and len(modelled_lines(study)) > 1:
        setting(
            st.selectbox,
            "Line whose threshold moves",
            "capital",
            "threshold_line",
            value=results.threshold_line(study),
            options=modelled_lines(study),
            width=320,
        )
    with working("Refitting at other thresholds") as progress:
        table = tables.threshold_table(study, view, progress)
    show_chart(capital_detail.threshold_chart(study, view))
    show_table(table, title=False)


def _losses(study: Study, view: View) -> None:
    st.markdown(
        f"All {simulations(study):,} simulated {view.horizon}s behind the figures above, "
        "with a column for each line and one for the total, in the unit of the claims file. The "
        "rows are quasi-random and equally likely. A plain average of the worst rows can differ "
        "from the TVaR here, which takes the far tail from the margins."
    )
    st.download_button(
        "Download simulated losses (CSV)",
        lambda: csv_bytes(results.simulated_losses(study, view)),
        file_name=f"simulated_{view.horizon}s.csv",
        mime="text/csv",
        on_click="ignore",
        icon=":material/download:",
    )


_TABS = {
    "Models compared": _models,
    "Allocation": _allocation,
    "Margins": _margins,
    "Against the threshold": _threshold,
    "Simulated losses": _losses,
}
