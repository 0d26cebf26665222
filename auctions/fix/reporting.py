"""What happens to an order is reported to its session, and each deal to the member's drop copies."""

from collections import defaultdict

from msgspec.structs import replace
from sqlmodel import col, select

from auctions.book.execution import OrderMove, OrdersMoved, Print
from auctions.book.tables import BookOrder, Ending, OrderRow
from auctions.fix.messages import Happening, OrderReport, Report, Standing
from auctions.fix.state import FixState
from auctions.fix.tables import ClientIdRow, FixClientId
from auctions.sides import OrderSide
from clearing.tables import Deal
from core.base.money import divide_half_up
from core.reference.context import Transaction
from core.reference.members.holders import holder_by_id

_ENDED = {Ending.FILLED: Standing.FILLED, Ending.SESSION_ENDED: Standing.EXPIRED}


def report_moves(tx: Transaction, event: OrdersMoved) -> None:
    state = tx.memory(FixState)
    if not (state.orders or state.drop_copies):
        return
    reports: defaultdict[int, list[Report]] = defaultdict(list)
    replaced: OrderRow | None = None
    for move, row, made in event.moves:
        if row.ending is Ending.REPLACED:
            replaced = row
            continue
        if made is not None:
            _report_deal(tx, state, event.code, row, made, reports)
        elif found := _report_of(tx, state, event.code, move, row, replaced):
            reports[found[0]].append(found[1])
        # Only the new order's entry, which comes next, goes by the name of the order that it replaces.
        replaced = None
        if row.ending is not None:
            _forget(tx, state, row.id)
    for session_id, own in reports.items():
        state.report(tx, session_id, own)


def _report_deal(
    tx: Transaction, state: FixState, code: str, row: OrderRow, made: Print, reports: dict[int, list[Report]]
) -> None:
    named, copies = state.orders.get(row.id), state.drop_copies.get(row.member_id, ())
    if named is None and not copies:
        if row.id in state.values:
            tx.remember(state.values, row.id, None)
        return
    earlier = _value_of(tx, state, row, before=made.id) if row.first_deal_id != made.id else 0
    value = earlier + made.price_units * made.quantity_units
    if row.ending is None:
        tx.remember(state.values, row.id, value)
    report = order_report(tx, Happening.TRADED, code, row, named, value)
    report.deal = (made.id, made.price_units, made.quantity_units)
    if named is not None:
        reports[named.session_id].append(report)
    for session_id in copies:
        if named is None or session_id != named.session_id:
            reports[session_id].append(replace(report, is_copy=True))


def _report_of(
    tx: Transaction, state: FixState, code: str, move: OrderMove, row: OrderRow, replaced: OrderRow | None
) -> tuple[int, OrderReport] | None:
    """With its session, if the order has one."""
    known_as = replaced or row
    if (named := state.orders.get(known_as.id)) is None:
        if replaced:
            _forget(tx, state, replaced.id)
        return None
    if move is OrderMove.ENTERED and not replaced:
        return named.session_id, order_report(tx, Happening.ACCEPTED, code, row, named, 0)
    asked, value = state.asked.get(known_as.id), _value_of(tx, state, known_as)
    if move is OrderMove.CANCELLED:
        happening = Happening.EXPIRED if row.ending is Ending.SESSION_ENDED else Happening.CANCELLED
    else:
        happening = Happening.REPLACED if asked else Happening.RESTATED
    renamed = named
    if asked or replaced:
        renamed = replace(
            named,
            id=tx.next_id(FixClientId),
            day=tx.today,
            client_id=asked or named.client_id,
            order_id=row.id,
        )
        state.forget(tx, known_as.id, named)
        if replaced:
            carried = named.carried_units + replaced.filled_units, named.carried_value + value
            renamed, value = replace(renamed, carried_units=carried[0], carried_value=carried[1]), 0
            _forget(tx, state, replaced.id)
        state.name(tx, renamed)
    report = order_report(tx, happening, code, row, renamed, value)
    report.original_id, report.cause = named.client_id if asked else "", "" if asked else row.ending or ""
    return named.session_id, report


def order_report(
    tx: Transaction,
    happening: Happening,
    code: str,
    row: OrderRow | BookOrder,
    named: ClientIdRow | None,
    value: int,
) -> OrderReport:
    filled = row.filled_units
    if named is not None:
        filled, value = filled + named.carried_units, value + named.carried_value
    if row.ending is None:
        standing = Standing.PARTLY_FILLED if filled else Standing.NEW
    else:
        standing = _ENDED.get(row.ending, Standing.CANCELLED)
    return OrderReport(
        happening,
        standing,
        tx.now,
        row.id,
        named.client_id if named else "",
        holder_by_id(tx, row.account_id).code,
        code,
        row.side,
        row.kind,
        row.resting_units or row.price_units,
        row.stop_units,
        filled + row.remaining_units,
        filled,
        0 if row.ending else row.remaining_units,
        divide_half_up(value, filled) if filled else 0,
    )


def status_report(tx: Transaction, code: str, row: OrderRow | BookOrder, named: ClientIdRow) -> OrderReport:
    return order_report(tx, Happening.STATUS, code, row, named, _value_of(tx, tx.memory(FixState), row))


def _value_of(tx: Transaction, state: FixState, row: OrderRow | BookOrder, before: int | None = None) -> int:
    """The deals are read only for an order that had traded before the cache was loaded."""
    if row.first_deal_id is None or row.last_deal_id is None:
        return 0
    if (known := state.values.get(row.id)) is not None:
        return known
    tx.write_rows()
    own = (Deal.buy_order_id if row.side is OrderSide.BUY else Deal.sell_order_id) == row.id
    account = (
        Deal.buyer_account_id if row.side is OrderSide.BUY else Deal.seller_account_id
    ) == row.account_id
    within = col(Deal.id).between(row.first_deal_id, before - 1 if before else row.last_deal_id)
    deals = tx.session.exec(select(Deal.price_units, Deal.quantity_units).where(account, within, own))
    return sum((price or 0) * quantity for price, quantity in deals)


def _forget(tx: Transaction, state: FixState, order_id: int) -> None:
    if named := state.orders.get(order_id):
        state.forget(tx, order_id, named)
    if order_id in state.values:
        tx.remember(state.values, order_id, None)
