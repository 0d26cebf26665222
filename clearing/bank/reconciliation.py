"""The bank's closing balance against the ledger (CLR-11)."""

from collections.abc import Iterator, Sequence
from datetime import date, time
from decimal import Decimal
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
from core.access import STAFF, Role
from core.calendar import DAY
from core.members.tables import BANK_ACCOUNT, Account
from core.money import MONEY
from core.store.context import Context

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
    """Money out that is not in the ledger yet. Money in that waits is, as unmatched."""
    missing_entries: Decimal
    """What the balances show and no posted entry does."""
    gaps: list[Gap]


def count_waiting_entries(context: Context) -> int:
    context.actor.require(_READERS)
    return context.session.exec(select(func.count()).where(BankEntry.state == EntryState.WAITING)).one()


def reconcile(context: Context, day: date | None = None) -> list[Reconciliation]:
    """For each account with a posted statement up to that day. Entries count on the bank's dates."""
    context.actor.require(_READERS)
    until = day or date.max
    posted = select(StatementPeriod).join(BankStatement).where(BankStatement.state == StatementState.POSTED)
    in_order = posted.order_by(col(StatementPeriod.first_day), col(StatementPeriod.id))
    periods = context.session.exec(in_order.where(StatementPeriod.first_day <= until)).all()
    found: list[Reconciliation] = []
    for account_id in sorted({period.bank_account_id for period in periods}):
        own = [period for period in periods if period.bank_account_id == account_id]
        found.append(_reconcile(context, own, until, 0 if found else manual_minor(context, day)))
    return found


def _reconcile(context: Context, periods: list[StatementPeriod], until: date, manual: int) -> Reconciliation:
    account = context.get(BankAccount, periods[0].bank_account_id)
    day = min(max(period.last_day for period in periods), until)

    def total(last_day: date, *conditions: Any) -> int:
        counted = (BankEntry.bank_account_id == account.id, BankEntry.day <= last_day)
        query = select(func.sum(BankEntry.amount_minor)).where(*counted, *conditions)
        return int(context.session.exec(query).one() or 0)

    is_real = BankEntry.state != EntryState.VOID
    first = next((period for period in periods if period.opening_minor is not None), None)
    opening = 0
    if first is not None:
        opening = (first.opening_minor or 0) - total(
            first.first_day, is_real, BankEntry.day < first.first_day
        )
    closed = [period for period in periods if period.closing_minor is not None and period.last_day <= day]
    stated_day, missing = max((period.last_day for period in closed), default=None), 0
    if stated_day is not None:
        expected = opening + total(stated_day, is_real)
        # Of several statements drawn in one day, the last is the one that has all its entries.
        closings = (period.closing_minor or 0 for period in closed if period.last_day == stated_day)
        missing = min((closing - expected for closing in closings), key=abs)
    real, booked = total(day, is_real), total(day, col(BankEntry.account_id).is_not(None))
    bank, ledger = opening + real + missing, booked + manual
    return Reconciliation(
        iban=account.iban,
        day=day,
        is_stated=stated_day == day,
        bank_balance=MONEY.decimal(bank),
        ledger_balance=MONEY.decimal(ledger),
        difference=MONEY.decimal(bank - ledger),
        opening_balance=MONEY.decimal(opening),
        manual_credits=MONEY.decimal(-manual),
        waiting_entries=MONEY.decimal(real - booked),
        missing_entries=MONEY.decimal(missing),
        gaps=list(_gaps(periods)),
    )


def _gaps(periods: Sequence[StatementPeriod]) -> Iterator[Gap]:
    reach = periods[0]
    for period in periods[1:]:
        closing, opening = reach.closing_minor, period.opening_minor
        if period.first_day > reach.last_day and closing is not None and opening not in (None, closing):
            yield Gap(reach.last_day, period.first_day, MONEY.decimal((opening or 0) - closing))
        if period.last_day >= reach.last_day:
            reach = period


def manual_minor(context: Context, day: date | None) -> int:
    """What has entered the ledger from outside by any other way than a statement."""
    bank = context.session.exec(select(Account.id).where(Account.code == BANK_ACCOUNT)).one()
    subject = func.coalesce(Transfer.subject, "")
    query = select(func.sum(Transfer.units)).where(
        Transfer.asset == context.reference.currency, ~subject.like("entry:%"), ~subject.like("withdrawal:%")
    )
    if day is not None and day < context.today:
        query = query.where(Transfer.at < context.calendar.moment(max(day, date(1970, 1, 1)) + DAY, time()))
    came, went = (
        int(context.session.exec(query.where(end == bank)).one() or 0)
        for end in (Transfer.from_account_id, Transfer.to_account_id)
    )
    return came - went
