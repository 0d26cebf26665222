"""How the day stands now. Closing it records the same figures."""

from collections import Counter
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
from core.instruments.tables import Instrument
from core.members.tables import FEES_ACCOUNT, UNMATCHED_ACCOUNT, Account
from core.sessions.schedule import next_session, sessions_in
from core.sessions.tables import SessionState
from core.store.context import Context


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
    totals = dict.fromkeys(("members_minor", "held_minor", "unmatched_minor", "fees_minor"), 0)
    own = {UNMATCHED_ACCOUNT: "unmatched_minor", FEES_ACCOUNT: "fees_minor"}
    query = select(Account.code, Account.member_id, Balance.total_units, Balance.held_units).join(Balance)
    for code, member_id, total, held in context.session.exec(
        query.where(Balance.asset == context.reference.currency)
    ):
        if member_id is not None:
            totals["members_minor"] += total
            totals["held_minor"] += held
        elif code in own:
            totals[own[code]] += total
    return totals


def turnover(context: Context, after_id: int, last_id: int) -> dict[TransferKind, tuple[int, int]]:
    """The number and the sum of the transfers of each kind. It is added up here, where no sum overflows."""
    counts, sums = Counter[TransferKind](), Counter[TransferKind]()
    within = (Transfer.id > after_id, Transfer.id <= last_id, Transfer.asset == context.reference.currency)
    for kind, minor in context.session.exec(select(Transfer.kind, Transfer.units).where(*within)):
        counts[TransferKind(kind)] += 1
        sums[TransferKind(kind)] += minor
    return {kind: (counts[kind], sums[kind]) for kind in TransferKind if counts[kind]}
