"""Frozen collateral stays held whatever becomes of its deal, until it is thawed (ARB-3)."""

from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from clearing.deals import Side, account_id_of
from clearing.performance.tables import Freeze
from clearing.tables import IS_OPEN, Deal, Hold
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction


def frozen_deals() -> SelectOfScalar[int]:
    return select(Freeze.deal_id).where(col(Freeze.thawed_at).is_(None))


def is_frozen(context: Context, deal_id: int) -> bool:
    return context.session.exec(frozen_deals().where(Freeze.deal_id == deal_id)).first() is not None


def require_unfrozen(context: Context, deal_id: int) -> None:
    if is_frozen(context, deal_id):
        raise conflict(
            "frozen", _("The deal is before the arbitration, and its collateral is frozen."), rule="ARB-3"
        )


def freeze(tx: Transaction, deal_id: int) -> None:
    if not is_frozen(tx, deal_id):
        tx.add(Freeze(deal_id=deal_id, at=tx.now))


def collateral_of(context: Context, deal: Deal) -> dict[Side, int]:
    """What is held now, in minor units."""
    held = select(Hold.remaining_units).where(
        IS_OPEN, Hold.backs == Subject.DEAL.of(deal.id), Hold.asset == deal.currency
    )
    return {
        side: sum(context.session.exec(held.where(Hold.account_id == account_id_of(deal, side))))
        for side in Side
    }
