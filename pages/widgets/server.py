"""What the web server does besides running pages."""

import asyncio
import secrets
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.formparsers import MultiPartParser
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pages.widgets.warm_up import AfterImports, imports_done, start_warm_up

BROWSER_COOKIE = "tailwright_browser"
_IF_CHANGED = (b"if-none-match", b"if-modified-since")


class BrowserCookie:
    """Gives each browser a secret, by which it finds its study again after a reload.

    A cookie rather than a part of the URL, so that sharing a link shares no claims.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or BROWSER_COOKIE in Request(scope).cookies:
            return await self.app(scope, receive, send)

        # A browser keeps its copy of the page longer than the cookie. Told that the copy is still
        # good, it would get no new cookie, so it is sent the page itself.
        headers = [(name, value) for name, value in scope["headers"] if name not in _IF_CHANGED]
        scope = {**scope, "headers": headers}

        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("content-type", "").startswith("text/html"):
                    cookie = f"{BROWSER_COOKIE}={secrets.token_urlsafe(32)}"
                    secure = "; Secure" if scope["scheme"] == "https" else ""
                    headers.append(
                        "set-cookie", f"{cookie}; Path=/; HttpOnly; SameSite=Lax{secure}"
                    )
                    # A cached page would bring no cookie, or someone else's.
                    headers["cache-control"] = "no-store"
            await send(message)

        await self.app(scope, receive, send_with_cookie)


def _show_internal_error(error: Exception) -> bool:
    st.error(
        "Tailwright met a fault of its own here, so it shows no figure rather than a wrong one. "
        "Your study is unharmed: save it, and pass on the details from the server's log."
    )
    return True


async def _sweep() -> None:
    await imports_done()
    from pages.widgets.sweep import keep_sweeping

    await keep_sweeping()


@asynccontextmanager
async def _background_work(app: object) -> AsyncIterator[None]:
    start_warm_up()
    sweeping = asyncio.create_task(_sweep())
    try:
        yield
    finally:
        sweeping.cancel()


def app_options() -> dict[str, Any]:
    # Starlette would spool an upload over 1 MB to disk; claims go there only when the user saves.
    MultiPartParser.spool_max_size = sys.maxsize
    return {
        "lifespan": _background_work,
        "middleware": [Middleware(BrowserCookie), Middleware(AfterImports)],
        "on_script_error": _show_internal_error,
    }
