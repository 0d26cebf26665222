"""The public outcome of an auction, with its register of bids under bidders' codes."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct

from auctions.procurement.bidding import Direction
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.states import Ending, State, has_ended
from clearing.performance.tables import Performance
from clearing.performance.tables import State as Performed
from core.base.ids import NO_ID
from core.base.money import MONEY, percent_of
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.reference.context import Context


class RegisteredBid(Struct):
    bidder: str
    at: datetime
    price: Decimal


class Winner(Struct):
    bidder: str
    name: str | None
    """Where the terms show names, or the rulebook makes them public."""
    broker: str | None
    """Only once there is a deal (PUB-2)."""
    price: Decimal
    gain: Decimal
    """Against the start price: the buyer's saving, or the seller's premium. Zero if no deal stands."""
    gain_percent: Decimal


class OutcomeView(Struct):
    id: int
    number: str
    state: State
    ending: Ending | None
    direction: Direction
    start_price: Decimal
    winner: Winner | None
    deal_number: str | None
    bids: list[RegisteredBid] | None
    """In order of arrival. Null for a cancelled auction, whose bids decide nothing and stay private."""


def has_outcome(procedure: Procedure) -> bool:
    return procedure.is_public and has_ended(procedure.state)


def show_outcome(context: Context, auction_id: int) -> OutcomeView:
    procedure = procedure_of(context, auction_id)
    if not has_outcome(procedure):
        raise not_found()
    auction, terms = procedure.auction, procedure.terms
    bids = [RegisteredBid(bid.bidder, bid.at, MONEY.decimal(bid.price_minor)) for bid in procedure.bids()]
    return OutcomeView(
        id=auction.id,
        number=procedure.number,
        state=auction.state,
        ending=auction.ending,
        direction=terms.direction,
        start_price=MONEY.decimal(terms.start_minor),
        winner=public_winner(procedure),
        deal_number=number_of(Subject.DEAL.of(auction.deal_id)) if auction.deal_id else None,
        bids=None if auction.state is State.CANCELLED else bids,
    )


def public_winner(procedure: Procedure) -> Winner | None:
    if procedure.state not in (State.CONCLUDED, State.UNACCEPTED):
        return None
    bid, terms = procedure.winning_bid(), procedure.terms
    party, gain_minor = procedure.party(bid), terms.direction.gain(terms.start_minor, bid.price_minor)
    deal = procedure.context.session.get(Performance, procedure.auction.deal_id or NO_ID)
    gain_minor *= deal is not None and deal.state not in (Performed.DEFAULTED, Performed.UNDONE)
    return Winner(
        bidder=bid.bidder,
        name=party.company.name if procedure.names_are_public else None,
        broker=party.member.name if procedure.state is State.CONCLUDED else None,
        price=MONEY.decimal(bid.price_minor),
        gain=MONEY.decimal(gain_minor),
        gain_percent=percent_of(gain_minor, terms.start_minor),
    )
