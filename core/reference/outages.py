"""Time in which the exchange was not working. Regimes react to it before any deadline runs (GEN-3)."""

from datetime import datetime, timedelta

from msgspec import Struct
from sqlmodel import col, select

from core.base.access import Role
from core.reference.context import Context, Transaction
from core.store.columns import Sealed, instant
from core.store.command import Command

TOLERATED = timedelta(minutes=1)
_WATCHED = timedelta(hours=1)


class OutageEntry(Sealed, table=True):
    __tablename__ = "outage"

    began_at: datetime = instant()
    ended_at: datetime = instant()


class Outage(Struct, frozen=True):
    began_at: datetime
    ended_at: datetime

    def taken_from(self, opens_at: datetime, closes_at: datetime) -> timedelta:
        """How much of a window it cost."""
        return max(min(closes_at, self.ended_at) - max(opens_at, self.began_at), timedelta())

    def cuts_short(self, opens_at: datetime, closes_at: datetime, tolerated: timedelta) -> bool:
        """Whether a window lost more than is tolerated, or at least as much as it has left."""
        lost = self.taken_from(opens_at, closes_at)
        return bool(lost) and (lost > tolerated or lost >= closes_at - self.ended_at)


class HaltLasts(Struct, frozen=True):
    """An event: a whole market has been halted for this long. Its auctions treat
    that as an outage (ARB-8)."""

    market: str
    so_far: Outage


class HaltEnded(Struct, frozen=True):
    """An event: trading has resumed in a market, or in one instrument of it."""

    market: str
    instrument_id: int | None
    lasted: Outage


class RecordOutage(Command[None]):
    stored_name = "RecordOutage"
    roles = (Role.SYSTEM,)

    began_at: datetime
    ended_at: datetime

    def run(self, tx: Transaction) -> None:
        tx.add(OutageEntry(began_at=self.began_at, ended_at=self.ended_at))
        tx.emit(Outage(self.began_at, self.ended_at))


def is_within_outage(context: Context, began_at: datetime) -> bool:
    """Whether this command arrived during the outage that began then, and has waited for the writer."""
    latest = select(OutageEntry).order_by(col(OutageEntry.id).desc()).limit(1)
    outage = context.session.exec(latest).first()
    return outage is not None and outage.began_at == began_at and context.now < outage.ended_at


def was_down_before(context: Context, due_at: datetime) -> bool:
    """Whether an outage took from the last hour before a deadline, so that missing it is nobody's fault."""
    rows = context.session.exec(select(OutageEntry).where(OutageEntry.ended_at > due_at - _WATCHED))
    return any(
        Outage(row.began_at, row.ended_at).taken_from(due_at - _WATCHED, due_at) > TOLERATED for row in rows
    )
