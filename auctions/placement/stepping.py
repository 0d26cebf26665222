"""A placement's long stages go a few bids or deals at a time."""

from sqlmodel import col, select

from auctions.placement.loaded import LoadedPlacement
from auctions.placement.moves import ContinuePlacement
from auctions.placement.tables import Fill
from clearing.tables import Deal
from core.reference.context import Transaction
from core.store.steps import add_step

DEALS_IN_A_STEP = 20


def next_fills(case: LoadedPlacement, after: int) -> list[Fill]:
    """Oldest first, from the one after that id. Their deals are read with them."""
    query = select(Fill).where(Fill.placement_id == case.row.id, Fill.id > after)
    fills = list(case.context.session.exec(query.order_by(col(Fill.id)).limit(DEALS_IN_A_STEP)))
    case.context.get_all(Deal, [fill.deal_id for fill in fills])
    return fills


def goes_on(tx: Transaction, case: LoadedPlacement, fills: list[Fill]) -> bool:
    """Leaves a step for the fills after these, unless they are the last."""
    if len(fills) < DEALS_IN_A_STEP:
        return False
    continue_after(tx, case, fills[-1].id)
    return True


def continue_after(tx: Transaction, case: LoadedPlacement, after: int) -> None:
    add_step(tx, case.subject, ContinuePlacement(case.row.id, case.row.state, after))
