"""Midnight. Whatever is done once a day reacts to `DayEnded`."""

from datetime import date

from msgspec import Struct

from core.access import Role
from core.calendar import DAY
from core.store.command import Command
from core.store.deadlines import set_deadline
from core.store.transaction import Transaction

MIDNIGHT = "midnight"
"""The subject of its deadline."""


class DayEnded(Struct):
    """An event for every calendar day, once and in order. After an outage `day` may be long past."""

    day: date


class EndDay(Command[None]):
    roles = (Role.SYSTEM,)

    day: date

    def run(self, tx: Transaction) -> None:
        tx.emit(DayEnded(self.day))
        await_end_of(tx, self.day + DAY)


def await_end_of(tx: Transaction, day: date) -> None:
    set_deadline(tx, MIDNIGHT, tx.calendar.end_of(day), EndDay(day))
