"""The sidebar: the study in hand, saving and opening, and the line on pages that follow it."""

from pathlib import PurePath

import streamlit as st

from core import api
from core.errors import InputError
from core.formats import plural
from core.study.archive import SUFFIX
from core.study.study import Study
from core.study.threshold.results import tail_fit
from core.text import markdown_text
from pages.widgets.display import slug
from pages.widgets.inputs import bind
from pages.widgets.navigation import Page
from pages.widgets.state import (
    current_study,
    has_unsaved_work,
    refuse,
    replace_study,
)
from pages.widgets.trying import show_trying_buttons
from pages.widgets.uploads import take_upload, uploader

_NAME_THAT_FITS = 18


def file_name(study: Study, suffix: str) -> str:
    return f"{slug(PurePath(study.data.name).stem) or 'study'}{suffix}"


def show_save_button(key: str) -> bool:
    """Whether it was pressed. `saving.py` makes the file, and hands it to the browser."""
    return st.button(
        "Save study",
        key=key,
        on_click=lambda: st.session_state.update(is_save_pressed=True),
        type="primary" if has_unsaved_work() else "secondary",
        width="stretch" if key == "save" else "content",
    )


def _open_upload() -> None:
    if upload := take_upload("study_file"):
        try:
            with st.spinner("Opening the study and checking its figures"):
                replace_study(api.Study.from_bytes(upload[1]), saved=True)
        except InputError as refusal:
            refuse(refusal)


def _threshold_text(study: Study) -> str:
    try:
        fit = tail_fit(study, study.line)
    except InputError:
        return "No usable threshold"
    source = "suggested" if study.threshold.of(study.line).amount is None else "chosen"
    amount = markdown_text(study.money(fit.threshold))
    return f"Threshold **{amount}**  \n:small[{plural(fit.n_exceed, 'exceedance')}, {source}]"


def _show_line(study: Study) -> None:
    bind(st.selectbox, "Line", study.line, Study.viewing, key="line", options=study.claims.lines)
    if len(study.line) > _NAME_THAT_FITS:  # the box is a text input, which cannot wrap
        st.caption(markdown_text(study.line))


def show_sidebar(page: Page) -> None:
    study = current_study()
    by_line = page.follows_line(study)
    with st.sidebar.container(gap="xsmall"):
        badges = ":orange-badge[Sample data] " if study.data.sample else ""
        badges += ":gray-badge[Not saved yet]" if has_unsaved_work() else ""
        st.markdown(f"**{markdown_text(study.data.name)}**  \n{badges}")
        show_trying_buttons()  # above Save, which their tooltips would cover
        with st.container(horizontal=True, gap="xsmall", wrap=False, key="save_and_open"):
            show_save_button("save")
            with st.popover("Open study", width="stretch"):
                uploader(f"A {SUFFIX} file made by Save study", "study_file", _open_upload)
        if by_line and len(study.claims.lines) > 1:
            _show_line(study)
        if by_line and page.uses_tail:
            st.markdown(_threshold_text(study))
