"""Next year: how many claims, at what prices."""

import streamlit as st

from pages.views.next_year import show_details, show_forecast, show_undated
from pages.widgets.display import page_header
from pages.widgets.estimates import show_estimates_off
from pages.widgets.scope import choose_scope
from pages.widgets.state import current_study

study = current_study()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    with st.container(width="content"):
        page_header("How many claims next year, at what prices?")
    line = choose_scope(study, "next_year_scope")
show_estimates_off(study)
if study.claims.has_dates:
    show_forecast(study, line)
    show_details(study, line)
else:
    show_undated(study, line)
