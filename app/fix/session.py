"""One logged-on connection: what its messages lead to, its heartbeats, and its end."""

import asyncio
import secrets
import time
from collections.abc import Callable
from functools import partial

from app.fix.client_ids import MOST_REMEMBERED, ClientIds
from app.fix.dispatch import Dispatch
from app.fix.framing import Pairs, body_of, pairs_of, wire_text
from app.fix.inbound import Inbound, routed_back, too_low
from app.fix.instruments import security_list
from app.fix.market_data import MarketData
from app.fix.market_status import MarketStatus
from app.fix.orders import REQUEST_TYPES, Fields, Outgoing, Unsupported, refusal_of, request_in
from app.fix.outbound import Outbound
from app.fix.shapes import Shapes
from app.fix.steps import Asked, Steps, Work
from app.service.limits import TooOften, payer_of
from app.service.running import Service
from auctions.fix.queries import stored_reports, used_client_ids
from auctions.fix.sessions import EndFixConnection, LoggedOn, LogOnToFix, Turn
from core.base.access import SYSTEM, Actor, Scope
from core.base.refusal import Refusal

LOGOUT_SECONDS = 2
TEST_AFTER, GIVE_UP_AFTER = 1.2, 2.4
"""Of silence, in heartbeat intervals."""
_UNSUPPORTED_TYPE, _NOT_AUTHORISED = 3, 6


