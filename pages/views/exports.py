"""The Export popover of the Overview."""

import streamlit as st

from core.memo import digest
from core.report.exports import EXPORTS, Export, exported
from core.study.study import Study
from pages.widgets.display import refusals, working
from pages.widgets.sidebar import file_name


@st.fragment
def show_exports(study: Study) -> None:
    with st.popover("Export", icon=":material/download:"):
        export = st.radio(
            "What to export",
            EXPORTS,
            format_func=lambda each: each.label,
            captions=[each.holds for each in EXPORTS],
            key="export_kind",
            label_visibility="collapsed",
        )
        with refusals():
            if content := _prepared(study, export):
                st.download_button(
                    f"Download the {export.label.lower()}",
                    content,
                    file_name(study, export.ending),
                    on_click="ignore",
                    type="primary",
                    icon=":material/download:",
                    width="stretch",
                )


def _prepared(study: Study, export: Export) -> bytes | None:
    """Made at a click, and kept until the study changes."""
    if st.session_state.get("exported_study") != digest(study):
        st.session_state.update(exported_study=digest(study), exported={})
    files: dict[Export, bytes] = st.session_state["exported"]
    slot = st.empty()
    if export not in files and slot.button("Prepare", key="prepare_export", width="stretch"):
        slot.empty()
        with working(f"Preparing the {export.label.lower()}"):
            files.update(exported(study, [export]))
    return files.get(export)
