"""Reserves: what the past claims will finally cost."""

import streamlit as st

from pages.views.reserves import show_details, show_ultimates, show_undated
from pages.widgets.display import page_header
from pages.widgets.scope import choose_scope
from pages.widgets.state import current_study

study = current_study()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    with st.container(width="content"):
        page_header("What will the past claims finally cost?")
    line = choose_scope(study, "reserves_scope", book_first=True)
if study.claims.has_dates:
    show_ultimates(study, line)
    show_details(study, line)
else:
    show_undated(study, line)
