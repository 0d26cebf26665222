"""Bidding, and the counter order that makes the deal (PRO-9 to PRO-12)."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from msgspec import Struct
from sqlmodel import func, select

from auctions.procurement import bidding, states, timetable
from auctions.procurement.bidding import Direction, Extension
from auctions.procurement.moves import (
    AuctionChanged,
    NewBid,
    check_move,
    make_move,
    reschedule,
    set_timetable,
    tell,
    tell_accounts,
    tell_all,
)
from auctions.procurement.procedure import MARKET, Procedure, procedure_of
from auctions.procurement.states import Move, State
from auctions.procurement.tables import Bid
from auctions.procurement.terms import Visibility
from clearing.deals import Agreed, DealMade, register_deal
from clearing.performance.opening import record_guarantee
from clearing.tables import Regime
from core.base.access import Role, Scope
from core.base.ids import NO_ID
from core.base.money import MONEY, percent_of
from core.base.refusal import conflict, forbidden
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.restrictions import require_unrestricted
from core.reference.outages import is_within_outage
from core.reference.sessions.halts import require_unhalted
from core.store.command import Command, Opaque

NO_DEPOSIT = _("The deposit was not placed, so no bid can be made.")


class BidPlaced(Struct):
    bidder: str
    price: Decimal
    at: datetime
    """When it arrived, however long it then waited (GEN-11)."""
    closes_at: datetime
    leads: bool | None
    """Null in a sealed auction."""


class BidPreview(Struct):
    price: Decimal
    reference: Decimal
    """The best price; in a sealed auction the bidder's own best; with neither, the start price."""
    gain: Decimal
    """By how much the bid beats `reference`; zero or less if it does not."""
    gain_percent: Decimal
    far: bool
    floor: Decimal | None = None
    passes_floor: bool = False
    """The bid is worse for the bidder than the floor that its side has noted."""


@dataclass(frozen=True)
class _Checked:
    account_id: int
    bidder: str
    price_minor: int


def eligible_bidder(procedure: Procedure) -> tuple[int, str]:
    """The account and the code under which the actor's client may bid."""
    application = procedure.own_application()
    if application is None or application.bidder is None:
        raise forbidden(_("You have no client on the admitted list."), code="not_listed", rule="PRO-7")
    if procedure.owes_deposit(application):
        raise conflict("no_deposit", NO_DEPOSIT, rule="PRO-8")
    return application.account_id, application.bidder


def _check_bid(procedure: Procedure, price: Decimal) -> _Checked:
    stopped_at = procedure.auction.interrupted_at
    if stopped_at is not None and not is_within_outage(procedure.context, stopped_at):
        procedure.require_uninterrupted()
    if procedure.state in states.RUNNING or procedure.was_closed:
        bidding.check_time(procedure.context.now, procedure.timetable.opens_at, procedure.timetable.closes_at)
    states.require_state(procedure.state, procedure.state in (State.LISTED, State.BIDDING), "PRO-9")
    if procedure.auction.open_complaints:
        raise conflict("complaint_open", _("The lot waits for the decision on a complaint."), rule="TND-8")
    account_id, bidder = eligible_bidder(procedure)
    terms, price_minor = procedure.terms, MONEY.units(price, "price")
    own_last = procedure.last_price_minor(account_id) if terms.step_minor else None
    bidding.check_price(terms.direction, terms.start_minor, price_minor)
    bidding.check_step(terms.direction, terms.step_minor, own_last, price_minor)
    return _Checked(account_id, bidder, price_minor)


def preview_bid(context: Context, auction_id: int, price: Decimal) -> BidPreview:
    """Checks a bid without placing it, and says how it compares, for the bidder to confirm."""
    context.actor.require(PlaceBid.roles)
    procedure = procedure_of(context, auction_id)
    checked, terms = _check_bid(procedure, price), procedure.terms
    is_sealed = terms.visibility is Visibility.SEALED
    known = (b for b in procedure.ranked(procedure.bids()) if not is_sealed or b.bidder == checked.bidder)
    reference = next((bid.price_minor for bid in known), terms.start_minor)
    gain_minor = terms.direction.gain(reference, checked.price_minor)
    floor_minor = own.floor_minor if (own := procedure.own_application()) else None
    return BidPreview(
        price=MONEY.decimal(checked.price_minor),
        reference=MONEY.decimal(reference),
        gain=MONEY.decimal(gain_minor),
        gain_percent=percent_of(gain_minor, reference),
        far=bidding.is_far(terms.direction, reference, checked.price_minor, procedure.rules.far_bid_percent),
        floor=MONEY.decimal(floor_minor) if floor_minor else None,
        passes_floor=floor_minor is not None and terms.direction.gain(floor_minor, checked.price_minor) > 0,
    )


class SetFloor(Command[None]):
    """The worst price that a bidder means to go to. A preview warns of a bid beyond it."""

    caption = _("Note a floor")
    roles = (Role.TRADER, Role.CLIENT)
    scope = Scope.BID
    confidential = True

    auction_id: int
    price: Decimal | None

    def run(self, tx: Transaction) -> None:
        application = procedure_of(tx, self.auction_id).own_application()
        if application is None:
            raise forbidden(
                _("You have no application in this auction."), code="no_application", rule="PRO-5"
            )
        application.floor_minor = None if self.price is None else MONEY.positive_units(self.price, "price")


class Origin(Opaque):
    """The network address that a bid came from (ARB-6). Sent again from another, it is the same bid."""

    def __init__(self, address: str) -> None:
        self.address = address

    def summary(self) -> str:
        return self.address

    def identity(self) -> str:
        return ""


