"""What goes out on one connection, under the numbers that the writer has given."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager

from app.fix.framing import body_of, framed, sending_time
from app.fix.orders import Outgoing, message_of
from auctions.fix.messages import Report, unpack

LARGEST_BACKLOG_BYTES = 8 * 2**20
Stored = Callable[[int], Awaitable[list[tuple[int, bytes]]]]
"""Gives the next stored reports from a number on."""


class Outbound:
    def __init__(self, transport: asyncio.Transport) -> None:
        self.transport = transport
        self.target = ""
        self.exec_prefix = ""
        """With a message's number it makes an ExecID, which a resend repeats."""
        self.last_number = 0
        self.sent_at = time.monotonic()
        self.has_room = asyncio.Event()
        self.has_room.set()
        self.is_muted = False
        """After our Logout. What is reported from then on waits for a resend."""
        self._unsent: list[bytes] = []
        self._prepared: dict[tuple[str, int, bytes], list[bytes]] = {}
        self._held_bytes: int | None = None

    def add(self, first_number: int, messages: list[Outgoing]) -> None:
        logout = next((place for place, (kind, _body) in enumerate(messages, 1) if kind == "5"), None)
        self._add_frames(first_number, self._frames(first_number, messages[:logout]))
        self.is_muted |= logout is not None

    def prepare(self, first_number: int, packed: bytes) -> None:
        """Reports that are not committed yet. Only `add_reports` of the very same ones sends them."""
        self._prepared[self.exec_prefix, first_number, packed] = self._report_frames(first_number, packed)

    def add_reports(self, first_number: int, packed: bytes) -> None:
        prepared = self._prepared.pop((self.exec_prefix, first_number, packed), None)
        self._add_frames(first_number, prepared or self._report_frames(first_number, packed))

    def _add_frames(self, first_number: int, frames: list[bytes]) -> None:
        if frames and not self.is_muted:
            self._unsent += frames
            self.last_number = first_number + len(frames) - 1
            if self._held_bytes is not None:
                self._held_bytes += sum(map(len, frames))

    def _frames(self, first_number: int, messages: list[Outgoing]) -> list[bytes]:
        now, target = sending_time(), self.target
        return [
            framed(kind, target, number, now, body)
            for number, (kind, body) in enumerate(messages, first_number)
        ]

    def _report_frames(self, first_number: int, packed: bytes) -> list[bytes]:
        return self._frames(first_number, self._messages(first_number, unpack(packed)))

    def _messages(self, first_number: int, reports: list[Report]) -> list[Outgoing]:
        return [
            message_of(one, f"{self.exec_prefix}{number}") for number, one in enumerate(reports, first_number)
        ]

    def flush(self) -> None:
        """A reader that has fallen too far behind is cut off. Its reports wait in the database."""
        if self._unsent and self._held_bytes is None:
            self._write(self._unsent)
            self._unsent = []
        self._prepared.clear()
        if (
            not self.transport.is_closing()
            and self.transport.get_write_buffer_size() + (self._held_bytes or 0) > LARGEST_BACKLOG_BYTES
        ):
            self.transport.abort()

    def _write(self, frames: list[bytes]) -> None:
        self.sent_at = time.monotonic()
        if not self.transport.is_closing():
            self.transport.write(b"".join(frames))

    async def resend(self, first: int, last: int, stored: Stored) -> None:
        """At the reader's pace. Newer messages wait until it is over. A `last` of 0 means all."""
        self.flush()
        last = min(last or self.last_number, self.last_number)
        with self.holding():
            while first <= last and not self.transport.is_closing():
                rows = await stored(first)
                reached = min(rows[-1][0], last) if rows else last
                found = [one for row in rows for one in self._numbered(*row) if first <= one[0] <= reached]
                self._write(list(self._again(first, reached, found)))
                first = reached + 1
                await self.has_room.wait()

    @contextmanager
    def holding(self) -> Iterator[None]:
        """What is added meanwhile goes out afterwards."""
        self._held_bytes = 0
        try:
            yield
        finally:
            self._held_bytes = None
            self.flush()

    def _numbered(self, last_number: int, packed: bytes) -> Iterator[tuple[int, Outgoing]]:
        first = last_number - len(reports := unpack(packed)) + 1
        return enumerate(self._messages(first, reports), first)

    def _again(self, first: int, last: int, found: list[tuple[int, Outgoing]]) -> Iterator[bytes]:
        now = sending_time()
        for number, message in (*found, (last + 1, None)):
            if number > first:
                yield framed("4", self.target, first, now, body_of((36, number), (123, "Y")), is_resent=True)
            if message is not None:
                yield framed(message[0], self.target, number, now, message[1], is_resent=True)
            first = number + 1
