"""What a command is."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection
from functools import cache
from hashlib import sha256
from typing import Any, ClassVar, Generic, TypeVar, get_type_hints

import msgspec
from msgspec import Struct

from core.base.access import Role, Scope
from core.base.text import Text

Outcome = TypeVar("Outcome")

_BY_NAME: dict[str, type[Command[Any]]] = {}
YIELDING: list[str] = []
"""The names of the commands that yield."""

# Inputs that were added after keys had been stored. Left out, they must not change a fingerprint (GEN-9).
# Inside a JSON string a quote is escaped, so this matches keys alone.
_UNUSED_LATER_INPUTS = re.compile(
    rb',"(?:settlement|vat_percent|vat_registered|bic|kbe|knp|value_date|scopes|last_day_valid)":null'
    rb'|,"(?:grounds|languages|goods_group|tn_ved|local_names|suspended_until|customer_account)":null'
    rb'|,"(?:email|language|other_login)":null'
    rb'|,"(?:net_of_vat|only_complete|with_stored_papers|places_deposit|end_of_month)":false'
)


class Command(Struct, Generic[Outcome]):
    """A request to change something. Its `stored_name` and fields are what the journal records."""

    stored_name: ClassVar[str]
    """By default its class's name. One that waits in a deadline or the outbox spells it out, and keeps it."""
    caption: ClassVar[Text | None] = None
    """What people call it. Every command that a user can send has one."""
    roles: ClassVar[Collection[Role]] = ()
    """Who may send it. `run` then checks that the records it touches are theirs."""
    scope: ClassVar[Scope | None] = None
    """Which limited tokens may send it."""
    personal: ClassVar[bool] = False
    """True if it concerns only the sender's own login or inbox, so that view mode allows it."""
    confidential: ClassVar[bool] = False
    """True if those who read the journal must not read what it says."""
    yields: ClassVar[bool] = False
    """True for a deadline that commands may overtake, unless they name its subject."""
    in_steps: ClassVar[bool] = False
    """True if it may leave steps. It is then answered when they are done."""
    is_bid: ClassVar[bool] = False
    """True if a refusal of it says when it arrived (GEN-11)."""
    despite_clock: ClassVar[bool] = False
    """True if it is taken while the clock is in doubt, as personal commands are (GEN-12)."""

    def __init_subclass__(cls) -> None:
        name = cls.stored_name = vars(cls).get("stored_name", cls.__name__)
        if _BY_NAME.setdefault(name, cls).__module__ != cls.__module__:
            raise TypeError(f"the journal could not tell two commands named {name} apart")
        if cls.yields:
            YIELDING.append(name)

    @property
    def weight(self) -> int:
        """How many separate requests it stands for. It tells the writer that more are likely to follow."""
        return 1

    def run(self, tx: Any) -> Outcome:
        """Make the change or raise `Refusal`. Whatever it did before raising is undone.

        `tx` is the kind of transaction that the sequencer was set up with.
        """
        raise NotImplementedError

    def preparation(self) -> Callable[[Any], object] | None:
        """Slow checks, as a query to run outside the writer. `run` finds its result in `tx.prepared`."""
        return None

    def fallback(self) -> Command[Any] | None:
        """For a deadline: what takes its place if it fails."""
        return None


class Prepared(Command[Outcome]):
    """A command with the result of its `preparation`. The journal gets the command alone."""

    command: Command[Outcome]
    result: object


class Conditional(Command[Outcome]):
    """A command with a check that may refuse it just before it runs. The journal gets the command alone."""

    command: Command[Outcome]
    check: Callable[[Any, Command[Any]], None]


_WRAPPERS = (Prepared, Conditional)


def unwrapped(command: Command[Outcome]) -> Command[Outcome]:
    while isinstance(command, _WRAPPERS):
        command = command.command
    return command


def subjects_of(command: Command[Any]) -> list[str]:
    """A command with `auction_id` 12 names `auction:12`."""
    inner = unwrapped(command)
    ids = (name for name in inner.__struct_fields__ if name.endswith("_id"))
    return [f"{name.removesuffix('_id')}:{getattr(inner, name)}" for name in ids]


def yields(name: str) -> bool:
    return name in _BY_NAME and _BY_NAME[name].yields


class Created(Struct):
    id: int


class Opaque:
    """A value in a command that the journal must not hold as it is."""

    def summary(self) -> object:
        """What the journal shows instead."""
        raise NotImplementedError

    def identity(self) -> object:
        """What tells a repeated command from a different one."""
        return self.summary()


class Secret(Opaque):
    """The hash of a password or token."""

    def __init__(self, digest: str) -> None:
        self.digest = digest

    def summary(self) -> str:
        return "secret"

    def identity(self) -> str:
        return self.digest


def _as_json(command: Command[Any], opaque: Callable[[Opaque], object]) -> bytes:
    try:
        return msgspec.json.encode(command, enc_hook=opaque)
    except UnicodeEncodeError:
        # Half of a surrogate pair has no UTF-8. Escaped, it lets the command be refused and recorded.
        return json.dumps(msgspec.to_builtins(command, enc_hook=opaque)).encode()


def encode(command: Command[Any]) -> bytes:
    return _as_json(command, lambda value: value.summary())


def decode(name: str, content: str) -> Command[Any]:
    command: Command[Any] = msgspec.json.decode(content, type=_BY_NAME[name])
    return command


def caption_of(name: str) -> Text | str:
    """A command that a later release has dropped keeps its bare name."""
    return (name in _BY_NAME and _BY_NAME[name].caption) or name


def confidential_names() -> list[str]:
    return [name for name, command in _BY_NAME.items() if command.confidential]


def fingerprint(command: Command[Any]) -> str:
    content = _UNUSED_LATER_INPUTS.sub(b"", _as_json(command, lambda value: value.identity()))
    return sha256(command.stored_name.encode() + content).hexdigest()


@cache
def outcome_type(name: str) -> Any:
    return get_type_hints(_BY_NAME[name].run)["return"]
