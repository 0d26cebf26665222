"""Turning the book's events into rows, holds and deals. Nothing here refuses: the checks came before."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum

from msgspec import Struct, field
from msgspec.structs import replace

from auctions.book.matching import Cancelled, Event, Fill, Fired, Halted, Rested, StopAccepted, StopTriggered
from auctions.book.open_books import SIGNS, Board, OpenBooks
from auctions.book.tables import BookOrder, Ending, OrderRow, Reduction, StopState
from auctions.book.tickets import Checked
from auctions.book_days import DayRow
from auctions.sides import OrderSide
from clearing import ledger
from clearing.deals import Agreed, register_deal
from clearing.tables import Deal, Regime
from core.base.money import price_of, quantity_of
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.instruments.tables import Instrument
from core.reference.members.holders import Holder, holder_by_id
from core.reference.members.notices import notify
from core.reference.sessions.halts import record_halt

_BY_THE_BOOK = (Ending.UNFILLED, Ending.SELF_TRADE, Ending.PRICE_LIMIT)


class Print(Struct, frozen=True, gc=False):
    """A deal in the book."""

    id: int
    price_units: int
    quantity_units: int
    buy_order_id: int
    sell_order_id: int


class BookChanged(Struct):
    """An event for feeds: all that one execution did to a book."""

    code: str
    day: DayRow
    levels: list[tuple[OrderSide, int, int]]
    """Side, price and the quantity that is now there."""
    prints: list[Print]
    orders: list[OrderRow]
    at: datetime
    holders: dict[int, Holder] = field(default_factory=dict)
    """Of the orders' accounts."""


class OrderMove(StrEnum):
    ENTERED = "entered"
    TRADED = "traded"
    REDUCED = "reduced"
    CANCELLED = "cancelled"


class OrdersMoved(Struct, gc=False):
    """An event: each thing that one execution did to an order, in turn, with the order as that left it."""

    code: str
    moves: list[tuple[OrderMove, OrderRow, Print | None]]


class _Money(Struct):
    """What one execution changes in one account's holds."""

    cover: int = 0
    fees: int = 0
    collateral: list[tuple[int, str]] = field(default_factory=list)

    def settle(self, tx: Transaction, holder: Holder, session: str) -> None:
        """Orders give up their cover before deals take theirs, so that the same money serves both."""
        currency = tx.reference.currency
        if self.cover:
            ledger.change_pool(tx, holder.id, currency, Subject.ORDERS.of(holder.code), self.cover)
        if self.collateral:
            ledger.hold_each(tx, holder.id, currency, self.collateral)
        if self.fees:
            ledger.change_pool(tx, holder.id, currency, session, self.fees)


