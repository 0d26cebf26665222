"""A closed session's orders as a register, from which `birzha recompute book` gives the same deals."""

from collections.abc import Iterator

from sqlmodel import col, select

from auctions.book.tables import BookOrder, Ending, Reduction, Reopening, StopState
from auctions.book_days import BookDay
from core.base.access import USERS
from core.base.ids import NO_ID, present
from core.base.money import price_of, quantity_of
from core.base.refusal import conflict
from core.base.sheets.limits import MOST_ROWS
from core.base.sheets.writing import Cell
from core.base.text import _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.sessions.tables import SessionState, TradingSession

_BY_HAND = (Ending.CANCELLED, Ending.REPLACED, Ending.REMOVED)
_Line = tuple[tuple[int, int], dict[str, Cell]]
"""It sorts by journal entry, and within one, an amendment's cancellation before its new order."""


def session_register(context: Context, day_id: int) -> tuple[str, list[dict[str, Cell]]]:
    """A name for the file, and its rows. Owners get codes that mean nothing outside this register."""
    context.actor.require(USERS)
    day = context.get(BookDay, day_id)
    session = context.get(TradingSession, day.session_id)
    if session.state is not SessionState.CLOSED:
        raise conflict(
            "session_open", _("The register is given out once the session has closed."), rule="BOOK-2"
        )
    rules = context.reference.versions[present(session.rulebook_id)].rules.book
    by_member = rules is not None and rules.self_trade == "member"
    orders = _orders(context, day)
    lines = [*_order_lines(orders, by_member), *_other_lines(context, day, {order.id for order in orders})]
    name = f"{context.get(Instrument, day.instrument_id).code}-{session.day}-orders"
    return name, [cells for _place, cells in sorted(lines, key=lambda line: line[0])]


def _orders(context: Context, day: BookDay) -> list[BookOrder]:
    """A stop that never fired changed nothing, and stays hidden (BOOK-5)."""
    in_range = col(BookOrder.id).between(day.first_order_id or NO_ID, day.last_order_id or NO_ID)
    query = select(BookOrder).where(in_range, BookOrder.day_id == day.id).order_by(col(BookOrder.id))
    orders = context.session.exec(query.limit(MOST_ROWS // 2 + 1)).all()
    if len(orders) > MOST_ROWS // 2:
        raise conflict("register_too_large", _("This session had too many orders for one register."))
    return [order for order in orders if order.stop_state in (None, StopState.FIRED)]


def _order_lines(orders: list[BookOrder], by_member: bool) -> Iterator[_Line]:
    codes: dict[int, str] = {}
    for order in orders:
        owner = codes.setdefault(order.member_id if by_member else order.account_id, f"P{len(codes) + 1}")
        cells: dict[str, Cell] = {
            "order": order.id,
            "action": "new",
            "side": order.side.value,
            "type": order.kind.value,
            "price": price_of(order.price_units) if order.price_units else None,
            "quantity": quantity_of(order.quantity_units),
            "account": owner,
            "stop_price": price_of(order.stop_units) if order.stop_units else None,
        }
        yield (order.seq, order.id), cells
        if order.ending in _BY_HAND:
            yield (order.ended_seq or 0, 0), {"order": order.id, "action": "cancel"}


def _other_lines(context: Context, day: BookDay, shown: set[int]) -> Iterator[_Line]:
    for one in context.session.exec(
        select(Reduction).where(Reduction.day_id == day.id).order_by(col(Reduction.id))
    ):
        if one.order_id in shown:
            yield (
                (one.seq, 0),
                {"order": one.order_id, "action": "reduce", "quantity": quantity_of(one.quantity_units)},
            )
    for limits in context.session.exec(
        select(Reopening).where(Reopening.day_id == day.id).order_by(col(Reopening.id))
    ):
        yield (
            (limits.seq, 0),
            {"action": "limits", "low": price_of(limits.low_units), "high": price_of(limits.high_units)},
        )
