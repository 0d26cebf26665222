"""Searching what has been announced. All of it is public."""

from datetime import datetime
from typing import NamedTuple

from msgspec.structs import replace
from sqlmodel import col, select

from auctions.procurement.queries.listing import AuctionSummary, summaries_of
from auctions.procurement.tables import Auction
from auctions.search.matching import conditions_of, lots_with
from auctions.search.tables import LotCriteria
from auctions.tenders.queries import PurchaseSummary, list_purchases
from core.reference.context import Context
from core.store.paging import Page, PageQuery


class Announced(NamedTuple):
    at: datetime
    lot: AuctionSummary


def find_lots(context: Context, criteria: LotCriteria, browse: PageQuery) -> Page[AuctionSummary]:
    """The words are those of `browse`, if it has any."""
    conditions = conditions_of(context, replace(criteria, search=browse.search or criteria.search))
    return summaries_of(context, select(Auction).where(*conditions), browse)


def newest_lots(context: Context, criteria: LotCriteria, most: int) -> list[Announced]:
    found = find_lots(context, criteria, PageQuery(limit=most)).items
    return [Announced(context.get(Auction, one.id).published_at or context.now, one) for one in found]


def find_purchases(context: Context, browse: PageQuery) -> Page[PurchaseSummary]:
    """By their titles, and by whatever finds one of their lots."""
    having = select(Auction.purchase_id).where(col(Auction.id).in_(lots_with(context, browse.search)))
    return list_purchases(context, browse, is_own=False, besides=having)
