"""Turning the book's events into rows, holds and deals. Nothing here refuses: the checks came before."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum
from operator import attrgetter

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
from clearing.tables import Deal
from core.base.money import price_of, quantity_of
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.instruments.tables import Instrument
from core.reference.members.holders import Holder, holder_by_id
from core.reference.members.notices import notify
from core.reference.sessions.halts import record_halt
from core.store.rows import Flat

_BY_THE_BOOK = (Ending.UNFILLED, Ending.SELF_TRADE, Ending.PRICE_LIMIT)


class Print(Flat, frozen=True):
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


# Python 3.11 is slow to look up a member of an enum, and every order needs these.
_ENTERED, _TRADED, _FILLED, _BUY = OrderMove.ENTERED, OrderMove.TRADED, Ending.FILLED, OrderSide.BUY
_of_orders, _of_deal, _id_of = Subject.ORDERS.of, Subject.DEAL.of, attrgetter("id")


class _Money(Struct):
    """What one execution changes in one account's holds."""

    cover: int = 0
    fees: int = 0
    collateral: list[tuple[int, str]] = field(default_factory=list)

    def settle(self, tx: Transaction, holder: Holder, currency: str, session: str) -> None:
        """Orders give up their cover before deals take theirs, so that the same money serves both."""
        if self.cover:
            ledger.change_pool(tx, holder.id, currency, _of_orders(holder.code), self.cover)
        if self.collateral:
            ledger.hold_each(tx, holder.id, currency, self.collateral)
        if self.fees:
            ledger.change_pool(tx, holder.id, currency, session, self.fees)


