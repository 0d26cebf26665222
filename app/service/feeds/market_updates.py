"""What has happened in the markets since the last update, and each reader's part of it."""

from collections import defaultdict
from dataclasses import dataclass, field

import msgspec
from msgspec import Struct

from auctions.book.execution import BookChanged, Print
from auctions.book.market_data import TapeEntry
from auctions.book.memory_queries import Depth
from auctions.book.tables import OrderRow
from auctions.book.views import DayView, OrderView, day_view, deals_of, order_view
from auctions.book.watching import BookState, StatesChanged
from auctions.book_days import DayRow
from auctions.direct.negotiations import Negotiated, NegotiationChanged
from auctions.sides import OrderSide
from core.base.access import MEMBER_STAFF, Actor
from core.base.i18n import Localizer
from core.base.money import price_of, quantity_of
from core.reference.members.holders import Holder


class BookUpdate(Struct):
    instrument: str
    depth: Depth
    """The levels that changed, each with the quantity that is now there; zero if it is gone."""
    deals: list[TapeEntry]
    day: DayView


@dataclass
class _BookChanges:
    day: DayRow
    levels: dict[tuple[OrderSide, int], int] = field(default_factory=dict)
    deals: list[TapeEntry] = field(default_factory=list)

    def update(self, code: str) -> BookUpdate:
        depth = Depth([], [])
        for (side, price), quantity in self.levels.items():
            (depth.bids if side is OrderSide.BUY else depth.asks).append(
                (price_of(price), quantity_of(quantity))
            )
        return BookUpdate(code, depth, self.deals, day_view(self.day))


class Changes:
    """A level or an order that changed twice appears once, as it is now. No deal is left out."""

    def __init__(self, members: frozenset[int | None]) -> None:
        """Only these members' own events are gathered."""
        self._members = members
        self._books: dict[str, _BookChanges] = {}
        self._states: dict[str, BookState] = {}
        self._orders: defaultdict[int | None, dict[int, tuple[OrderRow, Holder, str]]] = defaultdict(dict)
        self._prints: defaultdict[int, list[Print]] = defaultdict(list)
        self._negotiations: defaultdict[int | None, dict[int, Negotiated]] = defaultdict(dict)
        self._encoded: dict[object, bytes] = {}

    def add(self, event: object) -> None:
        match event:
            case BookChanged():
                self._add_book(event)
            case StatesChanged():
                self._states |= {state.instrument: state for state in event.states}
            case NegotiationChanged():
                for member_id in event.member_ids:
                    self._negotiations[member_id][event.negotiated.id] = event.negotiated

    def _add_book(self, event: BookChanged) -> None:
        # A hidden order shows in nothing, not even in an empty update (BOOK-5).
        if event.levels:
            book = self._books.get(event.code) or self._books.setdefault(event.code, _BookChanges(event.day))
            book.day = event.day
            for side, price, quantity in event.levels:
                book.levels[side, price] = quantity
            for made in event.prints:
                book.deals.append(
                    TapeEntry(made.id, event.at, price_of(made.price_units), quantity_of(made.quantity_units))
                )
                self._prints[made.buy_order_id].append(made)
                self._prints[made.sell_order_id].append(made)
        for row in event.orders:
            if row.member_id in self._members:
                self._orders[row.member_id][row.id] = (row, event.holders[row.account_id], event.code)

    def fields_for(self, actor: Actor, codes: tuple[str, ...], reader: Localizer) -> bytes:
        """The fields of a JSON object, each after a comma; empty if nothing concerns this reader.

        Readers who are owed the same bytes share one encoding.
        """
        public, own = (codes, reader.language), (actor.member_id, actor.client_id)
        if public not in self._encoded:
            books = [self._books[code].update(code) for code in codes if code in self._books]
            self._encoded[public] = _fields(
                reader, books=books, states=[self._states[c] for c in codes if c in self._states]
            )
        if own not in self._encoded:
            talks = self._negotiations[actor.member_id].values() if actor.role in MEMBER_STAFF else ()
            self._encoded[own] = _fields(reader, orders=self._orders_of(actor), negotiations=list(talks))
        return self._encoded[public] + self._encoded[own]

    def _orders_of(self, actor: Actor) -> list[OrderView]:
        return [
            order_view(row, holder.code, code, deals_of(row.id, self._prints.get(row.id, ())))
            for row, holder, code in self._orders[actor.member_id].values()
            if actor.stands_for(holder.member_id, holder.client_id)
        ]


def _fields(reader: Localizer, **lists: object) -> bytes:
    filled = {name: items for name, items in lists.items() if items}
    return b"," + msgspec.json.encode(filled, enc_hook=reader.say)[1:-1] if filled else b""
