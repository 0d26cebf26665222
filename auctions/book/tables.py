from datetime import date, datetime
from enum import StrEnum
from typing import ClassVar

from sqlalchemy import Index, UniqueConstraint, text
from sqlmodel import Field

from auctions.book.matching import Kind
from auctions.sides import OrderSide
from core.store.columns import Record, Sealed, big, instant, one_of, refers
from core.store.rows import Row

IS_OPEN = text("ending IS NULL")
"""Spelled as in the partial index."""


class Ending(StrEnum):
    FILLED = "filled"
    CANCELLED = "cancelled"
    """By its member."""
    REPLACED = "replaced"
    REMOVED = "removed"
    """By the operator, or by a suspension."""
    SESSION_ENDED = "session_ended"
    UNFILLED = "unfilled"
    SELF_TRADE = "self_trade"
    PRICE_LIMIT = "price_limit"


class StopState(StrEnum):
    WAITING = "waiting"
    SET_OFF = "set_off"
    FIRED = "fired"


class BookOrder(Sealed, table=True):
    """What was ordered is sealed; how far it has come is not. Foreign keys would slow every order."""

    __tablename__ = "book_order"
    __table_args__ = (
        Index("ix_book_order_open", "id", "member_id", sqlite_where=IS_OPEN, postgresql_where=IS_OPEN),
    )
    unsealed: ClassVar[frozenset[str]] = frozenset(
        {
            "remaining_units",
            "filled_units",
            "resting_units",
            "place",
            "stop_state",
            "held_minor",
            "first_deal_id",
            "last_deal_id",
            "ending",
            "ended_seq",
        }
    )

    at: datetime = instant()
    day_id: int = big()
    member_id: int = big(index=True)
    account_id: int = big()
    user_id: int = big()
    side: OrderSide = one_of(OrderSide)
    kind: Kind = one_of(Kind)
    price_units: int | None = big()
    stop_units: int | None = big()
    quantity_units: int = big()
    replaces_id: int | None = big()

    remaining_units: int = big()
    """Neither filled nor reduced away. It stays as it was when the order is cancelled."""
    filled_units: int = big()
    resting_units: int | None = big()
    """The price at which it rests or rested."""
    place: int | None = big()
    stop_state: StopState | None = one_of(StopState)
    held_minor: int = big()
    """Its part of the account's pooled hold for open orders."""
    first_deal_id: int | None = big()
    last_deal_id: int | None = big()
    ending: Ending | None = one_of(Ending)
    ended_seq: int | None = big()


class OrderRow(Row, frozen=True):
    table = BookOrder

    id: int
    seq: int
    at: datetime
    day_id: int
    member_id: int
    account_id: int
    user_id: int
    side: OrderSide
    kind: Kind
    price_units: int | None
    stop_units: int | None
    quantity_units: int
    replaces_id: int | None
    remaining_units: int
    filled_units: int = 0
    resting_units: int | None = None
    place: int | None = None
    stop_state: StopState | None = None
    held_minor: int = 0
    first_deal_id: int | None = None
    last_deal_id: int | None = None
    ending: Ending | None = None
    ended_seq: int | None = None


class OrderSignature(Sealed, table=True):
    __tablename__ = "order_signature"
    __table_args__ = (UniqueConstraint("key_id", "nonce"),)

    order_id: int = big(unique=True)
    key_id: int = refers("order_key")
    nonce: str
    text: str
    signature: str


class Reduction(Sealed, table=True):
    """A lowering of an order's quantity that kept its place."""

    __tablename__ = "book_reduction"

    day_id: int = refers("book_day", index=True)
    order_id: int = big()
    quantity_units: int = big()


class Reopening(Sealed, table=True):
    """The limits under which a book opened, or went on after a halt."""

    __tablename__ = "book_reopening"

    day_id: int = refers("book_day", index=True)
    low_units: int = big()
    high_units: int = big()


class ClosingQuote(Sealed, table=True):
    """The best prices in a security's book when its session closed (PUB-10). An empty book has none."""

    __tablename__ = "closing_quote"

    day_id: int = refers("book_day", unique=True)
    bid_units: int | None = big()
    ask_units: int | None = big()


class Instruction(Sealed, table=True):
    """What the operator did on a member's request, and who asked (BOOK-12)."""

    __tablename__ = "book_instruction"

    at: datetime = instant()
    member_id: int = refers("member", index=True)
    operator_id: int = refers("users")
    asked_by_id: int = refers("users")
    text: str
    order_id: int | None = big()
    """The order that was entered."""
    removed: int | None
    """How many were removed."""


class StatePurchase(Record, table=True):
    """A line of the published schedule of state procurement (BOOK-13)."""

    __tablename__ = "state_purchase"
    watched = True

    instrument_id: int = refers("instrument")
    day: date = Field(index=True)
    customer: str
    quantity_units: int = big()
    note: str
    published_at: datetime = instant()
    cancelled_because: str | None = None
    account_id: int | None = big(default=None, index=True)
    """The customer's. What it buys of the instrument on the day is the purchase's outcome."""


class StateRequest(Record, table=True):
    """A customer asks, through its broker, for a line in the schedule."""

    __tablename__ = "state_request"
    watched = True

    account_id: int = refers("account", index=True)
    instrument_id: int = refers("instrument")
    day: date
    quantity_units: int = big()
    note: str
    filed_at: datetime = instant()
    purchase_id: int | None = refers("state_purchase", default=None, index=True)
    refused_because: str | None = None
