"""A purchase as its reader may see it. To the public this is the announcement."""

from datetime import datetime
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.procurement.procedure import IS_LIVE, Procedure
from auctions.procurement.queries.papers import FileView
from auctions.procurement.states import RUNNING, Ending, State
from auctions.procurement.tables import Auction, Bid, Standing, TimetableRevision
from auctions.procurement.terms import Visibility
from auctions.procurement.timetable import Timetable
from auctions.tenders.changes import TermChange, changes_between
from auctions.tenders.duties import PurchaseAction, open_actions, own_applications
from auctions.tenders.items import Item, item_of
from auctions.tenders.loaded import LoadedPurchase, purchase_of
from auctions.tenders.lot_queries import AwardState, award_state
from auctions.tenders.tables import LotAward, Purchase, PurchaseItem, PurchaseLot, PurchaseState
from auctions.tenders.terms import PurchaseTerms, lot_name
from clearing.performance import tables as performances
from clearing.performance.tables import Performance
from core.base.access import USERS
from core.base.money import MONEY
from core.base.refusal import not_found
from core.base.subjects import number_of, numbered
from core.reference.context import Context
from core.reference.members.parties import own_rows, party_of
from core.reference.members.tables import Account
from core.store import files
from core.store.files import Download
from core.store.paging import Page, PageQuery, page_of


class LotView(Struct):
    number: int
    name: str
    items: int
    places: list[str]
    start_price: Decimal
    auction_id: int | None = None
    state: State | None = None
    ending: Ending | None = None
    is_held: bool = False
    """By a complaint or an outage."""
    closes_at: datetime | None = None
    best_price: Decimal | None = None
    """As far as the terms and the stage let the reader see it."""
    award: AwardState | None = None
    own_standing: Standing | None = None


class PurchaseDetail(Struct):
    id: int
    number: str
    title: str
    state: PurchaseState
    is_template: bool
    revision: int
    buyer: str
    broker: str
    net_of_vat: bool
    terms: PurchaseTerms | None
    attachments: list[FileView]
    published_at: datetime | None
    timetable: Timetable | None
    """Of its first lot that is under way."""
    start_price: Decimal
    lots: list[LotView]
    withdrawn_for: str | None
    replaces_id: int | None
    replaced_by_id: int | None
    changes: list[TermChange]
    """From the purchase that it replaces (TND-7)."""
    may_carry_over: bool
    actions: list[PurchaseAction]


class PurchaseSummary(Struct):
    id: int
    number: str
    title: str
    buyer: str
    state: PurchaseState
    is_template: bool
    is_withdrawn: bool
    published_at: datetime | None
    lots: int
    start_price: Decimal


def list_purchases(
    context: Context, browse: PageQuery, *, is_own: bool, besides: Any = ()
) -> Page[PurchaseSummary]:
    """Those that the reader has started, or for staff all that are filed; or else those that are public.

    `besides` is a query of the ids of others that the search is to find.
    """
    found = browse.matches(Purchase.title) | (col(Purchase.id) == numbered("purchase", browse.search))
    found |= col(Purchase.id).in_(besides)
    query = select(Purchase).join(Account).where(found, Purchase.state != PurchaseState.DISCARDED)
    if not is_own:
        query = query.where(col(Purchase.published_at).is_not(None))
    elif context.actor.is_staff:
        query = query.where(Purchase.state == PurchaseState.FILED)
    else:
        context.actor.require(USERS)
        query = query.where(own_rows(context.actor, Account.member_id, Account.client_id))

    def summary(one: Purchase) -> PurchaseSummary:
        sums = select(func.count(func.distinct(PurchaseItem.lot)), func.sum(PurchaseItem.total_minor))
        lots, minor = context.session.exec(sums.where(PurchaseItem.purchase_id == one.id)).one()
        buyer, is_withdrawn = party_of(context, one.account_id).company.name, one.withdrawn_for is not None
        return PurchaseSummary(
            one.id,
            number_of(one.subject),
            one.title,
            buyer,
            one.state,
            one.is_template,
            is_withdrawn,
            one.published_at,
            lots,
            MONEY.decimal(int(minor or 0)),
        )

    return page_of(context, Purchase, query, browse, summary)


