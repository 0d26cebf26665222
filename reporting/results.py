"""What the public reads of deals in non-standardized goods (PUB-2): brokers are named, clients never."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import or_, select

from clearing.deals import deal_view
from clearing.tables import Deal, Regime
from core.store.context import Context
from core.store.paging import Browse, Page, page_of
from core.subjects import numbered


class PublicDeal(Struct):
    number: str
    day: date
    at: datetime
    regime: Regime
    origin: str
    buyer_broker: str
    seller_broker: str
    goods: str
    quantity: Decimal
    unit: str
    price: Decimal
    total: Decimal
    currency: str
    delivery_terms: str


class DayResults(Struct):
    day: date
    deals: list[PublicDeal]
    next: int | None
    """Pass it as `before` to get more of the day's deals."""


def list_public_deals(context: Context, day: date | None, browse: Browse) -> Page[PublicDeal]:
    query = select(Deal).where(or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search)))
    query = query.where(Deal.day == day) if day else query
    return page_of(context, Deal, query, browse, lambda deal: _public(context, deal))


def day_results(context: Context, day: date, browse: Browse) -> DayResults:
    deals = list_public_deals(context, day, browse)
    return DayResults(day, deals.items, deals.next)


def _public(context: Context, deal: Deal) -> PublicDeal:
    whole = deal_view(context, deal)
    return PublicDeal(
        number=whole.number,
        day=deal.day,
        at=whole.at,
        regime=whole.regime,
        origin=whole.origin,
        buyer_broker=whole.buyer.member_name,
        seller_broker=whole.seller.member_name,
        goods=whole.goods,
        quantity=whole.quantity,
        unit=whole.unit,
        price=whole.price,
        total=whole.total,
        currency=whole.currency,
        delivery_terms=whole.delivery_terms,
    )
