"""Order messages as the writer's requests, and its reports as messages."""

from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache

from app.fix.framing import body_of, wire_text
from auctions.book.matching import Kind
from auctions.book.tickets import Ticket
from auctions.fix.messages import (
    AnyRequest,
    Cancel,
    Happening,
    MassCancel,
    MassCancelled,
    MassStatus,
    NewOrder,
    OrderReport,
    Refused,
    Replace,
    Report,
    Standing,
    Status,
)
from auctions.sides import OrderSide
from core.base.money import price_of, quantity_of

Fields = dict[str, str]
Outgoing = tuple[str, str]
"""A message's type and body."""

REQUEST_TYPES = frozenset({"D", "F", "G", "q", "H", "AF"})
_SIDES = {"1": OrderSide.BUY, "2": OrderSide.SELL}
_SIDE_CODES: dict[OrderSide | None, str] = {side: code for code, side in _SIDES.items()}
_KINDS = {
    # OrdType and TimeInForce.
    ("2", "0"): Kind.LIMIT,
    ("2", "3"): Kind.IOC,
    ("2", "4"): Kind.FOK,
    ("1", "0"): Kind.MARKET,
    ("1", "3"): Kind.MARKET_IOC,
    ("1", "4"): Kind.MARKET_FOK,
    ("K", "0"): Kind.MARKET_ONE_PRICE,
    ("3", "0"): Kind.STOP,
    ("4", "0"): Kind.STOP_LIMIT,
}
_KIND_FIELDS = {kind: f"40={codes[0]}\x0159={codes[1]}\x01" for codes, kind in _KINDS.items()}
# To pass over one of these would place another order than the one that was meant.
_UNSUPPORTED = {
    "18": "ExecInst",
    "110": "MinQty",
    "111": "MaxFloor",
    "126": "ExpireTime",
    "432": "ExpireDate",
}
_EXEC_TYPES = dict(zip(Happening, ("0", "F", "4", "C", "5", "D", "I"), strict=True))
_RESTATED = Happening.RESTATED
_STATUSES = dict(zip(Standing, ("0", "1", "2", "4", "C"), strict=True))
_ORDER_REASONS = {"duplicate_order": 6, "unsupported": 11}
_CANCEL_REASONS = {"order_ended": 0, "already_filled": 0, "not_found": 1, "duplicate_order": 6}


class Unsupported(Exception):
    """The message is well formed, and asks for what the exchange does not have."""


def request_in(kind: str, fields: Fields) -> AnyRequest:
    side = _SIDES.get(fields.get("54", ""))
    if side is None:
        if "54" in fields:
            raise Unsupported("Side must be 1 (buy) or 2 (sell).")
        return _mass_request(kind, fields, None)
    if kind == "D":
        return NewOrder(fields["11"], ticket=_ticket(fields, side))
    if kind == "F":
        return Cancel(fields["11"], original_id=fields["41"], instrument=fields["55"], side=side)
    if kind == "G":
        return Replace(fields["11"], original_id=fields["41"], ticket=_ticket(fields, side))
    if kind == "H":
        return Status(fields["11"], instrument=fields["55"], side=side, request_id=fields.get("790", ""))
    return _mass_request(kind, fields, side)


def _mass_request(kind: str, fields: Fields, side: OrderSide | None) -> AnyRequest:
    scope, instrument = fields["530" if kind == "q" else "585"], fields.get("55")
    if (scope, instrument is None) not in (("1", False), ("7", True)):
        raise Unsupported("A mass request is of type 1 with a Symbol, or of type 7 without one.")
    if kind == "q":
        return MassCancel(fields["11"], instrument=instrument, side=side)
    return MassStatus(fields["584"], instrument=instrument, account=fields.get("1"), side=side)


def _ticket(fields: Fields, side: OrderSide) -> Ticket:
    get = fields.get
    if (kind := _KINDS.get((fields["40"], get("59", "0")))) is None:
        raise Unsupported("The book has no order of this OrdType and TimeInForce.")
    if not _UNSUPPORTED.keys().isdisjoint(fields):
        raise Unsupported(
            f"{next(name for tag, name in _UNSUPPORTED.items() if tag in fields)} is not supported."
        )
    if (quantity := get("38")) is None:
        raise Unsupported("OrderQty is required.")
    price, stop = get("44"), get("99")
    figures = (Decimal(quantity), Decimal(price) if price else None, kind, Decimal(stop) if stop else None)
    return Ticket(get("1", ""), fields["55"], side, *figures, get("8015"), get("8016"))