class Execution:
    """Changes to one book. Its methods note what happens to orders, and `finish` stores all of it."""

    __slots__ = ("_entered", "_floor", "_halted_at", "_moves", "_tx", "board", "prints", "rows")

    def __init__(self, tx: Transaction, board: Board) -> None:
        tx.changing(OpenBooks)
        self.board = board
        self.rows: dict[int, OrderRow] = {}
        self.prints: list[Print] = []
        self._tx = tx
        self._floor = tx.memory(OpenBooks)
        self._entered: list[int] = []
        self._halted_at: int | None = None
        self._moves: list[tuple[OrderMove, OrderRow, Print | None]] = []

    def enter(self, checked: Checked, replaces_id: int | None = None) -> int:
        tx, board, holder = self._tx, self.board, checked.holder
        order_id = tx.next_id(BookOrder)
        row = self.rows[order_id] = OrderRow(
            order_id,
            tx.seq,
            tx.now,
            board.day.id,
            holder.member_id,
            holder.id,
            tx.user_id,
            checked.side,
            checked.kind,
            checked.price_units,
            checked.stop_units,
            checked.quantity_units,
            replaces_id,
            checked.quantity_units,
        )
        tx.seal(BookOrder, row)
        self._entered.append(order_id)
        self._moves.append((OrderMove.ENTERED, row, None))
        self.follow(board.book.place(board.entry(row)))
        return order_id

    def cancel(self, order_id: int, ending: Ending) -> None:
        self.board.book.cancel(order_id)
        self._end(order_id, ending)

    def _end(self, order_id: int, ending: Ending) -> None:
        self._change(order_id, ending=ending, ended_seq=self._tx.seq)
        self._moves.append((OrderMove.CANCELLED, self.rows[order_id], None))

    def reduce(self, order_id: int, by_units: int) -> None:
        self.board.book.reduce(order_id, by_units)
        self._tx.append(Reduction, day_id=self.board.day.id, order_id=order_id, quantity_units=by_units)
        self._change(order_id, remaining_units=self._floor.orders[order_id].remaining_units - by_units)
        self._moves.append((OrderMove.REDUCED, self.rows[order_id], None))

    def follow(self, events: Iterable[Event]) -> None:
        for event in events:
            match event:
                case Rested():
                    self._change(event.order, resting_units=event.price, place=event.place)
                case Fill():
                    self._fill(event)
                case Cancelled():
                    self._end(event.order, Ending(event.cause))
                case StopAccepted():
                    self._change(event.order, stop_state=StopState.WAITING, place=event.place)
                case StopTriggered():
                    self._change(event.order, stop_state=StopState.SET_OFF)
                case Fired():
                    self._change(event.order, stop_state=StopState.FIRED)
                case Halted():
                    self._halted_at = event.price
                    self.board.day = replace(self.board.day, asleep=True)

    def _change(self, order_id: int, **changes: object) -> None:
        self.rows[order_id] = replace(self.rows.get(order_id) or self._floor.orders[order_id], **changes)

    def _fill(self, fill: Fill) -> None:
        deal_id = self._tx.next_id(Deal)
        for order_id in (fill.incoming, fill.resting):
            row = self.rows.get(order_id) or self._floor.orders[order_id]
            left = row.remaining_units - fill.quantity
            row = self.rows[order_id] = replace(
                row,
                remaining_units=left,
                filled_units=row.filled_units + fill.quantity,
                first_deal_id=row.first_deal_id or deal_id,
                last_deal_id=deal_id,
                ending=None if left else Ending.FILLED,
                ended_seq=None if left else self._tx.seq,
            )
        buy, sell = (
            (fill.resting, fill.incoming) if row.side is OrderSide.BUY else (fill.incoming, fill.resting)
        )
        self.prints.append(made := Print(deal_id, fill.price, fill.quantity, buy, sell))
        self._moves += (OrderMove.TRADED, self.rows[fill.incoming], made), (OrderMove.TRADED, row, made)

    def finish(self) -> None:
        tx, board = self._tx, self.board
        money: dict[int, _Money] = defaultdict(_Money)
        changed = BookChanged(board.code, board.day, [], self.prints, [], tx.now)
        self._store_orders(money, changed)
        deals = [(made.id, self._register(made, money)) for made in self.prints]
        for account_id, owed in money.items():
            owed.settle(tx, holder_by_id(tx, account_id), Subject.SESSION.of(board.day.session_id))
        if board.backing:
            board.backing.settle(tx, deals, sorted(changed.holders))
        changed.day = board.day = self._totalled()
        tx.save(board.day.id, board.day)
        tx.emit(changed)
        tx.emit(OrdersMoved(board.code, self._moves))
        if self._halted_at is not None:
            reason = _(
                "A deal at {price} would have passed the price limit.", price=price_of(self._halted_at)
            )
            record_halt(tx, board.market, tx.get(Instrument, board.day.instrument_id), True, reason, None)

    def _store_orders(self, money: dict[int, _Money], changed: BookChanged) -> None:
        """Each order comes to hold exactly what its remainder needs."""
        tx, board, open_orders, levels = self._tx, self.board, self._floor.orders, set()
        for order_id, row in self.rows.items():
            if (needed := needed_minor(board, row)) != row.held_minor:
                money[row.account_id].cover += needed - row.held_minor
                row = replace(row, held_minor=needed)
            if board.backing and (more := open_units(row) - open_units(open_orders.get(order_id))):
                board.backing.follow_order(tx, row.account_id, row.side, more)
            tx.save(order_id, row)
            if row.ending is None:
                open_orders[order_id] = row
            else:
                open_orders.pop(order_id, None)
                if row.stop_state is StopState.FIRED and row.ending in _BY_THE_BOOK:
                    _tell_of_lost_stop(tx, board, row)
            if row.resting_units is not None:
                levels.add((row.side, row.resting_units))
            changed.orders.append(row)
        changed.levels = [(side, price, board.book.quantity_at(SIGNS[side], price)) for side, price in levels]
        changed.holders = {
            account: holder_by_id(tx, account) for account in {row.account_id for row in changed.orders}
        }

    def _register(self, made: Print, money: dict[int, _Money]) -> Agreed:
        board, day, price, quantity = self.board, self.board.day, made.price_units, made.quantity_units
        accounts = (self.rows[made.buy_order_id].account_id, self.rows[made.sell_order_id].account_id)
        collateral = board.cover.collateral_minor(price, quantity)
        fee = board.cover.fee_minor(price, quantity)
        agreed = Agreed(
            rulebook_id=board.rulebook_id,
            regime=Regime.BOOK,
            origin=Subject.SESSION.of(day.session_id),
            buyer_account_id=accounts[0],
            seller_account_id=accounts[1],
            goods=board.name,
            unit=board.unit,
            quantity_units=quantity,
            price_units=price,
            total_minor=board.cover.total_minor(price, quantity),
            instrument_id=day.instrument_id,
            specification_id=day.specification_id,
            buy_order_id=made.buy_order_id,
            sell_order_id=made.sell_order_id,
            collateral_minor=collateral,
            fee_minor=fee,
            vat_rate_units=board.vat_rate_units,
        )
        register_deal(self._tx, agreed, made.id)
        for account_id in accounts:
            money[account_id].fees += fee
            if collateral:
                money[account_id].collateral.append((collateral, Subject.DEAL.of(made.id)))
        return agreed

    def _totalled(self) -> DayRow:
        day, prints = self.board.day, self.prints
        if self._entered:
            day = replace(
                day, first_order_id=day.first_order_id or self._entered[0], last_order_id=self._entered[-1]
            )
        if not prints:
            return day
        prices = [made.price_units for made in prints]
        return replace(
            day,
            deals=day.deals + len(prints),
            open_units=day.open_units or prices[0],
            high_units=max(day.high_units or prices[0], *prices),
            low_units=min(day.low_units or prices[0], *prices),
            last_units=prices[-1],
            quantity_units=day.quantity_units + sum(made.quantity_units for made in prints),
            weighted_units=day.weighted_units
            + sum(made.price_units * made.quantity_units for made in prints),
            turnover_minor=day.turnover_minor
            + sum(self.board.cover.total_minor(made.price_units, made.quantity_units) for made in prints),
        )


