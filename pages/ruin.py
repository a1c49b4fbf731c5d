"""How much capital, what price, what cover?"""

import streamlit as st

from core.charts.ruin import ruin_curve_chart
from core.study.ruin.exposure import exposure_of
from core.study.ruin.findings import answer
from core.study.ruin.scenarios import current_scenario
from pages.views import ruin_inputs, ruin_sliders
from pages.views.ruin_tabs import TABS
from pages.widgets.display import (
    lazy_tabs,
    page_header,
    refusals,
    show_answer,
    show_cautions,
    show_chart,
    working,
)
from pages.widgets.state import current_study

study = current_study()
page_header("How much capital, what price, what cover?")
top = st.container()
left, middle, right = st.columns([1, 2.5, 1], gap="medium")
with middle:
    ruin_inputs.claims_pickers(study)

# The controls are drawn even where the answer is refused, so that the cause can be undone.
exposure = None
with top, refusals():
    exposure = exposure_of(study, current_scenario(study))
if exposure is None:
    st.stop()
with left.container(gap="xxsmall"):
    ruin_sliders.business(study, exposure)
with right.container(gap="xxsmall"):
    ruin_sliders.reinsurance(study, exposure)
    ruin_inputs.pin_button()

found = None
with top, refusals():
    with working("Computing ruin") as progress:
        found = answer(study, progress)
    show_answer(found)
if found:
    with middle:
        show_chart(ruin_curve_chart(study, height=330), key="ruin_curve", title=False)
    show_cautions(found.cautions)

with lazy_tabs(list(TABS), "ruin_tab") as tab:
    TABS[tab](study)
