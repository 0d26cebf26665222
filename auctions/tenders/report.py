"""A buyer's report for a period. Only deals that stand count as bought (TND-3)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import select as select_rows
from sqlmodel import col, func, select

from auctions.procurement.bidding import Direction
from auctions.procurement.states import Ending, State, has_ended
from auctions.procurement.tables import Auction, Bid, TermsRevision
from auctions.tenders.items import kind_of
from auctions.tenders.plan_queries import buyer_for
from auctions.tenders.progress import bought_by_item, standing_deals
from auctions.tenders.tables import PlanItem, PurchaseItem, PurchaseLot
from clearing.performance import tables as performances
from core.base.money import MONEY, divide_half_up, percent_of
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context
from core.reference.members.parties import party_of


class ReportRow(Struct):
    key: str
    """The first four digits of the items' codes, or a supplier's tax number."""
    name: str
    lots: int
    announced: Decimal
    bought: Decimal
    saved: Decimal
    failed: Decimal


class BuyerReport(Struct):
    account: str
    buyer: str
    first_day: date
    last_day: date
    planned: Decimal
    """In the plans of the years that the period touches."""
    total: ReportRow
    saved_percent: Decimal
    failed_lots: int
    bidders_per_lot: Decimal
    """Where bidding ran to its end."""
    local_content_percent: Decimal
    """The least that the terms required, weighted by what was bought."""
    by_category: list[ReportRow]
    by_supplier: list[ReportRow]


@dataclass(frozen=True)
class _Part:
    """An item, or a whole auction that has none."""

    auction_id: int
    category: str
    name: str
    start_minor: int
    bought_minor: int | None
    has_failed: bool
    supplier_id: int | None
    local_percent: int


def buyer_report(context: Context, account: str | None, first_day: date, last_day: date) -> BuyerReport:
    """Of the auctions that were announced in the period, but for those withdrawn."""
    party, calendar, session = buyer_for(context, account), context.calendar, context.session
    if not date(2000, 1, 1) <= first_day <= last_day <= date(2200, 1, 1):
        raise Refusal("bad_period", _("The period ends before it begins."), field="last_day")
    chosen = (
        Auction.account_id == party.account.id,
        col(Auction.published_at) >= calendar.moment(first_day),
        col(Auction.published_at) < calendar.end_of(last_day),
        col(Auction.ending).is_(None) | (col(Auction.ending) != Ending.WITHDRAWN),
        TermsRevision.direction == Direction.DESCENDING,
    )
    lots = session.exec(
        select(Auction, TermsRevision)
        .join(TermsRevision, col(TermsRevision.id) == Auction.terms_id)
        .where(*chosen)
    ).all()
    parts = _parts(context, dict(lots_by_id := {auction.id: (auction, terms) for auction, terms in lots}))
    closed = [
        one
        for one, (auction, _terms) in lots_by_id.items()
        if auction.winning_bid_id or auction.ending is Ending.TOO_FEW_BIDDERS
    ]
    bidders = (
        select(Bid.auction_id, Bid.account_id).where(col(Bid.auction_id).in_(closed)).distinct().subquery()
    )
    plans = select(PlanItem.total_minor).where(
        PlanItem.account_id == party.account.id, col(PlanItem.year).between(first_day.year, last_day.year)
    )
    bought = [one for one in parts if one.bought_minor is not None]
    spent = sum(one.bought_minor or 0 for one in bought)
    categories, suppliers = defaultdict(list), defaultdict(list)
    for one in parts:
        categories[one.category].append(one)
        suppliers[one.supplier_id].append(one)
    companies = {one: party_of(context, one).company for one in suppliers if one is not None}
    return BuyerReport(
        account=party.account.code,
        buyer=party.company.name,
        first_day=first_day,
        last_day=last_day,
        planned=MONEY.decimal(sum(session.exec(plans))),
        total=_row("", "", parts),
        saved_percent=percent_of(
            sum(one.start_minor for one in bought) - spent, sum(one.start_minor for one in bought) or 1
        ),
        failed_lots=len({one.auction_id for one in parts if one.has_failed}),
        bidders_per_lot=_tenths(session.exec(select(func.count()).select_from(bidders)).one(), len(closed)),
        local_content_percent=_tenths(
            sum((one.bought_minor or 0) * one.local_percent for one in bought), spent
        ),
        by_category=_largest_first(
            _row(key, key and max(own, key=lambda one: one.start_minor).name, own)
            for key, own in categories.items()
        ),
        by_supplier=_largest_first(
            _row(company.tax_id, company.name, suppliers[one]) for one, company in companies.items()
        ),
    )


def _tenths(part: int, whole: int) -> Decimal:
    return Decimal(divide_half_up(10 * part, whole or 1)).scaleb(-1)


def _largest_first(rows: Iterable[ReportRow]) -> list[ReportRow]:
    return sorted(rows, key=lambda row: (-row.announced, row.key))


def _parts(context: Context, lots: dict[int, tuple[Auction, TermsRevision]]) -> list[_Part]:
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
            _Part(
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
            _Part(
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


def _row(key: str, name: str, parts: list[_Part]) -> ReportRow:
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
