"""How the day stands now. Closing it records the same figures."""

from enum import StrEnum
from typing import Any

from sqlalchemy import func
from sqlmodel import col, select

from clearing.bank.tables import BankEntry, EntryState, Withdrawal, WithdrawalState
from clearing.days.tables import ClosedDay
from clearing.fees.tables import Invoice, InvoiceState
from clearing.performance.tables import Performance
from clearing.settlement.tables import UNSETTLED, SettlementInstruction
from clearing.tables import Balance, Transfer, TransferKind
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.members.tables import FEES_ACCOUNT, UNMATCHED_ACCOUNT, Account
from core.reference.sessions.schedule import next_session, sessions_in
from core.reference.sessions.tables import SessionState
from core.store.sums import whole, wide_sum


class Waiting(StrEnum):
    BANK_ENTRIES = "bank_entries"
    WITHDRAWALS = "withdrawals"
    PERFORMANCES = "performances"
    INSTRUCTIONS = "instructions"
    INVOICES = "invoices"


def count_waiting(context: Context) -> dict[Waiting, int]:
    unsent = (WithdrawalState.REQUESTED, WithdrawalState.APPROVED)
    conditions: dict[Waiting, Any] = {
        Waiting.BANK_ENTRIES: BankEntry.state == EntryState.WAITING,
        Waiting.WITHDRAWALS: col(Withdrawal.state).in_(unsent),
        Waiting.PERFORMANCES: col(Performance.officer_from) <= context.today,
        Waiting.INSTRUCTIONS: col(SettlementInstruction.state).in_(UNSETTLED),
        Waiting.INVOICES: Invoice.state == InvoiceState.OVERDUE,
    }
    return {
        kind: context.session.exec(select(func.count()).where(one)).one() for kind, one in conditions.items()
    }


def is_trading_over(context: Context) -> bool:
    """Whether no session is open, and none is still to come today."""
    for market in context.session.exec(select(Instrument.market).distinct()).all():
        coming = next_session(context, market)
        if sessions_in(context, market, SessionState.OPEN) or (coming and coming.day <= context.today):
            return False
    return True


def last_closed(context: Context) -> ClosedDay | None:
    return context.session.exec(select(ClosedDay).order_by(col(ClosedDay.id).desc()).limit(1)).first()


def money_totals(context: Context) -> dict[str, int]:
    """By the columns of `ClosedDay`."""
    money = select(Account.code).join(Balance).where(Balance.asset == context.reference.currency)

    def total(units: Any, whose: Any) -> int:
        return whole(*context.session.execute(money.with_only_columns(*wide_sum(units)).where(whose)).one())

    of_members = col(Account.member_id).is_not(None)
    return {
        "members_minor": total(Balance.total_units, of_members),
        "held_minor": total(Balance.held_units, of_members),
        "unmatched_minor": total(Balance.total_units, ~of_members & (Account.code == UNMATCHED_ACCOUNT)),
        "fees_minor": total(Balance.total_units, ~of_members & (Account.code == FEES_ACCOUNT)),
    }


def turnover(context: Context, after_id: int, last_id: int) -> dict[TransferKind, tuple[int, int]]:
    """The number and the sum of the transfers of each kind."""
    within = (Transfer.id > after_id, Transfer.id <= last_id, Transfer.asset == context.reference.currency)
    query = select(Transfer.kind, func.count(), *wide_sum(Transfer.units)).where(*within)
    rows = context.session.exec(query.group_by(Transfer.kind))
    found = {TransferKind(kind): (count, whole(high, low)) for kind, count, high, low in rows}
    return {kind: found[kind] for kind in TransferKind if kind in found}
