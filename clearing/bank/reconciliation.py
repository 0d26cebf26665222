"""The bank's closing balance against the ledger (CLR-11)."""

from collections.abc import Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import accumulate, groupby
from operator import attrgetter
from typing import Any

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from clearing.bank.tables import (
    BankAccount,
    BankEntry,
    BankStatement,
    EntryState,
    StatementPeriod,
    StatementState,
)
from clearing.tables import Transfer
from core.base.access import STAFF, Role
from core.base.calendar import DAY
from core.base.money import MONEY
from core.base.subjects import Subject
from core.reference.context import Context
from core.reference.members.tables import BANK_ACCOUNT, Account

_READERS = STAFF | {Role.SYSTEM}


class Gap(Struct):
    """One statement closed at one balance, and the next opened at another."""

    after: date
    before: date
    amount: Decimal


class Reconciliation(Struct):
    """`difference` is the bank's balance less the ledger's, and the sum of the four figures after it."""

    iban: str
    day: date
    is_stated: bool
    """Whether the bank gave that day's closing balance. If not, it is worked out from the entries."""
    bank_balance: Decimal
    ledger_balance: Decimal
    difference: Decimal
    opening_balance: Decimal
    """What the account held before its first statement."""
    manual_credits: Decimal
    """Negative: the ledger has them, and no statement does. They are counted with the first account."""
    waiting_entries: Decimal
    """Not in the ledger yet: money out, and money in that may not have come. The rest is unmatched."""
    missing_entries: Decimal
    """What the balances show and no posted entry does."""
    gaps: list[Gap]


class _Period(Struct):
    bank_account_id: int
    statement_id: int
    turn: int
    first_day: date
    last_day: date
    opening_minor: int | None
    closing_minor: int | None


def count_waiting_entries(context: Context) -> int:
    context.actor.require(_READERS)
    return context.session.exec(select(func.count()).where(BankEntry.state == EntryState.WAITING)).one()


def reconcile(context: Context, day: date | None = None) -> list[Reconciliation]:
    """For each account with a posted statement up to that day. Entries count on the bank's dates."""
    context.actor.require(_READERS)
    until = day or date.max
    posted = (
        select(StatementPeriod, BankStatement)
        .join(BankStatement)
        .where(BankStatement.state == StatementState.POSTED)
    )
    in_order = posted.order_by(col(StatementPeriod.first_day), col(StatementPeriod.id))
    periods = [
        _Period(
            one.bank_account_id,
            one.statement_id,
            statement.turn,
            one.first_day,
            # A statement for the whole month, drawn on the 16th, closes on the 16th.
            min(one.last_day, max(one.first_day, context.calendar.day_of(statement.at))),
            one.opening_minor,
            one.closing_minor,
        )
        for one, statement in context.session.exec(in_order.where(StatementPeriod.first_day <= until))
    ]
    found: list[Reconciliation] = []
    for account_id in sorted({period.bank_account_id for period in periods}):
        own = [period for period in periods if period.bank_account_id == account_id]
        found.append(_reconcile(context, own, until, 0 if found else manual_minor(context, day)))
    return found


