"""The failure log (ARB-8). `arbitration.incidents` keeps it, and deadlines look here before they bite."""

from datetime import date, datetime, timedelta

from sqlmodel import col, select

from core.base.text import Text
from core.reference.context import Context
from core.reference.outages import Outage
from core.store.columns import Sealed, big, instant, message

TOLERATED_IN_A_DAY = timedelta(hours=1)


class Incident(Sealed, table=True):
    __tablename__ = "incident"
    unsealed = frozenset({"ended_at", "resolution", "days_given"})

    began_at: datetime = instant()
    logged_at: datetime = instant()
    user_id: int | None = big()
    """Null for a stop of the service, which is logged by itself."""
    description: Text = message()
    halted: str = ""
    """The markets that it has halted, with spaces between; with an instrument, only that in its market."""
    instrument_id: int | None = big(default=None)
    ended_at: datetime | None = instant(default=None)
    resolution: str = ""
    days_given: int | None = None
    """Working days added to the deadlines that it hit. Null until the operator has decided."""


def has_hit(context: Context, incident: Incident, day: date) -> bool:
    """Whether it took the end of a day, or much of it."""
    begins, ends = context.calendar.moment(day), context.calendar.end_of(day)
    lost = Outage(incident.began_at, incident.ended_at or context.now)
    return lost.began_at < ends <= lost.ended_at or lost.taken_from(begins, ends) > TOLERATED_IN_A_DAY


def awaits_lost_time(context: Context, day: date) -> bool:
    undecided = select(Incident).where(
        col(Incident.days_given).is_(None), Incident.began_at < context.calendar.end_of(day)
    )
    return any(has_hit(context, incident, day) for incident in context.session.exec(undecided))
