"""One WebSocket connection to the market feed. docs/trading-api.md describes its messages."""

import asyncio
from functools import partial

import msgspec

from app.http.caller import language_of
from app.http.problems import http_problem_of
from app.http.sockets import Socket, serve_socket
from app.service.answers import answer_to
from app.service.feeds.market_hub import Subscriber, announce_snapshot
from app.service.limits import TooOften
from app.service.requester import NotLoggedIn
from app.service.running import Service
from core.base.access import Scope
from core.base.i18n import Localizer
from core.base.inputs import lookup_code
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.members.tables import CredentialKind
from core.store.writer import Unavailable

MOST_INSTRUMENTS = 20
HEARTBEAT_SECONDS = 5


class _Connection:
    def __init__(self, socket: Socket, kind: CredentialKind, secret: str | None) -> None:
        self._socket = socket
        self._service: Service = socket.app.state.service
        self._credential = (kind, secret)
        self._reader = Localizer(language_of(socket), self._service.zone)
        self._number = 0

    async def run(self) -> None:
        hub = self._service.market
        try:
            subscriber = await self._subscriber()
            hub.join(subscriber)
            try:
                await self._relay(subscriber)
            finally:
                hub.subscribers.discard(subscriber)
        except (Refusal, NotLoggedIn, TooOften, Unavailable) as error:
            trouble = http_problem_of(error)
            await self._send(
                msgspec.json.encode({"type": "closed", "problem": trouble.problem(self._reader)})[1:]
            )
            await self._socket.close(4000 + trouble.status)

    async def _subscriber(self) -> Subscriber:
        actor = await self._service.passes.identify(*self._credential)
        if actor.user_id is None:
            raise NotLoggedIn
        actor.require_scope(Scope.READ)
        if (
            sum(one.actor.user_id == actor.user_id for one in self._service.market.subscribers)
            >= self._service.limits.feeds_per_user
        ):
            raise TooOften(HEARTBEAT_SECONDS)
        codes = tuple(sorted(set(map(lookup_code, self._socket.query_params.getall("instrument", [])))))
        if len(codes) > MOST_INSTRUMENTS:
            text = _("A feed carries at most {most} instruments.", most=MOST_INSTRUMENTS)
            raise Refusal("too_many_instruments", text, field="instrument")
        # Its snapshot takes the writer's time, and its access may have ended while it was looked up.
        self._service.commands.count(actor.user_id)
        return Subscriber(actor, codes, self._reader, doubted=True)

    async def _relay(self, subscriber: Subscriber) -> None:
        loop = asyncio.get_running_loop()
        beat = loop.call_later(HEARTBEAT_SECONDS, subscriber.woken.set)
        while True:
            if loop.time() >= beat.when() - 0.01:
                # An authority can also run out by the clock, of which no event tells.
                beat, subscriber.doubted = loop.call_later(HEARTBEAT_SECONDS, subscriber.woken.set), True
                subscriber.waiting.append(b'"type":"heartbeat"}')
            if subscriber.doubted:
                subscriber.doubted = False
                if (await self._service.passes.identify(*self._credential)).user_id is None:
                    raise NotLoggedIn
            elif subscriber.waiting:
                await self._send(subscriber.waiting.popleft())
            elif not subscriber.in_step:
                await self._ask_for_snapshot(subscriber)
            else:
                subscriber.woken.clear()
                await subscriber.woken.wait()

    async def _ask_for_snapshot(self, subscriber: Subscriber) -> None:
        look = partial(announce_snapshot, subscriber_id=subscriber.id, codes=subscriber.codes)
        await answer_to(self._service.exchange.writer, look, subscriber.actor.user_id)

    async def _send(self, message: bytes) -> None:
        self._number += 1
        await self._socket.send(
            {"type": "websocket.send", "text": f'{{"seq":{self._number},{message.decode()}', "bytes": None}
        )


async def serve_market_feed(socket: Socket, kind: CredentialKind, secret: str | None) -> None:
    await serve_socket(socket, _Connection(socket, kind, secret).run())
