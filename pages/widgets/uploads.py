"""An uploader that hands over its files once and then lets go of them."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def _widget_key(name: str) -> str:
    return f"{name}_{st.session_state.get(f'{name}_taken', 0)}"


def uploader(label: str, name: str, on_upload: Callable[[], None], **options: Any) -> None:
    st.file_uploader(label, key=_widget_key(name), on_change=on_upload, **options)


def take_upload(name: str) -> tuple[str, bytes] | None:
    """The file's name and content. The uploader is empty again afterwards."""
    return next(iter(take_uploads(name)), None)


def take_uploads(name: str) -> list[tuple[str, bytes]]:
    """The same for an uploader that accepts several files."""
    if not (given := st.session_state.get(_widget_key(name))):
        return []
    files = given if isinstance(given, list) else [given]
    st.session_state[f"{name}_taken"] = st.session_state.get(f"{name}_taken", 0) + 1
    # Streamlit holds a replaced uploader's file until the session ends, and has no public way out.
    if context := get_script_run_ctx():
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
    return [(file.name, file.getvalue()) for file in files]
