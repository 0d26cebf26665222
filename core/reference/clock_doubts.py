"""After a jump of the machine's clock, time stands until the operator confirms it (GEN-12)."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from sqlmodel import Session, col, select

from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.notices import notify, operators
from core.store.columns import Sealed, big, instant
from core.store.command import Command

LARGEST_DIFFERENCE = timedelta(minutes=2)
"""Between the time that the operator states, to the minute, and the machine's."""


class ClockDoubt(Sealed, table=True):
    __tablename__ = "clock_doubt"
    unsealed = frozenset({"ended_at", "user_id"})

    stood_at: datetime = instant()
    jumped_to: datetime = instant()
    ended_at: datetime | None = instant(default=None)
    """By the machine's clock."""
    user_id: int | None = big(default=None)
    """Who confirmed the time. Null if the clock came back by itself."""


def open_doubt(session: Session) -> ClockDoubt | None:
    latest = session.exec(select(ClockDoubt).order_by(col(ClockDoubt.id).desc()).limit(1)).first()
    return latest if latest and latest.ended_at is None else None


@dataclass(frozen=True)
class Doubts:
    """The writer's cache."""

    is_open: bool

    @classmethod
    def load(cls, session: Session) -> Self:
        return cls(open_doubt(session) is not None)


class DoubtClock(Command[None]):
    stored_name = "DoubtClock"
    roles = (Role.SYSTEM,)

    jumped_to: datetime

    def run(self, tx: Transaction) -> None:
        doubt = tx.add(ClockDoubt(stood_at=tx.now, jumped_to=self.jumped_to))
        tx.forget(Doubts)
        text = _(
            "The machine's clock has jumped from {was} to {now}. The exchange stands still until you "
            "confirm the time or set the clock right.",
            was=tx.now,
            now=self.jumped_to,
        )
        notify(tx, operators(tx), Subject.CLOCK.of(doubt.id), tx.reference.profile.name, text)


class TrustClock(Command[None]):
    """The clock is back where it would have been without the jump."""

    stored_name = "TrustClock"
    roles = (Role.SYSTEM,)

    machine_time: datetime

    def run(self, tx: Transaction) -> None:
        _doubt_to_end(tx).ended_at = self.machine_time


class ConfirmTime(Command[None]):
    """The operator states the time by a clock of its own, so that a wrong one cannot be waved through."""

    caption = _("Confirm the time")
    roles = (Role.OPERATOR,)
    despite_clock = True

    now: datetime

    def run(self, tx: Transaction) -> None:
        doubt = _doubt_to_end(tx)
        if self.now.tzinfo is None:
            raise Refusal("no_offset", _("Give the time with its offset from UTC."), field="now")
        if abs(self.now - tx.machine_time) > LARGEST_DIFFERENCE:
            text = _(
                "The machine's clock shows {moment}. If that is wrong, set it right first.",
                moment=tx.machine_time,
            )
            raise conflict("clock_differs", text, rule="GEN-12")
        doubt.ended_at, doubt.user_id = tx.machine_time, tx.user_id


def _doubt_to_end(tx: Transaction) -> ClockDoubt:
    if (doubt := open_doubt(tx.session)) is None:
        raise conflict("clock_trusted", _("The clock is not in doubt."), rule="GEN-12")
    tx.forget(Doubts)
    return doubt
