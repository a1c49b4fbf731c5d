"""The sample's estimates against its known truth."""

import streamlit as st

from core.findings.sample import line_truth_table, truth_table
from core.study.sample import has_known_truth
from core.study.study import Study
from pages.widgets.display import refusals, show_table, working


def show_truth(study: Study) -> None:
    """Draws nothing for other claims, and works nothing out until it is opened."""
    if not has_known_truth(study):
        return
    label = "These claims are synthetic, so the truth is known. How close are the estimates?"
    fold = st.expander(label, key="sample_truth", on_change="rerun")
    if fold.open:
        with fold, refusals(), working("Comparing with the truth"):
            show_table(truth_table(study))
            show_table(line_truth_table(study))
