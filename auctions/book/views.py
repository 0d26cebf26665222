"""Orders and a day's figures, as their readers see them."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from auctions.book.execution import Print
from auctions.book.matching import Kind
from auctions.book.tables import BookOrder, Ending, OrderRow, StopState
from auctions.book_days import BookDay, DayRow
from auctions.sides import OrderSide
from core.base.money import MONEY, divide_half_up, price_of, quantity_of


class OrderStatus(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"


_STATUSES = {None: OrderStatus.OPEN, Ending.FILLED: OrderStatus.FILLED}


class OrderDeal(Struct, gc=False):
    id: int
    price: Decimal
    quantity: Decimal


class OrderView(Struct, gc=False):
    id: int
    status: OrderStatus
    remaining: Decimal
    """Neither filled nor reduced away; of a cancelled order, what was cancelled."""
    deals: list[OrderDeal]
    at: datetime
    account: str
    instrument: str
    side: OrderSide
    type: Kind
    price: Decimal | None
    """Where it rests, or else its own limit."""
    stop_price: Decimal | None
    stop_state: StopState | None
    quantity: Decimal
    filled: Decimal
    ending: Ending | None
    replaces: int | None


def order_view(row: OrderRow | BookOrder, account: str, instrument: str, deals: list[OrderDeal]) -> OrderView:
    price = row.resting_units or row.price_units
    return OrderView(
        row.id,
        _STATUSES.get(row.ending, OrderStatus.CANCELLED),
        quantity_of(row.remaining_units),
        deals,
        row.at,
        account,
        instrument,
        row.side,
        row.kind,
        price_of(price) if price else None,
        price_of(row.stop_units) if row.stop_units else None,
        row.stop_state,
        quantity_of(row.quantity_units),
        quantity_of(row.filled_units),
        row.ending,
        row.replaces_id,
    )


def deals_of(order_id: int, prints: Iterable[Print]) -> list[OrderDeal]:
    return [
        OrderDeal(made.id, price_of(made.price_units), quantity_of(made.quantity_units))
        for made in prints
        if order_id in (made.buy_order_id, made.sell_order_id)
    ]


class DayView(Struct):
    """An instrument in one session. The prices of its deals are null until it has one."""

    session_id: int
    reference_price: Decimal
    corridor: tuple[Decimal, Decimal]
    limits: tuple[Decimal, Decimal]
    deals: int
    quantity: Decimal
    turnover: Decimal
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    last: Decimal | None
    weighted_average: Decimal | None


def average_units(day: DayRow | BookDay) -> int | None:
    """Rounded half up to a price's four decimals."""
    return divide_half_up(day.weighted_units, day.quantity_units) if day.deals else None


def day_view(day: DayRow | BookDay) -> DayView:
    prices = (day.open_units, day.high_units, day.low_units, day.last_units, average_units(day))
    return DayView(
        day.session_id,
        price_of(day.reference_units),
        (price_of(day.corridor_low_units), price_of(day.corridor_high_units)),
        (price_of(day.limit_low_units), price_of(day.limit_high_units)),
        day.deals,
        quantity_of(day.quantity_units),
        MONEY.decimal(day.turnover_minor),
        *(price_of(units) if units else None for units in prices),
    )
