"""The caution that estimates are switched off, and what switching them on has changed."""

import streamlit as st

from core.findings.next_year.estimates import estimates_caution
from core.findings.overview.comparison import comparison_table
from core.study.study import Study
from pages.widgets.display import show_cautions, show_table, working


def show_estimates_off(study: Study) -> None:
    """The caution with its button, or once that is pressed the figures before and after."""
    if caution := estimates_caution(study):
        show_cautions([caution])
    elif study.earlier is not None and study.earlier.is_of_same_claims:
        with working("Working out the figures with the estimates on"):
            table = comparison_table(study)
        if table is not None:
            # Open the first time only, so that it does not push the page's answer down for good.
            is_new = st.session_state.get("basis_move_seen") != study.earlier
            st.session_state["basis_move_seen"] = study.earlier
            with st.expander(table.title, expanded=is_new):
                show_table(table, title=False, key="basis_move")
