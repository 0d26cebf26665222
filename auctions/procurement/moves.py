"""What every change of state involves: the record, the next deadline, the deposits and the notices."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import datetime

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement import bidding, deposits, states
from auctions.procurement.procedure import IS_LIVE, MARKET, Procedure, procedure_of
from auctions.procurement.states import ENDING_NAMES, MOVES, Ending, Move, State
from auctions.procurement.tables import Application, Auction, Standing, Step, TimetableRevision
from auctions.procurement.timetable import Timetable
from core.base.access import Role
from core.base.money import MONEY
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, operators, people_of_all
from core.reference.members.parties import Party
from core.reference.sessions.halts import count_halt
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline

_DESPITE_INTERRUPTION = (Move.CANCEL, Move.POSTPONE, Move.RESUME, Move.WITHDRAW)


class NewBid(Struct, frozen=True):
    id: int
    account_id: int
    bidder: str
    at: datetime
    price_minor: int


class AuctionChanged(Struct):
    """An event on which the bidding room's feeds look again."""

    auction_id: int
    bid: NewBid | None = None
    """If this is all that has changed, they need no query."""


class AuctionMoved(Struct):
    auction_id: int
    move: Move
    is_public: bool
    has_ended: bool


class Moved(Struct):
    id: int
    number: str
    state: State


def check_move(procedure: Procedure, move: Move, rule: str) -> None:
    states.require_state(procedure.state, states.allows(procedure.state, move), rule)
    if move not in _DESPITE_INTERRUPTION:
        procedure.require_uninterrupted()


def make_move(tx: Transaction, procedure: Procedure, move: Move, note: str = "") -> Moved:
    auction = procedure.auction
    auction.state = MOVES[auction.state][move]
    auction.interrupted_at = auction.interrupted_at if move is Move.INTERRUPT else None
    tx.add(
        Step(
            auction_id=auction.id,
            at=tx.now,
            move=move,
            state=auction.state,
            user_id=tx.actor.user_id,
            note=note,
        )
    )
    if states.has_ended(auction.state):
        deposits.settle_all(tx, procedure)
    reschedule(tx, procedure)
    tx.emit(AuctionMoved(auction.id, move, procedure.is_public, states.has_ended(auction.state)))
    return Moved(auction.id, procedure.number, auction.state)


def set_timetable(tx: Transaction, procedure: Procedure, timetable: Timetable) -> None:
    revision = tx.add(TimetableRevision(auction_id=procedure.auction.id, **asdict(timetable)))
    procedure.auction.timetable_id, procedure.timetable = revision.id, timetable


def reschedule(tx: Transaction, procedure: Procedure) -> None:
    if (due := procedure.runs_out_at(procedure.state)) is None:
        clear_deadline(tx, procedure.subject)
    else:
        set_deadline(tx, procedure.subject, due, AdvanceAuction(procedure.auction.id))
    tx.emit(AuctionChanged(procedure.auction.id))


def tell(tx: Transaction, procedure: Procedure, parties: Iterable[Party], text: Text) -> None:
    tell_accounts(tx, procedure, [party.account.id for party in parties], text)


def tell_accounts(tx: Transaction, procedure: Procedure, account_ids: Sequence[int], text: Text) -> None:
    notify(tx, people_of_all(tx, account_ids), procedure.subject, procedure.terms.lot, text)


def tell_all(tx: Transaction, procedure: Procedure, text: Text) -> None:
    live = select(Application.account_id).where(Application.auction_id == procedure.auction.id, IS_LIVE)
    tell_accounts(tx, procedure, [procedure.auction.account_id, *tx.session.exec(live)], text)


def _tell_stage(tx: Transaction, procedure: Procedure, move: Move, text: Text, *, to_all: bool) -> None:
    """A purchase's lots get there one after another. Whoever was told of the lot before is not told again."""
    auction = procedure.auction
    if auction.purchase_id is None:
        if to_all:
            tell_all(tx, procedure, text)
        else:
            tell(tx, procedure, [procedure.initiator], text)
        return
    alike = (Auction.purchase_id == auction.purchase_id, Auction.state == MOVES[auction.state][move])
    before = tx.session.exec(
        select(Auction.id).where(*alike).order_by(col(Auction.id).desc()).limit(1)
    ).first()
    live = select(Application.account_id).where(IS_LIVE)
    told = (
        {auction.account_id, *tx.session.exec(live.where(Application.auction_id == before))}
        if before
        else set()
    )
    here = {
        auction.account_id,
        *(tx.session.exec(live.where(Application.auction_id == auction.id)) if to_all else ()),
    }
    if accounts := here - told:
        subject, times = Subject.PURCHASE.of(auction.purchase_id), procedure.timetable
        news = {
            Move.LIST: _(
                "The admitted lists are published. Bidding opens on {moment}.", moment=times.opens_at
            ),
            Move.OPEN: _("Bidding on the lots is open."),
            Move.CLOSE: _("Bidding on the lots is closing."),
            Move.END_REVIEW: _("Accept the winners before {moment}.", moment=times.acceptance_ends_at),
        }
        notify(tx, people_of_all(tx, accounts), subject, number_of(subject), news[move])


