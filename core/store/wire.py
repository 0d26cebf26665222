"""The encoding of what the processes of one exchange tell each other.

It is MessagePack, in which any value but a plain one is a list that begins with its tag. Unlike a pickle, it
can make only the kinds of value listed here. Both ends must run the same code, which `version` names.
"""

import sys
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from functools import cache, partial, reduce
from hashlib import sha256
from importlib import import_module, metadata
from pathlib import Path
from types import FunctionType, GenericAlias, MethodType
from typing import Any

import msgspec
from msgspec import Struct
from sqlmodel import SQLModel

from core.base.refusal import Refusal
from core.store.rows import Flat

_PACKAGES = ("app", "reporting", "arbitration", "auctions", "clearing", "core")
_AS_THEY_ARE = (type(None), bool, float, bytes)
_SPELLED: dict[type, Callable[[str], object]] = {
    Decimal: Decimal,
    datetime: datetime.fromisoformat,
    date: date.fromisoformat,
    time: time.fromisoformat,
    int: int,
}
_COLLECTIONS = (list, tuple, set, frozenset)
_BY_TAG: dict[str, Any] = {kind.__name__: kind for kind in (*_SPELLED, *_COLLECTIONS)}


class OtherVersion(Exception):
    """A process of this exchange runs other code, and what it sends is not read."""

    def __init__(self, sender: str, theirs: str) -> None:
        super().__init__(
            f"the process {sender} runs {theirs}, and this one runs Birzha {version()}; "
            "stop every process of the exchange before you start another version"
        )


@cache
def version() -> str:
    """The release and a digest of its source, such as `0.1.0+3fa9c1d2`."""
    root, digest = Path(__file__).parents[2], sha256()
    for path in sorted(path for package in _PACKAGES for path in (root / package).rglob("*.py")):
        digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return f"{metadata.version('birzha')}+{digest.hexdigest()[:8]}"


def encode(value: object) -> bytes:
    """Or `TypeError`, for a value that cannot travel."""
    return msgspec.msgpack.encode(_plain(value))


def decode(content: bytes) -> Any:
    return _restored(msgspec.msgpack.decode(content))


def _plain(value: Any) -> object:
    kind = type(value)
    if kind in _AS_THEY_ARE or (kind is int and abs(value) < 2**63) or (kind is str and value.isascii()):
        return value
    if kind is str:
        # Half of a surrogate pair must reach the writer, which refuses it and records that.
        return ["str", value.encode(errors="surrogatepass")]
    if kind in _SPELLED:
        return [kind.__name__, str(value)]
    if kind is list and (packed := _packed_rows(value)):
        return packed
    if kind in _COLLECTIONS:
        return [kind.__name__, *map(_plain, value)]
    if isinstance(value, Struct):
        return ["struct", _name(kind), *map(_plain, msgspec.structs.astuple(value))]
    if isinstance(value, Enum):
        return ["enum", _name(kind), value.name]
    if isinstance(value, dict):
        return ["dict", *(_plain(one) for pair in value.items() for one in pair)]
    if kind is timedelta:
        return ["timedelta", value.days, value.seconds, value.microseconds]
    return _plain_object(value)


def _packed_rows(values: list[Any]) -> list[object] | None:
    """Rows of one kind go by the types of their fields, which is far faster than value by value."""
    if not (values and isinstance(values[0], Flat) and len(set(map(type, values))) == 1):
        return None
    try:
        content = msgspec.msgpack.encode(list(map(msgspec.structs.astuple, values)))
    except (TypeError, OverflowError, UnicodeEncodeError):
        return None
    return ["rows", _name(type(values[0])), content]


def _plain_object(value: Any) -> object:
    match value:
        case partial():
            return ["partial", _plain(value.func), _plain(value.args), _plain(value.keywords)]
        case FunctionType() | type():
            return ["named", _name(value)]
        case MethodType():
            return ["method", _plain(value.__self__), value.__name__]
        case Refusal():
            return ["refusal", _plain(value.to_builtins()), _plain(value.arrived_at)]
        case Exception():
            return ["call", _name(type(value)), *map(_plain, value.args)]
        case tuple():
            return ["call", _name(type(value)), *map(_plain, value)]
        case SQLModel():
            return ["row", _name(type(value)), _plain(value.model_dump())]
    slots = (name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ()))
    state = {name: getattr(value, name) for name in slots} | getattr(value, "__dict__", {})
    return ["object", _name(type(value)), _plain(state)]


def _name(named: Any) -> str:
    name = f"{named.__module__}:{named.__qualname__}"
    if "<" in name or named.__module__.partition(".")[0] in sys.stdlib_module_names:
        raise TypeError(f"{name} cannot be sent to another process")
    return name


@cache
def _named(name: str) -> Any:
    module, _colon, path = name.partition(":")
    root = module.partition(".")[0]
    if root in sys.stdlib_module_names or (root not in _PACKAGES and module not in sys.modules):
        raise ValueError(f"{name} is not part of the exchange")
    return reduce(getattr, path.split("."), import_module(module))


def _restored(plain: Any) -> Any:
    if type(plain) is not list:
        return plain
    tag, *parts = plain
    if (kind := _BY_TAG.get(tag)) is not None:
        return _SPELLED[kind](parts[0]) if kind in _SPELLED else kind(map(_restored, parts))
    return _MAKERS[tag](*map(_restored, parts))


def _struct(name: str, *values: object) -> object:
    kind = _named(name)
    return kind(**dict(zip(kind.__struct_fields__, values, strict=True)))


def _rows(name: str, content: bytes) -> list[Flat]:
    kind = _named(name)
    return [kind(*values) for values in _decoder_of_rows(kind).decode(content)]


@cache
def _decoder_of_rows(kind: type[Flat]) -> msgspec.msgpack.Decoder[Any]:
    row = GenericAlias(tuple, tuple(field.type for field in msgspec.structs.fields(kind)))
    return msgspec.msgpack.Decoder(GenericAlias(list, row))


def _refusal(stored: dict[str, Any], arrived_at: datetime | None) -> Refusal:
    refusal = Refusal.from_builtins(stored)
    refusal.arrived_at = arrived_at
    return refusal


def _object(name: str, state: dict[str, object]) -> object:
    made = object.__new__(_named(name))
    for attribute, value in state.items():
        object.__setattr__(made, attribute, value)
    return made


_MAKERS: dict[str, Callable[..., object]] = {
    "str": lambda content: content.decode(errors="surrogatepass"),
    "struct": _struct,
    "rows": _rows,
    "enum": lambda name, member: _named(name)[member],
    "dict": lambda *flat: dict(zip(flat[::2], flat[1::2], strict=True)),
    "timedelta": timedelta,
    "partial": lambda function, arguments, keywords: partial(function, *arguments, **keywords),
    "named": _named,
    "method": getattr,
    "refusal": _refusal,
    "call": lambda name, *arguments: _named(name)(*arguments),
    "row": lambda name, values: _named(name)(**values),
    "object": _object,
}
