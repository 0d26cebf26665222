"""Sessions as their member sees them, and what the gateway reads."""

from collections.abc import Sequence
from datetime import datetime

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.book.open_books import SIGNS, OpenBooks
from auctions.book.watching import BookState, book_states
from auctions.fix.sessions import Turn
from auctions.fix.tables import FixClientId, FixReports, FixSession
from auctions.sides import OrderSide
from core.base.access import MEMBER_STAFF, Role
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.members.restrictions import RestrictionKind, Restrictions, restricted
from core.reference.members.tables import Member, User
from core.store.paging import Page, PageQuery, page_of

_ROWS_OF_A_RESEND = 200


class FixSessionView(Struct):
    id: int
    member: str
    trader: str
    comp_id: str
    is_connected: bool
    logged_on_at: datetime
    address: str
    next_in: int
    next_out: int
    drop_copy: bool
    cancels_on_disconnect: bool
    may_close: bool


def list_fix_sessions(context: Context, browse: PageQuery) -> Page[FixSessionView]:
    """A member's own; for the operator, all."""
    actor = context.actor
    actor.require({*MEMBER_STAFF, Role.OPERATOR})

    def view(row: FixSession) -> FixSessionView:
        return FixSessionView(
            id=row.id,
            member=context.get(Member, row.member_id).code,
            trader=context.get(User, row.user_id).name,
            comp_id=row.comp_id,
            is_connected=row.connection is not None,
            logged_on_at=row.logged_on_at,
            address=row.address,
            next_in=row.next_in,
            next_out=row.next_out,
            drop_copy=row.drop_copy,
            cancels_on_disconnect=row.cancels_on_disconnect,
            may_close=actor.role is not Role.TRADER or row.user_id == actor.user_id,
        )

    query = select(FixSession).where(~col(FixSession.is_closed), browse.matches(FixSession.comp_id))
    own = query if actor.is_staff else query.where(FixSession.member_id == actor.member_id)
    return page_of(context, FixSession, own, browse, view)


def stored_reports(context: Context, session_id: int, resets: int, first: int) -> list[tuple[int, bytes]]:
    """The next few rows that reach this number, each with its last number."""
    context.actor.require({Role.SYSTEM})
    own = (FixReports.session_id == session_id, FixReports.resets == resets, FixReports.last_number >= first)
    query = (
        select(FixReports.last_number, FixReports.packed).where(*own).order_by(col(FixReports.last_number))
    )
    return [(number, packed) for number, packed in context.session.exec(query.limit(_ROWS_OF_A_RESEND))]


def used_client_ids(context: Context, session_id: int, most: int) -> list[str]:
    """Today's, the longest and greatest first."""
    context.actor.require({Role.SYSTEM})
    own = select(FixClientId.client_id).where(
        FixClientId.session_id == session_id, FixClientId.day == context.today
    )
    name = col(FixClientId.client_id)
    by_code = name.collate("C") if context.session.get_bind().dialect.name == "postgresql" else name
    return list(context.session.exec(own.order_by(func.length(name).desc(), by_code.desc()).limit(most)))


def silent_connections(context: Context, since_seconds: int) -> list[Turn]:
    context.actor.require({Role.SYSTEM})
    silent = (col(FixSession.connection).is_not(None), FixSession.alive_seconds < since_seconds)
    found = context.session.exec(select(FixSession.id, FixSession.connection).where(*silent))
    return [Turn(session_id, connection or 0, None) for session_id, connection in found]


class BookAtOnce(Struct):
    state: BookState
    levels: list[tuple[OrderSide, int, int]]


class BooksShown(Struct):
    """An event, so that the updates after it start exactly where it ends."""

    ticket: int
    books: list[BookAtOnce]


def announce_books(tx: Transaction, ticket: int, codes: Sequence[str]) -> None:
    """A query of the writer's memory."""
    tx.actor.require({Role.TRADER})
    instruments, boards = (
        [instrument_by_code(tx, code, "instrument") for code in codes],
        tx.memory(OpenBooks).boards,
    )
    if tx.memory(Restrictions).is_shut_out(tx.actor.member_id or 0, {one.market for one in instruments}):
        raise restricted(RestrictionKind.SUSPENDED)

    def levels(code: str) -> list[tuple[OrderSide, int, int]]:
        sides = SIGNS.items() if code in boards else ()
        return [(side, *level) for side, sign in sides for level in boards[code].book.depth(sign)]

    tx.emit(
        BooksShown(ticket, [BookAtOnce(one, levels(one.instrument)) for one in book_states(tx, instruments)])
    )
