"""A decision applies to what its maker saw (GEN-10).

A form, or the ETag of a reply, carries a signed note of a record's facts. It comes back with the command.
Just before the writer runs that, it compares the facts that matter to the command with the present ones.
`app/pages/decisions` says which records there are, and what each command rests on.
"""

import hmac
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import msgspec
from msgspec import Struct

from core.base.inputs import lookup_code
from core.base.refusal import Ground, Refusal, not_found
from core.base.text import Text, Value, _
from core.reference.context import Context
from core.store.command import Command, Conditional, Outcome

FORM_VALUE_LENGTH = 400
HEADER_VALUE_LENGTH = 40
"""A longer value is noted by its digest, and a change of it shows only what it is now."""
_SIGNATURE_BYTES = 12
_NOTHING, _UNKNOWN = "—", "…"

Facts = dict[str, tuple[Text, Value | None]]
"""By name, a label and a value. Null is the same as no such fact."""
Values = Mapping[str, Value]


@dataclass(frozen=True)
class Record:
    """Patterns match the start of a form's address, and the whole of a route's. A `*` is the record's key."""

    read: Callable[[Context, str], Facts]
    """A query, which checks that the reader may see the record. It goes to the writer, so it is no lambda."""
    forms: Sequence[str]
    routes: Sequence[str]

    def name(self, key: str) -> str:
        return f"{self.read.__name__}:{lookup_code(key).lstrip('0')}"


@dataclass(frozen=True)
class Basis:
    """What a command rests on."""

    record: Record
    key: str = ""
    """The command's field that names the record, unless there is only one."""
    facts: Sequence[str] | Callable[[Any], Sequence[str]] = ()
    """Those that matter, by default all. `terms` stands for `terms.lot` too."""
    matters: Callable[[Any, Values, Values], bool] | None = None
    """Given the command and the values then and now, whether a change in those facts does matter."""


Bases = dict[type[Command[Any]], Basis]


class FactChange(Struct, frozen=True):
    label: Text
    was: Value
    now: Value


class RecordChanged(Refusal):
    """The changes go to the sender alone: the journal and the register of refusals have other readers."""

    def __init__(self, changes: Sequence[FactChange] = ()) -> None:
        text = _(
            "This has changed since you saw it, so nothing was done. Check the change, and decide again."
        )
        super().__init__("record_changed", text, rule="GEN-10", ground=Ground.CONFLICT)
        self.changes = changes

    def __reduce__(self) -> tuple[Any, ...]:
        return RecordChanged, (self.changes,), self.arrival


class _Seen(Struct, array_like=True):
    record: str
    values: list[Any]
    """The short ones, as a `Text` stores them."""
    digests: dict[str, str]


@dataclass(frozen=True)
class _Check:
    read: Callable[[Context, str], Facts]
    key: str
    names: Sequence[str]
    matters: Callable[[Any, Values, Values], bool] | None
    seen: _Seen

    def __call__(self, context: Context, command: Command[Any]) -> None:
        facts, was = self.read(context, self.key), Text.from_builtins(self.seen.values).values
        now = {name: value for name, (_label, value) in facts.items() if value not in (None, "")}
        digests = self.seen.digests | {name: _digest(value) for name, value in was.items()}
        changed = [
            name
            for name in dict.fromkeys([*facts, *digests])
            if self._is_named(name) and digests.get(name) != (_digest(now[name]) if name in now else None)
        ]
        if changed and (self.matters is None or self.matters(command, was, now)):
            raise RecordChanged(
                [
                    FactChange(
                        facts[name][0] if name in facts else _("No longer there"),
                        was.get(name, _UNKNOWN if name in digests else _NOTHING),
                        now.get(name, _NOTHING),
                    )
                    for name in changed
                ]
            )

    def _is_named(self, name: str) -> bool:
        return not self.names or name in self.names or name.partition(".")[0] in self.names


class Preconditions:
    def __init__(self, bases: Bases, secret: str) -> None:
        self._bases, self._secret = bases, secret.encode()
        records = {basis.record.read: basis.record for basis in bases.values()}.values()
        self._keyed = {basis.record.read for basis in bases.values() if basis.key}
        self._forms = _patterns((f"{path}/.*", record) for record in records for path in record.forms)
        self._routes = _patterns((f"/api/v1{path}", record) for record in records for path in record.routes)

    def record_at(self, path: str) -> tuple[Record, str] | None:
        """With its key. A form's `path` ends in a slash."""
        for pattern, record in self._routes if path.startswith("/api/") else self._forms:
            if found := pattern.fullmatch(path):
                return record, "".join(found.groups()) if record.read in self._keyed else ""
        return None

    def note(self, context: Context, record: Record, key: str, longest: int) -> str:
        """Of the record as the reader sees it now. Empty if it does not see it."""
        try:
            facts = record.read(context, key)
        except Refusal:
            return ""
        values = {name: value for name, (_label, value) in facts.items() if value not in (None, "")}
        short = {name: value for name, value in values.items() if len(str(value).encode()) <= longest}
        digests = {name: _digest(value) for name, value in values.items() if name not in short}
        content = msgspec.json.encode(_Seen(record.name(key), Text("", short).to_builtins(), digests))
        return urlsafe_b64encode(self._signature(content) + content).decode().rstrip("=")

    def attach(self, command: Command[Outcome], note: str, is_strict: bool) -> Command[Outcome]:
        """A note of another record refuses the command if `is_strict`, and is otherwise ignored."""
        if not note or (basis := self._bases.get(type(command))) is None:
            return command
        seen, key = self._opened(note), str(getattr(command, basis.key)) if basis.key else ""
        if seen is None or seen.record != basis.record.name(key):
            if is_strict or seen is None:
                text = _("The precondition is not one that the exchange gave for this record.")
                raise Refusal("foreign_precondition", text, rule="GEN-10", ground=Ground.CONFLICT)
            return command
        names = basis.facts(command) if callable(basis.facts) else basis.facts
        return Conditional(command, _Check(basis.record.read, key, names, basis.matters, seen))

    def _opened(self, note: str) -> _Seen | None:
        try:
            signed = urlsafe_b64decode(note + "==")
        except ValueError:
            return None
        signature, content = signed[:_SIGNATURE_BYTES], signed[_SIGNATURE_BYTES:]
        is_ours = hmac.compare_digest(signature, self._signature(content))
        return msgspec.json.decode(content, type=_Seen) if is_ours else None

    def _signature(self, content: bytes) -> bytes:
        return hmac.digest(self._secret, b"seen:" + content, "sha256")[:_SIGNATURE_BYTES]


def id_in(key: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", key):
        raise not_found()
    return int(key)


def _patterns(paths: Iterable[tuple[str, Record]]) -> list[tuple[re.Pattern[str], Record]]:
    """The longest first, so that an auction's room is found before the auction."""
    longest_first = sorted(paths, key=lambda pair: -len(pair[0]))
    return [(re.compile(path.replace("/*", "/([^/]+)")), record) for path, record in longest_first]


def _digest(value: Value) -> str:
    return sha256(msgspec.json.encode(Text("", {"": value}).to_builtins())).hexdigest()[:10]
