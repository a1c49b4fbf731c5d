"""Taking in a new file: upload, paste or sample, then confirming its columns."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from core import api
from core.data.limits import MAX_BYTES, MEGABYTE
from core.data.reader import Content, by_name
from core.data.reading.options import Reading
from core.data.samples import SAMPLE_NAMES, sample_table
from core.errors import InputError
from core.findings.data.description import actions
from core.findings.data.faults import fault_cautions
from core.findings.data.findings import answer
from core.study.data.loading import Draft, name_of, open_draft
from core.study.data.settings import DataSettings
from core.study.next_year.carrying import carried_assumptions
from core.study.study import Study
from core.text import csv_bytes, markdown_text
from pages.views.data_columns import show_mapping, show_preview
from pages.views.data_editor import Editor, show_questions
from pages.views.data_maturity import show_maturity
from pages.views.data_reading import show_assumptions, show_notes, show_reading_options
from pages.widgets.display import show_figures
from pages.widgets.state import current_study, refresh_study, replace_study, source_files
from pages.widgets.uploads import take_uploads, uploader

_SAMPLE_TEXTS = {
    "insurer": "Four growing lines over ten years, with report dates and policy limits.",
    "motor": "38,000 policies, with an amount column for each of two covers.",
}


def pending_draft() -> Draft | None:
    """The file awaiting confirmation. Once the study has it, only its bytes are kept."""
    draft = st.session_state.get("data_draft")
    if draft is not None and draft.table is current_study().source:
        source_files()[draft.table] = st.session_state.pop("data_draft").content
        return None
    return draft


def _open(
    content: Content, name: str, reading: Reading | None = None, follows: DataSettings | None = None
) -> None:
    with st.spinner("Reading the file"):
        st.session_state["data_draft"] = open_draft(content, name, reading, follows)


def _take_file() -> None:
    if files := by_name(take_uploads("claims_file")):
        _open(files, name_of(files))


def _take_paste() -> None:
    _open(st.session_state["data_paste"].encode(errors="replace"), "Pasted claims")


def _discard() -> None:
    st.session_state.pop("data_draft", None)


def _take_sample(name: str) -> None:
    _discard()
    replace_study(api.Study.sample(name))


def show_sources() -> None:
    wide, narrow = st.columns([5, 2], vertical_alignment="center")
    with wide:
        uploader(
            "Load claims: CSV, text, Excel, ods or Parquet. Yearly loss runs can go in together.",
            "claims_file",
            _take_file,
            accept_multiple_files=True,
            max_upload_size=MAX_BYTES // MEGABYTE,
        )
    with narrow.container(gap="xsmall"):
        with (
            st.popover("Paste from Excel", width="stretch"),
            st.form("paste", clear_on_submit=True, border=False),
        ):
            st.text_area(
                "Copy a column or a table, and paste it here", key="data_paste", height=200
            )
            st.form_submit_button("Read", on_click=_take_paste)
        with st.popover("Samples and templates", width="stretch"):
            for name in SAMPLE_NAMES:
                _show_sample(name)


def _show_sample(name: str) -> None:
    st.markdown(f"**{SAMPLE_NAMES[name]}**  \n{_SAMPLE_TEXTS[name]}")
    with st.container(horizontal=True):
        st.button("Use this sample", key=f"sample_{name}", on_click=_take_sample, args=(name,))
        st.download_button(
            "Download as a template",
            lambda: csv_bytes(sample_table(name).frame),
            file_name=f"synthetic_{name}.csv",
            mime="text/csv",
            key=f"template_{name}",
            on_click="ignore",
        )


def show_draft(draft: Draft) -> None:
    name = draft.settings.name

    def read_as(reading: Reading) -> None:
        _open(draft.content, name, reading, draft.follows)

    def change(edit: Callable[[DataSettings], DataSettings]) -> None:
        latest = st.session_state["data_draft"]
        st.session_state["data_draft"] = replace(latest, settings=edit(latest.settings))

    st.subheader(f"Check the columns of {markdown_text(name)}", anchor=False)
    if draft.table is not None:
        editor = Editor(draft.table, draft.settings, change, "draft")
        show_mapping(editor)
        show_assumptions(
            draft.table, draft.settings.mapping.columns, draft.settings.reading, read_as
        )
        show_questions(editor)
    study = _checked_study(draft)
    if study is not None:
        show_maturity(Editor(study.source, study.data, change, "draft"), study)
    _show_decision(draft, study)
    if study is not None:
        show_figures(answer(study).figures)
        for done in actions(study):
            st.markdown(f":material/check: {markdown_text(done)}")
        for fault in fault_cautions(study):
            st.warning(markdown_text(fault.text), icon=":material/warning:")
    if draft.table is not None:
        show_notes(draft.table, draft.settings.mapping.columns)
        show_preview(draft.table)
    show_reading_options(draft.table, draft.settings.reading, read_as)


def _checked_study(draft: Draft) -> Study | None:
    """The study that the draft would give; if none, the reason is shown."""
    problem = draft.problem
    if draft.table is not None:
        study = (
            replace(current_study(), source=draft.table, data=draft.settings)
            if draft.follows
            else api.Study(draft.table, draft.settings)
        )
        try:
            study.recorded  # noqa: B018
            if draft.follows:
                study, notes = carried_assumptions(current_study(), study)
                for note in notes:
                    st.warning(markdown_text(note), icon=":material/warning:")
            return study
        except InputError as refusal:
            problem = str(refusal)
    st.error(markdown_text(f"{problem} The study in hand is unchanged."), icon=":material/block:")
    return None


def _show_decision(draft: Draft, study: Study | None) -> None:
    in_hand = current_study().data

    def toggle() -> None:
        _open(draft.content, draft.settings.name, follows=None if draft.follows else in_hand)

    for note in draft.notes:
        st.warning(markdown_text(note), icon=":material/warning:")
    with st.container(horizontal=True, vertical_alignment="center"):
        if study is not None:
            st.button(
                "Use these claims",
                type="primary",
                on_click=refresh_study if draft.follows else replace_study,
                args=(study,),
            )
        st.button("Discard this file", on_click=_discard)
        if not in_hand.sample or draft.follows:
            st.session_state["data_follows"] = draft.follows is not None
            st.checkbox(
                "Keep this study's settings",
                key="data_follows",
                on_change=toggle,
                help="For next quarter's file: the columns, preparation, thresholds and models "
                "stay, and the Overview shows the figures before and after.",
            )
