"""From the winners to signed contracts, or to a default and the next bidder (TND-2, TND-9)."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement import moves
from auctions.procurement.bids import AcceptBid, agreed_on
from auctions.procurement.moves import AuctionMoved
from auctions.procurement.procedure import MARKET, Procedure, procedure_of
from auctions.procurement.states import Move, State
from auctions.procurement.tables import Auction, Bid
from auctions.tenders import defaulters, ranges
from auctions.tenders.items import check_spread
from auctions.tenders.loaded import LoadedPurchase, chosen_lots, lot_of, purchase_of
from auctions.tenders.lots import LotAction, for_each, lot, tell_all
from auctions.tenders.progress import check_not_bought, standing_deals
from auctions.tenders.tables import LotAward, Purchase
from clearing import ledger
from clearing.deals import DealMade, Side, register_deal
from clearing.performance import tables as performances
from clearing.performance.endings import DefaultConfirmed, declare_default, require_quiet
from clearing.performance.loaded import OFFICERS, open_case
from core.base import inputs
from core.base.access import Role
from core.base.ids import present
from core.base.money import MONEY
from core.base.refusal import conflict, forbidden
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, users_in
from core.reference.members.restrictions import require_unrestricted
from core.reference.sessions.halts import require_unhalted
from core.store.command import Command

SUPPLIERS = (Role.CLIENT, Role.TRADER)


class AcceptWinners(Command[None]):
    """The counter order of each lot, at its winning price."""

    caption = _("Accept the winners")
    roles = (Role.TRADER,)
    in_steps = True

    purchase_id: int
    lots: Sequence[int] = ()
    """By default all that wait."""

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        purchase.require_own()
        lots = chosen_lots(
            self.lots, purchase.lots_in(State.ACCEPTANCE), _("No lot waits for acceptance."), "PRO-12"
        )
        for_each(tx, purchase, [(_Accept(), lots)])
        tell_all(tx, purchase, _("The winners of lots {lots} are accepted.", lots=ranges.spelled(lots)))


class _Accept(LotAction):
    stored_name = "accept"

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        procedure = lot(purchase, number)
        AcceptBid(procedure.auction.id, MONEY.decimal(procedure.winning_bid().price_minor)).run(tx)


def _purchase(context: Context, procedure: Procedure) -> LoadedPurchase:
    return LoadedPurchase(context, context.get(Purchase, procedure.auction.purchase_id))


def _after_days(tx: Transaction, days: int) -> datetime:
    return tx.calendar.end_of(tx.calendar.add_working_days(tx.today, days))


def open_award(tx: Transaction, event: AuctionMoved) -> None:
    if event.move is Move.ACCEPT and (auction := tx.get(Auction, event.auction_id)).purchase_id is not None:
        procedure = Procedure(tx, auction)
        award = LotAward(auction_id=auction.id, bid_id=present(auction.winning_bid_id), due_at=tx.now)
        _await_signature(tx, procedure, tx.add(award), present(auction.deal_id))


def _await_signature(tx: Transaction, procedure: Procedure, award: LotAward, deal_id: int) -> None:
    award.deal_id, award.due_at = (
        deal_id,
        _after_days(tx, _purchase(tx, procedure).terms.signing_working_days),
    )
    was_sending, tx.sends_notices = tx.sends_notices, True
    text = _(
        "You have won. Sign the contract of {number} before {moment}.",
        number=number_of(Subject.DEAL.of(deal_id)),
        moment=award.due_at,
    )
    moves.tell(tx, procedure, [procedure.party(tx.get(Bid, award.bid_id))], text)
    tx.sends_notices = was_sending


def award_for_deal(context: Context, deal_id: int) -> LotAward | None:
    return context.session.exec(select(LotAward).where(LotAward.deal_id == deal_id)).first()


def awards_of(context: Context, auction_id: int) -> Sequence[LotAward]:
    return context.session.exec(
        select(LotAward).where(LotAward.auction_id == auction_id).order_by(col(LotAward.id))
    ).all()


def note_signature(tx: Transaction, deal_id: int) -> None:
    """The winner's. One that comes late still counts, as long as no default has been confirmed."""
    if (award := award_for_deal(tx, deal_id)) and standing_deals(tx, [award.auction_id]).keys():
        award.signed_at, award.declined_at = tx.now, None