def show_purchase(context: Context, purchase_id: int) -> PurchaseDetail:
    purchase = purchase_of(context, purchase_id)
    row, lots = purchase.row, _lots(purchase)
    later = context.session.exec(
        select(Purchase).where(Purchase.replaces_id == purchase_id, Purchase.state != PurchaseState.DISCARDED)
    ).all()
    earlier = LoadedPurchase(context, context.get(Purchase, row.replaces_id)) if row.replaces_id else None
    earlier = earlier if earlier and earlier.is_visible else None
    actions = open_actions(purchase)
    return PurchaseDetail(
        id=row.id,
        number=purchase.number,
        title=row.title,
        state=row.state,
        is_template=row.is_template,
        revision=row.revision,
        buyer=purchase.buyer.company.name,
        broker=purchase.buyer.member.name,
        net_of_vat=row.net_of_vat,
        terms=row.terms,
        attachments=[
            FileView(one.file_id, *files.name_and_size(context, one.file_id), one.kind)
            for one in purchase.files()
        ],
        published_at=row.published_at,
        timetable=timetable_of(purchase),
        start_price=sum((one.start_price for one in lots), MONEY.decimal(0)),
        lots=lots,
        withdrawn_for=row.withdrawn_for,
        replaces_id=earlier.row.id if earlier else None,
        replaced_by_id=next((one.id for one in later if LoadedPurchase(context, one).is_visible), None),
        changes=changes_between(earlier, purchase) if earlier else [],
        may_carry_over=bool(
            earlier and PurchaseAction.APPLY in actions and own_applications(earlier, IS_LIVE)
        ),
        actions=actions,
    )


def timetable_of(purchase: LoadedPurchase) -> Timetable | None:
    """Of its first lot that is under way."""
    running = (
        select(Auction)
        .join(PurchaseLot)
        .where(PurchaseLot.purchase_id == purchase.row.id, col(Auction.state).in_(RUNNING))
    )
    first = purchase.context.session.exec(running.order_by(col(PurchaseLot.number)).limit(1)).first()
    return Procedure(purchase.context, first).timetable if first else None


def _lots(purchase: LoadedPurchase) -> list[LotView]:
    lots = {}
    for number, rows in groupby(purchase.items(), attrgetter("lot")):
        own = list(rows)
        places, minor = list(dict.fromkeys(one.place for one in own)), sum(one.total_minor for one in own)
        lots[number] = LotView(number, lot_name(own), len(own), places, MONEY.decimal(minor))
    if purchase.auctions:
        _add_auctions(purchase, lots)
    return list(lots.values())


def _add_auctions(purchase: LoadedPurchase, lots: dict[int, LotView]) -> None:
    context, actor = purchase.context, purchase.context.actor
    ids = select(PurchaseLot.auction_id).where(PurchaseLot.purchase_id == purchase.row.id)
    times = select(Auction.id, TimetableRevision.closes_at).join(
        TimetableRevision, col(TimetableRevision.id) == Auction.timetable_id
    )
    closes = dict(context.session.exec(times.where(col(Auction.id).in_(ids))).all())
    lowest = select(Bid.auction_id, func.min(Bid.price_minor)).where(col(Bid.auction_id).in_(ids))
    best = dict(context.session.exec(lowest.group_by(col(Bid.auction_id))).all())
    awarded = (
        select(LotAward, Performance.state, Bid.price_minor)
        .join(Bid, col(Bid.id) == LotAward.bid_id)
        .outerjoin(Performance, col(Performance.id) == LotAward.deal_id)
    )
    awards = {
        award.auction_id: (
            award_state(award, performances.State(state) if state else None, context.now),
            price,
        )
        for award, state, price in context.session.exec(
            awarded.where(col(LotAward.auction_id).in_(ids)).order_by(col(LotAward.id))
        )
    }
    own, is_buyer = {one.lot: one for one in own_applications(purchase)}, purchase.is_own
    is_sealed = purchase.terms.visibility is Visibility.SEALED
    for number, auction in purchase.auctions.items():
        view, mine = lots[number], own.get(number)
        view.auction_id, view.state, view.ending, view.closes_at = (
            auction.id,
            auction.state,
            auction.ending,
            closes.get(auction.id),
        )
        view.is_held = bool(auction.open_complaints or auction.interrupted_at)
        view.own_standing = mine.standing if mine else None
        view.award, price = awards.get(auction.id, (None, best.get(auction.id)))
        is_watching = (
            auction.state is State.BIDDING and not is_sealed and (is_buyer or bool(mine and mine.bidder))
        )
        is_reported = is_buyer and auction.state in (State.REVIEW, State.ACCEPTANCE)
        is_shown = (
            is_watching
            or is_reported
            or auction.state is State.CONCLUDED
            or (actor.is_staff and auction.state is not State.CANCELLED)
        )
        view.best_price = MONEY.decimal(price) if price is not None and is_shown else None


class DraftItem(Struct):
    id: int
    lot: int
    item: Item
    start_price: Decimal


def list_items(context: Context, purchase_id: int, lot: int | None = None) -> list[DraftItem]:
    rows = purchase_of(context, purchase_id).items(None if lot is None else [min(max(lot, 0), 10**6)])
    return [DraftItem(row.id, row.lot, item_of(row), MONEY.decimal(row.total_minor)) for row in rows]


def download_attachment(context: Context, purchase_id: int, file_id: int) -> Download:
    if all(one.file_id != file_id for one in purchase_of(context, purchase_id).files()):
        raise not_found()
    return files.download(context, file_id)
