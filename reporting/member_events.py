"""Deals and auctions as their members' events."""

from sqlmodel import col, select

from auctions.procurement.moves import AuctionMoved
from auctions.procurement.procedure import IS_LIVE
from auctions.procurement.tables import Application, Auction
from clearing.deals import DealRegistered, Side, account_id_of
from clearing.tables import Deal
from core.base.subjects import Subject
from core.reference.context import Transaction
from core.reference.members.events import EventType, record_event
from core.reference.members.holders import holder_by_id
from core.reference.members.tables import Account
from reporting.results.publishing import FailureRecorded


def record_deal(tx: Transaction, event: DealRegistered) -> None:
    kind, subject = EventType.DEAL_MADE, Subject.DEAL.of(event.deal_id)
    buyer, seller = holder_by_id(tx, event.buyer_account_id), holder_by_id(tx, event.seller_account_id)
    record_event(tx, buyer.member_id, kind, subject, f"{buyer.code} buyer")
    record_event(tx, seller.member_id, kind, subject, f"{seller.code} seller")


def record_failure(tx: Transaction, event: FailureRecorded) -> None:
    deal = tx.get(Deal, event.deal_id)
    for member_id in sorted({holder_by_id(tx, account_id_of(deal, side)).member_id for side in Side}):
        record_event(tx, member_id, EventType.DEAL_FAILED, Subject.DEAL.of(deal.id), event.fate.value)


def record_move(tx: Transaction, event: AuctionMoved) -> None:
    auction = tx.get(Auction, event.auction_id)
    members = {holder_by_id(tx, auction.account_id).member_id}
    if event.is_public:
        live = select(Account.member_id).join(Application, col(Application.account_id) == Account.id)
        members.update(
            filter(None, tx.session.exec(live.where(Application.auction_id == auction.id, IS_LIVE)))
        )
    for member_id in sorted(members):
        record_event(
            tx, member_id, EventType.AUCTION_MOVED, Subject.AUCTION.of(auction.id), auction.state.value
        )
