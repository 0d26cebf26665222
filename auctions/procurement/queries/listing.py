"""Lists of auctions: the public one, and a reader's own."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlalchemy import ColumnElement, true
from sqlmodel import col, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from auctions.procurement.bidding import Direction
from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.outcome import Winner, public_winner
from auctions.procurement.states import BEFORE_BIDDING, MOVES, State
from auctions.procurement.tables import Application, Auction, Bid, TermsRevision, TimetableRevision
from clearing.performance.tables import Performance
from core.base.access import USERS, Actor
from core.base.money import MONEY, QUANTITY
from core.base.subjects import numbered
from core.reference.context import Context
from core.reference.members.parties import own_rows, parties_of
from core.reference.members.tables import Account
from core.store.paging import Page, PageQuery, page_of


class Phase(StrEnum):
    ANY = "any"
    OPEN = "open"
    """Taking applications."""
    RUNNING = "running"
    ENDED = "ended"


class AuctionSummary(Struct):
    id: int
    number: str
    state: State
    interrupted: bool
    direction: Direction
    lot: str
    quantity: Decimal
    unit: str
    initiator: str
    start_price: Decimal
    opens_at: datetime | None
    winner: Winner | None


def involves(actor: Actor) -> ColumnElement[bool]:
    """The auctions that the actor's side started or applied to."""
    own = select(Account.id).where(own_rows(actor, Account.member_id, Account.client_id))
    applied = select(Application.auction_id).where(col(Application.account_id).in_(own))
    return or_(col(Auction.account_id).in_(own), col(Auction.id).in_(applied))


def list_announcements(context: Context, phase: Phase, browse: PageQuery) -> Page[AuctionSummary]:
    """Public."""
    return _list(context, col(Auction.published_at).is_not(None), phase, browse)


def list_own_auctions(context: Context, phase: Phase, browse: PageQuery) -> Page[AuctionSummary]:
    """For staff, every request that was filed."""
    actor = context.actor
    actor.require(USERS)
    scope = col(Auction.decision_due_at).is_not(None) if actor.is_staff else involves(actor)
    return _list(context, scope, phase, browse)


def _list(
    context: Context, scope: ColumnElement[bool], phase: Phase, browse: PageQuery
) -> Page[AuctionSummary]:
    terms = TermsRevision
    words = browse.matches(terms.lot, terms.description, terms.initiator_name, terms.delivery_place)
    query = (
        select(Auction)
        .join(terms, col(terms.id) == Auction.terms_id)
        .where(scope, in_phase(context, phase), or_(words, Auction.id == numbered("auction", browse.search)))
    )
    return summaries_of(context, query, browse)


def in_phase(context: Context, phase: Phase) -> ColumnElement[bool]:
    state = col(Auction.state)
    if phase is Phase.OPEN:
        times = TimetableRevision
        in_time = select(times.id).where(times.id == Auction.timetable_id, times.list_due_at > context.now)
        # A list that was filed early closes nothing (TND-5).
        return state.in_(BEFORE_BIDDING) & ((state == State.ANNOUNCED) | in_time.exists())
    return {Phase.ANY: true(), Phase.RUNNING: state.in_(MOVES), Phase.ENDED: state.not_in(MOVES)}[phase]


def summaries_of(context: Context, query: SelectOfScalar[Auction], browse: PageQuery) -> Page[AuctionSummary]:
    """What the rows need is read for all of them at once."""
    page = page_of(context, Auction, query, browse, lambda auction: auction)
    auctions = context.retain(page.items)
    context.get_all(TermsRevision, [one.terms_id for one in auctions])
    context.get_all(TimetableRevision, [one.timetable_id for one in auctions if one.timetable_id])
    won = context.get_all(Bid, [one.winning_bid_id for one in auctions if one.winning_bid_id])
    parties_of(context, [bid.account_id for bid in won])
    made = col(Performance.id).in_([one.deal_id for one in auctions if one.deal_id])
    context.retain(context.session.exec(select(Performance).where(made)).all())
    return Page([_summary(Procedure(context, auction)) for auction in auctions], page.next)


def _summary(procedure: Procedure) -> AuctionSummary:
    terms = procedure.terms
    return AuctionSummary(
        id=procedure.auction.id,
        number=procedure.number,
        state=procedure.state,
        interrupted=procedure.is_interrupted,
        direction=terms.direction,
        lot=terms.lot,
        quantity=QUANTITY.trimmed(terms.quantity_units),
        unit=terms.unit,
        initiator=terms.initiator_name,
        start_price=MONEY.decimal(terms.start_minor),
        opens_at=procedure.timetable.opens_at if procedure.is_public else None,
        winner=public_winner(procedure),
    )
