"""Is the surplus enough?"""

import streamlit as st

from core.charts.ruin_frames import CHART, loading_frames
from core.charts.ruin_surplus import ruin_curve_chart
from core.findings.ruin.findings import answer
from core.study.ruin.model import fit_scenario
from pages.views import ruin_inputs, ruin_sliders, ruin_tabs
from pages.widgets.display import (
    page_header,
    refusals,
    show_answer,
    show_cautions,
    show_chart,
    working,
)
from pages.widgets.state import current_study

study = current_study()
page_header("Is our surplus enough?")
fitted = found = None
with st.container(key=ruin_sliders.FIGURES), refusals():
    with working("Computing ruin"):
        found = answer(study)
    fitted = fit_scenario(study)
    show_answer(found)

# The controls are drawn even where the answer is refused, so that the cause can be undone.
main, side = st.columns([3, 1], gap="medium")
with main.container(gap="xsmall"):
    with st.container():
        if fitted:
            show_chart(ruin_curve_chart(study, height=320, live=True), key=CHART, title=False)
    ruin_inputs.own_figures(study, fitted)
controls = side.container(gap="xsmall")
with controls:
    ruin_inputs.model_switch(study)
    with st.container():
        if fitted:
            ruin_sliders.surplus(fitted)
    loading_slot = st.container()
    ruin_sliders.horizon(study)
    ruin_sliders.reinsurance(study)
with st.container():
    show_cautions(found.cautions if found else ())
ruin_inputs.more_settings(study)
ruin_tabs.show_details(study, has_answer=fitted is not None)
if fitted:  # last, since it takes a curve for each of its steps
    with controls, working("Trying loadings"):
        frames = loading_frames(fitted)
    with loading_slot:
        ruin_sliders.loading(*frames)