def _reconcile(context: Context, periods: list[_Period], until: date, manual: int) -> Reconciliation:
    account = context.get(BankAccount, periods[0].bank_account_id)
    day = min(max(period.last_day for period in periods), until)

    def total(last_day: date, *conditions: Any) -> int:
        counted = (BankEntry.bank_account_id == account.id, BankEntry.day <= last_day)
        query = select(func.sum(BankEntry.amount_minor)).where(*counted, *conditions)
        return int(context.session.exec(query).one() or 0)

    is_real = BankEntry.state != EntryState.VOID
    opened = [period for period in periods if period.opening_minor is not None]
    before = total(opened[0].first_day, is_real, BankEntry.day < opened[0].first_day) if opened else 0
    # Of several statements drawn in one day, one opens before all its entries, and one closes after them.
    openings = [(one.opening_minor or 0) - before for one in opened if one.first_day == opened[0].first_day]
    closed = [period for period in periods if period.closing_minor is not None and period.last_day <= day]
    stated_day = max((period.last_day for period in closed), default=None)
    opening, missing, is_stated = next(iter(openings), 0), 0, False
    if stated_day is not None:
        last = [period for period in closed if period.last_day == stated_day]
        moved = total(stated_day, is_real)
        others = [one for one in periods if one.first_day <= stated_day <= one.last_day and one not in last]
        readings = [
            ((period.closing_minor or 0) - start - moved + later, later != 0, start)
            for period in last
            for later in _sums_since(context, period, others)
            for start in openings or [0]
        ]
        missing, is_outrun, opening = min(readings, key=lambda one: (one[0] != 0, one[1], abs(one[0])))
        is_stated = stated_day == day and not is_outrun
    real, booked = total(day, is_real), total(day, col(BankEntry.account_id).is_not(None))
    bank, ledger = opening + real + missing, booked + manual
    return Reconciliation(
        iban=account.iban,
        day=day,
        is_stated=is_stated,
        bank_balance=MONEY.decimal(bank),
        ledger_balance=MONEY.decimal(ledger),
        difference=MONEY.decimal(bank - ledger),
        opening_balance=MONEY.decimal(opening),
        manual_credits=MONEY.decimal(-manual),
        waiting_entries=MONEY.decimal(real - booked),
        missing_entries=MONEY.decimal(missing),
        gaps=list(_gaps(periods)),
    )


def _sums_since(context: Context, closed: _Period, others: Sequence[_Period]) -> set[int]:
    """What may have moved after it was drawn: the last few of the day's entries that only `others` have."""
    if not others:
        return {0}
    earlier = col(BankEntry.statement_id).in_([one.statement_id for one in others if one.turn < closed.turn])
    later = col(BankEntry.statement_id).in_([one.statement_id for one in others if one.turn > closed.turn])
    query = select(BankEntry.amount_minor).where(
        BankEntry.bank_account_id == closed.bank_account_id,
        BankEntry.day == closed.last_day,
        BankEntry.state != EntryState.VOID,
        later | (earlier & (BankEntry.seen_in_turn < closed.turn)),
    )
    amounts = context.session.exec(query.order_by(col(BankEntry.statement_id), col(BankEntry.line))).all()
    # A file has its newest entry first or last.
    return {0, *accumulate(amounts), *accumulate(reversed(amounts))}


def _gaps(periods: Sequence[_Period]) -> Iterator[Gap]:
    reach, closings = periods[0].last_day, list[int | None]()
    for first_day, group in groupby(periods, attrgetter("first_day")):
        starting = list(group)
        openings = [period.opening_minor for period in starting]
        if first_day > reach and None not in (*closings, *openings) and set(closings).isdisjoint(openings):
            yield Gap(reach, first_day, MONEY.decimal((openings[0] or 0) - (closings[-1] or 0)))
        for period in starting:
            if period.last_day >= reach:
                closings = [*(closings if period.last_day == reach else ()), period.closing_minor]
                reach = period.last_day


def manual_minor(context: Context, day: date | None) -> int:
    """What has entered the ledger from outside by any other way than a statement."""
    bank = context.session.exec(select(Account.id).where(Account.code == BANK_ACCOUNT)).one()
    subject = func.coalesce(Transfer.subject, "")
    query = select(func.sum(Transfer.units)).where(
        Transfer.asset == context.reference.currency,
        ~subject.startswith(Subject.ENTRY.prefix),
        ~subject.startswith(Subject.WITHDRAWAL.prefix),
    )
    if day is not None and day < context.today:
        query = query.where(Transfer.at < context.calendar.moment(max(day, date(1970, 1, 1)) + DAY, time()))
    came, went = (
        int(context.session.exec(query.where(end == bank)).one() or 0)
        for end in (Transfer.from_account_id, Transfer.to_account_id)
    )
    return came - went
