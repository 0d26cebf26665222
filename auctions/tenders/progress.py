"""How far an item has come, and what it was bought for. Only deals that stand count (TND-3)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import select as select_rows
from sqlmodel import col, select

from auctions.procurement.states import State, has_ended
from auctions.procurement.tables import Auction, Bid
from auctions.tenders.items import spread
from auctions.tenders.tables import LotAward, Purchase, PurchaseItem, PurchaseLot, PurchaseState
from clearing.performance import tables as performances
from core.base.refusal import conflict
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context

FALLEN = (performances.State.DEFAULTED, performances.State.UNDONE)
_ITEMS = PurchaseItem.__table__


class ItemProgress(StrEnum):
    PLANNED = "planned"
    DRAFTED = "drafted"
    ANNOUNCED = "announced"
    """Filed, under way, or offered to the next bidder."""
    BOUGHT = "bought"


@dataclass(frozen=True)
class Standing:
    """A lot's deal that has neither been defaulted on nor undone."""

    award: LotAward
    supplier_id: int
    price_minor: int


def standing_deals(context: Context, auction_ids: Any) -> dict[int, Standing]:
    """By auction. `auction_ids` may be a query."""
    performance = performances.Performance
    query = (
        select(LotAward, Bid.account_id, Bid.price_minor)
        .join(Bid, col(Bid.id) == LotAward.bid_id)
        .join(performance, col(performance.id) == LotAward.deal_id)
        .where(col(LotAward.auction_id).in_(auction_ids), col(performance.state).not_in(FALLEN))
    )
    return {award.auction_id: Standing(award, *rest) for award, *rest in context.session.exec(query)}


def shares_of(award: LotAward, starts: Sequence[int], price_minor: int) -> list[int]:
    return list(map(int, award.shares.split())) if award.shares else spread(starts, price_minor)


@dataclass(frozen=True)
class Use:
    """A plan's item in one purchase."""

    purchase_id: int
    progress: ItemProgress
    start_minor: int
    bought_minor: int


def uses_of(context: Context, plan_item_ids: Collection[int] | Any) -> dict[int, list[Use]]:
    """By the plan's item. A lot that has come to nothing has none."""
    lot = (col(PurchaseLot.purchase_id) == _ITEMS.c.purchase_id) & (col(PurchaseLot.number) == _ITEMS.c.lot)
    joined = (
        select_rows(_ITEMS.c.id, _ITEMS.c.plan_item_id, _ITEMS.c.purchase_id, _ITEMS.c.total_minor)
        .add_columns(
            col(Purchase.state).label("purchase"), col(Auction.id).label("auction_id"), col(Auction.state)
        )
        .join(Purchase)
        .outerjoin(PurchaseLot, lot)
        .outerjoin(Auction, col(Auction.id) == PurchaseLot.auction_id)
        .where(_ITEMS.c.plan_item_id.in_(plan_item_ids))
    )
    rows = context.session.execute(joined).all()
    concluded = {row.auction_id for row in rows if row.state is State.CONCLUDED}
    bought, offered = bought_by_item(context, concluded), _on_offer(context, concluded)
    uses = defaultdict(list)
    for row in rows:
        if row.id in bought:
            progress = ItemProgress.BOUGHT
        elif row.auction_id is None:
            progress = ItemProgress.DRAFTED if row.purchase is PurchaseState.DRAFT else ItemProgress.ANNOUNCED
        elif not has_ended(row.state) or row.auction_id in offered:
            progress = ItemProgress.ANNOUNCED
        else:
            continue
        uses[row.plan_item_id].append(Use(row.purchase_id, progress, row.total_minor, bought.get(row.id, 0)))
    return uses


def _on_offer(context: Context, auction_ids: Collection[int]) -> set[int]:
    is_open = (
        col(LotAward.deal_id).is_(None),
        col(LotAward.declined_at).is_(None),
        LotAward.due_at > context.now,
    )
    return set(
        context.session.exec(
            select(LotAward.auction_id).where(col(LotAward.auction_id).in_(auction_ids), *is_open)
        )
    )


def bought_by_item(context: Context, auction_ids: Collection[int]) -> dict[int, int]:
    """What each item of these lots costs, by its id, where a deal stands."""
    deals = standing_deals(context, auction_ids)
    lot = (col(PurchaseLot.purchase_id) == _ITEMS.c.purchase_id) & (col(PurchaseLot.number) == _ITEMS.c.lot)
    query = select_rows(col(PurchaseLot.auction_id), _ITEMS.c.id, _ITEMS.c.total_minor).join(_ITEMS, lot)
    lots: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for auction_id, item_id, minor in context.session.execute(
        query.where(col(PurchaseLot.auction_id).in_(deals)).order_by(_ITEMS.c.id)
    ):
        lots[auction_id][item_id] = minor
    bought: dict[int, int] = {}
    for auction_id, items in lots.items():
        deal = deals[auction_id]
        bought.update(zip(items, shares_of(deal.award, list(items.values()), deal.price_minor), strict=True))
    return bought


def check_not_bought(context: Context, plan_item_ids: Collection[int] | Any, but: int | None = None) -> None:
    """Other drafts do not count: the one that is filed first has the item."""
    filed = select(PurchaseItem.plan_item_id).join(Purchase).where(Purchase.state == PurchaseState.FILED)
    taken = context.session.exec(filed.where(col(PurchaseItem.plan_item_id).in_(plan_item_ids))).all()
    for uses in uses_of(context, set(taken)).values():
        for use in (
            one for one in uses if one.progress is not ItemProgress.DRAFTED and one.purchase_id != but
        ):
            text = _(
                "Some of these items are being bought, or have been, in {number}. "
                "Confirm that you buy them again.",
                number=number_of(Subject.PURCHASE.of(use.purchase_id)),
            )
            raise conflict("bought_already", text, rule="TND-3", field="buys_again")
