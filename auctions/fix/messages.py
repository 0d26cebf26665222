"""What a session asks and is told, apart from the wire format. Reports are stored, and must stay readable."""

from datetime import datetime
from enum import StrEnum
from typing import TypeAlias

from msgspec import Struct, msgpack

from auctions.book.matching import Kind
from auctions.book.tickets import Ticket
from auctions.sides import OrderSide


class Request(Struct, tag=True, omit_defaults=True, gc=False):
    client_id: str
    is_surely_new: bool = False
    """True if the gateway knows that the id has not been used, which spares the writer a query."""
    may_be_repeat: bool = False
    """True if it is marked as sent before. A repeat is then passed over in silence."""


class NewOrder(Request, kw_only=True):
    ticket: Ticket


class Cancel(Request, kw_only=True):
    original_id: str
    instrument: str
    side: OrderSide


class Replace(Request, kw_only=True):
    original_id: str
    ticket: Ticket
    """Its quantity is the new total, with what has traded."""


class MassCancel(Request, kw_only=True):
    instrument: str | None = None
    side: OrderSide | None = None


class Status(Request, kw_only=True):
    """Of the order with this client id."""

    instrument: str
    side: OrderSide
    request_id: str = ""


class MassStatus(Request, kw_only=True):
    """Its client id only names the answer."""

    instrument: str | None = None
    account: str | None = None
    side: OrderSide | None = None


AnyRequest: TypeAlias = NewOrder | Cancel | Replace | MassCancel | Status | MassStatus


class Happening(StrEnum):
    ACCEPTED = "accepted"
    TRADED = "traded"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REPLACED = "replaced"
    RESTATED = "restated"
    """Amended some other way than through this session."""
    STATUS = "status"


class Standing(StrEnum):
    NEW = "new"
    PARTLY_FILLED = "partly_filled"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class OrderReport(Struct, tag="order", array_like=True, gc=False):
    """Quantities and prices are in their units, and count from the first order of a chain of replacements."""

    happening: Happening
    standing: Standing
    at: datetime
    order_id: int
    client_id: str
    """Empty in a drop copy of an order that did not come by FIX."""
    account: str
    instrument: str
    side: OrderSide
    kind: Kind
    price: int | None
    stop: int | None
    quantity: int
    filled: int
    leaves: int
    average: int
    deal: tuple[int, int, int] | None = None
    """Its id, price and quantity."""
    original_id: str = ""
    cause: str = ""
    is_copy: bool = False
    asked: tuple[str, int, int] | None = None
    """A status request's id. For a mass request, also this report's place and their count."""


class Refused(Struct, tag="refused", array_like=True):
    at: datetime
    request: AnyRequest
    code: str
    text: str
    order_id: int | None = None
    standing: Standing | None = None
    """Of the order that the request names or repeats."""


class MassCancelled(Struct, tag="mass_cancelled", array_like=True):
    at: datetime
    request: MassCancel
    count: int


Report: TypeAlias = OrderReport | Refused | MassCancelled
pack, unpack = msgpack.Encoder().encode, msgpack.Decoder(list[Report]).decode


class Reported(Struct, gc=False):
    """An event for the gateway that holds the connection."""

    connection: int
    first_number: int
    packed: bytes


class Numbered(Struct, gc=False):
    """An event: messages that the gateway has made itself may go out under these numbers."""

    connection: int
    first_number: int
    ticket: int


class ConnectionEnded(Struct):
    """An event: it may no longer speak for its session."""

    connection: int
