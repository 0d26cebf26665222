"""One deal with all that led to it and all that was issued for it, for the regulator and staff (PUB-7)."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlmodel import col, or_, select

from auctions.allocation import BID_PRICE
from auctions.book.tables import BookOrder
from auctions.direct.tables import NegotiationStep
from auctions.placement.tables import Placement, PlacementBid
from auctions.procurement.tables import Bid
from auctions.repo.states import RepoSide
from auctions.repo.tables import RepoOrder
from auctions.sides import OrderSide
from clearing.failures import DealFailure
from clearing.tables import Deal, Regime
from core.base.money import MONEY, RATE, price_of, quantity_of
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.reference.members.tables import Account, User
from core.reference.securities.tables import Security
from core.store import files
from core.store.files import Download
from reporting.contracts.sharing import cover_of
from reporting.deal_lines import DealLine, deal_lines, deals_where
from reporting.documents import Document, DocumentKind
from reporting.regulator.queries import READERS
from reporting.results.queries import failure_of

MOST_OFFERS = 2000
_KINDS = (
    DocumentKind.DEAL_REPORT,
    DocumentKind.DEAL_SHEET,
    DocumentKind.SESSION_SUMMARY,
    DocumentKind.SESSION_REGISTER,
    DocumentKind.PROTOCOL,
    DocumentKind.ADMISSION_PROTOCOL,
    DocumentKind.CONTRACT,
    DocumentKind.CERTIFICATE,
    DocumentKind.SECURITIES_CONTRACT,
    DocumentKind.ANNULMENT_NOTICE,
)


class Offer(Struct):
    """An order, a bid, or a step of a negotiation."""

    number: str
    at: datetime
    side: OrderSide
    price: Decimal | None
    """In an auction it is for the whole lot."""
    quantity: Decimal | None
    name: str
    tax_id: str
    broker: str
    user: str


class DealDocument(Struct):
    id: int
    kind: DocumentKind
    number: str
    issued_at: datetime


class Dossier(Struct):
    deal: DealLine
    origin: str
    fate: DealFailure | None
    offers: list[Offer]
    """Oldest first. Of an auction with more than 2,000 bids, the latest."""
    documents: list[DealDocument]


def show_dossier(context: Context, deal_id: int) -> Dossier:
    context.actor.require(READERS)
    deal = context.get(Deal, deal_id)
    [line] = deal_lines(context, deals_where(Deal.id == deal.id))
    offers = sorted(_offers(context, deal), key=lambda one: one.at)
    documents = [
        DealDocument(one.id, one.kind, one.number, one.issued_at) for one in _documents(context, deal)
    ]
    return Dossier(line, deal.origin, failure_of(context, deal.id), offers, documents)


def download_from_dossier(context: Context, deal_id: int, document_id: int) -> Download:
    context.actor.require(READERS)
    for one in _documents(context, context.get(Deal, deal_id)):
        if one.id == document_id:
            return files.download(context, one.file_id)
    raise not_found()


def _offers(context: Context, deal: Deal) -> Iterator[Offer]:
    def offer(
        subject: str, row: Any, account_id: int, side: OrderSide, price: Decimal | None, units: int | None
    ) -> Offer:
        party, quantity = party_of(context, account_id), quantity_of(units) if units else None
        named = (
            party.company.name,
            party.company.tax_id,
            party.member.name,
            context.get(User, row.user_id).name,
        )
        return Offer(number_of(subject), row.at, side, price, quantity, *named)

    def latest(table: Any, *conditions: Any) -> list[Any]:
        newest = select(table).where(*conditions).order_by(col(table.id).desc()).limit(MOST_OFFERS)
        return list(reversed(context.session.exec(newest).all()))

    for order in (context.get(BookOrder, one) for one in (deal.buy_order_id, deal.sell_order_id) if one):
        price = price_of(order.price_units) if order.price_units else None
        yield offer(
            Subject.ORDER.of(order.id), order, order.account_id, order.side, price, order.quantity_units
        )
    if auction_id := Subject.AUCTION.id_in(deal.origin):
        side = OrderSide.SELL if deal.regime is Regime.DESCENDING_AUCTION else OrderSide.BUY
        for bid in latest(Bid, Bid.auction_id == auction_id):
            yield offer(
                deal.origin, bid, bid.account_id, side, MONEY.decimal(bid.price_minor), deal.quantity_units
            )
    elif placement_id := Subject.PLACEMENT.id_in(deal.origin):
        placement = context.get(Placement, placement_id)
        side = OrderSide.BUY if placement.side is OrderSide.SELL else OrderSide.SELL
        for bid in latest(PlacementBid, PlacementBid.placement_id == placement_id):
            price = BID_PRICE.trimmed(bid.price, 2) if bid.price else None
            yield offer(deal.origin, bid, bid.account_id, side, price, (bid.lots or 0) * placement.lot_units)
    elif negotiation_id := Subject.NEGOTIATION.id_in(deal.origin):
        for step in latest(NegotiationStep, NegotiationStep.negotiation_id == negotiation_id):
            account_id = deal.buyer_account_id if step.side is OrderSide.BUY else deal.seller_account_id
            if step.user_id:
                yield offer(
                    deal.origin, step, account_id, step.side, price_of(step.price_units), step.quantity_units
                )
    elif deal.regime is Regime.REPO_BOOK:
        for row in latest(RepoOrder, *_repo_orders(context, deal)):
            side = OrderSide.BUY if row.side is RepoSide.LEND else OrderSide.SELL
            yield offer(
                row.subject, row, row.account_id, side, RATE.trimmed(row.rate_units, 2), row.quantity_units
            )


def _repo_orders(context: Context, deal: Deal) -> tuple[Any, ...]:
    """A REPO does not name its orders, so these are all that its two sides had entered for the security."""
    return (
        col(RepoOrder.account_id).in_((deal.buyer_account_id, deal.seller_account_id)),
        RepoOrder.session_id == Subject.SESSION.id_in(deal.origin),
        col(RepoOrder.security_id).in_(
            select(Security.id).where(Security.instrument_id == deal.instrument_id)
        ),
        RepoOrder.at <= deal.at,
    )


def _documents(context: Context, deal: Deal) -> Sequence[Document]:
    parties = [party_of(context, one) for one in (deal.buyer_account_id, deal.seller_account_id)]
    members = select(Account.id).where(col(Account.code).in_([one.member.code for one in parties]))
    holder, subject = col(Document.account_id), col(Document.subject)
    shared = [Subject.DEAL.of(one) for one in cover_of(context, deal.id).deal_ids]
    query = select(Document).where(
        or_(holder.in_([one.account.id for one in parties]), holder.in_(members), holder.is_(None)),
        or_(
            subject.in_((Subject.DEAL.of(deal.id), deal.origin)),
            subject.in_(shared) & (Document.kind == DocumentKind.CONTRACT),
        ),
        col(Document.kind).in_(_KINDS),
    )
    return context.session.exec(query.order_by(col(Document.id))).all()
