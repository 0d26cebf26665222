"""A purchase against its lots' auctions and deals."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from sqlmodel import col, select

from auctions.procurement.tables import Auction, Bid, TermsRevision
from auctions.tenders.loaded import LoadedPurchase
from auctions.tenders.progress import shares_of
from auctions.tenders.tables import LotAward, Purchase, PurchaseState
from clearing.tables import Deal
from core.reference.context import Context
from core.store.steps import has_steps


def audit_purchases(context: Context) -> Iterator[str]:
    filed = select(Purchase).where(Purchase.state == PurchaseState.FILED).order_by(col(Purchase.id))
    for row in context.session.exec(filed).all():
        purchase = LoadedPurchase(context, row)
        yield from (f"purchase {purchase.number}: {fault}" for fault in _faults(purchase))


def _faults(purchase: LoadedPurchase) -> Iterator[str]:
    context = purchase.context
    starts = {
        lot: [one.total_minor for one in own] for lot, own in groupby(purchase.items(), attrgetter("lot"))
    }
    if not has_steps(context, purchase.row.subject) and (
        starts.keys() != purchase.auctions.keys() or purchase.row.hold_id
    ):
        yield "not every lot has been filed"
    for number, auction in purchase.auctions.items():
        if context.get(TermsRevision, auction.terms_id).start_minor != sum(starts.get(number, ())):
            yield f"the start price of lot {number} is not the sum of its items"
        else:
            yield from (f"lot {number}: {fault}" for fault in _award_faults(context, auction, starts[number]))


def _award_faults(context: Context, auction: Auction, starts: list[int]) -> Iterator[str]:
    awards = context.session.exec(
        select(LotAward).where(LotAward.auction_id == auction.id).order_by(col(LotAward.id))
    ).all()
    if (awards[0].deal_id if awards else None) != auction.deal_id:
        yield "its first award is not its deal"
    for award in (one for one in awards if one.deal_id):
        bid, deal = context.get(Bid, award.bid_id), context.get(Deal, award.deal_id)
        shares = shares_of(award, starts, bid.price_minor)
        if sum(shares) != bid.price_minor or any(
            share > start for share, start in zip(shares, starts, strict=True)
        ):
            yield "its price is not spread over its items"
        if deal.seller_account_id != bid.account_id or bid.price_minor not in (
            deal.total_minor,
            deal.total_minor - deal.vat_minor,
        ):
            yield f"deal {deal.id} is not at its bidder's price"
