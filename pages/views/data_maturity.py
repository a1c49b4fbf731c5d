"""How mature the file is, with the choice that corrects it."""

from dataclasses import replace

import streamlit as st

from core.data.loss_run import Maturity
from core.findings.data.maturity import MATURITIES, maturity_text
from core.study.data.settings import DataSettings
from core.study.study import Study
from core.text import markdown_text
from pages.views.data_editor import Editor


def show_maturity(editor: Editor, study: Study) -> None:
    if study.recorded.are_totals:
        return
    standing = study.recorded.standing

    def edit(settings: DataSettings, new: Maturity) -> DataSettings:
        # What the file shows is not stored, so that next year's file can show something else.
        chosen = None if new == standing.detected else new
        return replace(settings, preparation=replace(settings.preparation, maturity=chosen))

    said, choice = st.columns([5, 2], vertical_alignment="center")
    said.markdown(f"**Maturity.** {markdown_text(maturity_text(study))}")
    with choice:
        editor.field(
            st.selectbox,
            "The file holds",
            standing.maturity,
            edit,
            "maturity",
            options=[kind for kind in MATURITIES if kind != "history" or standing.detected == kind],
            format_func=MATURITIES.get,
            label_visibility="collapsed",
        )
