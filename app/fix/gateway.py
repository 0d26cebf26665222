"""Accepting connections, letting them log on, and watching over them."""

import asyncio
import logging
import socket
import time
from collections.abc import Coroutine
from contextlib import suppress
from typing import cast

from app.fix.dispatch import Dispatch
from app.fix.framing import (
    BEGIN_STRING,
    EXCHANGE,
    LARGEST_MESSAGE_BYTES,
    Frames,
    Pairs,
    TooLarge,
    body_of,
    pairs_of,
)
from app.fix.inbound import is_timely
from app.fix.market_data import MarketData
from app.fix.market_status import MarketStatus
from app.fix.orders import Fields
from app.fix.outbound import Outbound
from app.fix.session import Session
from app.fix.validation import IDENTIFIER, fault_in
from app.service.fix_sweep import VOUCH_SECONDS
from app.service.limits import TooOften
from app.service.running import Service
from core.base.access import Actor, Role, Scope
from core.reference.members.directory import AccessChanged
from core.reference.members.tables import CredentialKind
from core.store.writer import EventsMissed

log = logging.getLogger(__name__)

LOGON_SECONDS = 10
LONGEST_HEARTBEAT_SECONDS = 3600
MOST_CONNECTIONS, MOST_NOT_LOGGED_ON = 2000, 500
MOST_WAITING_STEPS = 1000
"""Past so many, nothing more is read from a connection until some are done."""
TICK_SECONDS = 0.1
_STOP_SECONDS = 3


class Gateway:
    """Made and used on the event loop."""

    def __init__(self, service: Service) -> None:
        self.service, self.dispatch = service, Dispatch(service)
        self.market, self.status = MarketData(service, self.dispatch), MarketStatus(service, self.dispatch)
        self.dispatch.listen(AccessChanged, self._doubt)
        self.dispatch.listen(EventsMissed, self._lose_all)
        self.connections: set[Connection] = set()
        self.sessions: dict[tuple[int | None, str], Session] = {}
        """By user and SenderCompID."""

    async def start(self, listener: socket.socket) -> None:
        self.service.exchange.writer.listeners.append(self.dispatch.hear)
        self.service.exchange.writer.previewers.append(self.dispatch.preview)
        self._server = await asyncio.get_running_loop().create_server(lambda: Connection(self), sock=listener)
        self._watching = asyncio.create_task(self._watch())

    async def stop(self) -> None:
        self._server.close()
        sessions = list(self.sessions.values())
        for session in sessions:
            session.log_out("The exchange is stopping", awaits_reply=False)
            session.steps.advance()
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*(one.ended.wait() for one in sessions)), _STOP_SECONDS)
        self._watching.cancel()
        for connection in list(self.connections):
            connection.transport.abort()
        self.service.exchange.writer.listeners.remove(self.dispatch.hear)
        self.service.exchange.writer.previewers.remove(self.dispatch.preview)

    async def _watch(self) -> None:
        vouched_at = time.monotonic()
        while True:
            await asyncio.sleep(TICK_SECONDS)
            now = time.monotonic()
            for connection in list(self.connections):
                connection.tick(now)
            if now >= vouched_at + VOUCH_SECONDS:
                vouched_at, turns = now, [one.session.turn() for one in self.connections if one.session]
                if turns:
                    self.dispatch.number([(turn, []) for turn in turns])

    def _doubt(self, event: AccessChanged) -> None:
        for connection in self.connections:
            if connection.session and connection.session.actor.user_id == event.user_id:
                connection.check_access()

    def _lose_all(self, _event: EventsMissed) -> None:
        """Reports may have been numbered that nobody here has heard of. Clients log on again, and ask."""
        for connection, receiver in list(self.dispatch.receivers.items()):
            receiver.lose(connection)


