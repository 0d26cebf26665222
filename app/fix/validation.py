"""Whether a message is as the dictionary has it, and if not, the standard reason."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from app.fix.dictionary import FIELDS, HEADER, INCOMING, LAST_STANDARD_TAG, STANDARD_TYPES, Layout, Message
from app.fix.framing import Pairs


class Reason(IntEnum):
    """SessionRejectReason."""

    INVALID_TAG = 0
    TAG_MISSING = 1
    TAG_NOT_FOR_TYPE = 2
    NO_VALUE = 4
    WRONG_VALUE = 5
    WRONG_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_TYPE = 11
    REPEATED_TAG = 13
    OUT_OF_ORDER = 14
    GROUP_COUNT = 16


TEXTS = {
    Reason.INVALID_TAG: "Invalid tag number",
    Reason.TAG_MISSING: "Required tag missing",
    Reason.TAG_NOT_FOR_TYPE: "Tag not defined for this message type",
    Reason.NO_VALUE: "Tag specified without a value",
    Reason.WRONG_VALUE: "Value is incorrect (out of range) for this tag",
    Reason.WRONG_FORMAT: "Incorrect data format for value",
    Reason.COMP_ID: "CompID problem",
    Reason.SENDING_TIME: "SendingTime accuracy problem",
    Reason.INVALID_TYPE: "Invalid MsgType",
    Reason.REPEATED_TAG: "Tag appears more than once",
    Reason.OUT_OF_ORDER: "Tag specified out of required order",
    Reason.GROUP_COUNT: "Incorrect NumInGroup count for repeating group",
}


class Fault(NamedTuple):
    reason: Reason
    tag: str | None = None


@lru_cache(maxsize=64)
def _seconds(second: str) -> float | None:
    try:
        # A leap second is read as the one before it.
        second = second[:-2] + "59" if second.endswith(":60") else second
        return datetime.strptime(second, "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC).timestamp()
    except ValueError:
        return None


@lru_cache(maxsize=64)
def unix_time(value: str) -> float | None:
    """Of a UTCTimestamp, to the second. None if it is not one."""
    return _seconds(value[:17]) if _TIMESTAMP(value) else None


_IDENTIFIER = "[ -~]{1,64}"
_PATTERNS = {
    **dict.fromkeys(("SEQNUM", "LENGTH", "NUMINGROUP"), "[0-9]{1,18}"),
    **dict.fromkeys(("PRICE", "QTY"), r"-?(?:[0-9]{1,24}\.?[0-9]{0,24}|\.[0-9]{1,24})"),
    "INT": "-?[0-9]{1,18}",
    "BOOLEAN": "[YN]",
    "CHAR": "[^\x01]",
    "UTCTIMESTAMP": r"[0-9]{8}-[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]{1,9})?",
}
_TIMESTAMP, IDENTIFIER = re.compile(_PATTERNS["UTCTIMESTAMP"]).fullmatch, re.compile(_IDENTIFIER).fullmatch
_Check = Callable[[str], object]
_FORMATS: dict[str, _Check] = {
    **{kind: re.compile(pattern).fullmatch for kind, pattern in _PATTERNS.items()},
    "UTCTIMESTAMP": lambda value: unix_time(value) is not None,
}
_STORED = {"11", "41", "584", "790"}


class _Plan(NamedTuple):
    """What is left to check in a message whose tags are in order."""

    checks: list[tuple[int, _Check, Fault]]
    counts: list[tuple[int, int]]
    """The place of each group's count, and how many entries follow it."""


def fault_in(pairs: Pairs) -> Fault | None:
    kind = pairs[2][1]
    tags, values = zip(*pairs, strict=True)
    if not all(values):
        return Fault(Reason.NO_VALUE, tags[values.index("")])
    if isinstance(plan := _plan(kind, tags), Fault):
        return plan
    for place, check, fault in plan.checks:
        if not check(values[place]):
            return fault
    wrong = (place for place, entries in plan.counts if int(values[place]) != entries)
    return next((Fault(Reason.GROUP_COUNT, tags[place]) for place in wrong), None) if plan.counts else None


def is_flat(kind: str, tags: tuple[str, ...]) -> bool:
    """Whether these tags are in order for the type, and have no repeating group."""
    return not (isinstance(plan := _plan(kind, tags), Fault) or plan.counts)


def pattern_of(tag: str) -> str:
    """The values that `fault_in` takes, and times that are well spelled but on no real date."""
    field = FIELDS[tag]
    if field.values:
        return f"[{re.escape(field.values)}]"
    return _IDENTIFIER if tag in _STORED else _PATTERNS.get(field.type, "[^\x01]+")


@lru_cache(maxsize=256)
def _plan(kind: str, tags: tuple[str, ...]) -> _Plan | Fault:
    """A client sends the same few sequences of tags over and over."""
    if kind not in STANDARD_TYPES and not kind.startswith("U"):
        return Fault(Reason.INVALID_TYPE)
    body = next((place for place, tag in enumerate(tags) if tag not in HEADER), len(tags))
    if late := next((tag for tag in tags[body:] if tag in HEADER or tag == "10"), None):
        return Fault(Reason.REPEATED_TAG if late in tags[:body] else Reason.OUT_OF_ORDER, late)
    # The body of a type that is not supported is not looked into.
    message = INCOMING.get(kind)
    tags = tags if message else tags[:body]
    counts = _counts(tags, message or Message("", {}, {}))
    if isinstance(counts, Fault):
        return counts
    return _Plan([(place, *check) for place, tag in enumerate(tags) for check in _checks(tag)], counts)


def _counts(tags: tuple[str, ...], message: Message) -> list[tuple[int, int]] | Fault:
    seen, counts, group = list[str](), list[tuple[int, int]](), Layout()
    for place, tag in enumerate(tags):
        if tag in group:
            counts[-1] = counts[-1][0], counts[-1][1] + (tag == next(iter(group)))
            continue
        seen.append(tag)
        if group := message.groups.get(tag, {}):
            counts.append((place, 0))
    layout = HEADER | message.fields
    if missing := next((tag for tag, is_required in layout.items() if is_required and tag not in seen), None):
        return Fault(Reason.TAG_MISSING, missing)
    for place, tag in enumerate(seen):
        if tag in seen[:place]:
            return Fault(Reason.REPEATED_TAG, tag)
        if tag not in layout:
            is_known = tag in FIELDS or 0 < int(tag) <= LAST_STANDARD_TAG
            return Fault(Reason.TAG_NOT_FOR_TYPE if is_known else Reason.INVALID_TAG, tag)
    return counts


def _checks(tag: str) -> list[tuple[_Check, Fault]]:
    field = FIELDS[tag]
    allowed = set(field.values).__contains__ if field.values else IDENTIFIER if tag in _STORED else None
    found = ((_FORMATS.get(field.type), Reason.WRONG_FORMAT), (allowed, Reason.WRONG_VALUE))
    return [(check, Fault(reason, tag)) for check, reason in found if check and tag != "9"]
