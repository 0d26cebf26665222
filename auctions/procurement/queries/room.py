"""The bidding room, as one participant, the initiator or the exchange sees it."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

import sqlalchemy
from msgspec import Struct
from msgspec.structs import replace
from sqlmodel import col, select

from auctions.procurement.bidding import Direction, Offer, ranking
from auctions.procurement.bids import NO_DEPOSIT
from auctions.procurement.moves import NewBid
from auctions.procurement.procedure import IS_LIVE, Procedure, procedure_of
from auctions.procurement.states import State
from auctions.procurement.tables import Application, Bid, Deposit, DepositState
from auctions.procurement.terms import Visibility
from core.base.access import Actor, Mode, Role
from core.base.money import MONEY
from core.base.refusal import Refusal, forbidden, not_found
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.tables import Account, Client, Member

_WATCHING = _("You are watching this auction.")
_NOT_A_TRADER = _("Bids are placed by the broker's trader. You can watch them here.")
_APPLICANTS = (
    sqlalchemy.select(col(Account.id), col(Account.member_id), col(Account.client_id))
    .add_columns(col(Application.bidder), IS_LIVE, col(Client.name), col(Member.name))
    .select_from(Application)
    .join(Account)
    .join(Member, col(Member.id) == Account.member_id)
    .outerjoin(Client, col(Client.id) == Account.client_id)
    .where(col(Application.auction_id) == sqlalchemy.bindparam("auction_id"))
    .order_by(col(Application.id))
)


class OwnBid(Struct):
    at: datetime
    price: Decimal


class Place(Struct):
    """A participant's best bid."""

    rank: int
    bidder: str
    name: str
    broker: str
    price: Decimal
    at: datetime


class RoomView(Struct):
    auction_id: int
    state: State
    interrupted: bool
    direction: Direction
    visibility: Visibility
    opens_at: datetime
    closes_at: datetime
    extensions: int
    start_price: Decimal
    step: Decimal | None
    best_price: Decimal | None
    places: list[Place]
    """Empty unless the terms show names."""
    bidder: str | None
    rank: int | None
    own_bids: list[OwnBid]
    """Newest first."""
    hindrance: Text | None
    """Why the reader cannot bid even while bidding is open."""


class Entrant(NamedTuple):
    """An applicant that has neither withdrawn nor been refused."""

    client_id: int | None
    bidder: str | None
    owes_deposit: bool


@dataclass(frozen=True)
class Room:
    """All that anybody sees in a room, read once for all who watch it. `view_of` decides who sees what."""

    whole: RoomView
    """With every place, and nothing of a reader's own."""
    initiator: tuple[int | None, int | None]
    """The ids of its member and its client."""
    entrants: dict[int | None, Entrant]
    """By member: a broker has at most one client in an auction (PRO-6)."""
    names: dict[int, tuple[str, str]]
    """Of each applicant and its broker, by account."""
    ranks: dict[str, int] = field(default_factory=dict)
    best: Sequence[NewBid] = ()
    """Each bidder's."""
    bids: dict[str, list[OwnBid]] = field(default_factory=dict)
    last_bid_id: int = 0


class OwnStanding(NamedTuple):
    direction: Direction
    best_price: Decimal | None
    last_own_price: Decimal | None


def may_enter(procedure: Procedure) -> bool:
    if not procedure.is_public:
        return False
    application = procedure.own_application()
    listed = application is not None and application.bidder is not None
    return listed or procedure.is_initiators or procedure.context.actor.is_staff


def show_room(context: Context, auction_id: int) -> RoomView:
    procedure = procedure_of(context, auction_id)
    view = view_of(_read(procedure, None), context.actor) if procedure.is_public else None
    if view is None:
        raise _not_admitted()
    return view


def enter_room(context: Context, auction_id: int) -> Procedure:
    if not may_enter(procedure := procedure_of(context, auction_id)):
        raise _not_admitted()
    return procedure


def own_standing(context: Context, auction_id: int) -> OwnStanding:
    """The part of `show_room` that a bid rests on (GEN-10). It reads no other bids, so the writer can ask."""
    procedure = enter_room(context, auction_id)
    terms, own = procedure.terms, procedure.own_application()
    best = (
        procedure.best_bid() if context.actor.is_staff or terms.visibility is not Visibility.SEALED else None
    )
    last_minor = procedure.last_price_minor(own.account_id) if own else None
    return OwnStanding(
        terms.direction,
        MONEY.decimal(best.price_minor) if best else None,
        MONEY.decimal(last_minor) if last_minor else None,
    )


def _not_admitted() -> Refusal:
    return forbidden(_("The bidding room is for the admitted participants and the initiator."), rule="GEN-7")


def read_room(context: Context, auction_id: int, before: Room | None) -> Room:
    """Of the bids, it reads only those that came after `before`."""
    context.actor.require({Role.SYSTEM})
    return _read(procedure_of(context, auction_id), before)


