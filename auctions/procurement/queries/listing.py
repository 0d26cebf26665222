"""Lists of auctions: the public one, and a reader's own."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlalchemy import ColumnElement
from sqlmodel import col, or_, select

from auctions.procurement.bidding import Direction
from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.outcome import Winner, public_winner
from auctions.procurement.states import MOVES, State
from auctions.procurement.tables import Application, Auction, TermsRevision
from core.base.access import USERS, Actor
from core.base.money import MONEY, QUANTITY
from core.base.subjects import numbered
from core.reference.context import Context
from core.reference.members.parties import own_rows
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
    wanted = {
        Phase.ANY: list(State),
        Phase.OPEN: [State.ANNOUNCED],
        Phase.RUNNING: list(MOVES),
        Phase.ENDED: [state for state in State if state not in MOVES],
    }[phase]
    query = (
        select(Auction)
        .join(terms, col(terms.id) == Auction.terms_id)
        .where(
            scope,
            col(Auction.state).in_(wanted),
            or_(words, Auction.id == numbered("auction", browse.search)),
        )
    )
    return page_of(context, Auction, query, browse, lambda auction: _summary(Procedure(context, auction)))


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
