"""Serves a page to this machine alone, and asks nothing of any other."""

import os
import socket
import sys
import warnings
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import solara
import solara.server.settings
import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.responses import PlainTextResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from ...network.errors import InputError

HOST, USUAL_PORT = "127.0.0.1", 8765
_pages: list[Callable[[], Any]] = []


@solara.component
def Page() -> None:
    """solara finds this by its name."""
    _pages[-1]()


def serve(page: Callable[[], Any], port: int | None, opens_browser: bool) -> None:
    """Serve until the process is interrupted. With no `port`, the usual one or else a free one."""
    with _listening(port) as listener:
        _pages.append(page)
        app, url = _app(), f"http://{HOST}:{listener.getsockname()[1]}"
        print(f"Open {url} in a browser. Press Ctrl-C here to stop.", flush=True)
        # With no screen, Python would start a text browser in this terminal.
        if opens_browser and (
            sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ}
        ):
            webbrowser.open(url)
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2)
        with warnings.catch_warnings(), suppress(KeyboardInterrupt):
            warnings.filterwarnings("ignore", "Cookies with samesite")  # of pages in others' frames
            uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except (OSError, OverflowError) as error:
        if port is None:
            return socket.create_server((HOST, 0))
        reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        problem = f"{port} cannot be used ({reason}). Give another, or 0 for any free one."
        raise InputError("port", problem) from None


def _app() -> Starlette:
    settings = solara.server.settings
    settings.telemetry.mixpanel_enable = False
    settings.main.mode, settings.kernel.cull_timeout = "production", "1h"
    settings.theme.loader, settings.theme.show_banner, settings.theme.title = (
        "plain",
        False,
        "tierflow",
    )
    solara.settings.assets.proxy = True
    from solara.server import app, starlette

    if "__default__" not in app.apps:
        app.apps["__default__"] = app.AppScript(f"{__name__}:Page")
    # solara's own route would fetch from the internet whatever its package of assets lacks.
    assets = Mount("/_solara/cdn", StaticFiles(directory=settings.assets.proxy_cache_dir))
    return Starlette(
        routes=[assets, *starlette.routes],
        middleware=[Middleware(OwnPagesOnly)],
        lifespan=starlette.lifespan,
    )


class OwnPagesOnly:
    """Refuses what a page of another site sends through the user's browser."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] != "lifespan" and not _is_own(Headers(scope=scope)):
            refusal = PlainTextResponse(f"Open this page at http://{HOST} and its port.", 403)
            answer = refusal if scope["type"] == "http" else WebSocketClose()
        await answer(scope, receive, send)


def _is_own(headers: Headers) -> bool:
    host = headers.get("host", "")
    is_local = host.partition(":")[0] in (HOST, "localhost")
    return is_local and headers.get("origin", f"http://{host}") == f"http://{host}"