def _read(procedure: Procedure, before: Room | None) -> Room:
    terms, auction, initiator = procedure.terms, procedure.auction, procedure.initiator.account
    whole = RoomView(
        auction_id=auction.id,
        state=procedure.state,
        interrupted=procedure.is_interrupted,
        direction=terms.direction,
        visibility=terms.visibility,
        opens_at=procedure.timetable.opens_at,
        closes_at=procedure.timetable.closes_at,
        extensions=auction.extensions,
        start_price=MONEY.decimal(terms.start_minor),
        step=MONEY.decimal(terms.step_minor) if terms.step_minor else None,
        best_price=None,
        places=[],
        bidder=None,
        rank=None,
        own_bids=[],
        hindrance=_WATCHING,
    )
    room = Room(whole, (initiator.member_id, initiator.client_id), *_entrants(procedure))
    if before is not None:
        room = dataclasses.replace(room, best=before.best, bids=before.bids, last_bid_id=before.last_bid_id)
    columns = (Bid.__table__.c[name] for name in NewBid.__struct_fields__)
    newer = sqlalchemy.select(*columns).where(
        col(Bid.auction_id) == auction.id, col(Bid.id) > room.last_bid_id
    )
    found = procedure.context.session.connection().execute(newer.order_by(col(Bid.id)))
    return with_bids(room, [NewBid(*row) for row in found])


def with_bids(room: Room, bids: Sequence[NewBid]) -> Room:
    """They are in order of arrival. Those that the room has already are passed over."""
    new, own = [bid for bid in bids if bid.id > room.last_bid_id], dict(room.bids)
    for bid in new:
        own[bid.bidder] = [OwnBid(bid.at, MONEY.decimal(bid.price_minor)), *own.get(bid.bidder, ())]
    known = {bid.id: bid for bid in (*room.best, *new)}
    offers = (Offer(bid.bidder, bid.price_minor, bid.id) for bid in known.values())
    best = [known[offer.arrival] for offer in ranking(room.whole.direction, offers)]
    places = [
        Place(rank, bid.bidder, *room.names[bid.account_id], MONEY.decimal(bid.price_minor), bid.at)
        for rank, bid in enumerate(best, 1)
    ]
    return dataclasses.replace(
        room,
        whole=replace(room.whole, best_price=places[0].price if places else None, places=places),
        ranks={place.bidder: place.rank for place in places},
        best=best,
        bids=own,
        last_bid_id=new[-1].id if new else room.last_bid_id,
    )


def _entrants(procedure: Procedure) -> tuple[dict[int | None, Entrant], dict[int, tuple[str, str]]]:
    """With every applicant's name and its broker's, by account."""
    session, auction_id = procedure.context.session, procedure.auction.id
    held = select(Deposit.account_id).where(
        Deposit.auction_id == auction_id, Deposit.fate == DepositState.HELD
    )
    paid = set(session.exec(held)) if procedure.terms.deposit_minor else None
    entrants, names = dict[int | None, Entrant](), dict[int, tuple[str, str]]()
    for row in session.connection().execute(_APPLICANTS, {"auction_id": auction_id}):
        account_id, member_id, client_id, bidder, is_live, client, member = row
        names[account_id] = (client or member, member)
        if is_live:
            entrants.setdefault(
                member_id, Entrant(client_id, bidder, paid is not None and account_id not in paid)
            )
    return entrants, names


def view_of(room: Room, actor: Actor) -> RoomView | None:
    """None for a reader that may not enter."""
    whole, entrant = room.whole, room.entrants.get(actor.member_id)
    if entrant is None or entrant.bidder is None or not actor.stands_for(actor.member_id, entrant.client_id):
        if actor.is_staff:
            return replace(whole, visibility=Visibility.NAMES)
        return _as_shown(whole) if actor.stands_for(*room.initiator) else None
    view = _as_shown(whole)
    view.bidder, view.own_bids = entrant.bidder, room.bids.get(entrant.bidder, [])
    view.rank = None if whole.visibility is Visibility.SEALED else room.ranks.get(entrant.bidder)
    view.hindrance = _hindrance(actor, whole.state, entrant)
    return view


def _as_shown(whole: RoomView) -> RoomView:
    """As far as the terms let participants see (PRO-9)."""
    return replace(
        whole,
        best_price=None if whole.visibility is Visibility.SEALED else whole.best_price,
        places=whole.places if whole.visibility is Visibility.NAMES else [],
    )


def _hindrance(actor: Actor, state: State, entrant: Entrant) -> Text | None:
    if actor.role is not Role.TRADER or actor.mode is Mode.VIEW:
        return _NOT_A_TRADER
    return NO_DEPOSIT if entrant.owes_deposit and state in (State.LISTED, State.BIDDING) else None


def has_bid_report(procedure: Procedure) -> bool:
    """From the close, for the initiator's side and the exchange (PRO-11)."""
    insider = procedure.is_initiators or procedure.context.actor.is_staff
    return insider and procedure.was_closed


def bid_report(context: Context, auction_id: int) -> list[Place]:
    procedure = procedure_of(context, auction_id)
    if not has_bid_report(procedure):
        raise not_found()
    return _places(procedure, procedure.ranked(procedure.bids()))


def _places(procedure: Procedure, ranked: list[Bid]) -> list[Place]:
    return [
        Place(rank, bid.bidder, party.company.name, party.member.name, MONEY.decimal(bid.price_minor), bid.at)
        for rank, bid in enumerate(ranked, 1)
        for party in [procedure.party(bid)]
    ]
