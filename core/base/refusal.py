"""How the exchange says no."""

from datetime import datetime
from enum import StrEnum
from typing import Any, Self

from core.base.text import Text, _


class Ground(StrEnum):
    INVALID = "invalid"
    FORBIDDEN = "forbidden"
    NOT_FOUND = "not_found"
    CONFLICT = "conflict"


class Refusal(Exception):
    """A command or query that is not allowed. It changes nothing (GEN-4).

    `code` is stable for programs, `rule` is the id of the rule that refused, and `field` names the
    input at fault.
    """

    arrived_at: datetime | None = None
    """Of the bid that it refuses (GEN-11)."""

    def __init__(
        self,
        code: str,
        text: Text,
        *,
        rule: str | None = None,
        field: str | None = None,
        ground: Ground = Ground.INVALID,
    ) -> None:
        super().__init__(str(text))
        self.code = code
        self.text = text
        self.rule = rule
        self.field = field
        self.ground = ground

    def __reduce__(self) -> tuple[Any, ...]:
        """An exception that cannot be unpickled breaks the pool of processes that it was raised in."""
        return Refusal.from_builtins, (self.to_builtins(),), self.arrival

    @property
    def arrival(self) -> dict[str, datetime]:
        """As the state of a pickle."""
        return {"arrived_at": self.arrived_at} if self.arrived_at else {}

    def to_builtins(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "text": self.text.to_builtins(),
            "rule": self.rule,
            "field": self.field,
            "ground": self.ground.value,
        }

    @classmethod
    def from_builtins(cls, stored: dict[str, Any]) -> Self:
        text, ground = Text.from_builtins(stored["text"]), Ground(stored["ground"])
        return cls(stored["code"], text, rule=stored["rule"], field=stored["field"], ground=ground)


def conflict(code: str, text: Text, *, rule: str | None = None, field: str | None = None) -> Refusal:
    """The input is well formed, but the exchange's state does not allow it."""
    return Refusal(code, text, rule=rule, field=field, ground=Ground.CONFLICT)


def forbidden(text: Text, *, code: str = "forbidden", rule: str | None = None) -> Refusal:
    return Refusal(code, text, rule=rule, ground=Ground.FORBIDDEN)


def not_found(*, field: str | None = None) -> Refusal:
    """One answer for what is missing and for what is somebody else's, so that guessing reveals nothing."""
    text = _("There is no such record, or it is not yours to see.")
    return Refusal("not_found", text, field=field, ground=Ground.NOT_FOUND)
