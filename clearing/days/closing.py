"""A clearing officer closes the day once trading is over. Failing that, it closes by itself at midnight."""

import json
from datetime import date

from msgspec import Struct
from sqlmodel import select

from clearing.bank.reconciliation import reconcile
from clearing.days.standing import count_waiting, is_trading_over, last_closed, money_totals, turnover
from clearing.days.tables import ClosedDay, DayTurnover
from clearing.periods import last_transfer_id
from clearing.tables import Deal
from core.base.access import Role
from core.base.money import MONEY
from core.base.refusal import conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.days import DayEnded
from core.store.command import Command
from core.store.journal import last_entry


class DayClosing(Struct):
    """An event. What is done on it counts in the day's figures."""

    day: date


class DayClosed(Struct):
    """An event, once for a day."""

    day: date


class CloseDay(Command[None]):
    """It names the day, so that a click that comes after midnight does not close the next."""

    caption = _("Close the day")
    roles = (Role.CLEARING_OFFICER,)

    day: date

    def run(self, tx: Transaction) -> None:
        if closed_day(tx, self.day) is not None:
            raise conflict("day_closed", _("This day is closed already."))
        if self.day != tx.today:
            raise conflict("not_today", _("Only today can be closed."), field="day")
        if not is_trading_over(tx):
            raise conflict("trading_not_over", _("The day can be closed once its last session has ended."))
        _close(tx, self.day)


def close_at_midnight(tx: Transaction, event: DayEnded) -> None:
    """A day off is closed only if a deal was made on it. Its transfers go with the next close."""
    day = event.day
    has_deals = tx.session.exec(select(Deal.id).where(Deal.day == day).limit(1)).first() is not None
    if (has_deals or tx.calendar.is_working(day)) and closed_day(tx, day) is None:
        _close(tx, day)


def closed_day(context: Context, day: date) -> ClosedDay | None:
    return context.session.exec(select(ClosedDay).where(ClosedDay.day == day)).first()


def _close(tx: Transaction, day: date) -> None:
    tx.emit(DayClosing(day))
    tx.write_rows()
    before, last_id = last_closed(tx), last_transfer_id(tx)
    journal_seq, journal_hash = last_entry(tx.session)
    differences = [int(one.difference * MONEY.one) for one in reconcile(tx, day)]
    closed = ClosedDay(
        day=day,
        closed_at=tx.now,
        user_id=tx.actor.user_id,
        last_transfer_id=last_id,
        journal_seq=journal_seq,
        journal_hash=journal_hash,
        bank_difference_minor=sum(differences) if differences else None,
        waiting=json.dumps(count_waiting(tx)),
        **money_totals(tx),
    )
    tx.add(closed)
    for kind, (count, minor) in turnover(tx, before.last_transfer_id if before else 0, last_id).items():
        tx.append(DayTurnover, day_id=closed.id, kind=kind, transfers=count, amount_minor=minor)
    tx.emit(DayClosed(day))
