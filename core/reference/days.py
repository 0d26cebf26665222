"""Midnight. Whatever is done once a day reacts to `DayEnded`.

The reactions run in one command. If that fails they run apart, and one that fails again falls behind alone.
It then catches up by itself, day by day.
"""

from datetime import date

from msgspec import Struct
from sqlmodel import col, select

from core.base.access import Role
from core.base.calendar import DAY
from core.reference.context import Transaction
from core.store.command import Command
from core.store.deadlines import next_due, set_deadline
from core.store.tables import Deadline

MIDNIGHT = "midnight"
"""The subject of its deadline."""


class DayEnded(Struct):
    """An event for every calendar day, once and in order. After an outage `day` may be long past."""

    day: date


class EndDay(Command[None]):
    stored_name = "EndDay"
    roles = (Role.SYSTEM,)

    day: date

    def run(self, tx: Transaction) -> None:
        tx.events.append(event := DayEnded(self.day))
        for name in _up_to_date(tx):
            tx.reactions_to(DayEnded)[name](tx, event)
        await_end_of(tx, self.day + DAY)

    def fallback(self) -> "EndDayApart":
        return EndDayApart(self.day)


class EndDayApart(Command[None]):
    stored_name = "EndDayApart"
    roles = (Role.SYSTEM,)

    day: date

    def run(self, tx: Transaction) -> None:
        tx.events.append(DayEnded(self.day))
        for name in _up_to_date(tx):
            _await_reaction(tx, name, self.day)
        await_end_of(tx, self.day + DAY)


class FollowDay(Command[None]):
    stored_name = "FollowDay"
    roles = (Role.SYSTEM,)

    reaction: str
    day: date

    def run(self, tx: Transaction) -> None:
        tx.reactions_to(DayEnded)[self.reaction](tx, DayEnded(self.day))
        following = self.day + DAY
        if tx.calendar.end_of(following) < (next_due(tx, MIDNIGHT) or tx.now):
            _await_reaction(tx, self.reaction, following)


def await_end_of(tx: Transaction, day: date) -> None:
    set_deadline(tx, MIDNIGHT, tx.calendar.end_of(day), EndDay(day))


def _await_reaction(tx: Transaction, name: str, day: date) -> None:
    set_deadline(tx, f"{MIDNIGHT}:{name}", tx.calendar.end_of(day), FollowDay(name, day))


def _up_to_date(tx: Transaction) -> list[str]:
    subjects = {f"{MIDNIGHT}:{name}": name for name in tx.reactions_to(DayEnded)}
    behind = set(tx.session.exec(select(Deadline.subject).where(col(Deadline.subject).in_(subjects))))
    return [name for subject, name in subjects.items() if subject not in behind]
