"""Where does the tail begin?"""

import streamlit as st

from core.charts.threshold import qq_chart
from core.charts.threshold_slider import PLOT, QQ_PLOT
from core.charts.threshold_views import VIEWS, view_chart
from core.findings.threshold.by_eye import mean_excess_verdict
from core.findings.threshold.findings import answer
from core.study.threshold.results import suggestion, threshold_steps
from core.text import markdown_text
from pages.views.threshold import (
    show_details,
    show_note,
    show_options,
    show_slider,
    show_typed_inputs,
)
from pages.widgets.display import (
    page_header,
    refusals,
    show_answer,
    show_cautions,
    show_chart,
    show_reading,
    working,
)
from pages.widgets.state import current_study

study = current_study()
page_header(f"Where does the tail of {study.line} begin?")

found = None
with st.container(key="threshold_figures"):
    with working("Scanning thresholds"):
        suggestion(study, study.line)
        threshold_steps(study, study.line)
    with refusals():
        found = answer(study)
        show_answer(found)

main, side = st.columns([2, 1])
with main.container(gap="xxsmall"):
    with st.container(horizontal=True, horizontal_alignment="distribute", wrap=False):
        view = st.segmented_control(
            "View",
            list(VIEWS),
            default=next(iter(VIEWS)),
            required=True,
            key="threshold_view",
            label_visibility="collapsed",
            persist_state="session",
        )
        show_options(study)
    chart = view_chart(study, study.line, view, live=True)
    show_chart(chart, key=PLOT, title=False, reading=False)
    show_slider(study, view)
    under_slider = st.container()
    show_reading(f"{chart.how_to_read} Drag, click the plot, or nudge with the arrow keys.")
if found:
    with side:
        show_chart(qq_chart(study, study.line, live=True), key=QQ_PLOT)
    verdict = mean_excess_verdict(study, study.line)
    with under_slider:
        if verdict.remark and view == "Mean excess":
            st.markdown(markdown_text(verdict.remark))
        show_cautions(verdict.cautions)

show_typed_inputs(study)
show_note(study)
if found:
    with st.container():
        show_cautions([caution for caution in found.cautions if caution not in verdict.cautions])
    show_details(study)
