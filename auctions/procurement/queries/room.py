"""The bidding room, as one participant, the initiator or the exchange sees it."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct

from auctions.procurement.bidding import Direction
from auctions.procurement.bids import eligible_bidder
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.states import State
from auctions.procurement.tables import Bid
from auctions.procurement.terms import Visibility
from core.access import Mode, Role
from core.money import MONEY
from core.refusal import Refusal, forbidden, not_found
from core.store.context import Context
from core.text import Text, _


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


def may_enter(procedure: Procedure) -> bool:
    if not procedure.is_public:
        return False
    application = procedure.own_application()
    listed = application is not None and application.bidder is not None
    return listed or procedure.is_initiators or procedure.context.actor.is_staff


def show_room(context: Context, auction_id: int) -> RoomView:
    procedure = procedure_of(context, auction_id)
    if not may_enter(procedure):
        raise forbidden(
            _("The bidding room is for the admitted participants and the initiator."), rule="GEN-7"
        )
    terms, application, bids = procedure.terms, procedure.own_application(), procedure.bids()
    visibility = Visibility.NAMES if context.actor.is_staff else terms.visibility
    bidder = application.bidder if application else None
    ranked = [] if visibility is Visibility.SEALED else procedure.ranked(bids)
    return RoomView(
        auction_id=auction_id,
        state=procedure.state,
        interrupted=procedure.is_interrupted,
        direction=terms.direction,
        visibility=visibility,
        opens_at=procedure.timetable.opens_at,
        closes_at=procedure.timetable.closes_at,
        extensions=procedure.auction.extensions,
        start_price=MONEY.decimal(terms.start_minor),
        step=MONEY.decimal(terms.step_minor) if terms.step_minor else None,
        best_price=MONEY.decimal(ranked[0].price_minor) if ranked else None,
        places=_places(procedure, ranked) if visibility is Visibility.NAMES else [],
        bidder=bidder,
        rank=next((rank for rank, bid in enumerate(ranked, 1) if bid.bidder == bidder), None),
        own_bids=[
            OwnBid(bid.at, MONEY.decimal(bid.price_minor)) for bid in reversed(bids) if bid.bidder == bidder
        ],
        hindrance=_hindrance(procedure) if bidder else _("You are watching this auction."),
    )


def _hindrance(procedure: Procedure) -> Text | None:
    actor = procedure.context.actor
    if actor.role is not Role.TRADER or actor.mode is Mode.VIEW:
        return _("Bids are placed by the broker's trader. You can watch them here.")
    if procedure.state not in (State.LISTED, State.BIDDING):
        return None
    try:
        eligible_bidder(procedure)
    except Refusal as refusal:
        return refusal.text
    return None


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
