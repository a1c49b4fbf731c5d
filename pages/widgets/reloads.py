"""Carries a tab's study over a reload or a dropped connection, in the server's memory alone."""

import secrets

import streamlit as st

from pages.widgets.server import BROWSER_COOKIE
from pages.widgets.shelf import SHELF

# sessionStorage outlives a reload, but a duplicated tab gets a copy of it too. So a page marks it
# on leaving: an id found without that mark may belong to a tab that is still open.
_JS = """export default function ({ data, setStateValue }) {
  if (!data.tab) {
    const own = Boolean(window.tailwrightTab || sessionStorage.getItem("tailwright_left"));
    return setStateValue("tab", { id: sessionStorage.getItem("tailwright_tab"), own });
  }
  sessionStorage.setItem("tailwright_tab", (window.tailwrightTab = data.tab));
  window.onpagehide = () => sessionStorage.setItem("tailwright_left", "yes");
  window.onpageshow = () => sessionStorage.removeItem("tailwright_left");
  window.onpageshow();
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
        if answer is not None or not SHELF.holds_any(owner):
            st.session_state["tab"] = secrets.token_hex(8)
            before = answer if isinstance(answer, dict) else {}
            if kept := SHELF.take(owner, str(before.get("id")), leave_copy=not before.get("own")):
                st.session_state.update(study=kept.study, saved_digest=kept.saved_digest)
    component = st.components.v2.component("tab_memory", js=_JS)
    tab = st.session_state.get("tab")
    component(key="tab_memory", data={"tab": tab}, on_tab_change=lambda: None)
    if tab is None:
        st.stop()


def keep() -> None:
    state = st.session_state
    if "tab" in state and (owner := _owner()):
        SHELF.put(owner, state["tab"], state["study"], state.get("saved_digest", b""))
