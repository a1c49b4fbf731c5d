"""The sidebar: the data, line and threshold in force, and saving and opening."""

from pathlib import PurePath

import streamlit as st

from core import api
from core.errors import InputError
from core.formats import plural
from core.study.archive import SUFFIX, study_to_bytes
from core.study.study import Study
from core.study.threshold.results import tail_fit
from core.text import markdown_text
from pages.widgets.display import slug
from pages.widgets.inputs import bind
from pages.widgets.state import (
    current_study,
    has_unsaved_work,
    mark_saved,
    refuse,
    replace_study,
)
from pages.widgets.uploads import take_upload, uploader


def file_name(study: Study, suffix: str) -> str:
    return f"{slug(PurePath(study.data.name).stem) or 'study'}{suffix}"


def show_save_button(key: str) -> None:
    study = current_study()
    try:
        # Not a callable: the click's own rerun can drop that before it runs, and no file comes.
        content = study_to_bytes(study)
    except InputError as refusal:
        st.warning(markdown_text(f"This study cannot be saved. {refusal}"))
        return
    st.download_button(
        "Save study",
        content,
        file_name=file_name(study, SUFFIX),
        mime="application/octet-stream",
        key=key,
        on_click=mark_saved,
        type="primary" if has_unsaved_work() else "secondary",
        width="stretch" if key == "save" else "content",
    )


def _open_upload() -> None:
    if upload := take_upload("study_file"):
        try:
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


def show_sidebar() -> None:
    study = current_study()
    with st.sidebar:
        badge = "  \n:orange-badge[Sample data]" if study.data.sample else ""
        st.markdown(f"**{markdown_text(study.data.name)}**{badge}")
        bind(
            st.selectbox, "Line", study.line, Study.viewing, key="line", options=study.claims.lines
        )
        threshold = st.empty()
        with st.container(gap="xsmall"):
            show_save_button("save")
            with st.popover("Open study", width="stretch"):
                uploader(f"A {SUFFIX} file made by Save study", "study_file", _open_upload)
            if has_unsaved_work():
                st.caption("Not saved yet")
        threshold.markdown(_threshold_text(study))
