"""What lots were announced at and bought for, item by item. Only deals that stand count (TND-3)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlalchemy import select as select_rows
from sqlmodel import col, func, select

from auctions.procurement.bidding import Direction
from auctions.procurement.states import Ending, State, has_ended
from auctions.procurement.tables import Auction, Bid, TermsRevision
from auctions.tenders.items import kind_of
from auctions.tenders.progress import bought_by_item, standing_deals
from auctions.tenders.tables import PurchaseItem, PurchaseLot
from clearing.performance import tables as performances
from core.base.money import MONEY, divide_half_up
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context

Lots = dict[int, tuple[Auction, TermsRevision]]


class ReportRow(Struct):
    key: str
    """The first four digits of the items' codes, or a supplier's tax number."""
    name: str
    lots: int
    announced: Decimal
    bought: Decimal
    saved: Decimal
    failed: Decimal


@dataclass(frozen=True)
class Part:
    """An item, or a whole auction that has none."""

    auction_id: int
    category: str
    name: str
    start_minor: int
    bought_minor: int | None
    has_failed: bool
    supplier_id: int | None
    local_percent: int


def announced_lots(
    context: Context, first_day: date, last_day: date, *conditions: Any, most: int | None = None
) -> Lots:
    """The descending auctions that were announced in the period, but for those withdrawn."""
    if not date(2000, 1, 1) <= first_day <= last_day <= date(2200, 1, 1):
        raise Refusal("bad_period", _("The period ends before it begins."), field="last_day")
    query = (
        select(Auction, TermsRevision)
        .join(TermsRevision, col(TermsRevision.id) == Auction.terms_id)
        .where(
            col(Auction.published_at) >= context.calendar.moment(first_day),
            col(Auction.published_at) < context.calendar.end_of(last_day),
            col(Auction.ending).is_(None) | (col(Auction.ending) != Ending.WITHDRAWN),
            TermsRevision.direction == Direction.DESCENDING,
            *conditions,
        )
    )
    if most and context.session.exec(select(func.count()).select_from(query.subquery())).one() > most:
        text = _("The period has more than {most} lots. Choose a shorter one.", most=Decimal(most))
        raise Refusal("period_too_long", text, field="first_day")
    return {
        auction.id: (auction, terms)
        for auction, terms in context.session.exec(query.order_by(col(Auction.id)))
    }


def bidders_by_lot(context: Context, lots: Lots) -> dict[int, int]:
    """Of the lots whose bidding ran to its end."""
    closed = [
        key
        for key, (one, _terms) in lots.items()
        if one.winning_bid_id or one.ending is Ending.TOO_FEW_BIDDERS
    ]
    counts = select(Bid.auction_id, func.count(col(Bid.account_id).distinct())).where(
        col(Bid.auction_id).in_(closed)
    )
    return dict.fromkeys(closed, 0) | dict(context.session.exec(counts.group_by(col(Bid.auction_id))).all())


def tenths(part: int, whole: int) -> Decimal:
    return Decimal(divide_half_up(10 * part, whole or 1)).scaleb(-1)


def largest_first(rows: Iterable[ReportRow]) -> list[ReportRow]:
    return sorted(rows, key=lambda row: (-row.announced, row.key))


def parts_of(context: Context, lots: Lots) -> list[Part]:
    deals, bought, parts = standing_deals(context, lots), bought_by_item(context, lots), []
    items = PurchaseItem.__table__
    own = (col(PurchaseLot.purchase_id) == items.c.purchase_id) & (col(PurchaseLot.number) == items.c.lot)
    query = select_rows(
        col(PurchaseLot.auction_id), items.c.id, items.c.code, items.c.name, items.c.total_minor
    ).join(items, own)
    for auction_id, item_id, code, name, minor in context.session.execute(
        query.where(col(PurchaseLot.auction_id).in_(lots))
    ):
        (auction, terms), deal = lots[auction_id], deals.get(auction_id)
        has_failed = deal is None and has_ended(auction.state)
        parts.append(
            Part(
                auction_id,
                kind_of(code),
                name,
                minor,
                bought.get(item_id),
                has_failed,
                deal.supplier_id if deal else None,
                terms.local_content_percent,
            )
        )
    for auction, terms in (pair for pair in lots.values() if pair[0].purchase_id is None):
        state = (
            context.get(performances.Performance, auction.deal_id).state
            if auction.state is State.CONCLUDED
            else None
        )
        bid = (
            context.get(Bid, auction.winning_bid_id)
            if state in (performances.State.OPEN, performances.State.PERFORMED)
            else None
        )
        has_failed = bid is None and has_ended(auction.state)
        parts.append(
            Part(
                auction.id,
                "",
                terms.lot,
                terms.start_minor,
                bid.price_minor if bid else None,
                has_failed,
                bid.account_id if bid else None,
                terms.local_content_percent,
            )
        )
    return parts


def row_of(key: str, name: str, parts: list[Part]) -> ReportRow:
    bought = [(one.start_minor, one.bought_minor) for one in parts if one.bought_minor is not None]
    return ReportRow(
        key,
        name,
        len({one.auction_id for one in parts}),
        MONEY.decimal(sum(one.start_minor for one in parts)),
        MONEY.decimal(sum(price for _start, price in bought)),
        MONEY.decimal(sum(start - price for start, price in bought)),
        MONEY.decimal(sum(one.start_minor for one in parts if one.has_failed)),
    )
