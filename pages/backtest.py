"""Backtest: whether the forecast of a year, and the VaR of a claim, would have held."""

import streamlit as st

from pages.views import backtest
from pages.widgets.display import page_header
from pages.widgets.scope import choose_scope
from pages.widgets.state import current_study

YEARS, CLAIMS = "Year by year", "Claim by claim"

study = current_study()
has_years = backtest.has_years_to_forecast(study)
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    with st.container(width="content"):
        page_header("Would it have held?")
    view = st.segmented_control(
        "View",
        [YEARS, CLAIMS],
        default=YEARS if has_years else CLAIMS,
        required=True,
        key="backtest_view" if has_years else "backtest_view_without_years",
        label_visibility="collapsed",
        persist_state="session",
    )
    line = choose_scope(study, "backtest_scope", book_first=True) if view == YEARS else None
if view == YEARS:
    backtest.show_years(study, line)
else:
    backtest.show_claims(study)
