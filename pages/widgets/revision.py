"""The note that a study's figures changed on opening it, with the figures before and after."""

from dataclasses import replace

import streamlit as st

from core.findings.overview.comparison import revision_table
from core.findings.overview.revision import revision_caution
from core.study.study import Study
from pages.widgets.display import show_cautions, show_table
from pages.widgets.state import update


def show_revision(study: Study) -> None:
    if (caution := revision_caution(study)) is None:
        return
    with st.container(gap="xsmall"):
        show_cautions([caution])
        with st.container(horizontal=True, gap="xsmall", wrap=False):
            if table := revision_table(study):
                with st.expander(table.title):
                    show_table(table, title=False, key="revision")
            st.button("Dismiss this note", key="dismiss_revision", on_click=_dismiss)


def _dismiss() -> None:
    update(lambda study: replace(study, revision=None))
