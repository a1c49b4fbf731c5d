"""Leaving out, merging, renaming and pooling the lines of the study in hand."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
import streamlit as st

from core.memo import digest
from core.study.data.results import line_names, screened
from core.study.renaming import with_line_names
from core.study.study import Study
from core.text import markdown_text
from pages.views.data_editor import preparation_setting
from pages.widgets.state import update

_OWN_NAME = "Your name for it"
_NOTES = "line_names_notes"


def show_lines(study: Study) -> None:
    preparation, names = study.data.preparation, line_names(study.source, study.data.mapping)
    st.markdown("**Lines**")
    if len(names) > 1:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            preparation_setting(
                st.multiselect,
                "Lines to leave out",
                "excluded_lines",
                [name for name in preparation.excluded_lines if name in names],
                tuple,
                options=names,
                placeholder="None",
                width=400,
            )
            if not study.recorded.are_totals:
                preparation_setting(
                    st.checkbox,
                    "Pool lines too small to model",
                    "pool_small_lines",
                    preparation.pool_small_lines,
                    help="Rows with no line then count too.",
                )
    with st.expander("Merge or rename lines"):
        _show_names(study, names)
    owner, notes = st.session_state.get(_NOTES, (None, ()))
    if notes and owner == digest(study.data):
        st.warning("\n".join(f"- {markdown_text(note)}" for note in notes), icon=":material/merge:")


def _show_names(study: Study, names: list[str]) -> None:
    given, line_of = study.data.preparation.line_names, screened(study.source, study.data).line_of
    lines = pd.DataFrame(
        {
            "In the file": names,
            _OWN_NAME: [given.get(name, name) for name in names],
            "Modelled as": [
                line if (line := line_of.get(name)) in study.recorded.lines else ""
                for name in names
            ],
        }
    )
    with st.form("line_names", border=False):
        edited = st.data_editor(
            lines,
            hide_index=True,
            disabled=["In the file", "Modelled as"],
            key=f"line_names_{digest(lines).hex()}",
        )
        st.caption(
            "Lines given the same name become one. Thresholds, assumptions and layers follow "
            "their lines."
        )
        if st.form_submit_button("Apply the names"):
            typed = dict(zip(names, edited[_OWN_NAME].fillna(""), strict=True))
            update(partial(_renamed, typed))
            st.rerun()


def _renamed(typed: Mapping[str, str], study: Study) -> Study:
    renamed, notes = with_line_names(study, typed)
    st.session_state[_NOTES] = digest(renamed.data), notes
    return renamed
