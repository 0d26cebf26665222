"""What the exchange itself knows of a disputed deal. A claim draws it into the file."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, select

from arbitration.disputes.case import Case
from auctions.allocation import BID_PRICE
from auctions.book.tables import BookOrder, OrderSignature
from auctions.direct.tables import Negotiation, NegotiationStep
from auctions.placement.tables import Fill, PlacementBid
from auctions.procurement.tables import Bid
from auctions.sides import OrderSide
from clearing.deals import Side
from clearing.performance.tables import Evidence, StepKind
from core.base.money import MONEY, price_of, quantity_of
from core.reference.journal_queries import JournalLine, journal_line
from core.store import files
from core.store.tables import JournalEntry


class Source(StrEnum):
    ORDER = "order"
    SIGNED_ORDER = "signed_order"
    NEGOTIATION = "negotiation"
    BID = "bid"
    DEAL = "deal"
    PERFORMANCE = "performance"


class FileView(Struct):
    id: int
    name: str


class Happening(Struct, kw_only=True):
    source: Source
    at: datetime
    side: Side | None = None
    step: StepKind | None = None
    price: Decimal | None = None
    quantity: Decimal | None = None
    amount: Decimal | None = None
    note: str = ""
    papers: list[FileView] = []
    journal: JournalLine
    """The entry that made it. Its content is left out, as a batch holds other people's orders too."""


def history_of(case: Case) -> list[Happening]:
    deal = case.deal
    made = Happening(
        source=Source.DEAL,
        at=deal.at,
        price=price_of(deal.price_units) if deal.price_units else None,
        quantity=quantity_of(deal.quantity_units),
        amount=MONEY.decimal(deal.total_minor),
        journal=_line(case, deal.seq),
    )
    return sorted(
        [*_orders(case), *_negotiation(case), *_bids(case), made, *_performance(case)],
        key=lambda one: one.journal.id,
    )


def _line(case: Case, seq: int) -> JournalLine:
    return journal_line(case.context, case.context.get(JournalEntry, seq))


def _orders(case: Case) -> Iterator[Happening]:
    """Each with those that it replaced."""
    for side, order_id in ((Side.BUYER, case.deal.buy_order_id), (Side.SELLER, case.deal.sell_order_id)):
        while order_id is not None and (order := case.context.session.get(BookOrder, order_id)):
            signed = case.context.session.exec(
                select(OrderSignature.text).where(OrderSignature.order_id == order_id)
            ).first()
            yield Happening(
                source=Source.SIGNED_ORDER if signed else Source.ORDER,
                at=order.at,
                side=side,
                price=price_of(order.price_units) if order.price_units else None,
                quantity=quantity_of(order.quantity_units),
                journal=_line(case, order.seq),
            )
            order_id = order.replaces_id


def _negotiation(case: Case) -> Iterator[Happening]:
    query = select(NegotiationStep).join(Negotiation).where(Negotiation.deal_id == case.deal.id)
    for step in case.context.session.exec(query.order_by(col(NegotiationStep.id))).all():
        yield Happening(
            source=Source.NEGOTIATION,
            at=step.at,
            side=None if step.side is None else Side.BUYER if step.side is OrderSide.BUY else Side.SELLER,
            price=price_of(step.price_units),
            quantity=quantity_of(step.quantity_units),
            note=" · ".join(filter(None, (step.payment_terms, step.delivery_terms, step.note))),
            journal=_line(case, step.seq),
        )


def _bids(case: Case) -> Iterator[Happening]:
    """The parties' own."""
    deal, rows, (kind, _colon, key) = case.deal, case.context.session.exec, case.deal.origin.partition(":")
    sides = {deal.buyer_account_id: Side.BUYER, deal.seller_account_id: Side.SELLER}
    if kind == "auction":
        for bid in rows(select(Bid).where(Bid.auction_id == int(key), col(Bid.account_id).in_(sides))).all():
            yield Happening(
                source=Source.BID,
                at=bid.at,
                side=sides[bid.account_id],
                amount=MONEY.decimal(bid.price_minor),
                journal=_line(case, bid.seq),
            )
    for one in rows(
        select(PlacementBid).join(Fill, col(Fill.bid_id) == PlacementBid.id).where(Fill.deal_id == deal.id)
    ).all():
        price = BID_PRICE.trimmed(one.price, keep=MONEY.decimals) if one.price else None
        yield Happening(
            source=Source.BID,
            at=one.at,
            side=sides.get(one.account_id),
            price=price,
            journal=_line(case, one.seq),
        )


def _performance(case: Case) -> Iterator[Happening]:
    for step in case.performing.steps if case.performing else ():
        attached = case.context.session.exec(
            select(Evidence.file_id).where(Evidence.step_id == step.id).order_by(col(Evidence.id))
        ).all()
        yield Happening(
            source=Source.PERFORMANCE,
            at=step.at,
            side=step.side,
            step=step.kind,
            quantity=quantity_of(step.quantity_units) if step.quantity_units else None,
            amount=MONEY.decimal(step.amount_minor) if step.amount_minor else None,
            note=step.note,
            papers=[FileView(file_id, files.name_and_size(case.context, file_id)[0]) for file_id in attached],
            journal=_line(case, step.seq),
        )
