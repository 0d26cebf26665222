"""Checks each placement's fills against its bids, and its holds against what its stage needs."""

from collections.abc import Iterator

from sqlmodel import select

from auctions.placement.loaded import LoadedPlacement
from auctions.placement.states import MOVES, PLACED, State
from auctions.placement.tables import Placement
from clearing.holds import hold_faults
from clearing.tables import Deal
from core.reference.context import Context
from core.store.steps import has_steps


def audit_placements(context: Context) -> Iterator[str]:
    cases = [LoadedPlacement(context, row) for row in context.session.exec(select(Placement)).all()]
    for case in cases:
        expected, stored = _expected_fills(case), _stored_fills(case)
        is_allotting = case.row.state is State.ALLOTTING
        is_decided = is_allotting or case.row.state in PLACED
        if (case.decision is not None) != is_decided or expected[
            : len(stored) if is_allotting else None
        ] != stored:
            yield f"placement: the allotment of {case.subject} does not follow from its bids"
    # Between two steps, a part of the holds is as it was before the stage, and a part as it will be.
    under_way = {case.subject for case in cases if has_steps(context, case.subject)}
    yield from (
        f"placement: {case.subject} is half allotted, and has no next step"
        for case in cases
        if case.row.state is State.ALLOTTING and case.subject not in under_way
    )
    needs = ((case.subject, *need) for case in cases for need in _needed(case))
    yield from hold_faults(context, "placement", needs, under_way)


def _expected_fills(case: LoadedPlacement) -> list[tuple[int, int, int]]:
    if case.decision is None:
        return []
    allotment = case.allotment(case.decision.volume_lots, case.decision.cut_off)
    rows = zip(case.standing_bids, allotment.lots, allotment.prices, strict=True)
    return [(bid.id, lots, price) for bid, lots, price in rows if lots]


def _stored_fills(case: LoadedPlacement) -> list[tuple[int, int, int]]:
    return [(fill.bid_id, fill.lots, fill.price) for fill in case.fills.values()]


def _needed(case: LoadedPlacement) -> Iterator[tuple[int, str, int]]:
    row, asset = case.row, case.security.asset
    if case.rules.later and row.state in (State.ALLOTTED, State.PAID):
        gone = (
            0
            if case.rules.later.delivery_working_days
            else sum(fill.paid_lots or 0 for fill in case.fills.values())
        )
        yield row.account_id, asset, (row.volume_lots - gone) * row.lot_units
    elif row.state is State.ALLOTTED:
        for deal in (case.context.get(Deal, fill.deal_id) for fill in case.fills.values()):
            yield deal.buyer_account_id, deal.currency, deal.total_minor
            yield deal.seller_account_id, asset, deal.quantity_units
    elif row.state in MOVES:
        yield row.account_id, asset, 0 if case.is_buy_back else row.volume_lots * row.lot_units
        yield from ((bid.account_id, case.bidders_asset, bid.held_units) for bid in case.standing_bids)
