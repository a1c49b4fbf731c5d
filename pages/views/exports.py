"""The Export popover of the Overview."""

import streamlit as st

from core.errors import InputError
from core.memo import digest
from core.study.capital.results import simulated_losses
from core.study.study import Study
from core.text import csv_bytes, markdown_text
from pages.widgets.display import working
from pages.widgets.sidebar import file_name


@st.fragment
def show_exports(study: Study) -> None:
    with st.popover("Export", icon=":material/download:"):
        st.caption("The report and the workbook cover every page and every line.")
        made_for, files = st.session_state.get("exported", (None, {}))
        if made_for != digest(study):
            if not st.button("Prepare them", type="primary", key="prepare_exports"):
                return
            files = _prepare_exports(study)
            st.session_state["exported"] = (digest(study), files)
        for label, (suffix, content) in files.items():
            st.download_button(
                label, content, file_name(study, suffix), on_click="ignore", width="stretch"
            )


def _prepare_exports(study: Study) -> dict[str, tuple[str, bytes]]:
    from core.report.contents import gather
    from core.report.html import report_html
    from core.report.workbook import workbook_bytes

    with working("Working through the study") as progress:
        contents = gather(study, progress)
        files = {
            "Report (HTML)": (".html", report_html(contents).encode()),
            "Workbook (Excel)": (".xlsx", workbook_bytes(contents)),
        }
        try:
            files["Simulated years (CSV)"] = ("_years.csv", csv_bytes(simulated_losses(study)))
        except InputError as refusal:
            st.caption(markdown_text(f"No simulated years. {refusal.cause}"))
    return files
