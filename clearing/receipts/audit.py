"""Receipts, their requests and their pledges agree with the ledger."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import col, or_, select

from clearing.receipts.tables import (
    HOLDING_PLEDGES,
    Pledge,
    PledgeState,
    Purpose,
    Receipt,
    ReceiptRequest,
    RequestState,
)
from clearing.settlement.instructions import is_unsettled
from clearing.tables import IS_OPEN, Balance, Hold
from core.base.subjects import Subject
from core.reference.context import Context
from core.reference.members.tables import Account


def audit_receipts(context: Context) -> Iterator[str]:
    requests = context.session.exec(select(ReceiptRequest)).all()
    yield from _audit_holdings(context, [one for one in requests if one.state is RequestState.DONE])
    yield from _audit_holds(context, [one for one in requests if one.state is RequestState.WAITING])
    for pledge in context.session.exec(select(Pledge).where(Pledge.state == PledgeState.HANDING_OVER)).all():
        if not is_unsettled(context, pledge.subject):
            yield f"receipts: {pledge.subject} waits for a settlement, and none is under way"


def _audit_holdings(context: Context, granted: list[ReceiptRequest]) -> Iterator[str]:
    left = Counter({one.asset: one.quantity_units for one in context.session.exec(select(Receipt))})
    for request in granted:
        if request.purpose is Purpose.REDEMPTION:
            left[Subject.RECEIPT.of(request.receipt_id)] -= request.quantity_units
    held: Counter[str] = Counter()
    of_members = (col(Balance.asset).startswith(Subject.RECEIPT.prefix), col(Account.member_id).is_not(None))
    for balance in context.session.exec(select(Balance).join(Account).where(*of_members)):
        held[balance.asset] += balance.total_units
    for asset in sorted(left.keys() | held.keys()):
        if left[asset] != held[asset]:
            yield f"receipts: the holdings of {asset} add up to {held[asset]} units, not {left[asset]}"
    deposits = (one for one in granted if one.purpose is Purpose.DEPOSIT)
    for paper, times in Counter(
        one.paper for one in deposits if held[Subject.RECEIPT.of(one.receipt_id)]
    ).items():
        if times > 1:
            yield f"receipts: {paper} is in custody {times} times"


def _audit_holds(context: Context, waiting: list[ReceiptRequest]) -> Iterator[str]:
    due: Counter[tuple[str, int, str]] = Counter()
    for request in waiting:
        if request.purpose is Purpose.REDEMPTION:
            asset = Subject.RECEIPT.of(request.receipt_id)
            due[asset, request.account_id, asset] += request.quantity_units
    for pledge in context.session.exec(select(Pledge).where(col(Pledge.state).in_(HOLDING_PLEDGES))):
        due[pledge.subject, pledge.pledgor_account_id, Subject.RECEIPT.of(pledge.receipt_id)] += (
            pledge.quantity_units
        )
    ours = or_(
        col(Hold.backs).startswith(Subject.RECEIPT.prefix), col(Hold.backs).startswith(Subject.PLEDGE.prefix)
    )
    for hold in context.session.exec(select(Hold).where(IS_OPEN, ours)):
        due[hold.backs, hold.account_id, hold.asset] -= hold.remaining_units
    for (backs, account_id, _asset), units in sorted(due.items()):
        if units:
            yield f"receipts: what account {account_id} holds for {backs} is off by {-units} units"
