"""Works out the first study's Overview while the first browser is still loading the app."""

import asyncio
import gc
import threading

from starlette.types import ASGIApp, Receive, Scope, Send

_imported = threading.Event()


def _warm_up() -> None:
    try:
        from core.findings.overview import answers
        from core.findings.overview.questions import questions
        from core.findings.overview.trust import all_cautions
        from pages.widgets.first_study import first_study
    finally:
        _imported.set()
    gc.freeze()  # modules live for ever, so later collections need not visit them
    study = first_study()[0]
    for work in (answers.surplus_figures, answers.range_details, questions, all_cautions):
        work(study)


def start_warm_up() -> None:
    threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()


async def imports_done() -> None:
    """Two threads cannot safely import pandas at once, so whoever needs the models waits here."""
    if not _imported.is_set():
        await asyncio.to_thread(_imported.wait)


class AfterImports:
    """Makes sessions wait for the warm-up's imports."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await imports_done()
        await self.app(scope, receive, send)