def refusal_of(kind: str, fields: Fields, code: str, text: str, exec_id: str) -> Outgoing:
    """The answer to a request, from its own fields, that the gateway or the writer has refused."""
    get, words = fields.get, (58, wire_text(text))
    order, status = (37, get("37", "NONE")), (39, get("39", "8"))
    if kind in ("F", "G"):
        reason = (434, 1 if kind == "F" else 2), (102, _CANCEL_REASONS.get(code, 99))
        return "9", body_of(order, (11, get("11")), (41, get("41")), status, *reason, words)
    if kind == "q":
        reason = (531, 0), (532, 1 if code == "not_found" else 0)
        return "r", body_of((11, get("11")), order, (530, get("530")), *reason, words)
    is_status = kind != "D"
    asked = (
        (790, get("790")),
        (584, get("584")),
        (911, 0 if kind == "AF" else None),
        (912, "Y" * (kind == "AF")),
    )
    head = (
        order,
        (11, get("11")),
        *asked,
        (17, 0 if is_status else exec_id),
        (150, "I" if is_status else 8),
        status,
    )
    stated = (1, get("1")), (55, get("55", "[N/A]")), (54, get("54", 7)), (38, get("38"))
    reason_code = 5 if is_status and code == "not_found" else _ORDER_REASONS.get(code, 99)
    return "8", body_of(*head, (103, reason_code), *stated, (151, 0), (14, 0), (6, 0), words)


def message_of(report: Report, exec_id: str) -> Outgoing:
    """`exec_id` is for a report that is not of a deal."""
    if type(report) is OrderReport:
        return "8", _execution(report, exec_id)
    if isinstance(report, Refused):
        kind, fields = _fields_of(report.request)
        known = {"37": str(report.order_id), "39": _STATUSES[report.standing]} if report.standing else {}
        return refusal_of(kind, fields | known, report.code, report.text, exec_id)
    assert isinstance(report, MassCancelled)
    _kind, fields = _fields_of(report.request)
    scope = (530, fields["530"]), (531, fields["530"]), (533, report.count)
    return "r", body_of(
        (11, fields["11"]), (37, exec_id), *scope, (55, fields.get("55")), (54, fields.get("54"))
    )


def _fields_of(request: AnyRequest) -> tuple[str, Fields]:
    stated = request.ticket if isinstance(request, NewOrder | Replace) else request
    fields: dict[str, object] = {
        "11": request.client_id,
        "55": stated.instrument,
        "54": _SIDE_CODES.get(stated.side),
    }
    match request:
        case NewOrder():
            kind, more = "D", {"1": request.ticket.account, "38": f"{request.ticket.quantity:f}"}
        case Cancel() | Replace():
            kind, more = "F" if isinstance(request, Cancel) else "G", {"41": request.original_id}
        case MassCancel():
            kind, more = "q", {"530": "1" if request.instrument else "7"}
        case Status():
            kind, more = "H", {"790": request.request_id}
        case _:
            kind, more = "AF", {"11": "", "584": request.client_id}
    return kind, {tag: str(value) for tag, value in {**fields, **more}.items() if value}


def _execution(report: OrderReport, exec_id: str) -> str:
    side, more = _SIDE_CODES[report.side], f"11={report.client_id}\x01" if report.client_id else ""
    if report.price:
        more += f"44={price_text(report.price)}\x01"
    if report.deal:
        deal_id, price, quantity = report.deal
        exec_id = f"{deal_id}{'B' if side == '1' else 'S'}"
        more += f"527={deal_id}\x0132={quantity_text(quantity)}\x0131={price_text(price)}\x01"
    if (
        report.stop
        or report.original_id
        or report.cause
        or report.is_copy
        or report.asked
        or report.happening is _RESTATED
    ):
        more, exec_id = more + _rare_fields(report), "0" if report.asked else exec_id
    return (
        f"37={report.order_id}\x0117={exec_id}\x01150={_EXEC_TYPES[report.happening]}\x01"
        f"39={_STATUSES[report.standing]}\x011={report.account}\x0155={report.instrument}\x0154={side}\x01"
        f"38={quantity_text(report.quantity)}\x01{_KIND_FIELDS[report.kind]}{more}"
        f"151={quantity_text(report.leaves)}\x0114={quantity_text(report.filled)}\x01"
        f"6={price_text(report.average)}\x0160={timestamp(report.at)}\x01"
    )


def _rare_fields(report: OrderReport) -> str:
    request_id, place, count = report.asked or ("", 0, 0)
    asked = (
        ((584, request_id), (911, count), (912, "Y" if place == count else "N"))
        if count
        else ((790, request_id),)
    )
    return body_of(
        (99, price_text(report.stop) if report.stop else None),
        (41, report.original_id),
        (378, 4 if report.happening is Happening.RESTATED else None),
        (58, report.cause),
        (797, "Y" * report.is_copy),
        *asked,
    )


@lru_cache(maxsize=4096)
def price_text(units: int) -> str:
    return f"{price_of(units):f}"


@lru_cache(maxsize=4096)
def quantity_text(units: int) -> str:
    return f"{quantity_of(units):f}"


@lru_cache(maxsize=64)
def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat("T", "milliseconds")[:23].replace("-", "").replace("T", "-")
