"""Checks bank entries and withdrawals against the ledger's transfers and holds."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from sqlalchemy import func
from sqlmodel import Session, col, or_, select

from clearing.bank.tables import (
    BankEntry,
    BankStatement,
    EntryState,
    StatementState,
    Withdrawal,
    WithdrawalState,
    WithdrawalStep,
)
from clearing.bank.withdrawals import HOLDING
from clearing.tables import IS_OPEN, Hold, Transfer
from core.base.subjects import Subject
from core.reference.context import Context
from core.reference.members.tables import BANK_ACCOUNT, UNMATCHED_ACCOUNT, Account


def audit_bank(context: Context) -> Iterator[str]:
    yield from _transfers(context.session)
    yield from _withdrawals(context.session)
    yield from _statements(context.session)


def _transfers(session: Session) -> Iterator[str]:
    """Together, the transfers about an entry or a withdrawal leave its money where it says."""
    own = dict(session.exec(select(Account.code, Account.id).where(col(Account.member_id).is_(None))).all())
    left: Counter[tuple[str, int]] = Counter()
    ours = or_(
        col(Transfer.subject).startswith(Subject.ENTRY.prefix),
        col(Transfer.subject).startswith(Subject.WITHDRAWAL.prefix),
    )
    for row in session.execute(Transfer.__table__.select().where(ours).execution_options(yield_per=1000)):
        left[row.subject, row.from_account_id] -= row.units
        left[row.subject, row.to_account_id] += row.units
    for row in session.execute(BankEntry.__table__.select().execution_options(yield_per=1000)):
        subject = Subject.WITHDRAWAL.of(row.withdrawal_id) if row.withdrawal_id else Subject.ENTRY.of(row.id)
        if row.account_id is not None:
            left[subject, row.account_id] -= row.amount_minor
            left[subject, own[BANK_ACCOUNT]] += row.amount_minor
        is_placed = row.account_id not in (None, own[UNMATCHED_ACCOUNT])
        if not is_placed and row.state in (EntryState.BOOKED, EntryState.OWN):
            yield f"bank_entry: entry {row.id} is on no account, and does not wait"
    for subject in sorted({subject for (subject, _account_id), units in left.items() if units}):
        yield f"bank_entry: the transfers of {subject} do not match the bank's entries"


def _withdrawals(session: Session) -> Iterator[str]:
    held: defaultdict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for hold in session.exec(
        select(Hold).where(IS_OPEN, col(Hold.backs).startswith(Subject.WITHDRAWAL.prefix))
    ):
        held[hold.backs].append((hold.id, hold.account_id, hold.remaining_units))
    steps = select(WithdrawalStep.withdrawal_id, WithdrawalStep.state).order_by(col(WithdrawalStep.id))
    last_states = dict(session.exec(steps).all())
    sums = select(BankEntry.withdrawal_id, func.sum(BankEntry.amount_minor))
    paid = dict(session.exec(sums.group_by(col(BankEntry.withdrawal_id))).all())
    for one in session.exec(select(Withdrawal).order_by(col(Withdrawal.id))):
        due = [(one.hold_id, one.account_id, one.amount_minor)] if one.state in HOLDING else []
        if held.pop(one.subject, []) != due:
            yield f"withdrawal: what is held for withdrawal {one.id} does not match it"
        if last_states.get(one.id) is not one.state:
            yield f"withdrawal: the state of withdrawal {one.id} is not that of its last step"
        if paid.get(one.id, 0) != (-one.amount_minor if one.state is WithdrawalState.PAID else 0):
            yield f"withdrawal: the bank's entries do not match the state of withdrawal {one.id}"
    for subject in sorted(held):
        yield f"hold: money is held for {subject}, which does not exist"


def _statements(session: Session) -> Iterator[str]:
    counts = select(BankEntry.statement_id, func.count()).group_by(col(BankEntry.statement_id))
    stored = dict(session.exec(counts).all())
    for one in session.exec(select(BankStatement).where(BankStatement.state != StatementState.POSTING)):
        due = one.count - one.repeats if one.state is StatementState.POSTED else 0
        if stored.get(one.id, 0) != due:
            yield f"bank_statement: statement {one.id} has {stored.get(one.id, 0)} entries, and not {due}"
