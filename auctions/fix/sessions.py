"""Logging on and off, and numbering the messages that the gateway makes itself."""

from msgspec import Struct
from msgspec.structs import replace
from sqlmodel import col, func, select

from auctions.book.execution import cancel_many
from auctions.book.open_books import OpenBooks
from auctions.book.tables import Ending
from auctions.fix.messages import ConnectionEnded, Numbered
from auctions.fix.state import FixState
from auctions.fix.tables import FixSession, SessionRow
from core.base.access import MEMBER_STAFF, Role
from core.base.ids import present
from core.base.refusal import conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.store.command import Command

MOST_SESSIONS = 100
"""Of one trader."""


class LoggedOn(Struct):
    session_id: int
    resets: int
    next_in: int
    """The number that the Logon should have had. If it had a lower one, it is refused."""
    reply_number: int


class LogOnToFix(Command[LoggedOn]):
    """It takes the session from any connection that has it."""

    caption = _("Log on by FIX")
    roles = (Role.TRADER,)
    personal = True

    comp_id: str
    number: int
    resets: bool
    drop_copy: bool
    cancels_on_disconnect: bool
    address: str
    connection: int
    alive_seconds: int
    goes_on: bool = False
    """True if it is the same connection, which starts its numbers anew."""

    def run(self, tx: Transaction) -> LoggedOn:
        state = tx.memory(FixState)
        row = self._session(tx, state)
        expected = 1 if self.resets else row.next_in
        if self.number < expected:
            # The refusal takes the session's next number, which a connection elsewhere would miss.
            row = end_connection(tx, state, row)
            state.keep(tx, replace(row, next_out=row.next_out + 1))
            return LoggedOn(row.id, row.resets, expected, row.next_out)
        row = row if self.goes_on else end_connection(tx, state, row)
        number = 1 if self.resets else row.next_out
        row = replace(
            row,
            resets=row.resets + self.resets,
            next_in=expected + (self.number == expected),
            next_out=number + 1,
            cancels_on_disconnect=self.cancels_on_disconnect,
            logged_on_at=tx.now,
            address=self.address,
            connection=self.connection,
            alive_seconds=self.alive_seconds,
            is_closed=False,
        )
        _keep_with_drop_copy(tx, state, row, self.drop_copy)
        return LoggedOn(row.id, row.resets, expected, number)

    def _session(self, tx: Transaction, state: FixState) -> SessionRow:
        own = FixSession.user_id == tx.user_id
        found = tx.session.exec(select(FixSession.id).where(own, FixSession.comp_id == self.comp_id)).first()
        row = state.session(tx, found) if found else None
        in_use = select(func.count()).where(own, ~col(FixSession.is_closed))
        if (row is None or row.is_closed) and tx.session.exec(in_use).one() >= MOST_SESSIONS:
            text = _("A trader can have at most {most} FIX sessions. Close one first.", most=MOST_SESSIONS)
            raise conflict("too_many_sessions", text)
        owner = (tx.user_id, present(tx.actor.member_id), self.comp_id)
        return row or SessionRow(
            tx.next_id(FixSession), *owner, 0, 1, 1, False, False, tx.now, "", None, 0, False
        )


class Turn(Struct, array_like=True, gc=False):
    """Names a connection, and how far it has read."""

    session_id: int
    connection: int
    next_in: int | None
    """None leaves it as it is."""


def take_turn(tx: Transaction, state: FixState, turn: Turn) -> SessionRow | None:
    """None for a connection that has lost its session, which is then told so."""
    row = state.session(tx, turn.session_id)
    if row.connection != turn.connection:
        tx.emit(ConnectionEnded(turn.connection))
        return None
    if turn.next_in is not None:
        state.keep(tx, row := replace(row, next_in=turn.next_in))
    return row


class NumberFixMessages(Command[None]):
    """Heartbeats, rejects and market data are not stored: a resend fills their places with a gap."""

    stored_name = "NumberFixMessages"
    roles = (Role.SYSTEM,)
    despite_clock = True

    wanted: list[tuple[Turn, int]]
    """With how many numbers. None at all only shows that the connection is alive."""
    ticket: int
    alive_seconds: int

    def run(self, tx: Transaction) -> None:
        state = tx.memory(FixState)
        for turn, count in self.wanted:
            if row := take_turn(tx, state, turn):
                state.keep(tx, replace(row, next_out=row.next_out + count, alive_seconds=self.alive_seconds))
                tx.emit(Numbered(turn.connection, row.next_out, self.ticket))


class EndFixConnection(Command[None]):
    stored_name = "EndFixConnection"
    roles = (Role.SYSTEM,)
    despite_clock = True

    turn: Turn

    def run(self, tx: Transaction) -> None:
        state = tx.memory(FixState)
        if row := take_turn(tx, state, self.turn):
            end_connection(tx, state, row)


class CloseFixSession(Command[None]):
    """It ends the connection and the drop copy, and starts the numbers anew. A Logon opens it again."""

    caption = _("Close the FIX session")
    roles = (*MEMBER_STAFF, Role.OPERATOR)

    fix_session_id: int

    def run(self, tx: Transaction) -> None:
        require_closable(tx, self.fix_session_id)
        state = tx.memory(FixState)
        row = end_connection(tx, state, state.session(tx, self.fix_session_id))
        _keep_with_drop_copy(
            tx, state, replace(row, resets=row.resets + 1, next_in=1, next_out=1, is_closed=True), False
        )


def require_closable(context: Context, fix_session_id: int) -> None:
    """By its trader, by the member's administrator and by the operator."""
    stored, actor = context.get(FixSession, fix_session_id), context.actor
    is_administrator = actor.role is Role.MEMBER_ADMIN and actor.member_id == stored.member_id
    if not (actor.role is Role.OPERATOR or is_administrator or actor.user_id == stored.user_id):
        raise not_found()


def end_connection(tx: Transaction, state: FixState, row: SessionRow) -> SessionRow:
    if row.connection is None:
        return row
    tx.emit(ConnectionEnded(row.connection))
    state.keep(tx, replace(row, connection=None))
    if row.cancels_on_disconnect:
        open_orders = tx.memory(OpenBooks).orders
        cancel_many(tx, [open_orders[one] for one in state.open_order_ids(row.id)], Ending.CANCELLED)
    return state.session(tx, row.id)


def _keep_with_drop_copy(tx: Transaction, state: FixState, row: SessionRow, drop_copy: bool) -> None:
    copies = {*state.drop_copies.get(row.member_id, ())} - {row.id} | ({row.id} if drop_copy else set())
    tx.remember(state.drop_copies, row.member_id, tuple(sorted(copies)) or None)
    state.keep(tx, replace(row, drop_copy=drop_copy))
