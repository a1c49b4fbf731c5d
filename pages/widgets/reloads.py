"""Carries a tab's study over a reload or a dropped connection, in the server's memory alone."""

import secrets

import streamlit as st

from pages.widgets.server import BROWSER_COOKIE
from pages.widgets.shelf import Shelf

_shelf = Shelf()

# sessionStorage is the tab's own and outlives a reload, so it can tell two tabs apart.
_JS = """export default function ({ data, setStateValue }) {
  if (data.tab) sessionStorage.setItem("tailwright_tab", data.tab);
  else setStateValue("tab", sessionStorage.getItem("tailwright_tab") ?? "");
}"""


def _owner() -> str | None:
    secret = st.context.cookies.get(BROWSER_COOKIE)
    return f"{secret} {st.user.get('email', '')}" if isinstance(secret, str) and secret else None


def restore() -> None:
    """On a session's first run, take back what its tab left. May end the run to ask the tab."""
    if (owner := _owner()) is None:
        return
    if "tab" not in st.session_state:
        answer = st.session_state.get("tab_memory", {}).get("tab")
        if answer is not None or not _shelf.holds_any(owner):
            st.session_state["tab"] = secrets.token_hex(8)
            if kept := _shelf.take(owner, str(answer)):
                st.session_state.update(study=kept.study, saved_digest=kept.saved_digest)
    component = st.components.v2.component("tab_memory", js=_JS)
    tab = st.session_state.get("tab")
    component(key="tab_memory", data={"tab": tab}, on_tab_change=lambda: None)
    if tab is None:
        st.stop()


def keep() -> None:
    state = st.session_state
    if "tab" in state and (owner := _owner()):
        _shelf.put(owner, state["tab"], state["study"], state.get("saved_digest", b""))
