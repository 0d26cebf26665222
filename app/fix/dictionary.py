"""The part of FIX 4.4 that the gateway speaks. Messages are checked against it, and clients get it as XML."""

from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase
from xml.etree.ElementTree import Element, SubElement, indent, tostring


@dataclass(frozen=True)
class Field:
    name: str
    type: str
    values: str = ""


Layout = dict[str, bool]
"""Tags in their order, and whether each is required."""


@dataclass(frozen=True)
class Message:
    name: str
    fields: Layout
    groups: dict[str, Layout]
    """By the tag of the count."""


def _layout(tags: str) -> Layout:
    """A star marks a tag that is required."""
    return {tag.rstrip("*"): tag.endswith("*") for tag in tags.split()}


def _message(name: str, tags: str, groups: dict[str, str] | None = None) -> Message:
    fields, known = _layout(tags), {"453": "448 447 452", "386": "336 625", "267": "269*"} | (groups or {})
    return Message(name, fields, {tag: _layout(inner) for tag, inner in known.items() if tag in fields})


_LINES = Path(__file__).with_name("fields.txt").read_text().splitlines()[1:]
FIELDS = {tag: Field(*rest) for tag, *rest in map(str.split, _LINES)}
HEADER = _layout("8* 9* 35* 49* 56* 34* 52* 43 97 122 50 57 142 143 115 116 144 128 129 145 347 369")
_ORDER = "1 55* 54* 60* 38 40* 44 99 59 21 15 48 22 167 207 58 526 528 100 18 110 111 126 432 453 386"
SESSION = {
    "0": _message("Heartbeat", "112"),
    "1": _message("TestRequest", "112*"),
    "2": _message("ResendRequest", "7* 16*"),
    "3": _message("Reject", "45* 371 372 373 58"),
    "4": _message("SequenceReset", "123 36*"),
    "5": _message("Logout", "58"),
    "A": _message("Logon", "98* 108* 141 553 554 789 383 464 8013 8014"),
}
INCOMING = SESSION | {
    "D": _message("NewOrderSingle", f"11* {_ORDER} 8015 8016"),
    "F": _message("OrderCancelRequest", "11* 41* 37 1 55* 54* 60* 38 48 22 167 207 58 526 453"),
    "G": _message("OrderCancelReplaceRequest", f"11* 41* 37 {_ORDER}"),
    "q": _message("OrderMassCancelRequest", "11* 530* 55 54 60* 58"),
    "H": _message("OrderStatusRequest", "11* 37 790 1 55* 54* 48 22 167 453"),
    "AF": _message("OrderMassStatusRequest", "584* 585* 1 55 54"),
    "x": _message("SecurityListRequest", "320* 559* 55 263"),
    "e": _message("SecurityStatusRequest", "324* 55* 263*"),
    "g": _message("TradingSessionStatusRequest", "335* 336 263*"),
    "V": _message("MarketDataRequest", "262* 263* 264* 265 266 267* 146*", {"146": "55* 48 22 167 207"}),
    "j": _message("BusinessMessageReject", "45 372* 379 380* 58"),
}
OUTGOING = {
    "8": _message(
        "ExecutionReport",
        "37* 11 41 790 584 911 912 17* 527 150* 39* 103 378 "
        "1 55* 54* 38 40 44 99 59 32 31 151* 14* 6* 60 58 797",
    ),
    "9": _message("OrderCancelReject", "37* 11* 41* 39* 60 434* 102 58"),
    "r": _message("OrderMassCancelReport", "11 37* 530* 531* 532 533 55 54 60 58"),
    "y": _message("SecurityList", "320* 322* 560* 393 893 146", {"146": "55 107 15 561 562"}),
    "f": _message("SecurityStatus", "324 55* 325 326 332 333 31 58"),
    "h": _message("TradingSessionStatus", "335 336* 325 340* 567 341 345 58"),
    "W": _message("MarketDataSnapshotFullRefresh", "262 55* 268*", {"268": "269* 270 271"}),
    "X": _message("MarketDataIncrementalRefresh", "262 268*", {"268": "279* 269 278 55 270 271"}),
    "Y": _message("MarketDataRequestReject", "262* 281 58"),
}

LAST_STANDARD_TAG = 956
STANDARD_TYPES = frozenset(
    [
        *"0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklmnopqrstuvwxyz",
        *(f"A{letter}" for letter in ascii_uppercase),
        *(f"B{letter}" for letter in "ABCDEFGH"),
    ]
)


def as_xml() -> bytes:
    """In QuickFIX's format."""
    root = Element("fix", type="FIX", major="4", minor="4", servicepack="0")
    _add_fields(SubElement(root, "header"), HEADER, {})
    messages = SubElement(root, "messages")
    for kind, one in (INCOMING | OUTGOING).items():
        category = "admin" if kind in SESSION else "app"
        _add_fields(
            SubElement(messages, "message", name=one.name, msgtype=kind, msgcat=category),
            one.fields,
            one.groups,
        )
    _add_fields(SubElement(root, "trailer"), {"10": True}, {})
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag, field in FIELDS.items():
        element = SubElement(fields, "field", number=tag, name=field.name, type=field.type)
        for value in field.values:
            SubElement(element, "value", enum=value, description=f"VALUE_{value}")
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def _add_fields(parent: Element, layout: Layout, groups: dict[str, Layout]) -> None:
    for tag, is_required in layout.items():
        kind = "group" if tag in groups else "field"
        element = SubElement(parent, kind, name=FIELDS[tag].name, required="Y" if is_required else "N")
        _add_fields(element, groups.get(tag, {}), {})
