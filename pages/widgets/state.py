"""The study in hand, and the only ways to change it."""

import gc
from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

import streamlit as st

from core.data.reader import Content
from core.data.table import Table
from core.errors import InputError
from core.findings.overview.comparison import following
from core.memo import digest
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.first_study import first_study
from pages.widgets.reloads import keep


def current_study() -> Study:
    if "study" not in st.session_state:
        study, content = first_study()
        st.session_state["study"] = study
        if content is not None:
            source_files()[study.source] = content
        mark_saved()
    return st.session_state["study"]


def source_files() -> WeakKeyDictionary[Table, Content]:
    """The bytes behind each table that this session read, for as long as the table lives."""
    return st.session_state.setdefault("data_files", WeakKeyDictionary())


def update(edit: Callable[[Study], Study]) -> bool:
    """Apply an edit. A refusal leaves the study as it was, and the next run shows it."""
    try:
        edited = edit(current_study())
        edited.claims  # noqa: B018  (refuses data settings that leave no usable claims)
    except InputError as refusal:
        refuse(refusal)
        return False
    st.session_state["study"] = edited
    keep()
    return True


def refuse(refusal: InputError) -> None:
    st.session_state["refusal"] = f"{refusal} Nothing was changed."


def _work_digest(study: Study) -> bytes:
    """Viewing another line or programme is no edit."""
    return digest(replace(study, line_in_view=None).edit("reinsurance", in_view=None))


def mark_saved(study: Study | None = None) -> None:
    """By default the study in hand."""
    st.session_state["saved_digest"] = _work_digest(study or st.session_state["study"])
    keep()


def has_unsaved_work() -> bool:
    return _work_digest(current_study()) != st.session_state.get("saved_digest")


def replace_study(study: Study, *, saved: bool = False) -> None:
    """Put another study in hand. If that would lose unsaved work, the next run asks first."""
    if has_unsaved_work():
        st.session_state["waiting"] = (study, saved)
    else:
        _take_up(study, saved)


def refresh_study(study: Study) -> None:
    """As `replace_study`, for new claims under the old settings: the old figures are kept."""
    with st.spinner("Recording the figures before the change"):
        replace_study(following(current_study(), study))


def _take_up(study: Study, saved: bool) -> None:
    if update(lambda _: study) and (saved or study.data.sample):
        mark_saved()
    gc.collect()  # frees the old claims, which reference cycles may hold


def ask_before_replacing(show_save_button: Callable[[str], bool]) -> None:
    """Opens the question that `replace_study` left, if any."""
    if "waiting" not in st.session_state:
        return

    def forget() -> None:
        st.session_state.pop("waiting", None)

    @st.dialog("Replace the study in hand?", on_dismiss=forget)
    def ask() -> None:
        unsaved, name = has_unsaved_work(), markdown_text(current_study().data.name)
        st.markdown(f"The study of {name} {'has unsaved work' if unsaved else 'is saved'}.")
        with st.container(horizontal=True):
            saving = show_save_button("save_before_replacing")
            replacing = st.button("Replace without saving" if unsaved else "Replace")
            cancelling = st.button("Cancel")
        if replacing:
            _take_up(*st.session_state["waiting"])
        if replacing or cancelling:
            forget()
        if saving or replacing or cancelling:
            st.rerun()  # a click in a dialog reruns only the dialog

    ask()