class Session:
    def __init__(
        self,
        service: Service,
        dispatch: Dispatch,
        market: MarketData,
        status: MarketStatus,
        outbound: Outbound,
        actor: Actor,
        address: str,
    ) -> None:
        self.actor, self.outbound = actor, outbound
        self.inbound = Inbound(self, outbound.target, 0)
        self.steps = Steps(self, dispatch)
        self.heard_at = time.monotonic()
        self.leaves_at: float | None = None
        """Set once a Logout is on its way: when to stop waiting for the client's."""
        self.on_step: Callable[[], None] = lambda: None
        self.on_end: Callable[[], object] = lambda: None
        self.ended = asyncio.Event()
        self._service, self._dispatch, self._address = service, dispatch, address
        self._market, self._status = market, status
        self._id = self._resets = self._connection = self._interval = 0
        self._early: list[tuple[int, int, bytes | list[Outgoing]]] = []
        self._client_ids, self._shapes = ClientIds(()), Shapes()
        self._payer = payer_of(actor)
        self._is_tested = self._is_ending = False

    # Logging on

    async def log_on(self, logon: Fields) -> bool:
        """False if it is refused. What can be said of that has then been said."""
        # A client that is answered sends orders at once, and those must not wait for the query.
        with self.outbound.holding():
            if (known := await self._take_session(logon)) is None:
                return False
            self.inbound.expected = known.next_in
            self.inbound.count(int(logon["34"]))
            self._client_ids = ClientIds(
                await self._service.ask(SYSTEM, used_client_ids, self._id, MOST_REMEMBERED + 1)
            )
        return True

    def start_anew(self, logon: Fields) -> None:
        async def work() -> None:
            if await self._take_session(logon) is None:
                self.cut_off()

        self._add(work)

    async def _take_session(self, logon: Fields) -> LoggedOn | None:
        connection, number, resets = secrets.randbits(62) + 1, int(logon["34"]), logon.get("141") == "Y"
        options = (
            logon.get("8014") == "Y",
            logon.get("8013") == "Y",
            self._address,
            connection,
            int(time.time()),
        )
        self._dispatch.receivers[connection] = self
        command = LogOnToFix(self.outbound.target, number, resets, *options, goes_on=bool(self._connection))
        known = await self._dispatch.outcome_of(command, self.actor.user_id)
        if not isinstance(known, LoggedOn) or number < known.next_in:
            del self._dispatch.receivers[connection]
            if isinstance(known, LoggedOn):
                self.outbound.add(known.reply_number, [("5", body_of((58, too_low(known.next_in, number))))])
            elif isinstance(known, Refusal):
                self.outbound.add(1, [("5", body_of((58, wire_text(known.text))))])
            self.outbound.flush()
            return None
        self._dispatch.receivers.pop(self._connection, None)
        self._id, self._resets, self._connection = known.session_id, known.resets, connection
        self._interval, self.outbound.exec_prefix = int(logon["108"]), f"{known.session_id}-{known.resets}-"
        self.outbound.add(
            known.reply_number, [("A", body_of((98, 0), (108, self._interval), (141, "Y" * resets)))]
        )
        early, self._early = self._early, []
        for one in early:
            self.deliver(*one)
        self.outbound.flush()
        return known

    # What comes in

    def receive_frame(self, frame: bytes) -> None:
        fields = self._shapes.fields_of(frame)
        if fields is not None and self.leaves_at is None and self.inbound.count_if_plain(fields):
            self._is_tested = False
            self._add(self._asked(fields["35"], fields))
        elif (pairs := pairs_of(frame)) is not None:
            self._shapes.note(pairs)
            self.receive(pairs)

    def receive(self, pairs: Pairs) -> None:
        self._is_tested = False
        if self.leaves_at is None:
            if pairs[2][1] not in REQUEST_TYPES:
                self._count_message()
            self.inbound.receive(pairs)
        elif pairs[2][1] == "5":
            self.inbound.expected += dict(pairs).get("34") == str(self.inbound.expected)
            self._add(self._hang_up)

    def _count_message(self) -> None:
        try:
            self._service.requests.count(self._payer)
        except TooOften:
            self.log_out("Too many messages", awaits_reply=False)

    def take(self, kind: str, fields: Fields, pairs: Pairs) -> None:
        if kind in REQUEST_TYPES:
            self._add(self._asked(kind, fields))
        elif kind not in ("x", "e", "g", "V"):
            self._business_reject(fields, _UNSUPPORTED_TYPE, "Unsupported Message Type")
        elif self.actor.scopes is not None and Scope.READ not in self.actor.scopes:
            self._business_reject(fields, _NOT_AUTHORISED, "The token may not read")
        elif kind == "x":
            self._add(partial(security_list, self._service, self.actor, fields))
        elif kind == "g":
            self._add(partial(self._status.answer, self, fields))
        else:
            self._add(partial(self._market.answer, self, fields, pairs))

    def _asked(self, kind: str, fields: Fields) -> Asked | Outgoing:
        try:
            self.actor.require_scope(Scope.TRADE)
            request = request_in(kind, fields)
            if kind in ("q", "AF"):
                # It goes through all the open orders, and so counts as any other command does.
                self._service.commands.count(self.actor.user_id)
            self._service.orders.count(self._payer)
        except (Refusal, Unsupported, TooOften) as error:
            self._count_message()
            text = "Too many requests. Try again in a second." if isinstance(error, TooOften) else str(error)
            return self.refusal_of(fields, "unsupported" if isinstance(error, Unsupported) else "", text)
        if kind not in ("H", "AF"):
            request.is_surely_new = self._client_ids.take(request.client_id)
            request.may_be_repeat = fields.get("97") == "Y" or fields.get("43") == "Y"
        return Asked(request, fields)

    def refusal_of(self, fields: Fields, code: str, text: str) -> Outgoing:
        return refusal_of(fields["35"], fields, code, text, f"{self.outbound.exec_prefix}in{fields['34']}")

    def _business_reject(self, fields: Fields, reason: int, text: str) -> None:
        self.reply(
            "j",
            routed_back(fields) + body_of((45, fields["34"]), (58, text), (372, fields["35"]), (380, reason)),
        )

    def reply(self, kind: str, body: str) -> None:
        self._add((kind, body))

    def resend(self, first: int, last: int) -> None:
        async def read(number: int) -> list[tuple[int, bytes]]:
            return await self._service.ask(SYSTEM, stored_reports, self._id, self._resets, number)

        self._add(partial(self.outbound.resend, first, last, read))

    def _add(self, step: Asked | Outgoing | Work) -> None:
        self.steps.waiting.append((self.inbound.expected, step))

    # What the writer says

    def turn(self, next_in: int | None = None) -> Turn:
        return Turn(self._id, self._connection, next_in)

    def deliver(self, connection: int, first_number: int, content: bytes | list[Outgoing]) -> None:
        if connection != self._connection:
            self._early.append((connection, first_number, content))
        elif isinstance(content, bytes):
            self.outbound.add_reports(first_number, content)
        else:
            self.outbound.add(first_number, content)

    def flush(self) -> None:
        self.outbound.flush()

    def go_on(self) -> None:
        self.steps.advance()
        self.on_step()
        if self._is_ending and not self.steps.is_busy:
            self._end()

    # Time and the end

    def tick(self, now: float, *, is_reading: bool) -> None:
        silence, interval = now - self.heard_at, self._interval
        if self.leaves_at is not None:
            if now > self.leaves_at:
                self.cut_off()
        elif interval and is_reading and silence >= GIVE_UP_AFTER * interval:
            self.cut_off()
        elif interval and is_reading and silence >= TEST_AFTER * interval and not self._is_tested:
            self._is_tested = True
            self.reply("1", body_of((112, "TEST")))
        elif (
            interval
            and now - self.outbound.sent_at >= interval
            and not (self._is_tested or self.steps.is_busy)
        ):
            self.reply("0", "")
        self.steps.advance()

    def log_out(self, text: str = "", *, awaits_reply: bool = True) -> None:
        if self.leaves_at is None:
            # What was asked before it is answered first, however long that takes.
            self.leaves_at = float("inf")
            self.reply("5", body_of((58, text)))
            self._add(self._await_reply if awaits_reply else self._hang_up)

    async def _await_reply(self) -> None:
        self.leaves_at = time.monotonic() + LOGOUT_SECONDS

    async def _hang_up(self) -> None:
        await self._await_reply()
        self.outbound.flush()
        self.outbound.transport.close()

    def lose(self, connection: int) -> None:
        self.steps.is_broken = True
        self.cut_off()

    def cut_off(self) -> None:
        self.outbound.transport.abort()

    def disconnected(self) -> None:
        """What has been read is still carried out."""
        self._is_ending = self.outbound.is_muted = True
        self.outbound.has_room.set()
        self.go_on()

    def _end(self) -> None:
        def finish(_outcome: object = None) -> None:
            self.on_end()
            self.ended.set()

        # Only now, as a subscription may be among the steps that were left.
        self._market.leave(self)
        self._status.leave(self)
        self.steps.is_busy = True
        if self._dispatch.receivers.pop(self._connection, None) is None:
            finish()
        else:
            turn = self.turn(None if self.steps.is_broken else self.inbound.expected or None)
            self._dispatch.send(EndFixConnection(turn), None, finish)
