"""Do losses come together? Two covers in depth, or all the lines at once."""

import streamlit as st

from pages.views import dependence, vine
from pages.widgets.display import page_header
from pages.widgets.state import current_study

VIEWS = {"Two covers": dependence.show, "Several lines": vine.show}

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    with st.container(width="content"):
        page_header("Do large losses come together?")
    view = st.segmented_control(
        "View",
        list(VIEWS),
        default="Two covers",
        required=True,
        key="dependence_view",
        label_visibility="collapsed",
        persist_state="session",
    )
VIEWS[view](current_study())
