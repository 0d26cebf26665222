"""uvicorn writes a reply's head and body apart. For an order, the second write costs a tenth of it all."""

import asyncio

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.http.express import ORDER_PATH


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
        super().on_headers_complete()
        # An upgrade to a WebSocket gets no path here, and no cycle.
        if self.scope.get("path") == ORDER_PATH:
            self.cycle.transport = JoiningTransport(self.transport, self.loop)
