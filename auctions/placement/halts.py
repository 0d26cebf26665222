"""A placement does not close during a halt, and gets the lost time back when trading resumes (ARB-8)."""

from datetime import datetime, timedelta
from math import ceil

from sqlmodel import col, select

from auctions.placement.loaded import LoadedPlacement
from auctions.placement.moves import AdvancePlacement, await_deadline, cancel, tell_all
from auctions.placement.states import State
from auctions.placement.tables import Placement
from core.base.text import _
from core.reference.context import Transaction
from core.reference.outages import TOLERATED, HaltEnded
from core.reference.sessions.status import Status
from core.store.deadlines import set_deadline

LEAST_TIME_LEFT = timedelta(minutes=5)
"""So that bidders can return."""
_TOO_LONG = _("The halt left no time to decide before the settlement.")


def waits_for_resumption(tx: Transaction, case: LoadedPlacement) -> bool:
    """At its close. It is cancelled once no timetable would fit any more."""
    if tx.memory(Status).halt_reason(case.instrument.market, case.instrument.id) is None:
        return False
    if tx.now < (last := _last_close(case) - LEAST_TIME_LEFT):
        set_deadline(tx, case.subject, last, AdvancePlacement(case.row.id))
    else:
        cancel(tx, case, _TOO_LONG)
    return True


def give_back_halted_time(tx: Transaction, event: HaltEnded) -> None:
    for row in tx.session.exec(
        select(Placement).where(Placement.state == State.BIDDING).order_by(col(Placement.id))
    ).all():
        case = LoadedPlacement(tx, row)
        if case.instrument.market == event.market and event.instrument_id in (None, case.instrument.id):
            if event.lasted.cuts_short(row.opens_at, case.closes_at, TOLERATED):
                _put_off(tx, case, event.lasted.taken_from(row.opens_at, case.closes_at))
            else:
                await_deadline(tx, case)


def _put_off(tx: Transaction, case: LoadedPlacement, lost: timedelta) -> None:
    closes_at = min(max(max(tx.now, case.closes_at) + lost, tx.now + LEAST_TIME_LEFT), _last_close(case))
    if closes_at <= tx.now:
        cancel(tx, case, _TOO_LONG)
        return
    case.row.given_seconds = ceil((closes_at - case.row.closes_at).total_seconds())
    await_deadline(tx, case)
    tell_all(tx, case, _("Trading has resumed, and bidding goes on until {moment}.", moment=case.closes_at))


def _last_close(case: LoadedPlacement) -> datetime:
    """Prices are worked out for the day of settlement, so the decision must come by then."""
    row = case.row
    decided_by = row.settles_at if case.rules.later else case.context.calendar.end_of(row.settles_on)
    return max(decided_by - (row.decision_due_at - row.closes_at) - timedelta(minutes=1), row.closes_at)
