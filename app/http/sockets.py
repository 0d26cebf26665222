"""What the WebSocket feeds share."""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from litestar import WebSocket
from litestar.exceptions import WebSocketDisconnect

Socket = WebSocket[Any, Any, Any]


def login_of(socket: Socket) -> str | None:
    """A browser sends its cookie with a socket that any site opens, so the site must be this one."""
    is_ours = urlsplit(socket.headers.get("origin", "")).netloc == socket.headers.get("host")
    return socket.cookies.get(socket.app.state.service.cookie_name("login")) if is_ours else None


async def serve_socket(socket: Socket, sending: Coroutine[Any, Any, None]) -> None:
    """Until `sending` ends or the client goes."""
    await socket.accept()
    tasks = [asyncio.create_task(work) for work in (sending, _until_gone(socket))]
    try:
        done, _running = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        with suppress(WebSocketDisconnect, OSError):
            for task in done:
                task.result()
    finally:
        for task in tasks:
            task.cancel()


async def _until_gone(socket: Socket) -> None:
    """What a client sends is ignored."""
    while (await socket.receive())["type"] != "websocket.disconnect":
        pass
