"""All trading as it happens, with names. The regulator reads it and changes nothing (PUB-7)."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, or_, select

from auctions.book.queries import orders_where
from auctions.book.tables import IS_OPEN
from auctions.book.views import OrderView
from auctions.procurement.tables import Auction, Bid, TermsRevision
from core.base.money import MONEY
from core.base.subjects import Subject, number_of, numbered
from core.reference.context import Context
from core.reference.members.parties import accounts_found, party_of
from core.reference.members.tables import Account
from core.store.paging import Page, PageQuery, page_of
from reporting.deal_lines import DealLine, page_of_lines
from reporting.regulator.queries import READERS


class WatchedOrder(Struct):
    order: OrderView
    name: str
    broker: str


class WatchedBid(Struct):
    at: datetime
    auction_id: int
    auction: str
    lot: str
    price: Decimal
    name: str
    broker: str


def watch_orders(context: Context, browse: PageQuery, only_open: bool = False) -> Page[WatchedOrder]:
    context.actor.require(READERS)
    page = orders_where(context, browse, *([IS_OPEN] if only_open else []))
    named = select(Account.code, Account.id).where(col(Account.code).in_({one.account for one in page.items}))
    parties = {code: party_of(context, account_id) for code, account_id in context.session.exec(named).all()}
    owners = (parties[one.account] for one in page.items)
    watched = [
        WatchedOrder(o, p.company.name, p.member.name) for o, p in zip(page.items, owners, strict=True)
    ]
    return Page(watched, page.next)


def watch_deals(context: Context, browse: PageQuery) -> Page[DealLine]:
    context.actor.require(READERS)
    return page_of_lines(context, browse)


def watch_bids(context: Context, browse: PageQuery) -> Page[WatchedBid]:
    """In auctions, sealed ones too."""

    def view(bid: Bid) -> WatchedBid:
        party, number = party_of(context, bid.account_id), number_of(Subject.AUCTION.of(bid.auction_id))
        lot = context.get(TermsRevision, context.get(Auction, bid.auction_id).terms_id).lot
        price = MONEY.decimal(bid.price_minor)
        return WatchedBid(bid.at, bid.auction_id, number, lot, price, party.company.name, party.member.name)

    context.actor.require(READERS)
    lots = select(TermsRevision.auction_id).where(browse.matches(TermsRevision.lot))
    found = or_(
        col(Bid.auction_id).in_(lots),
        Bid.auction_id == numbered("auction", browse.search),
        col(Bid.account_id).in_(accounts_found(browse)),
    )
    return page_of(context, Bid, select(Bid).where(found), browse, view)
