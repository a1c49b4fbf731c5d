"""Lets go of idle claims at intervals, even if nobody visits.

Claims are held in three places: on the shelf, in cached results, and in the sessions of closed
tabs. The sweep is a task on the server's event loop, because Streamlit shuts a session down only
from that thread (see `Runtime.close_session`). It starts and ends with the server.
"""

import asyncio
import gc
import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from streamlit import runtime

from core.memo import forget_unused
from pages.widgets import shelf

_log = logging.getLogger(__name__)


async def keep_sweeping() -> None:
    while True:
        await asyncio.sleep(shelf.SWEEP_SECONDS)
        _attempt_each(
            [
                shelf.SHELF.drop_idle,
                partial(forget_unused, shelf.MAX_IDLE_SECONDS),
                _end_closed_sessions,
                gc.collect,  # reference cycles may hold the claims
            ]
        )


def _attempt_each(steps: Sequence[Callable[[], object]]) -> None:
    """A step that fails is logged. It must not stop the others, or the next sweep."""
    for step in steps:
        try:
            step()
        except Exception:
            _log.exception("A step of letting go of idle claims failed. The others go on.")


def _end_closed_sessions() -> None:
    """Streamlit has no public call for this, and left alone keeps them until another tab closes."""
    server: Any = runtime.get_instance()
    with server._session_mgr._storage_lock:
        expired = server._session_mgr._session_storage._cache.expire()
    for _, closed in expired:
        _attempt_each([closed.session.shutdown, partial(_empty, closed.session.session_state)])
    if expired:
        server.media_file_mgr.remove_orphaned_files()  # a download goes only on the second pass


def _empty(state: Any) -> None:
    """The event loop may still hold the last session, so its state must hold nothing.

    Streamlit's `clear` leaves the widgets' callbacks, which refer to the claims.
    """
    state.clear()
    state._new_widget_state.widget_metadata.clear()
