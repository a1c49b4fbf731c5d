"""Which model describes the size of a claim?"""

import streamlit as st

from core.findings.severity.findings import answer
from pages.views.severity import model_controls, show_details, show_histogram
from pages.widgets.display import (
    page_header,
    refusals,
    show_answer,
    show_cautions,
    working,
)
from pages.widgets.state import current_study

study = current_study()
page_header("Which model describes the size of a claim?")
top = st.container()
chart, controls = st.columns([3, 1], gap="medium")
below = st.container()
with controls:  # outside the fit, so that a model that is refused can be changed
    model_controls(study)
with top, refusals():
    with chart, working("Fitting the model"):
        found = answer(study)
    show_answer(found)
    with chart:
        show_histogram(study)
    with below:
        show_cautions(found.cautions)
        show_details(study)
