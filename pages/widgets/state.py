"""The study in hand, and the only ways to change it."""

import gc
from collections.abc import Callable
from weakref import WeakKeyDictionary

import streamlit as st

from core.data.reader import Content
from core.data.table import Table
from core.errors import InputError
from core.findings.overview.comparison import following
from core.findings.overview.differences import changed_parts, without_view
from core.memo import digest
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.first_study import first_study
from pages.widgets.history import History, Step
from pages.widgets.reloads import keep

UNDO, REDO = "undo", "redo"
"""The keys of their buttons."""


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


def history() -> History:
    """It is in the session's state alone, so it ends with the session."""
    return st.session_state.setdefault("history", History())


def update(edit: Callable[[Study], Study], label: str = "") -> bool:
    """Apply an edit. A refusal leaves the study as it was, and the next run shows it.

    `label` is that of the input, in Markdown, for the Undo button to name.
    """
    if st.session_state.get(UNDO) or st.session_state.get(REDO):
        # A quick second click carries the old values of inputs that are still being redrawn.
        return False
    before = current_study()
    try:
        edited = edit(before)
        edited.claims  # noqa: B018  (refuses data settings that leave no usable claims)
    except InputError as refusal:
        refuse(refusal)
        return False
    if parts := changed_parts(before, edited):
        what = f"“{label}”" if label else " and ".join(parts)
        history().record(Step(before, edited, f"the change to {what}"))
    _hold(edited)
    return True


def _hold(study: Study) -> None:
    st.session_state["study"] = study
    keep()


def undo() -> None:
    """The line in view goes back too, so that the user sees what was undone."""
    if step := history().undo():
        _cross(step, step.before)


def redo() -> None:
    if step := history().redo():
        _cross(step, step.after)


def _cross(step: Step, study: Study) -> None:
    if step.other_saved is not None:
        state = st.session_state
        state["saved_digest"], step.other_saved = step.other_saved, state.get("saved_digest", b"")
    _hold(study)


def refuse(refusal: InputError) -> None:
    st.session_state["refusal"] = f"{refusal} Nothing was changed."


def _work_digest(study: Study) -> bytes:
    return digest(without_view(study))


def mark_saved(study: Study | None = None) -> None:
    """By default the study in hand."""
    st.session_state["saved_digest"] = _work_digest(study or st.session_state["study"])
    keep()


def has_unsaved_work() -> bool:
    return _work_digest(current_study()) != st.session_state.get("saved_digest")


def replace_study(study: Study, *, saved: bool = False) -> None:
    """Put another study in hand. If that would lose unsaved work, the next run asks first."""
    saved = saved or bool(study.data.sample)
    if has_unsaved_work():
        st.session_state["waiting"] = (study, saved)
    else:
        take_up(study, saved)


def refresh_study(study: Study) -> None:
    """As `replace_study`, for new claims under the old settings: the old figures are kept."""
    with st.spinner("Recording the figures before the change"):
        replace_study(following(current_study(), study))


def take_up(study: Study, saved: bool = False, *, words: str = "") -> None:
    """Put a whole study in hand, as one step. `words` name the step for the Undo button."""
    before, was_saved = current_study(), st.session_state.get("saved_digest", b"")
    if not update(lambda _: study):
        return
    if changed_parts(before, study):
        step = history().done[-1]
        step.words = words or f"the loading of {markdown_text(study.data.name)}"
        if saved or study.source is not before.source:
            step.other_saved = was_saved
    if saved:
        mark_saved()
    gc.collect()  # frees claims that have left the history, which reference cycles may hold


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
            take_up(*st.session_state["waiting"])
        if replacing or cancelling:
            forget()
        if saving or replacing or cancelling:
            st.rerun()  # a click in a dialog reruns only the dialog

    ask()
