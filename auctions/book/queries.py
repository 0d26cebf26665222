"""A member's own orders (GEN-7)."""

from typing import Any

from sqlmodel import col, or_, select

from auctions.book.tables import IS_OPEN, BookOrder, OrderRow
from auctions.book.views import OrderDeal, OrderView, order_view
from auctions.book_days import BookDay
from auctions.sides import OrderSide
from clearing.tables import Deal
from core.base.access import USERS, Role
from core.base.inputs import lookup_code
from core.base.money import price_of, quantity_of
from core.base.refusal import not_found
from core.base.subjects import numbered
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.members.parties import accounts_found, party_of
from core.reference.members.tables import Account
from core.store.paging import Page, PageQuery, page_of

_DAYS = select(BookDay.id).join(Instrument, col(Instrument.id) == BookDay.instrument_id)


def deals_of_order(context: Context, row: OrderRow | BookOrder) -> list[OrderDeal]:
    if row.first_deal_id is None:
        return []
    buys = row.side is OrderSide.BUY
    query = select(Deal.id, Deal.price_units, Deal.quantity_units).where(
        (Deal.buyer_account_id if buys else Deal.seller_account_id) == row.account_id,
        col(Deal.id).between(row.first_deal_id, row.last_deal_id),
        (Deal.buy_order_id if buys else Deal.sell_order_id) == row.id,
    )
    found = context.session.exec(query.order_by(col(Deal.id)))
    return [OrderDeal(deal_id, price_of(price), quantity_of(quantity)) for deal_id, price, quantity in found]


def _view(context: Context, row: BookOrder, deals: list[OrderDeal]) -> OrderView:
    codes: dict[int, str] = context.session.info.setdefault("instruments", {})
    if row.day_id not in codes:
        codes[row.day_id] = context.get(Instrument, context.get(BookDay, row.day_id).instrument_id).code
    return order_view(row, party_of(context, row.account_id).account.code, codes[row.day_id], deals)


def show_order(context: Context, order_id: int) -> OrderView:
    row = context.get(BookOrder, order_id)
    if not (context.actor.is_staff or party_of(context, row.account_id).is_own(context.actor)):
        raise not_found()
    return _view(context, row, deals_of_order(context, row))


def list_orders(
    context: Context, browse: PageQuery, *, only_open: bool = False, instrument: str | None = None
) -> Page[OrderView]:
    """Without their deals. The search is by an order's number, its instrument's code or its account's."""
    actor = context.actor
    actor.require(USERS)
    conditions: list[Any] = [IS_OPEN] if only_open else []
    if not actor.is_staff:
        conditions.append(BookOrder.member_id == actor.member_id)
    if actor.role is Role.CLIENT:
        own = select(Account.id).where(Account.client_id == actor.client_id)
        conditions.append(col(BookOrder.account_id).in_(own))
    if instrument is not None:
        conditions.append(col(BookOrder.day_id).in_(_DAYS.where(Instrument.code == lookup_code(instrument))))
    return orders_where(context, browse, *conditions)


def orders_where(context: Context, browse: PageQuery, *conditions: Any) -> Page[OrderView]:
    """The caller decides whose orders the reader may see. They are also found by their holders."""
    query = select(BookOrder).where(*conditions)
    if browse.search:
        query = query.where(
            or_(
                BookOrder.id == numbered("order", browse.search),
                col(BookOrder.day_id).in_(_DAYS.where(browse.matches(Instrument.code))),
                col(BookOrder.account_id).in_(accounts_found(browse)),
            )
        )
    return page_of(context, BookOrder, query, browse, lambda row: _view(context, row, []))