def tell_operators(tx: Transaction, procedure: Procedure, text: Text) -> None:
    notify(tx, operators(tx), procedure.subject, procedure.terms.lot, text)


def fail(tx: Transaction, procedure: Procedure, ending: Ending) -> Moved:
    procedure.auction.ending = ending
    tell_all(tx, procedure, _("The auction has failed. {reason}.", reason=ENDING_NAMES[ending]))
    return make_move(tx, procedure, Move.FAIL)


def publish_list(tx: Transaction, procedure: Procedure) -> Moved:
    """PRO-7."""
    admitted = procedure.applications(Standing.ADMITTED)
    if len(admitted) < bidding.FEWEST_BIDDERS:
        return fail(tx, procedure, Ending.TOO_FEW_ADMITTED)
    for place, application in enumerate(admitted, 1):
        application.bidder = f"B{place}"
    text = _(
        "The admitted list is published. Bidding opens on {moment}.", moment=procedure.timetable.opens_at
    )
    _tell_stage(tx, procedure, Move.LIST, text, to_all=True)
    return make_move(tx, procedure, Move.LIST)


class AdvanceAuction(Command[None]):
    """The deadline of an auction's present state has come."""

    stored_name = "AdvanceAuction"
    roles = (Role.SYSTEM,)
    yields = True

    auction_id: int

    def run(self, tx: Transaction) -> None:
        count_halt(tx, MARKET)
        procedure = procedure_of(tx, self.auction_id)
        if procedure.is_interrupted or procedure.auction.open_complaints:
            return
        match procedure.state:
            case State.FILED:
                # The rules give lateness no effect, so the request keeps waiting for its answer.
                text = _("The exchange's decision on this request is overdue.")
                tell_operators(tx, procedure, text)
                tell(tx, procedure, [procedure.initiator], text)
            case State.ANNOUNCED if procedure.terms.qualification:
                is_possible = len(procedure.live_applications()) >= bidding.FEWEST_BIDDERS
                fail(tx, procedure, Ending.NO_LIST if is_possible else Ending.TOO_FEW_ADMITTED)
            case State.ANNOUNCED:
                publish_list(tx, procedure)
            case State.LISTED:
                text = _("Bidding is open until {moment}.", moment=procedure.timetable.closes_at)
                _tell_stage(tx, procedure, Move.OPEN, text, to_all=True)
                make_move(tx, procedure, Move.OPEN)
            case State.BIDDING:
                _close(tx, procedure)
            case State.REVIEW:
                text = _(
                    "Accept the winning bid before {moment}.", moment=procedure.timetable.acceptance_ends_at
                )
                _tell_stage(tx, procedure, Move.END_REVIEW, text, to_all=False)
                make_move(tx, procedure, Move.END_REVIEW)
            case State.ACCEPTANCE:
                tell_all(tx, procedure, _("The winning bid was not accepted in time, and there is no deal."))
                make_move(tx, procedure, Move.LAPSE)


def _close(tx: Transaction, procedure: Procedure) -> None:
    """PRO-11."""
    if (best := bidding.winner(procedure.best_and_rival())) is None:
        fail(tx, procedure, Ending.TOO_FEW_BIDDERS)
        return
    procedure.auction.winning_bid_id = best.id
    text = _(
        "Bidding has closed at a best price of {price}. The bid report is ready.",
        price=MONEY.decimal(best.price_minor),
    )
    _tell_stage(tx, procedure, Move.CLOSE, text, to_all=procedure.auction.purchase_id is not None)
    if procedure.auction.purchase_id is None:
        bidders = select(Application.account_id).where(
            Application.auction_id == procedure.auction.id, IS_LIVE
        )
        due_at = procedure.timetable.acceptance_ends_at
        text = _("Bidding has closed. The outcome will be known by {moment}.", moment=due_at)
        notify(tx, people_of_all(tx, bidders), procedure.subject, procedure.terms.lot, text)
    make_move(tx, procedure, Move.CLOSE)