class PlaceBid(Command[BidPlaced]):
    """The price of the whole lot, for the one client that the trader's broker has in this auction."""

    caption = _("Place a bid")
    roles = (Role.TRADER,)
    scope = Scope.BID
    is_bid = True

    auction_id: int
    price: Decimal
    origin: Origin | None = None

    def run(self, tx: Transaction) -> BidPlaced:
        procedure = procedure_of(tx, self.auction_id)
        checked, terms = _check_bid(procedure, self.price), procedure.terms
        require_unrestricted(tx, tx.actor.member_id or NO_ID, MARKET)
        require_unhalted(tx, MARKET)
        bid = NewBid(tx.next_id(Bid), checked.account_id, checked.bidder, tx.now, checked.price_minor)
        best = procedure.best_bid()
        takes_lead = bidding.takes_lead(terms.direction, best.price_minor if best else None, bid.price_minor)
        is_sealed = terms.visibility is Visibility.SEALED
        if terms.extension and (_improves_own(procedure, bid) if is_sealed else takes_lead):
            _extend(tx, procedure)
        tx.append(
            Bid,
            bid.id,
            origin=self.origin.address if self.origin else None,
            auction_id=self.auction_id,
            account_id=bid.account_id,
            user_id=tx.user_id,
            bidder=bid.bidder,
            at=bid.at,
            price_minor=bid.price_minor,
        )
        tx.emit(AuctionChanged(self.auction_id, bid))
        keeps_lead = best is not None and best.bidder == bid.bidder
        leads = None if is_sealed else takes_lead or keeps_lead
        return BidPlaced(
            bid.bidder, MONEY.decimal(bid.price_minor), bid.at, procedure.timetable.closes_at, leads
        )


def _improves_own(procedure: Procedure, bid: NewBid) -> bool:
    """If only a new best price extended a sealed auction, the clock would show who leads (PRO-10)."""
    direction = procedure.terms.direction
    best = (func.min if direction is Direction.DESCENDING else func.max)(Bid.price_minor)
    own = select(best).where(Bid.auction_id == procedure.auction.id, Bid.account_id == bid.account_id)
    return bidding.takes_lead(direction, procedure.context.session.exec(own).one(), bid.price_minor)


def _extend(tx: Transaction, procedure: Procedure) -> None:
    rules, times = procedure.rules.extension, procedure.timetable
    extension = Extension(
        timedelta(minutes=rules.window_minutes), timedelta(minutes=rules.added_minutes), rules.most
    )
    closes_at = bidding.close_after_lead(extension, procedure.auction.extensions, tx.now, times.closes_at)
    if closes_at != times.closes_at:
        procedure.auction.extensions += 1
        set_timetable(tx, procedure, timetable.closing_at(times, closes_at))
        reschedule(tx, procedure)
        tell_all(tx, procedure, _("Bidding is extended until {moment}.", moment=closes_at))


class AcceptBid(Command[DealMade]):
    """The initiator's counter order. Its price must be the winner's: there is nobody else to pick."""

    caption = _("Accept the winning bid")
    roles = (Role.TRADER,)
    is_bid = True

    auction_id: int
    price: Decimal

    def run(self, tx: Transaction) -> DealMade:
        procedure = procedure_of(tx, self.auction_id)
        require_unhalted(tx, MARKET)
        procedure.require_initiator()
        check_move(procedure, Move.ACCEPT, "PRO-12")
        procedure.require_in_time()
        bid = procedure.winning_bid()
        price = MONEY.decimal(bid.price_minor)
        if MONEY.units(self.price, "price") != bid.price_minor:
            text = _("Only the winning bid of {price} can be accepted.", price=price)
            raise conflict("not_the_winner", text, rule="PRO-12", field="price")
        deal_id = procedure.auction.deal_id = register_deal(tx, agreed_on(procedure, bid))
        if procedure.guaranteed_minor:
            record_guarantee(tx, deal_id, procedure.initiators_side, procedure.guaranteed_minor)
        number = number_of(Subject.DEAL.of(deal_id))
        parties = [procedure.initiator, procedure.party(bid)]
        losers = sorted({one.account_id for one in procedure.live_applications()} - {bid.account_id})
        tell(tx, procedure, parties, _("Deal {number} is made at {price}.", number=number, price=price))
        tell_accounts(tx, procedure, losers, _("Another participant has won at {price}.", price=price))
        make_move(tx, procedure, Move.ACCEPT)
        return DealMade(deal_id, number)


def agreed_on(procedure: Procedure, bid: Bid) -> Agreed:
    terms, initiator = procedure.terms, procedure.auction.account_id
    buys = terms.direction is Direction.DESCENDING
    return Agreed(
        rulebook_id=procedure.auction.rulebook_id,
        regime=Regime.DESCENDING_AUCTION if buys else Regime.ASCENDING_AUCTION,
        origin=procedure.subject,
        buyer_account_id=initiator if buys else bid.account_id,
        seller_account_id=bid.account_id if buys else initiator,
        goods=terms.lot,
        description=terms.description,
        unit=terms.unit,
        quantity_units=terms.quantity_units,
        price_units=None,
        total_minor=procedure.payable_minor(bid),
        payment_terms=terms.payment_terms,
        delivery_terms="\n".join(
            filter(None, (terms.delivery_terms, terms.delivery_place, terms.delivery_time))
        ),
        settlement=terms.settlement,
        vat_rate_units=terms.vat_rate_units,
    )