def _latest(tx: Transaction, auction_id: int) -> tuple[Procedure, LotAward]:
    procedure = procedure_of(tx, auction_id)
    if not (awards := awards_of(tx, auction_id)):
        raise conflict("no_award", _("This lot has no winner that is yet to sign."), rule="TND-9")
    return procedure, awards[-1]


def _own_latest(tx: Transaction, auction_id: int) -> tuple[Procedure, LotAward, Bid]:
    procedure, award = _latest(tx, auction_id)
    if not procedure.party(bid := tx.get(Bid, award.bid_id)).is_own(tx.actor):
        raise forbidden(_("Only the supplier or its broker can do this."))
    return procedure, award, bid


def _require_unsigned(tx: Transaction, award: LotAward) -> None:
    if award.signed_at is not None or award.auction_id not in standing_deals(tx, [award.auction_id]):
        raise conflict("no_award", _("This lot has no winner that is yet to sign."), rule="TND-9")


class PricesSpread(Struct):
    """An event. A reaction refuses it once the contract has a signature."""

    deal_id: int


class SpreadPrice(Command[None]):
    """The winner's own sums for the items, in their order (TND-2)."""

    caption = _("Spread the price over the items")
    roles = SUPPLIERS

    auction_id: int
    sums: list[Decimal]

    def run(self, tx: Transaction) -> None:
        procedure, award, bid = _own_latest(tx, self.auction_id)
        _require_unsigned(tx, award)
        own = lot_of(tx, self.auction_id)
        starts = [one.total_minor for one in _purchase(tx, procedure).items([own.number if own else 0])]
        shares = [MONEY.units(one, f"sum{at}") for at, one in enumerate(self.sums)]
        check_spread(starts, shares, bid.price_minor)
        tx.emit(PricesSpread(present(award.deal_id)))
        award.shares = " ".join(map(str, shares))
        moves.tell(
            tx,
            procedure,
            [procedure.initiator],
            _("The winner has spread its price over the items in its own way."),
        )


class DeclineAward(Command[None]):
    """A winner is then in default, once an officer confirms it. The next bidder declines freely."""

    caption = _("Decline the lot")
    roles = SUPPLIERS

    auction_id: int

    def run(self, tx: Transaction) -> None:
        procedure, award, _bid = _own_latest(tx, self.auction_id)
        if award.deal_id is None:
            _require_on_offer(tx, award)
            text = _("The next bidder has declined the lot.")
        else:
            _require_unsigned(tx, award)
            text = _("The winner refuses to sign the contract.")
            notify(tx, users_in(tx, Role.CLEARING_OFFICER), procedure.subject, procedure.terms.lot, text)
        award.declined_at = award.declined_at or tx.now
        moves.tell(tx, procedure, [procedure.initiator], text)


def has_not_signed(award: LotAward, now: datetime) -> bool:
    return (
        award.deal_id is not None
        and award.signed_at is None
        and (award.declined_at is not None or now >= award.due_at)
    )


class ConfirmNotSigned(Command[None]):
    caption = _("Confirm that the winner did not sign")
    roles = OFFICERS

    auction_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        (_procedure, award), reason = _latest(tx, self.auction_id), inputs.paragraph(self.reason, "reason")
        _require_unsigned(tx, award)
        if not has_not_signed(award, tx.now):
            raise conflict(
                "not_overdue",
                _("The winner can still sign before {moment}.", moment=award.due_at),
                rule="TND-9",
            )
        case = open_case(tx, present(award.deal_id))
        require_quiet(case)
        declare_default(tx, case, Side.SELLER, reason)


