"""Checks holdings against their issues, and blocks and payouts against the ledger."""

from collections.abc import Iterator

from sqlmodel import col, select

from clearing.holds import hold_faults
from clearing.securities.tables import Block, Payout, SecurityPledge
from clearing.tables import IS_OPEN, Balance, Hold, Transfer, TransferKind
from core.base.subjects import Subject
from core.reference.context import Context
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.tables import Security


def audit_securities(context: Context) -> Iterator[str]:
    session = context.session
    for security in session.exec(select(Security)).all():
        held = select(Balance.total_units).where(Balance.asset == security.asset, Balance.total_units > 0)
        if sum(session.exec(held)) > security.issue_units:
            yield f"security: more of {security.code} is held than was issued"
        annulled = select(Transfer.units).where(
            Transfer.subject == security.asset, Transfer.kind == TransferKind.ANNULMENT
        )
        is_ours = security.kind is SecurityKind.OPTION_CERTIFICATE
        if is_ours and sum(session.exec(held)) + sum(session.exec(annulled)) != security.issue_units:
            yield f"security: the holdings of {security.code} do not add up to its issue"
        paid = select(Payout.total_minor).where(
            Payout.security_id == security.id, col(Payout.paid_at).is_not(None)
        )
        kinds = col(Transfer.kind).in_((TransferKind.COUPON, TransferKind.REDEMPTION))
        moved = select(Transfer.units).where(
            Transfer.subject == security.asset, Transfer.asset != security.asset, kinds
        )
        payouts = session.exec(select(Payout.id).where(Payout.security_id == security.id))
        on_its_way = select(Hold.remaining_units).where(
            IS_OPEN, col(Hold.backs).in_([Subject.PAYOUT.of(one) for one in payouts])
        )
        if sum(session.exec(paid)) != sum(session.exec(moved)) + sum(session.exec(on_its_way)):
            yield f"payout: what the holders of {security.code} were paid differs from the ledger"
    blocks = session.exec(select(Block, Security).join(Security).where(col(Block.lifted_at).is_(None)))
    yield from hold_faults(
        context, "block", ((row.subject, row.account_id, one.asset, row.units) for row, one in blocks)
    )
    pledges = session.exec(select(SecurityPledge, Security).join(Security))
    yield from hold_faults(
        context,
        "security-pledge",
        ((row.subject, row.account_id, one.asset, row.held_units) for row, one in pledges),
    )
