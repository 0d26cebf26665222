"""Between the connections and the writer. All but `hear` and `preview` run on the event loop."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any, Protocol

from app.fix.orders import Outgoing
from app.fix.outbound import Outbound
from app.service.mailbox import Mailbox
from app.service.running import Service
from auctions.fix.messages import AnyRequest, ConnectionEnded, Numbered, Reported
from auctions.fix.requests import TakeFixRequests
from auctions.fix.sessions import NumberFixMessages, Turn
from core.base.access import Actor
from core.store.command import Command, Prepared
from core.store.writer import MemoryQuery, Unavailable

log = logging.getLogger(__name__)

MOST_REQUESTS_IN_A_COMMAND = 200
Done = Callable[[object], None]
"""Gets an outcome, or the exception in its place."""
_Call = tuple[Callable[[Any], None], object]


class Receiver(Protocol):
    outbound: Outbound

    def deliver(self, connection: int, first_number: int, content: bytes | list[Outgoing]) -> None: ...

    def flush(self) -> None: ...

    def lose(self, connection: int) -> None: ...


class Dispatch:
    def __init__(self, service: Service) -> None:
        self.receivers: dict[int, Receiver] = {}
        """By connection."""
        self.tickets = count(time.time_ns())
        self.heard: set[type] = {Reported, Numbered, ConnectionEnded}
        """A standby hears only the kinds that are relayed."""
        self._service = service
        self._listeners: dict[type, list[Callable[[Any], None]]] = {}
        self._loop = asyncio.get_running_loop()
        self._mailbox = Mailbox(self._loop, self._drain)
        self._touched: set[Receiver] = set()
        self._unnumbered: dict[tuple[int, int], list[Outgoing]] = {}
        self._gathered: defaultdict[int, list[tuple[Actor, Turn, list[AnyRequest], Done]]] = defaultdict(list)
        self._preparing: set[asyncio.Task[None]] = set()

    def listen(self, kind: type, listener: Callable[[Any], None]) -> None:
        self.heard.add(kind)
        self._listeners.setdefault(kind, []).append(listener)

    def hear(self, events: Sequence[object]) -> None:
        """On the writer's thread, after the commit."""
        if self.receivers and (heard := [event for event in events if type(event) in self.heard]):
            self._post(self._take, heard)

    def preview(self, events: Sequence[object]) -> None:
        """On the writer's thread. The loop spells the reports out while the commit waits for the disk."""
        if self.receivers and (reported := [event for event in events if type(event) is Reported]):
            self._post(self._prepare, reported)

    def _prepare(self, events: list[Reported]) -> None:
        for event in events:
            if (receiver := self.receivers.get(event.connection)) is not None:
                receiver.outbound.prepare(event.first_number, event.packed)

    def _post(self, call: Callable[[Any], None], value: object) -> None:
        self._mailbox.post((call, value))

    def _drain(self, posted: Iterator[_Call]) -> None:
        for call, value in posted:
            try:
                call(value)
            except Exception:
                # A message that has a number and was not sent must not be followed by others.
                log.exception("A FIX message could not be delivered")
                for connection, receiver in list(self.receivers.items()):
                    receiver.lose(connection)
        touched, self._touched = self._touched, set()
        for receiver in touched:
            receiver.flush()

    def _take(self, events: list[Any]) -> None:
        for event in events:
            if (listeners := self._listeners.get(type(event))) is not None:
                for listener in listeners:
                    listener(event)
            elif (receiver := self.receivers.get(event.connection)) is None:
                continue
            elif type(event) is ConnectionEnded:
                receiver.lose(event.connection)
            else:
                is_report = type(event) is Reported
                content = (
                    event.packed if is_report else self._unnumbered.pop((event.ticket, event.connection), [])
                )
                receiver.deliver(event.connection, event.first_number, content)
                self._touched.add(receiver)

    def send(self, work: Command[Any] | MemoryQuery[Any], user_id: int | None, done: Done) -> None:
        try:
            self._service.exchange.writer.send(work, partial(self._post, done), user_id)
        except Unavailable as error:
            self._post(done, error)

    async def outcome_of(self, work: Command[Any] | MemoryQuery[Any], user_id: int | None) -> Any:
        """Or the exception in its place."""
        future: asyncio.Future[Any] = self._loop.create_future()
        self.send(work, user_id, lambda outcome: None if future.done() else future.set_result(outcome))
        return await future

    def number(self, messages: Sequence[tuple[Turn, list[Outgoing]]], done: Done | None = None) -> None:
        """They go out once the writer has stored their numbers. A connection whose numbers fail is lost."""
        ticket = next(self.tickets)
        self._unnumbered |= {(ticket, turn.connection): own for turn, own in messages}

        def finish(outcome: object) -> None:
            for turn, _own in messages:
                self._unnumbered.pop((ticket, turn.connection), None)
                if isinstance(outcome, Exception) and (receiver := self.receivers.get(turn.connection)):
                    receiver.lose(turn.connection)
            if done is not None:
                done(outcome)

        wanted = [(turn, len(own)) for turn, own in messages]
        self.send(NumberFixMessages(wanted, ticket, int(time.time())), None, finish)

    def request(self, actor: Actor, turn: Turn, requests: list[AnyRequest], done: Done) -> None:
        """What one trader's sessions send in one round of the loop shares a command."""
        if not self._gathered:
            self._loop.call_soon(self._send_gathered)
        self._gathered[actor.user_id or 0].append((actor, turn, requests, done))

    def _send_gathered(self) -> None:
        gathered, self._gathered = self._gathered, defaultdict(list)
        for parts in gathered.values():
            first = size = 0
            for place, part in enumerate(parts, start=1):
                size += len(part[2])
                if size >= MOST_REQUESTS_IN_A_COMMAND or place == len(parts):
                    self._send_parts(parts[first:place])
                    first, size = place, 0

    def _send_parts(self, parts: list[tuple[Actor, Turn, list[AnyRequest], Done]]) -> None:
        def finish(outcome: object) -> None:
            for part in parts:
                part[3](outcome)

        actor, command = (
            parts[0][0],
            TakeFixRequests([(turn, requests) for _actor, turn, requests, _done in parts]),
        )
        if (preparation := command.preparation()) is None:
            self.send(command, actor.user_id, finish)
            return

        async def prepare() -> None:
            service = self._service
            try:
                found = await service.queues.signatures.run(
                    actor.member_id, service.exchange.read, actor, preparation
                )
            except Exception as error:
                finish(error)
            else:
                self.send(Prepared(command, found), actor.user_id, finish)

        self._preparing.add(task := asyncio.create_task(prepare()))
        task.add_done_callback(self._preparing.discard)
