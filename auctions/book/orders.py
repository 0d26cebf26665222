"""A trader's commands to the book: place, amend and cancel (BOOK-3 to BOOK-6)."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from msgspec import Struct

from auctions.book.execution import Execution, cancel_many
from auctions.book.matching import Kind
from auctions.book.open_books import Board, OpenBooks
from auctions.book.queries import deals_of_order, show_order
from auctions.book.signatures import (
    Signed,
    checked_signature,
    find_signing_keys,
    keep_signature,
    look_up_nonces,
)
from auctions.book.tables import Ending, OrderRow, StopState
from auctions.book.tickets import Checked, Ticket, check_cover, check_figures, check_standing, check_ticket
from auctions.book.views import OrderView, deals_of, order_view
from auctions.sides import OrderSide
from clearing.ledger import Ledger
from core.base.access import Role, Scope
from core.base.money import price_of, quantity_of
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.prices import whole_lots
from core.reference.members.holders import Holder, holder_by_code, holder_by_id
from core.store.command import Command

LARGEST_BATCH = 1000


def enter_order(tx: Transaction, checked: Checked, replaced: OrderRow | None = None) -> OrderView:
    execution = Execution(tx, checked.board)
    if replaced is not None:
        execution.cancel(replaced.id, Ending.REPLACED)
    order = _enter(execution, checked, replaced.id if replaced else None)
    execution.finish()
    return order


def _enter(execution: Execution, checked: Checked, replaces_id: int | None = None) -> OrderView:
    earlier = len(execution.prints)
    order_id = execution.enter(checked, replaces_id)
    deals = deals_of(order_id, execution.prints[earlier:]) if len(execution.prints) > earlier else []
    return order_view(execution.rows[order_id], checked.holder.code, checked.board.code, deals)


class PlaceOrder(Command[OrderView]):
    caption = _("Place an order")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    ticket: Ticket

    def run(self, tx: Transaction) -> OrderView:
        checked = check_ticket(tx, self.ticket, tx.actor.member_id)
        signature = checked_signature(tx, self.ticket, checked.board)
        check_cover(tx, checked)
        keep_signature(tx, signature, (order := enter_order(tx, checked)).id)
        return order


class Placed(Struct, omit_defaults=True, gc=False):
    """One of the two."""

    order: OrderView | None = None
    refusal: dict[str, Any] | None = None
    """For `Refusal.from_builtins`."""


class PlaceOrders(Command[list[Placed]]):
    """In turn, with nobody's order between them. Each is accepted or refused by itself."""

    caption = _("Place an order")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    tickets: list[Ticket]

    def preparation(self) -> Callable[[Context], object] | None:
        signed = [ticket for ticket in self.tickets[:LARGEST_BATCH] if ticket.signature is not None]
        return partial(find_signing_keys, tickets=signed) if signed else None

    def run(self, tx: Transaction) -> list[Placed]:
        check_batch_size(len(self.tickets))
        look_up_nonces(tx, self.tickets)
        run, results = OrderRun(tx), []
        for ticket in self.tickets:
            checked = run.check(ticket)
            if isinstance(checked, Refusal):
                tx.register_refusal(self, checked)
                results.append(Placed(refusal=checked.to_builtins()))
            else:
                results.append(Placed(run.enter(checked)))
        run.finish()
        return results


class OrderRun:
    """Orders in a row for one book share an execution, and so one round of postings.

    Until it is finished, each is reckoned to have taken the most that it could. If that leaves too little for
    the next, the postings are made first, so the outcome is always that of the same orders sent one by one.
    """

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._execution: Execution | None = None
        self._signature: Signed | None = None
        self._surely_free: dict[int, int] = {}
        self._may_trade: dict[tuple[str, str], tuple[Holder, Board]] = {}
        """By account and instrument. It cannot change before the execution is finished."""

    def check(self, ticket: Ticket) -> Checked | Refusal:
        """Returns this order's own refusal. One from posting those before it is raised, and undoes all."""
        tx = self._tx
        try:
            holder, board = self._may_trade.get((ticket.account, ticket.instrument)) or self._standing(ticket)
            checked = check_figures(ticket, holder, board)
            self._signature = checked_signature(tx, ticket, board)
        except Refusal as refusal:
            return refusal
        goes_on = self._execution is not None and self._execution.board is board
        if not goes_on or self._free_before(holder.id) < checked.needed_minor:
            self.finish()
            try:
                self._surely_free[holder.id] = check_cover(tx, checked)
            except Refusal as refusal:
                return refusal
        return checked

    def _standing(self, ticket: Ticket) -> tuple[Holder, Board]:
        holder, board = check_standing(self._tx, ticket, self._tx.actor.member_id)
        if board.backing is None:
            self._may_trade[ticket.account, ticket.instrument] = holder, board
        return holder, board

    def _free_before(self, account_id: int) -> int:
        """Deals on its resting orders take no more than those held, so only an account's own orders count."""
        if account_id not in self._surely_free:
            free = self._tx.memory(Ledger).free_units(account_id, self._tx.reference.currency)
            self._surely_free[account_id] = free
        return self._surely_free[account_id]

    def enter(self, checked: Checked) -> OrderView:
        execution = self._execution_for(checked)
        order = _enter(execution, checked)
        self._follow(checked, order.id)
        return order

    def enter_noting(self, checked: Checked, note: Callable[[int], None]) -> None:
        """`note` gets the order's id before any event tells of the order."""
        note(order_id := self._execution_for(checked).enter(checked))
        self._follow(checked, order_id)

    def _execution_for(self, checked: Checked) -> Execution:
        self._execution = self._execution or Execution(self._tx, checked.board)
        self._surely_free[checked.holder.id] -= checked.needed_minor
        return self._execution

    def _follow(self, checked: Checked, order_id: int) -> None:
        keep_signature(self._tx, self._signature, order_id)
        # Holdings and positions change at once, and the next order may rely on that.
        if checked.board.book.halted or checked.board.backing:
            self.finish()

    def finish(self) -> None:
        if self._execution is not None:
            self._execution.finish()
        self._execution = None
        self._may_trade.clear()
        self._surely_free.clear()


