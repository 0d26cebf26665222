"""Events from which a feed starts, or learns that a book has opened, halted or closed."""

from collections.abc import Iterable, Sequence
from itertools import islice

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.market_data import TapeEntry, list_tape
from auctions.book.memory_queries import Depth, depth_of
from auctions.book.open_books import OpenBooks
from auctions.book.views import DayView, OrderView, day_view, order_view
from core.base.access import USERS
from core.base.text import Text
from core.reference.context import Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.tables import Instrument
from core.reference.members.holders import holder_by_id
from core.reference.members.restrictions import RestrictionKind, Restrictions, restricted
from core.reference.sessions.hours import Phase
from core.reference.sessions.status import Status, StatusChanged
from core.store.paging import PageQuery

TAPE_LENGTH = 30
MOST_OWN_ORDERS = 1000


class BookState(Struct):
    instrument: str
    phase: Phase
    halt_reason: Text | None
    day: DayView | None
    """Null outside a session."""


class StatesChanged(Struct):
    states: list[BookState]


class BookSnapshot(BookState):
    depth: Depth
    deals: list[TapeEntry]
    """The latest, oldest first."""


class Snapshot(Struct):
    books: list[BookSnapshot]
    orders: list[OrderView]
    """The reader's open orders in all instruments, newest first."""
    more_orders: bool


def book_states(tx: Transaction, instruments: Iterable[Instrument]) -> list[BookState]:
    status, boards = tx.memory(Status), tx.memory(OpenBooks).boards
    return [
        BookState(
            one.code,
            status.phase(one.market, one.id, tx.now),
            status.halt_reason(one.market, one.id),
            day_view(boards[one.code].day) if one.code in boards else None,
        )
        for one in instruments
    ]


def announce_states(tx: Transaction, event: StatusChanged) -> None:
    query = select(Instrument).where(Instrument.market == event.market).order_by(col(Instrument.id))
    tx.emit(StatesChanged(book_states(tx, tx.session.exec(query).all())))


def take_snapshot(tx: Transaction, codes: Sequence[str]) -> Snapshot:
    tx.actor.require(USERS)
    all_books, actor, books = tx.memory(OpenBooks), tx.actor, []
    instruments = [instrument_by_code(tx, code, "instrument") for code in codes]
    if actor.member_id and tx.memory(Restrictions).is_shut_out(
        actor.member_id, {one.market for one in instruments}
    ):
        raise restricted(RestrictionKind.SUSPENDED)
    for state in book_states(tx, instruments):
        tape = list_tape(tx, state.instrument, PageQuery(limit=TAPE_LENGTH)).items[::-1]
        depth = depth_of(all_books.boards.get(state.instrument))
        books.append(BookSnapshot(state.instrument, state.phase, state.halt_reason, state.day, depth, tape))
    of_member = sorted(
        (row for row in all_books.orders.values() if row.member_id == actor.member_id),
        key=lambda row: -row.id,
    )
    held = ((row, holder_by_id(tx, row.account_id)) for row in of_member)
    own = (pair for pair in held if actor.stands_for(pair[1].member_id, pair[1].client_id))
    orders = [
        order_view(row, holder.code, all_books.by_day[row.day_id].code, [])
        for row, holder in islice(own, MOST_OWN_ORDERS + 1)
    ]
    return Snapshot(books, orders[:MOST_OWN_ORDERS], len(orders) > MOST_OWN_ORDERS)
