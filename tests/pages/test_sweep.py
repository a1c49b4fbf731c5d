"""The sweep against stand-ins. tests/browser/test_journey.py runs it in a real server."""

import asyncio
import threading
from types import SimpleNamespace
from unittest.mock import MagicMock

from pages.widgets import server, shelf, sweep


def test_the_sweep_outlives_failures_and_ends_sessions_on_the_event_loop(monkeypatch, caplog):
    threads = []
    broken, sound = MagicMock(), MagicMock()
    broken.shutdown.side_effect = RuntimeError("a session that will not end")
    sound.shutdown.side_effect = lambda: threads.append(threading.current_thread())
    runtime = MagicMock()
    runtime._session_mgr._session_storage._cache.expire.return_value = [
        ("id", SimpleNamespace(session=session)) for session in (broken, sound)
    ]
    monkeypatch.setattr(sweep.runtime, "get_instance", lambda: runtime)
    monkeypatch.setattr(sweep, "forget_unused", MagicMock(side_effect=KeyError("a lost result")))
    monkeypatch.setattr(sweep, "gc", MagicMock())
    monkeypatch.setattr(shelf, "SWEEP_SECONDS", 0)
    monkeypatch.setattr(server, "start_warm_up", lambda: None)
    monkeypatch.setattr(server, "imports_done", lambda: asyncio.sleep(0))

    async def serve():
        async with server._background_work(None):
            for _ in range(10):  # each turn of the loop lets the sweep take one step
                await asyncio.sleep(0)
        await asyncio.sleep(0)
        assert asyncio.all_tasks() == {asyncio.current_task()}

    asyncio.run(serve())
    assert len(threads) > 1 and set(threads) == {threading.current_thread()}
    assert broken.session_state.clear.call_count == sweep.gc.collect.call_count == len(threads)
    assert "a lost result" in caplog.text and "will not end" in caplog.text
