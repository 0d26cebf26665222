"""Public: a day's results in each version, the calendar of them, and the deals that fell through."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

import msgspec
from msgspec import Struct
from msgspec.structs import asdict
from sqlalchemy import case, func
from sqlalchemy import select as select_rows
from sqlmodel import col, or_, select

from auctions.procurement.tables import Auction, Bid, TermsRevision
from auctions.tenders.tables import LotAward
from clearing.failures import DealFailure, Failure, undone_where
from clearing.tables import Deal, Regime
from core.base.money import MONEY, percent_of, quantity_of
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of, numbered
from core.base.text import Text, _
from core.reference.context import Context
from core.store.paging import Page, PageQuery, page_of
from core.store.sums import whole, wide_sum
from reporting.results.figures import Figures, PublicDeal, figures_of, public_deal, shown_one_by_one
from reporting.results.tables import Publication

_NUMBERS_IN_A_REASON = 20


class Status(StrEnum):
    PUBLISHED = "published"
    PROVISIONAL = "provisional"
    """The day has not closed."""
    NO_TRADING = "no_trading"


class Version(Struct):
    version: int
    number: str
    published_at: datetime
    journal_seq: int
    journal_hash: str
    deal_count: int
    turnover: Decimal
    reason: Text | None
    """What a correction changed."""


class DayResults(Figures, kw_only=True):
    status: Status
    note: Text | None
    version: int | None
    versions: list[Version]
    """Up to the one shown, or all if none was asked for."""


class PublishedDay(Struct):
    id: int
    day: date
    version: Version


class FailedDeal(Struct):
    number: str
    day: date
    regime: Regime
    goods: str
    quantity: Decimal
    unit: str
    total: Decimal
    fate: DealFailure
    ended_at: datetime


def day_results(context: Context, day: date, version: int | None = None) -> DayResults:
    query = select(Publication).where(Publication.day == day).order_by(col(Publication.version))
    rows = context.session.exec(query).all()
    if version is not None and not 1 <= version <= len(rows):
        raise not_found()
    rows = rows[:version]
    figures = _stored(rows[-1]) if rows else figures_of(context, day)
    is_open = figures.deal_count or (day >= context.today and context.calendar.is_working(day))
    status = Status.PUBLISHED if rows else Status.PROVISIONAL if is_open else Status.NO_TRADING
    none = (
        _("There are no deals yet.")
        if status is Status.PROVISIONAL
        else _("There were no deals on {day}.", day=day)
    )
    return DayResults(
        **asdict(figures),
        status=status,
        note=None if figures.deal_count else none,
        version=len(rows) or None,
        versions=[_version(context, row) for row in rows],
    )


def number_of_results(day: date, version: int) -> str:
    return f"R-{day:%Y%m%d}-{version}"


def latest_day(context: Context) -> date:
    """The last that was published, else today."""
    return context.session.exec(select(func.max(Publication.day))).one() or context.today


def deals_by_day(context: Context, first: date, last: date) -> dict[date, int]:
    """Of the published days."""
    query = select(col(Publication.day), col(Publication.deals)).where(
        col(Publication.day).between(first, last)
    )
    return dict(context.session.exec(query.order_by(col(Publication.id))).all())


def list_publications(context: Context, browse: PageQuery) -> Page[PublishedDay]:
    return page_of(
        context,
        Publication,
        select(Publication),
        browse,
        lambda row: PublishedDay(row.id, row.day, _version(context, row)),
    )


def list_public_deals(
    context: Context, browse: PageQuery, first_day: date | None = None, last_day: date | None = None
) -> Page[PublicDeal]:
    """By default of all days. The search also takes the number of a deal or of its auction."""

    def view(deal: Deal) -> PublicDeal:
        return public_deal(context, deal, undone_where(context, Failure.deal_id == deal.id).get(deal.id))

    auction = Subject.AUCTION.of(numbered("auction", browse.search))
    found = or_(
        browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search), Deal.origin == auction
    )
    in_period = col(Deal.day).between(first_day or date.min, last_day or date.max)
    query = select(Deal).where(shown_one_by_one(), found, *([in_period] if first_day or last_day else []))
    return page_of(context, Deal, query, browse, view)


def list_failures(context: Context, browse: PageQuery) -> Page[FailedDeal]:
    def view(row: Failure) -> FailedDeal:
        deal = context.get(Deal, row.deal_id)
        goods = (deal.goods, quantity_of(deal.quantity_units), deal.unit, MONEY.decimal(deal.total_minor))
        return FailedDeal(
            number_of(Subject.DEAL.of(deal.id)), deal.day, deal.regime, *goods, row.fate, row.at
        )

    found = or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search))
    return page_of(context, Failure, select(Failure).join(Deal).where(found), browse, view)


def _stored(row: Publication) -> Figures:
    return msgspec.json.decode(row.figures, type=Figures)


def _version(context: Context, row: Publication) -> Version:
    figures, reason = _stored(row), None
    if row.version > 1:
        earlier = select(Publication).where(
            Publication.day == row.day, Publication.version == row.version - 1
        )
        reason = _reason(_stored(context.session.exec(earlier).one()), figures)
    number, journal = number_of_results(row.day, row.version), (row.journal_seq, row.journal_hash)
    return Version(row.version, number, row.published_at, *journal, row.deals, figures.turnover, reason)


def _reason(before: Figures, after: Figures) -> Text:
    annulled = [number for number in after.annulled if number not in before.annulled]
    if added := after.deal_count + len(annulled) - before.deal_count:
        return _("Deals registered after the close: {count}.", count=added)
    if not annulled and (reduced := [number for number in after.reduced if number not in before.reduced]):
        return _("Annulled in part: {numbers}.", numbers=", ".join(reduced[:_NUMBERS_IN_A_REASON]))
    return _("Annulled: {numbers}.", numbers=", ".join(annulled[:_NUMBERS_IN_A_REASON]))


class Savings(Struct):
    """Of all purchases that ended in a deal which stands."""

    auctions: int
    start_total: Decimal
    deal_total: Decimal
    saved: Decimal
    saved_percent: Decimal


def procurement_savings(context: Context) -> Savings:
    """Of deals that stand. A start price may be net of VAT, so it is compared with the bid."""
    query = (
        select_rows(func.count(), *wide_sum(TermsRevision.start_minor), *wide_sum(Bid.price_minor))
        .select_from(Auction)
        .join(TermsRevision, col(TermsRevision.id) == Auction.terms_id)
        .outerjoin(LotAward, col(LotAward.auction_id) == Auction.id)
        .join(Bid, col(Bid.id) == func.coalesce(LotAward.bid_id, Auction.winning_bid_id))
        .join(
            Deal, col(Deal.id) == case((col(LotAward.id).is_(None), Auction.deal_id), else_=LotAward.deal_id)
        )
        .where(col(Deal.regime) == Regime.DESCENDING_AUCTION, col(Deal.id).not_in(select(Failure.deal_id)))
    )
    count, *halves = context.session.execute(query).one()
    start, paid = whole(*halves[:2]), whole(*halves[2:])
    return Savings(
        count,
        MONEY.decimal(start),
        MONEY.decimal(paid),
        MONEY.decimal(start - paid),
        percent_of(start - paid, start or 1),
    )


def failure_of(context: Context, deal_id: int) -> DealFailure | None:
    return context.session.exec(select(col(Failure.fate)).where(Failure.deal_id == deal_id)).first()