def _tell_of_lost_stop(tx: Transaction, board: Board, row: OrderRow) -> None:
    """It fires in somebody else's command, so no answer tells its trader."""
    text = _(
        "The stop order fired, but {remaining} of {quantity} could not be traded and is cancelled.",
        remaining=quantity_of(row.quantity_units - row.filled_units),
        quantity=quantity_of(row.quantity_units),
    )
    notify(tx, [row.user_id], Subject.ORDER.of(row.id), board.code, text, even_the_sender=True)


def needed_minor(board: Board, row: OrderRow) -> int:
    """A stop is covered at the top of the corridor until it rests: there its share is the largest."""
    if row.ending is not None:
        return 0
    price = row.resting_units or board.day.corridor_high_units
    return board.cover.needed_minor(price, row.remaining_units, row.side is OrderSide.BUY)


def open_units(row: OrderRow | None) -> int:
    return row.remaining_units if row and row.ending is None else 0


def cancel_many(tx: Transaction, rows: Iterable[OrderRow], ending: Ending) -> int:
    books, executions, count = tx.memory(OpenBooks), dict[int, Execution](), 0
    for row in list(rows):
        if row.day_id not in executions:
            executions[row.day_id] = Execution(tx, books.by_day[row.day_id])
        executions[row.day_id].cancel(row.id, ending)
        count += 1
    for execution in executions.values():
        execution.finish()
    return count
