"""A buyer's report for a period. Only deals that stand count as bought (TND-3)."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement.tables import Auction
from auctions.tenders.plan_queries import buyer_for
from auctions.tenders.tables import PlanItem
from auctions.tenders.tallies import (
    ReportRow,
    announced_lots,
    bidders_by_lot,
    largest_first,
    parts_of,
    row_of,
    tenths,
)
from core.base.money import MONEY, percent_of
from core.reference.context import Context
from core.reference.members.parties import party_of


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


def buyer_report(context: Context, account: str | None, first_day: date, last_day: date) -> BuyerReport:
    """Of the auctions that were announced in the period, but for those withdrawn."""
    party, session = buyer_for(context, account), context.session
    lots_by_id = announced_lots(context, first_day, last_day, Auction.account_id == party.account.id)
    parts = parts_of(context, lots_by_id)
    bidders = bidders_by_lot(context, lots_by_id)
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
        total=row_of("", "", parts),
        saved_percent=percent_of(
            sum(one.start_minor for one in bought) - spent, sum(one.start_minor for one in bought) or 1
        ),
        failed_lots=len({one.auction_id for one in parts if one.has_failed}),
        bidders_per_lot=tenths(sum(bidders.values()), len(bidders)),
        local_content_percent=tenths(
            sum((one.bought_minor or 0) * one.local_percent for one in bought), spent
        ),
        by_category=largest_first(
            row_of(key, key and max(own, key=lambda one: one.start_minor).name, own)
            for key, own in categories.items()
        ),
        by_supplier=largest_first(
            row_of(company.tax_id, company.name, suppliers[one]) for one, company in companies.items()
        ),
    )
