"""Whether whole markets trade, and their hours. FIX calls a market a trading session."""

import asyncio
import logging
from dataclasses import dataclass, field

from app.fix.dispatch import Dispatch
from app.fix.framing import body_of, wire_text
from app.fix.market_data import MOST_SUBSCRIPTIONS, SUBSCRIBE, UNSUBSCRIBE, Follower
from app.fix.orders import Fields, Outgoing, timestamp
from app.service.limits import TooOften
from app.service.running import Service
from auctions.book.watching import StatesChanged
from core.base.access import SYSTEM
from core.reference.sessions.hours import Phase
from core.reference.sessions.queries import MarketView, list_markets

log = logging.getLogger(__name__)

_STATUSES = {Phase.HALTED: 1, Phase.OPEN: 2, Phase.BREAK: 3, Phase.CLOSED: 3}
_REJECTED, _UNKNOWN_MARKET, _OTHER = 6, 1, 99


@dataclass
class _Subscription:
    id: str
    market: str | None
    """None stands for all, also those that open later."""
    told: dict[str, MarketView] = field(default_factory=dict)

    def news(self, markets: list[MarketView], unsolicited: str) -> list[Outgoing]:
        """Of the markets that are not as it was last told."""
        own = [one for one in markets if self.market in (None, one.market)]
        changed = [one for one in own if one != self.told.get(one.market)]
        self.told = {one.market: one for one in own}
        return [_status(self.id, one, unsolicited) for one in changed]


class MarketStatus:
    """It reads what the public reads, so the writer does nothing for it but number the messages."""

    def __init__(self, service: Service, dispatch: Dispatch) -> None:
        dispatch.listen(StatesChanged, self._note)
        self._service, self._dispatch = service, dispatch
        self._following: dict[Follower, dict[str, _Subscription]] = {}
        self._reading = asyncio.Lock()
        """One reading at a time, or an older one could be told after a newer."""
        self._is_stale = False
        self._telling: set[asyncio.Task[None]] = set()

    async def answer(self, follower: Follower, fields: Fields) -> list[Outgoing]:
        own, asked = self._following.setdefault(follower, {}), _Subscription(fields["335"], fields.get("336"))
        if fields["263"] == UNSUBSCRIBE:
            own.pop(asked.id, None)
            return []
        if problem := self._problem(follower, asked):
            return [_refusal(asked, _OTHER, problem)]
        async with self._reading:
            if not (messages := asked.news(await self._service.ask(SYSTEM, list_markets), "N")):
                return [_refusal(asked, _UNKNOWN_MARKET, "No such market holds sessions")]
            if fields["263"] == SUBSCRIBE:
                own[asked.id] = asked
            return messages

    def _problem(self, follower: Follower, asked: _Subscription) -> str | None:
        try:
            self._service.commands.count(follower.actor.user_id)
        except TooOften:
            return "Too many requests. Try again in a second."
        if asked.id in (own := self._following[follower]):
            return "This id is in use"
        if len(own) >= MOST_SUBSCRIPTIONS:
            return f"A session has at most {MOST_SUBSCRIPTIONS} subscriptions to markets"
        return None

    def leave(self, follower: Follower) -> None:
        self._following.pop(follower, None)

    def _note(self, _event: StatesChanged) -> None:
        if self._following and not self._is_stale:
            self._is_stale = True
            self._telling.add(task := asyncio.create_task(self._tell()))
            task.add_done_callback(self._telling.discard)

    async def _tell(self) -> None:
        async with self._reading:
            self._is_stale = False
            try:
                markets = await self._service.ask(SYSTEM, list_markets)
            except Exception:
                # A client that stayed would go on believing the old status.
                log.exception("The markets' status could not be read")
                for follower in [one for one, own in self._following.items() if own]:
                    follower.cut_off()
                return
            news = (
                (follower.turn(), [message for one in own.values() for message in one.news(markets, "Y")])
                for follower, own in self._following.items()
            )
            if wanted := [(turn, messages) for turn, messages in news if messages]:
                self._dispatch.number(wanted)


def _status(request_id: str, market: MarketView, unsolicited: str) -> Outgoing:
    hours = market.hours
    return "h", body_of(
        (335, request_id),
        (336, market.market),
        (325, unsolicited),
        (340, _STATUSES[market.phase]),
        (341, hours and timestamp(hours.opens_at)),
        (345, hours and timestamp(hours.closes_at)),
        (58, wire_text(market.halt_reason or market.phase)),
    )


def _refusal(asked: _Subscription, reason: int, text: str) -> Outgoing:
    return "h", body_of(
        (335, asked.id), (336, asked.market or "[N/A]"), (340, _REJECTED), (567, reason), (58, text)
    )