class Execution:
    """Changes to one book. Its methods note what happens to orders, and `finish` stores all of it."""

    __slots__ = ("_entered", "_halted_at", "_moves", "_open", "_tx", "board", "prints", "rows")

    def __init__(self, tx: Transaction, board: Board) -> None:
        tx.changing(OpenBooks)
        self.board = board
        self.rows: dict[int, OrderRow] = {}
        self.prints: list[Print] = []
        self._tx = tx
        self._open = tx.memory(OpenBooks).orders
        self._entered: list[OrderRow] = []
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
        self._entered.append(row)
        self._moves.append((_ENTERED, row, None))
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
        self._change(order_id, remaining_units=self._open[order_id].remaining_units - by_units)
        self._moves.append((OrderMove.REDUCED, self.rows[order_id], None))

    def follow(self, events: Iterable[Event]) -> None:
        for event in events:
            if type(event) is Rested:
                self._rest(event)
            elif type(event) is Fill:
                self._fill(event)
            else:
                self._follow_rarer(event)

    def _follow_rarer(self, event: Event) -> None:
        match event:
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
        self.rows[order_id] = replace(self.rows.get(order_id) or self._open[order_id], **changes)

    def _rest(self, event: Rested) -> None:
        """An order rests only after it has entered or fired, so its row is among those changed."""
        self.rows[event.order] = replace(self.rows[event.order], resting_units=event.price, place=event.place)

    def _fill(self, fill: Fill) -> None:
        deal_id = self._tx.next_id(Deal)
        incoming = self._filled(fill.incoming, fill.quantity, deal_id)
        resting = self._filled(fill.resting, fill.quantity, deal_id)
        buy, sell = (resting, incoming) if resting.side is _BUY else (incoming, resting)
        self.prints.append(made := Print(deal_id, fill.price, fill.quantity, buy.id, sell.id))
        self._moves += (_TRADED, incoming, made), (_TRADED, resting, made)

    def _filled(self, order_id: int, units: int, deal_id: int) -> OrderRow:
        row = self.rows.get(order_id) or self._open[order_id]
        left = row.remaining_units - units
        row = self.rows[order_id] = replace(
            row,
            remaining_units=left,
            filled_units=row.filled_units + units,
            first_deal_id=row.first_deal_id or deal_id,
            last_deal_id=deal_id,
            ending=None if left else _FILLED,
            ended_seq=None if left else self._tx.seq,
        )
        return row

    def finish(self) -> None:
        tx, board, currency = self._tx, self.board, self._tx.reference.currency
        money: dict[int, _Money] = defaultdict(_Money)
        levels = self._store_orders(money)
        deals = [(made.id, self._register(made, money)) for made in self.prints]
        holders = {account_id: holder_by_id(tx, account_id) for account_id in money}
        for account_id, owed in money.items():
            owed.settle(tx, holders[account_id], currency, board.usual_deal.origin)
        if board.backing:
            board.backing.settle(tx, deals, sorted(holders))
        day = board.day = self._totalled(deals)
        tx.save(day.id, day)
        tx.emit(BookChanged(board.code, day, levels, self.prints, list(self.rows.values()), tx.now, holders))
        tx.emit(OrdersMoved(board.code, self._moves))
        if self._halted_at is not None:
            reason = _(
                "A deal at {price} would have passed the price limit.", price=price_of(self._halted_at)
            )
            record_halt(tx, board.market, tx.get(Instrument, board.day.instrument_id), True, reason, None)

    def _store_orders(self, money: dict[int, _Money]) -> list[tuple[OrderSide, int, int]]:
        """Each order comes to hold exactly what its remainder needs. Returns the levels that have changed."""
        tx, board, rows, open_orders, levels = self._tx, self.board, self.rows, self._open, set()
        if self._entered:
            tx.seal_rows(BookOrder, self._entered)
        for order_id, row in rows.items():
            owed, needed = money[row.account_id], needed_minor(board, row)
            if needed != row.held_minor:
                owed.cover += needed - row.held_minor
                row = rows[order_id] = replace(row, held_minor=needed)
            if board.backing and (more := open_units(row) - open_units(open_orders.get(order_id))):
                board.backing.follow_order(tx, row.account_id, row.side, more)
            if row.ending is None:
                open_orders[order_id] = row
            else:
                open_orders.pop(order_id, None)
                if row.stop_state is StopState.FIRED and row.ending in _BY_THE_BOOK:
                    _tell_of_lost_stop(tx, board, row)
            if row.resting_units is not None:
                levels.add((row.side, row.resting_units))
        tx.save_rows(OrderRow, rows, map(_id_of, self._entered))
        return [(side, price, board.book.quantity_at(SIGNS[side], price)) for side, price in levels]

    def _register(self, made: Print, money: dict[int, _Money]) -> Agreed:
        cover, price, quantity = self.board.cover, made.price_units, made.quantity_units
        buyer, seller = self.rows[made.buy_order_id].account_id, self.rows[made.sell_order_id].account_id
        collateral, fee = cover.collateral_minor(price, quantity), cover.fee_minor(price, quantity)
        agreed = replace(
            self.board.usual_deal,
            buyer_account_id=buyer,
            seller_account_id=seller,
            quantity_units=quantity,
            price_units=price,
            total_minor=cover.total_minor(price, quantity),
            buy_order_id=made.buy_order_id,
            sell_order_id=made.sell_order_id,
            collateral_minor=collateral,
            fee_minor=fee,
        )
        register_deal(self._tx, agreed, made.id)
        held = (collateral, _of_deal(made.id))
        for owed in (money[buyer], money[seller]):
            owed.fees += fee
            if collateral:
                owed.collateral.append(held)
        return agreed

    def _totalled(self, deals: list[tuple[int, Agreed]]) -> DayRow:
        day, prints = self.board.day, self.prints
        if entered := self._entered:
            day = replace(
                day, first_order_id=day.first_order_id or entered[0].id, last_order_id=entered[-1].id
            )
        if not prints:
            return day
        prices, quantity, weighted, turnover = [], day.quantity_units, day.weighted_units, day.turnover_minor
        for made, (_deal_id, agreed) in zip(prints, deals, strict=True):
            prices.append(made.price_units)
            quantity += made.quantity_units
            weighted += made.price_units * made.quantity_units
            turnover += agreed.total_minor
        return replace(
            day,
            deals=day.deals + len(prints),
            open_units=day.open_units or prices[0],
            high_units=max(day.high_units or prices[0], *prices),
            low_units=min(day.low_units or prices[0], *prices),
            last_units=prices[-1],
            quantity_units=quantity,
            weighted_units=weighted,
            turnover_minor=turnover,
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
    return board.cover.needed_minor(price, row.remaining_units, row.side is _BUY)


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
