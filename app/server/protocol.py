"""uvicorn's HTTP protocol, with a reply's head and body sent together.

By itself it makes a system call for each, and every call hands the GIL to the writer and must win it back.
"""

import asyncio

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


class JoiningTransport(asyncio.Transport):
    """For one reply. Its first write waits for the second, but not beyond this turn of the event loop."""

    def __init__(self, inner: asyncio.Transport, loop: asyncio.AbstractEventLoop) -> None:
        self._inner, self._loop = inner, loop
        self._head: bytes | None = None

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if self._head is None:
            self._head = bytes(data)
            self._loop.call_soon(self._flush)
        else:
            head, self._head = self._head, b""
            self._inner.write(head + data if head else data)

    def _flush(self) -> None:
        if self._head and not self._inner.is_closing():
            self.write(b"")

    def is_closing(self) -> bool:
        return self._inner.is_closing()

    def close(self) -> None:
        self._flush()
        self._inner.close()


class JoiningProtocol(HttpToolsProtocol):
    def on_headers_complete(self) -> None:
        earlier = self.cycle
        super().on_headers_complete()
        # An upgrade to a WebSocket makes no new cycle.
        if self.cycle is not earlier:
            self.cycle.transport = JoiningTransport(self.transport, self.loop)
