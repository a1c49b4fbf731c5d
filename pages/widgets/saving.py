"""Save study: the click asks for the file, and the run that follows hands it to the browser.

The file holds the headline figures, which take a simulation, so it cannot be made on every run.
Nor can a download button make it on demand: Streamlit drops the button's callable at the next
rerun. So the finished file goes on a hidden download button, which a script presses once.

That press starts no run. One that began so soon would carry the old values of inputs that are
still being redrawn, and they would be taken for edits.
"""

import secrets
import time
from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.errors import InputError
from core.findings.overview.saving import saved_bytes
from core.study.archive import SUFFIX
from core.study.study import Study
from pages.widgets.display import working
from pages.widgets.sidebar import file_name
from pages.widgets.state import current_study, mark_saved

_SECONDS_ON_OFFER = 60
"""The hidden button stays so long, so that a quick rerun cannot remove it before it is pressed."""

# Streamlit loads a download button's code on first use, so the button may come after the script.
_JS = """export default function ({ data: key }) {
  const timer = setInterval(() => {
    const button = document.querySelector(`.st-key-${key} button`);
    if (!button) return;
    clearInterval(timer);
    if (window.tailwrightSaved === key) return;
    window.tailwrightSaved = key;
    button.click();
  }, 30);
  return () => clearInterval(timer);
}"""


@dataclass(frozen=True)
class _File:
    content: bytes
    name: str
    key: str
    made_at: float


def hand_over_file(unseen: DeltaGenerator) -> None:
    """Meets the request of a Save button, if there is one. `unseen` is a hidden container."""
    state = st.session_state
    if state.pop("is_save_pressed", False):
        state["to_save"] = current_study()  # kept until the file is made, whatever reruns
    if "to_save" in state:
        _make_file(state["to_save"])
        del state["to_save"]
    if (file := state.get("saved_file")) is None:
        return
    if time.monotonic() - file.made_at > _SECONDS_ON_OFFER:
        del state["saved_file"]
        return
    with unseen:
        st.download_button(
            "Study file",
            file.content,
            file_name=file.name,
            mime="application/octet-stream",
            key=file.key,
            on_click="ignore",
        )
        st.components.v2.component("press_download", js=_JS)(key="press_download", data=file.key)


def _make_file(study: Study) -> None:
    try:
        with working("Saving the study with its figures"):
            content = saved_bytes(study)
    except InputError as refusal:
        st.session_state["refusal"] = f"This study cannot be saved. {refusal}"
        return
    key = f"saved_file_{secrets.token_hex(8)}"
    st.session_state["saved_file"] = _File(content, file_name(study, SUFFIX), key, time.monotonic())
    mark_saved(study)