def check_batch_size(count: int) -> None:
    if count > LARGEST_BATCH:
        text = _("At most {most} orders can be sent together.", most=Decimal(LARGEST_BATCH))
        raise Refusal("too_many_orders", text, field="orders")


class CancelOrder(Command[OrderView]):
    """It works during a break or a halt, and for a member that is restricted."""

    caption = _("Cancel the order")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    order_id: int

    def run(self, tx: Transaction) -> OrderView:
        row, board = _own_open_order(tx, self.order_id)
        execution = Execution(tx, board)
        execution.cancel(row.id, Ending.CANCELLED)
        return _finished(tx, execution, row.id)


class AmendOrder(Command[OrderView]):
    """What is not given stays; `quantity` is the new remainder. It returns the order that stands."""

    caption = _("Amend the order")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    order_id: int
    price: Decimal | None = None
    quantity: Decimal | None = None
    stop_price: Decimal | None = None

    def run(self, tx: Transaction) -> OrderView:
        return self.checked(tx)()

    def checked(self, tx: Transaction) -> Callable[[], OrderView]:
        """What makes the change. Until that is called, nothing has changed."""
        row, board = _own_open_order(tx, self.order_id)
        old = _as_ticket(tx, row, board)
        new = _as_ticket(tx, row, board)
        new.price = old.price if self.price is None else self.price
        new.quantity = old.quantity if self.quantity is None else self.quantity
        new.stop_price = old.stop_price if self.stop_price is None else self.stop_price
        lowered_by = row.remaining_units - whole_lots(new.quantity, board.lot_units)
        if _is_same(new.price, old.price) and _is_same(new.stop_price, old.stop_price):
            if not lowered_by:
                raise Refusal("nothing_changed", _("Change the price or the quantity."), rule="BOOK-6")
            if lowered_by > 0 and board.rules.lowering_keeps_place:
                return partial(_reduce, tx, board, row.id, lowered_by)
        checked = check_ticket(tx, new, tx.actor.member_id)
        checked_signature(tx, new, checked.board)
        check_cover(tx, checked, row.held_minor, row.remaining_units)
        return partial(enter_order, tx, checked, row)


def _reduce(tx: Transaction, board: Board, order_id: int, by_units: int) -> OrderView:
    execution = Execution(tx, board)
    execution.reduce(order_id, by_units)
    return _finished(tx, execution, order_id)


def _is_same(new: Decimal | None, old: Decimal | None) -> bool:
    """Comparing with a signalling NaN would raise."""
    return (new is None or new.is_finite()) and new == old


def _as_ticket(tx: Transaction, row: OrderRow, board: Board) -> Ticket:
    """An order that rests is a limit order, whatever it began as."""
    is_hidden = row.stop_state in (StopState.WAITING, StopState.SET_OFF)
    price = row.price_units if is_hidden else row.resting_units
    return Ticket(
        account=holder_by_id(tx, row.account_id).code,
        instrument=board.code,
        side=row.side,
        quantity=quantity_of(row.remaining_units),
        price=price_of(price) if price else None,
        type=row.kind if is_hidden else Kind.LIMIT,
        stop_price=price_of(row.stop_units) if is_hidden else None,
    )


class Removed(Struct):
    cancelled: int


class CancelOrders(Command[Removed]):
    """All of the member's open orders, or those of one instrument, account or side."""

    caption = _("Cancel all orders")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    instrument: str | None = None
    account: str | None = None
    side: OrderSide | None = None

    def run(self, tx: Transaction) -> Removed:
        return Removed(cancel_many(tx, self.chosen(tx), Ending.CANCELLED))

    def chosen(self, tx: Transaction) -> list[OrderRow]:
        books, member_id = tx.memory(OpenBooks), tx.actor.member_id
        rows = [
            row
            for row in books.orders.values()
            if row.member_id == member_id and self.side in (None, row.side)
        ]
        if self.instrument is not None:
            code = instrument_by_code(tx, self.instrument, "instrument").code
            rows = [row for row in rows if books.by_day[row.day_id].code == code]
        if self.account is not None:
            holder = holder_by_code(tx, self.account)
            if holder is None or holder.member_id != member_id:
                raise not_found(field="account")
            rows = [row for row in rows if row.account_id == holder.id]
        return rows


def _own_open_order(tx: Transaction, order_id: int) -> tuple[OrderRow, Board]:
    books = tx.memory(OpenBooks)
    row = books.orders.get(order_id)
    if row is None or row.member_id != tx.actor.member_id:
        # Refuses as not found unless the order is the member's own.
        show_order(tx, order_id)
        raise conflict("order_ended", _("The order is no longer open."), rule="BOOK-6")
    return row, books.by_day[row.day_id]


def _finished(tx: Transaction, execution: Execution, order_id: int) -> OrderView:
    execution.finish()
    row = execution.rows[order_id]
    return order_view(
        row, holder_by_id(tx, row.account_id).code, execution.board.code, deals_of_order(tx, row)
    )
