"""Checks the money between brokers and clients against what allowed it (MEM-11)."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import col, select

from clearing.brokers.tables import Commission, MoneyMove, MoveState
from clearing.tables import Transfer, TransferKind
from core.reference.context import Context
from core.reference.members.tables import Account, User


def audit_brokers(context: Context) -> Iterator[str]:
    session, allowed = context.session, Counter[tuple[int | None, int]]()
    for move in session.exec(select(MoneyMove).where(MoneyMove.state == MoveState.DONE)).all():
        allowed[move.transfer_id, move.from_account_id] += move.amount_minor
        client_id = context.get(Account, move.from_account_id).client_id
        if client_id and not (
            move.answered_by and context.get(User, move.answered_by).client_id == client_id
        ):
            yield f"money_move: move {move.id} lacks its client's consent"
    paid = select(Commission.transfer_id, Commission.account_id, Commission.amount_minor)
    for transfer_id, account_id, minor in session.exec(paid.where(col(Commission.transfer_id).is_not(None))):
        allowed[transfer_id, account_id] += minor
    is_ours = col(Transfer.kind).in_((TransferKind.BROKERS_MOVE, TransferKind.COMMISSION))
    for transfer in session.exec(select(Transfer).where(is_ours).order_by(col(Transfer.id))):
        if allowed.pop((transfer.id, transfer.from_account_id), 0) != transfer.units:
            yield f"transfer: transfer {transfer.id} is not the move or the commission that is recorded"
    for transfer_id, _account_id in allowed:
        yield f"transfer: a move or a commission names transfer {transfer_id}, which is not its own"
