"""The writer's cache of sessions, and of the open orders that came through them."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Self

from msgspec.structs import replace
from sqlmodel import Session, col, select

from auctions.book.tables import IS_OPEN, BookOrder
from auctions.fix.messages import Report, Reported, pack
from auctions.fix.tables import ClientIdRow, FixClientId, FixReports, FixSession, ReportsRow, SessionRow
from core.reference.context import Transaction


@dataclass
class FixState:
    sessions: dict[int, SessionRow] = field(default_factory=dict)
    """Those that have been used since it was loaded."""
    drop_copies: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """The sessions that take one, by member."""
    orders: dict[int, ClientIdRow] = field(default_factory=dict)
    order_ids: defaultdict[int, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    """By session, and then by client id."""
    values: dict[int, int] = field(default_factory=dict)
    """Of open orders whose deals have been reported: the sum of quantities times prices."""
    asked: dict[int, str] = field(default_factory=dict)
    """By order, the client id of the request that is cancelling or replacing it just now."""

    @classmethod
    def load(cls, session: Session) -> Self:
        state, copied = cls(), select(FixSession.member_id, FixSession.id).where(col(FixSession.drop_copy))
        if session.exec(select(FixSession.id).limit(1)).first() is None:
            return state
        for member_id, session_id in session.exec(copied.order_by(col(FixSession.id))):
            state.drop_copies[member_id] = (*state.drop_copies.get(member_id, ()), session_id)
        of_open = col(FixClientId.order_id).in_(select(BookOrder.id).where(IS_OPEN))
        found = session.execute(FixClientId.__table__.select().where(of_open))
        state.orders = {
            row.order_id: ClientIdRow(**row._mapping) for row in sorted(found, key=lambda row: row.id)
        }
        for order_id, row in state.orders.items():
            state.order_ids[row.session_id][row.client_id] = order_id
        return state

    def open_order_ids(self, session_id: int) -> list[int]:
        """The oldest first."""
        return sorted(self.order_ids[session_id].values())

    def session(self, tx: Transaction, session_id: int) -> SessionRow:
        if (row := self.sessions.get(session_id)) is None:
            found = tx.session.execute(FixSession.__table__.select().where(col(FixSession.id) == session_id))
            tx.remember(self.sessions, session_id, row := SessionRow(**found.one()._mapping))
        return row

    def keep(self, tx: Transaction, row: SessionRow) -> None:
        tx.remember(self.sessions, row.id, row)
        tx.save(row.id, row)

    def report(self, tx: Transaction, session_id: int, reports: list[Report]) -> None:
        """They are numbered and stored whether or not the session is connected."""
        row, packed = self.session(tx, session_id), pack(reports)
        next_out = row.next_out + len(reports)
        self.keep(tx, replace(row, next_out=next_out))
        tx.append_row(ReportsRow(tx.next_id(FixReports), session_id, row.resets, next_out - 1, packed))
        if row.connection is not None:
            tx.emit(Reported(row.connection, row.next_out, packed))

    def name(self, tx: Transaction, row: ClientIdRow) -> None:
        """An open order goes by this row's client id from now on."""
        if row.order_id is not None:
            tx.remember(self.orders, row.order_id, row)
            tx.remember(self.order_ids[row.session_id], row.client_id, row.order_id)
        tx.append_row(row)

    def forget(self, tx: Transaction, order_id: int, row: ClientIdRow) -> None:
        tx.remember(self.orders, order_id, None)
        # Just after midnight, a new order can have the client id of one that is still to expire.
        if (own := self.order_ids[row.session_id]).get(row.client_id) == order_id:
            tx.remember(own, row.client_id, None)
