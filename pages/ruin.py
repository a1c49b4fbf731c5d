"""How much capital, what price, what cover?"""

import streamlit as st

from core.charts.ruin_surplus import ruin_curve_chart
from core.findings.ruin.findings import answer
from core.study.ruin.model import portfolio_of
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
portfolio = found = None
with st.container(), refusals():
    portfolio = portfolio_of(study, current_scenario(study))
    with working("Computing ruin") as progress:
        found = answer(study, progress)
    show_answer(found)

# The controls are drawn even where the answer is refused, so that the cause can be undone.
if portfolio is None:
    with st.container(width=640):
        ruin_inputs.claims_pickers(study)
else:
    left, middle, right = st.columns([1, 2.5, 1], gap="medium")
    with middle:
        ruin_inputs.claims_pickers(study)
    with left.container(gap="xxsmall"):
        ruin_sliders.terms(study, portfolio)
    with right.container(gap="xxsmall"):
        ruin_sliders.reinsurance(study, portfolio)
        ruin_inputs.pin_button()
    if found is not None:
        with middle:
            show_chart(ruin_curve_chart(study, height=330), key="ruin_curve", title=False)
    with st.container():
        show_cautions(found.cautions if found else ())
    with lazy_tabs(list(TABS), "ruin_tab") as tab:
        TABS[tab](study)