class Connection(asyncio.Protocol):
    def __init__(self, gateway: Gateway) -> None:
        self.session: Session | None = None
        self._gateway, self._service, self._frames = gateway, gateway.service, Frames()
        self._opened_at = self._checked_at = time.monotonic()
        self._token = ""
        self._is_reading, self._is_lost = True, False
        self._task: asyncio.Task[None] | None = None
        """While it logs on, or its token is looked up, no message is taken."""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._outbound, others = Outbound(self.transport), self._gateway.connections
        if len(others) >= MOST_CONNECTIONS or len(others) - len(self._gateway.sessions) >= MOST_NOT_LOGGED_ON:
            self.transport.abort()
        others.add(self)

    def data_received(self, data: bytes) -> None:
        self._frames.add(data)
        if self.session is not None:
            self.session.heard_at = time.monotonic()
            if self._service.passes.remembered(CredentialKind.TOKEN, self._token) is None:
                self.check_access()
        self._read()

    def pause_writing(self) -> None:
        self._outbound.has_room.clear()

    def resume_writing(self) -> None:
        self._outbound.has_room.set()

    def connection_lost(self, exc: Exception | None) -> None:
        self._gateway.connections.discard(self)
        self._is_lost = True
        if self.session is not None and self._task is None:
            self.session.disconnected()

    def tick(self, now: float) -> None:
        if self.session is not None:
            self.session.tick(now, is_reading=self._is_reading)
            # A token or an authority can run out by the clock, of which no event tells.
            if now > self._checked_at + 1:
                self._checked_at = now
                if self._service.passes.remembered(CredentialKind.TOKEN, self._token) is None:
                    self.check_access()
        elif self._task is None and now > self._opened_at + LOGON_SECONDS:
            self.transport.abort()

    def _read(self) -> None:
        session = self.session
        try:
            while self._may_take() and (frame := self._frames.next()) is not None:
                if session is None:
                    self._wait_for(self._log_on(pairs_of(frame)))
                else:
                    session.receive_frame(frame)
        except TooLarge:
            self._frames = Frames()
            if session is None:
                self.transport.abort()
            else:
                session.log_out(f"A message is at most {LARGEST_MESSAGE_BYTES} bytes", awaits_reply=False)
        if session is not None:
            session.steps.advance()
        if self._is_reading != (wanted := self._may_take()) and not self.transport.is_closing():
            self._is_reading = wanted
            self.transport.resume_reading() if wanted else self.transport.pause_reading()
            if session is not None:
                session.heard_at = time.monotonic()

    def _may_take(self) -> bool:
        if self._task is not None or self.transport.is_closing():
            return False
        return self.session is None or len(self.session.steps.waiting) < MOST_WAITING_STEPS

    def _resume(self) -> None:
        if not self._is_reading:
            self._read()

    def _wait_for(self, work: Coroutine[None, None, None]) -> None:
        def finish(task: asyncio.Task[None]) -> None:
            self._task = None
            if not task.cancelled() and (error := task.exception()):
                log.error("A FIX connection failed", exc_info=error)
                self.transport.abort()
            if self._is_lost and self.session is not None:
                self.session.disconnected()
            self._read()

        self._task = asyncio.create_task(work)
        self._task.add_done_callback(finish)

    def check_access(self) -> None:
        async def check(session: Session) -> None:
            if await self._identify() is None:
                session.log_out("The token is no longer valid", awaits_reply=False)

        if self._task is None and self.session is not None and self.session.leaves_at is None:
            self._wait_for(check(self.session))

    async def _identify(self) -> Actor | None:
        actor = await self._service.passes.identify(CredentialKind.TOKEN, self._token)
        return actor if actor.role is Role.TRADER else None

    async def _log_on(self, pairs: Pairs | None) -> None:
        """What is not a sound Logon to this exchange gets no answer at all."""
        fields: Fields = dict(pairs or ())
        is_logon = pairs and (fields["8"], fields["35"]) == (BEGIN_STRING, "A") and not fault_in(pairs)
        if is_logon and fields["56"] == EXCHANGE and IDENTIFIER(fields["49"]) and is_timely(fields):
            self._outbound.target, self._token = fields["49"], fields.get("554", "")
            if isinstance(actor := await self._admit(fields), Actor):
                await self._begin(actor, fields)
            else:
                self._outbound.add(1, [("5", body_of((58, actor)))])
                self._outbound.flush()
        if self.session is None:
            self.transport.close()

    async def _admit(self, fields: Fields) -> Actor | str:
        if fields["98"] != "0" or not 0 <= int(fields["108"]) <= LONGEST_HEARTBEAT_SECONDS:
            return f"EncryptMethod must be 0, and HeartBtInt from 0 to {LONGEST_HEARTBEAT_SECONDS}"
        if fields.get("141") == "Y" and int(fields["34"]) != 1:
            return "A Logon with ResetSeqNumFlag has MsgSeqNum 1"
        if (actor := await self._identify()) is None:
            return "Password must be a trader's API token"
        if fields.get("8014") == "Y" and actor.scopes is not None and Scope.READ not in actor.scopes:
            return "A drop copy needs a token that may read"
        try:
            self._service.commands.count(actor.user_id)
        except TooOften:
            return "Too many requests. Try again in a second."
        return actor

    async def _begin(self, actor: Actor, fields: Fields) -> None:
        gateway, key = self._gateway, (actor.user_id, fields["49"])
        while (earlier := gateway.sessions.get(key)) is not None and not earlier.ended.is_set():
            if not earlier.outbound.transport.is_closing():
                return
            await earlier.ended.wait()
        address = str((self.transport.get_extra_info("peername") or ("",))[0])
        session = gateway.sessions[key] = Session(
            self._service, gateway.dispatch, gateway.market, gateway.status, self._outbound, actor, address
        )
        session.on_step, session.on_end = self._resume, lambda: gateway.sessions.pop(key, None)
        try:
            self.session = session if await session.log_on(fields) else None
        finally:
            if self.session is None:
                session.disconnected()
