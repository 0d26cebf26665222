"""How the books follow the sessions, the list of instruments, halts and restrictions."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from msgspec.structs import replace
from sqlmodel import col, select

from auctions.book.execution import Execution, cancel_many
from auctions.book.matching import BUY, SELL
from auctions.book.open_books import OpenBooks, board_of
from auctions.book.tables import ClosingQuote, Ending, OrderRow, Reopening
from auctions.book.views import average_units
from auctions.book_days import BookDay, DayRow
from auctions.derivatives.calls import OnlyClosingAllowed
from auctions.derivatives.listing import last_price_units
from auctions.derivatives.tables import derivative_of
from auctions.derivatives.trading import Margining
from auctions.standing_days import traded_days
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import Specified, instrument_by_code, limit_outside_corridor
from core.reference.instruments.prices import band
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.restrictions import MemberRestricted, RestrictionKind
from core.reference.securities.admission import trades_on
from core.reference.securities.tables import security_of
from core.reference.sessions.halts import LimitWidened
from core.reference.sessions.hours import Phase
from core.reference.sessions.schedule import SessionClosing, SessionOpened
from core.reference.sessions.status import OpenSession, Status, StatusChanged, market_closed

ORDERS_IN_A_STEP = 250


def reference_units(context: Context, specification: Specification) -> int:
    """The last traded session's weighted average, or a contract's settlement price; before any, the
    opening price.
    """
    if contract := derivative_of(context.session, specification.instrument_id):
        return last_price_units(context, contract)
    traded = next(traded_days(context, specification.instrument_id), None)
    return (average_units(traded) if traded else specification.opening_units) or 0


def opening_day(context: Context, specification: Specification, day_id: int, session_id: int) -> DayRow:
    reference, tick = reference_units(context, specification), specification.tick_units or 0
    return DayRow(
        day_id,
        specification.instrument_id,
        session_id,
        specification.id,
        reference,
        *band(reference, specification.corridor_rate_units or 0, tick),
        *band(reference, specification.limit_rate_units or 0, tick),
    )


def has_book_on(context: Context, specification: Specification, day: date) -> bool:
    security = security_of(context.session, specification.instrument_id)
    contract = derivative_of(context.session, specification.instrument_id)
    lives = trades_on(context, security, day) if security else contract is None or contract.trades_on(day)
    return bool(specification.listed and specification.lot_units and lives)


def open_books(tx: Transaction, event: SessionOpened) -> None:
    query = select(Instrument).where(Instrument.market == event.market).order_by(col(Instrument.id))
    for instrument in tx.session.exec(query).all():
        _open_book(tx, instrument, tx.memory(Status).sessions[event.market])


def open_new_book(tx: Transaction, event: Specified) -> None:
    instrument = instrument_by_code(tx, event.code)
    session = tx.memory(Status).sessions.get(instrument.market)
    if session is not None and instrument.code not in tx.memory(OpenBooks).boards:
        _open_book(tx, instrument, session)
        tx.emit(StatusChanged(instrument.market))


def _open_book(tx: Transaction, instrument: Instrument, session: OpenSession) -> None:
    specification, books = tx.get(Specification, instrument.specification_id), tx.memory(OpenBooks)
    if has_book_on(tx, specification, session.day) and tx.reference.versions[session.rulebook_id].rules.book:
        tx.changing(OpenBooks)
        day = opening_day(tx, specification, tx.next_id(BookDay), session.id)
        tx.save(day.id, day)
        books.add(board_of(tx.session, day))
        _note_limits(tx, day)


def note_closing_quotes(tx: Transaction, event: SessionClosing) -> None:
    """Before the orders are cancelled."""
    for board in tx.memory(OpenBooks).boards.values():
        if (
            board.day.session_id == event.session_id
            and tx.reference.versions[board.rulebook_id].rules.securities
        ):
            bid, ask = (
                next((price for price, _units in board.book.depth(side)), None) for side in (BUY, SELL)
            )
            if bid or ask:
                tx.append(ClosingQuote, day_id=board.day.id, bid_units=bid, ask_units=ask)


def cancel_orders(tx: Transaction, event: SessionClosing) -> bool | None:
    """Every open order is cancelled (BOOK-10)."""
    some = islice(_orders_of(tx.memory(OpenBooks), event.session_id), ORDERS_IN_A_STEP)
    return cancel_many(tx, some, Ending.SESSION_ENDED) == ORDERS_IN_A_STEP or None


def close_books(tx: Transaction, event: SessionClosing) -> None:
    """In the step that closes the session, since the books of an open one are loaded again after a fault."""
    books = tx.memory(OpenBooks)
    tx.changing(OpenBooks)
    cancel_many(tx, _orders_of(books, event.session_id), Ending.SESSION_ENDED)
    for board in [board for board in books.boards.values() if board.day.session_id == event.session_id]:
        del books.boards[board.code], books.by_day[board.day.id]


def _orders_of(books: OpenBooks, session_id: int) -> Iterator[OrderRow]:
    days = {board.day.id for board in books.boards.values() if board.day.session_id == session_id}
    return (row for row in books.orders.values() if row.day_id in days)


def widen_limit(tx: Transaction, event: LimitWidened) -> None:
    boards = tx.memory(OpenBooks).boards.values()
    board = next((board for board in boards if board.day.instrument_id == event.instrument_id), None)
    if board is None:
        raise market_closed()
    if event.rate_units > board.corridor_rate_units:
        raise limit_outside_corridor()
    tx.changing(OpenBooks)
    low, high = band(board.day.reference_units, event.rate_units, board.tick_units)
    board.day = replace(board.day, limit_low_units=low, limit_high_units=high, asleep=True)
    tx.save(board.day.id, board.day)


def wake_books(tx: Transaction, event: StatusChanged) -> None:
    """A book goes on, and the stops that a halt caught fire, only when it can trade again."""
    for board in list(tx.memory(OpenBooks).boards.values()):
        can_trade = tx.memory(Status).phase(board.market, board.day.instrument_id, tx.now) is Phase.OPEN
        if can_trade and board.day.asleep:
            execution = Execution(tx, board)
            board.day = replace(board.day, asleep=False)
            _note_limits(tx, board.day)
            execution.follow(board.book.resume((board.day.limit_low_units, board.day.limit_high_units)))
            execution.finish()


def _note_limits(tx: Transaction, day: DayRow) -> None:
    tx.append(Reopening, day_id=day.id, low_units=day.limit_low_units, high_units=day.limit_high_units)


def remove_orders_of_restricted(tx: Transaction, event: MemberRestricted) -> None:
    """A member that is only overdue keeps its orders, and cannot add to them."""
    if event.ground is not RestrictionKind.OVERDUE:
        books = tx.memory(OpenBooks)
        own = (row for row in books.orders.values() if row.member_id == event.member_id)
        cancel_many(tx, (row for row in own if event.covers(books.by_day[row.day_id].market)), Ending.REMOVED)


def remove_orders_on_margin(tx: Transaction, event: OnlyClosingAllowed) -> None:
    """Any of them may have been opening. Those that close are taken again."""
    books = tx.memory(OpenBooks)
    own = (row for row in books.orders.values() if row.account_id == event.account_id)
    cancel_many(
        tx, (row for row in own if isinstance(books.by_day[row.day_id].backing, Margining)), Ending.REMOVED
    )
