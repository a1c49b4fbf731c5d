"""Which cover is worth its price?"""

import streamlit as st

from core.findings.reinsurance.cautions import programme_cautions
from core.findings.reinsurance.findings import answer
from pages.views import reinsurance, reinsurance_controls
from pages.views.reinsurance_slip import show_slip
from pages.widgets.display import (
    page_header,
    refusals,
    show_answer,
    show_cautions,
    working,
)
from pages.widgets.state import current_study

study = current_study()
programme = study.reinsurance.shown
page_header("Which cover is worth its price?")
found = None
with st.container(), refusals():
    with working("Applying the cover to the simulated years"):
        found = answer(study)
    show_answer(found)

# The slip is drawn even where the answer is refused, so that the cause can be undone.
if programme is None:
    with refusals():
        reinsurance_controls.show_offer(study)
else:
    with st.container(gap="xsmall"):
        reinsurance_controls.show_controls(study, programme)
        show_slip(study)
    with st.container():
        reinsurance.show_main_charts(study, programme, has_years=found is not None)
    with st.container():
        show_cautions(found.cautions if found else programme_cautions(study, programme))

reinsurance.show_details(study)