class AwardChanged(Struct):
    """An event: a lot's deal has ended in default, or the next bidder has taken the lot."""

    auction_id: int
    has_fallen: bool


def register_default(tx: Transaction, event: DefaultConfirmed) -> None:
    """Also of a winner that signed and did not deliver."""
    if (award := award_for_deal(tx, event.deal_id)) is None:
        return
    tx.emit(AwardChanged(award.auction_id, has_fallen=True))
    if event.side is Side.SELLER:
        procedure = Procedure(tx, tx.get(Auction, award.auction_id))
        defaulters.enter(tx, procedure, procedure.party(tx.get(Bid, award.bid_id)))


def next_bid(procedure: Procedure) -> Bid | None:
    """That of the bidder to whom the lot can be offered now."""
    context, auction_id = procedure.context, procedure.auction.id
    awards = awards_of(context, auction_id) if procedure.auction.purchase_id else ()
    if (
        not awards
        or not _purchase(context, procedure).terms.offers_to_next
        or _is_on_offer(context, awards[-1])
    ):
        return None
    last_deal = next(award.deal_id for award in reversed(awards) if award.deal_id)
    if context.get(performances.Performance, last_deal).state is not performances.State.DEFAULTED:
        return None
    tried = {award.bid_id for award in awards}
    return next((bid for bid in procedure.ranked(procedure.bids()) if bid.id not in tried), None)


def _is_on_offer(context: Context, award: LotAward) -> bool:
    return award.deal_id is None and award.declined_at is None and context.now < award.due_at


def _require_on_offer(tx: Transaction, award: LotAward) -> None:
    if not _is_on_offer(tx, award):
        raise conflict("no_offer", _("The lot is not on offer."), rule="TND-9")


class OfferToNextBidder(Command[None]):
    caption = _("Offer the lot to the next bidder")
    roles = (Role.TRADER,)

    auction_id: int

    def run(self, tx: Transaction) -> None:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_initiator()
        if (bid := next_bid(procedure)) is None or (own := lot_of(tx, self.auction_id)) is None:
            raise conflict(
                "no_next_bidder", _("There is no next bidder to whom this lot can be offered."), rule="TND-9"
            )
        check_not_bought(
            tx, {one.plan_item_id for one in _purchase(tx, procedure).items([own.number])} - {None}
        )
        award = tx.add(
            LotAward(
                auction_id=self.auction_id,
                bid_id=bid.id,
                due_at=_after_days(tx, procedure.rules.offer_working_days),
            )
        )
        text = _(
            "The lot is offered to you at your own price of {price}, until {moment}.",
            price=MONEY.decimal(bid.price_minor),
            moment=award.due_at,
        )
        moves.tell(tx, procedure, [procedure.party(bid)], text)


class TakeOffer(Command[DealMade]):
    """The deposit is held anew, and stays held until the deal is performed."""

    caption = _("Take the lot")
    roles = (Role.TRADER,)

    auction_id: int

    def run(self, tx: Transaction) -> DealMade:
        procedure, award, bid = _own_latest(tx, self.auction_id)
        _require_on_offer(tx, award)
        require_unhalted(tx, MARKET)
        require_unrestricted(tx, procedure.party(bid).member.id, MARKET)
        deal_id = register_deal(tx, agreed_on(procedure, bid))
        if minor := procedure.terms.deposit_minor:
            ledger.hold(tx, bid.account_id, tx.reference.currency, minor, Subject.DEAL.of(deal_id))
        _await_signature(tx, procedure, award, deal_id)
        number = number_of(Subject.DEAL.of(deal_id))
        moves.tell(
            tx,
            procedure,
            [procedure.initiator],
            _("Deal {number} is made at {price}.", number=number, price=MONEY.decimal(bid.price_minor)),
        )
        tx.emit(AwardChanged(self.auction_id, has_fallen=False))
        return DealMade(deal_id, number)
