"""What a member or any of its clients has yet to do or to pay (MEM-5)."""

from collections import Counter
from typing import Any

from sqlalchemy import func
from sqlmodel import col, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from arbitration.disputes.states import ENDED
from arbitration.disputes.tables import Dispute
from auctions.derivatives.tables import Position
from auctions.placement.states import State as PlacementState
from auctions.placement.tables import Placement, PlacementBid
from auctions.repo.states import MOVES as REPO_MOVES
from auctions.repo.tables import Repo
from clearing.debts import Debt
from clearing.fees.tables import UNPAID, Invoice
from clearing.netting.tables import NettedDeal, Netting
from clearing.netting.tables import State as NettingState
from clearing.performance.tables import Performance
from clearing.performance.tables import State as PerformanceState
from clearing.tables import IS_OPEN, Deal, Hold
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.restrictions import Restriction, RestrictionKind
from core.reference.members.tables import Account

LATE_PAYMENTS = 2
"""So many are a ground for suspension or for ending a membership."""


def obligations_of(context: Context, member_id: int) -> list[Text]:
    return obligations_of_accounts(context, select(Account.id).where(Account.member_id == member_id))


def obligations_of_accounts(context: Context, own: SelectOfScalar[int]) -> list[Text]:
    """A member's invoices are its own account's."""
    members = select(Account.member_id).where(col(Account.id).in_(own), col(Account.client_id).is_(None))

    def either(*columns: Any) -> Any:
        return or_(*(col(one).in_(own) for one in columns))

    deals = select(Deal.id).where(either(Deal.buyer_account_id, Deal.seller_account_id))
    netted = select(NettedDeal.netting_id).where(col(NettedDeal.deal_id).in_(deals))
    bid_in = select(PlacementBid.placement_id).where(either(PlacementBid.account_id))
    is_running = col(Placement.state).not_in((PlacementState.SETTLED, PlacementState.CANCELLED))
    # Open orders are no obligation: a suspension cancels them.
    is_binding = or_(*(col(Hold.backs).startswith(f"{kind}:") for kind in ("deal", "auction", "settlement")))
    conditions: dict[Text, tuple[Any, ...]] = {
        _("Deals that are not yet performed"): (
            Performance.state == PerformanceState.OPEN,
            either(Performance.buyer_account_id, Performance.seller_account_id),
        ),
        _("Collateral, deposits or settlements"): (is_binding, IS_OPEN, either(Hold.account_id)),
        _("REPO"): (
            col(Repo.state).in_(REPO_MOVES),
            either(Repo.lender_account_id, Repo.borrower_account_id),
        ),
        _("Net settlement"): (Netting.state != NettingState.SETTLED, col(Netting.id).in_(netted)),
        _("Placements"): (is_running, or_(either(Placement.account_id), col(Placement.id).in_(bid_in))),
        _("Open positions"): (Position.units != 0, either(Position.account_id)),
        _("Invoices"): (col(Invoice.member_id).in_(members), col(Invoice.state).in_(UNPAID)),
        _("Overdue debts"): (Debt.unpaid_minor > 0, either(Debt.debtor_id)),
        _("Other obligations"): (col(Dispute.state).not_in(ENDED), col(Dispute.deal_id).in_(deals)),
    }
    return [
        name
        for name, where in conditions.items()
        if context.session.exec(select(func.count()).where(*where)).one()
    ]


def late_payments(context: Context) -> dict[int, int]:
    """By member: how many invoices, deals and cases have left it overdue. One may leave several debts."""
    late = context.session.exec(select(Restriction).where(Restriction.ground == RestrictionKind.OVERDUE))
    # A debt's reason is its record's number, a slash and its own id.
    occasions = {(one.member_id, one.reason.rpartition("/")[0] or str(one.id)) for one in late}
    return dict(Counter(member_id for member_id, _number in sorted(occasions)))
