"""Carries a tab's study over a reload or a dropped connection, in the server's memory alone."""

import gc
import secrets
import threading
import time
from typing import Any

import streamlit as st
from streamlit import runtime

from core.memo import forget_unused
from pages.widgets.server import BROWSER_COOKIE
from pages.widgets.shelf import MAX_IDLE_SECONDS, SWEEP_SECONDS, Shelf

_shelf = Shelf()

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


def _sweep() -> None:
    """Lets go of idle claims even if nobody visits."""
    while True:
        time.sleep(SWEEP_SECONDS)
        _shelf.drop_idle()
        forget_unused(MAX_IDLE_SECONDS)
        if runtime.exists():
            _end_closed_sessions(runtime.get_instance())
        gc.collect()  # reference cycles may hold the claims


def _end_closed_sessions(server: Any) -> None:
    """Streamlit has no public call for this, and left alone keeps them until another tab closes."""
    with server._session_mgr._storage_lock:
        expired = server._session_mgr._session_storage._cache.expire()
    for _, closed in expired:
        closed.session.shutdown()
        closed.session.session_state.clear()  # its event loop may still hold the last session
        server.media_file_mgr.remove_orphaned_files()  # a download goes only on the second pass


threading.Thread(target=_sweep, name="sweep", daemon=True).start()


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
            before = answer if isinstance(answer, dict) else {}
            if kept := _shelf.take(owner, str(before.get("id")), leave_copy=not before.get("own")):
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
