from datetime import date, datetime
from enum import StrEnum

from core.base.subjects import Subject
from core.base.text import Text
from core.store.columns import Sealed, big, instant, message, one_of, refers


class State(StrEnum):
    NOTICE = "notice"
    DECIDING = "deciding"
    DROPPED = "dropped"
    IMPOSED = "imposed"
    APPEALED = "appealed"
    FINAL = "final"
    QUASHED = "quashed"


MOVES: dict[State, tuple[State, ...]] = {
    State.NOTICE: (State.DECIDING, State.DROPPED),
    State.DECIDING: (State.IMPOSED, State.DROPPED),
    State.IMPOSED: (State.APPEALED, State.FINAL),
    State.APPEALED: (State.FINAL, State.QUASHED),
}


class Kind(StrEnum):
    WARNING = "warning"
    SUSPENSION = "suspension"
    """From the proceeding's market."""
    BAR = "bar"
    """From all markets."""
    REMOVAL = "removal"
    FINE = "fine"


class Proceeding(Sealed, table=True):
    __tablename__ = "proceeding"
    unsealed = frozenset({"state", "due_at"})

    member_id: int = refers("member", index=True)
    rulebook_id: int = refers("rulebook_version")
    at: datetime = instant()
    charge: str
    state: State = one_of(State, index=True)
    due_at: datetime | None = instant(default=None)

    @property
    def subject(self) -> str:
        return Subject.PROCEEDING.of(self.id)


class ProceedingStep(Sealed, table=True):
    __tablename__ = "proceeding_step"

    proceeding_id: int = refers("proceeding", index=True)
    at: datetime = instant()
    title: Text = message()
    text: str
    file_id: int | None = refers("stored_file")


class Sanction(Sealed, table=True):
    __tablename__ = "sanction"

    proceeding_id: int = refers("proceeding", unique=True)
    at: datetime = instant()
    user_id: int = refers("users")
    kind: Kind = one_of(Kind)
    last_day: date | None
    fine_minor: int | None = big()
    reasons: str
    restriction_id: int | None = refers("restriction")


class Decision(Sealed, table=True):
    """A sanction, or its quashing: each is signed, and the regulator is told of it."""

    __tablename__ = "sanction_decision"
    unsealed = frozenset({"reported_at"})

    proceeding_id: int = refers("proceeding", index=True)
    at: datetime = instant()
    quashes: bool
    reasons: str
    report_due_at: datetime = instant()
    reported_at: datetime | None = instant(default=None)
