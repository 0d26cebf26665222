"""Bots that keep the sandbox's commodities trading, and answer addressed offers."""

import random
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial

from app.demo import commodities
from app.demo.cast import OTHERS, RIVALS, Firm
from app.demo.stage import Stage
from auctions.book.market_data import Listed, list_instruments
from auctions.book.matching import Kind
from auctions.book.memory_queries import show_depth
from auctions.book.orders import CancelOrder, PlaceOrders
from auctions.book.queries import show_order
from auctions.book.tickets import Ticket
from auctions.book.watching import StatesChanged
from auctions.direct.negotiations import AcceptOffer, CounterOffer, NegotiationChanged
from auctions.direct.queries import NegotiationView, list_negotiations
from auctions.direct.quotes import PostQuote
from auctions.direct.states import Reply
from auctions.direct.terms import DealTerms
from auctions.sides import OrderSide
from core.base.refusal import Refusal
from core.reference.context import Context
from core.reference.sessions.hours import Phase
from core.store.paging import PageQuery

MAKERS, TAKERS = OTHERS, RIVALS
_LEVELS = 9
_MOST_ORDERS = 40
_SIGNS = {OrderSide.BUY: -1, OrderSide.SELL: 1}


class MarketMakers:
    """Each commodity has a fair price, in ticks, that wanders about the day's reference price."""

    def __init__(self, stage: Stage, seed: int = 0) -> None:
        self._stage = stage
        self._chance = random.Random(seed)
        self._fair: dict[str, int] = {}
        self._resting: dict[str, deque[tuple[Firm, int]]] = {code: deque() for code in commodities.TRADED}
        self._addressed = True

    def hear(self, events: Sequence[object]) -> None:
        """An offer that a halt or a break kept unanswered is taken up when that ends."""
        if not {NegotiationChanged, StatesChanged}.isdisjoint(map(type, events)):
            self._addressed = True

    def _open_books(self) -> list[Listed]:
        listed = self._stage.ask(MAKERS[0].trader, list_instruments, PageQuery(limit=500)).items
        return [
            one for one in listed if one.code in commodities.TRADED and one.phase is Phase.OPEN and one.day
        ]

    def act(self) -> None:
        with suppress(Refusal):
            for listed in self._open_books():
                with suppress(Refusal):
                    self._quote(listed)
        if self._addressed:
            self._addressed = False
            for firm in (*MAKERS, *TAKERS):
                with suppress(Refusal):
                    self._answer_offers(firm)

    def _quote(self, listed: Listed) -> None:
        chance, maker = self._chance, self._chance.choice(MAKERS)
        depth = self._stage.do(maker.trader, partial(show_depth, code=listed.code, most_levels=_LEVELS))
        self._wander(listed, 1)
        if min(len(depth.bids), len(depth.asks)) < _LEVELS // 2:
            self._lay_ladder(listed)
        elif chance.random() < 0.5:
            side = chance.choice(list(OrderSide))
            self._send(maker, [self._ticket(maker, listed, side, chance.randint(1, _LEVELS))])
        if chance.random() < 0.1:
            taker = chance.choice(TAKERS)
            self._send(taker, [self._ticket(taker, listed, chance.choice(list(OrderSide)), -3, Kind.IOC)])
        while len(resting := self._resting[listed.code]) > _MOST_ORDERS:
            firm, order_id = resting.popleft()
            if self._stage.ask(firm.trader, _is_open, order_id):
                self._stage.do(firm.trader, CancelOrder(order_id))

    def _wander(self, listed: Listed, ticks: int) -> None:
        """It stays within a third of the price limit, so that the bots never halt a book."""
        if listed.day and listed.commodity.book:
            low, high = (int(price / listed.commodity.book.tick) for price in listed.day.limits)
            middle, room = (low + high) // 2, (high - low) // 6
            last = int(listed.day.last / listed.commodity.book.tick) if listed.day.last else middle
            fair = self._fair.get(listed.code, last) + self._chance.randint(-ticks, ticks)
            self._fair[listed.code] = min(max(fair, middle - room), middle + room)

    def _ticket(
        self, firm: Firm, listed: Listed, side: OrderSide, away: int, kind: Kind = Kind.LIMIT
    ) -> Ticket:
        book = listed.commodity.book
        tick, lot = (book.tick, book.lot) if book else (Decimal(1), Decimal(1))
        price = tick * (self._fair[listed.code] + _SIGNS[side] * away)
        return Ticket(firm.account, listed.code, side, lot * self._chance.randint(1, 4), price, kind)

    def _lay_ladder(self, listed: Listed) -> None:
        for side, firm in zip(OrderSide, self._chance.sample(MAKERS, 2), strict=True):
            self._send(firm, [self._ticket(firm, listed, side, away) for away in range(1, _LEVELS + 1)])

    def _send(self, firm: Firm, tickets: list[Ticket]) -> None:
        for placed in self._stage.do(firm.trader, PlaceOrders(tickets)):
            if placed.order and placed.order.ending is None:
                self._resting[placed.order.instrument].append((firm, placed.order.id))

    def trade_once(self) -> None:
        """For the sandbox's past: one deal in each commodity, after a longer walk."""
        maker, taker = self._chance.choice(MAKERS), self._chance.choice(TAKERS)
        offered = []
        for listed in self._open_books():
            self._wander(listed, 16)
            offered.append(self._ticket(maker, listed, self._chance.choice(list(OrderSide)), 0))
        taken = [
            Ticket(taker.account, one.instrument, one.side.opposite, one.quantity, one.price)
            for one in offered
        ]
        self._stage.do(maker.trader, PlaceOrders(offered))
        self._stage.do(taker.trader, PlaceOrders(taken))

    def open_the_day(self) -> None:
        for listed, firm in zip(self._open_books(), TAKERS, strict=False):
            self._wander(listed, 0)
            self._lay_ladder(listed)
            wish = self._ticket(firm, listed, self._chance.choice(list(OrderSide)), 6)
            self._stage.do(
                firm.trader, PostQuote(listed.code, wish.side, wish.price or Decimal(), wish.quantity * 5)
            )

    def _answer_offers(self, firm: Firm) -> None:
        for talk in self._stage.ask(firm.trader, list_negotiations, PageQuery(), only_open=True).items:
            if Reply.ACCEPT in talk.moves and talk.instrument != commodities.FOR_PROGRAMS:
                with suppress(Refusal):
                    self._answer(firm, talk)

    def _answer(self, firm: Firm, talk: NegotiationView) -> None:
        """A bot asks for one percent more once, and takes whatever comes after that."""
        latest = talk.latest
        if talk.own_account:
            self._stage.do(firm.trader, AcceptOffer(talk.id, latest.id))
        elif talk.own_side:
            terms = DealTerms(
                price=round(latest.price * (100 + _SIGNS[talk.own_side]) / 100, 2),
                quantity=latest.quantity,
                payment_terms=latest.payment_terms,
                delivery_terms=latest.delivery_terms,
                settlement=latest.settlement,
            )
            self._stage.do(firm.trader, CounterOffer(talk.id, latest.id, terms, firm.account))


def _is_open(context: Context, order_id: int) -> bool:
    return show_order(context, order_id).ending is None
