"""A released class that the server no longer uses: joining a reply's head and body gains nothing."""

import asyncio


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
