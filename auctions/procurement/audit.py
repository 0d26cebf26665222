"""Checks the rows of an auction that can change against those that are sealed."""

from collections.abc import Iterator

from sqlalchemy import String, cast, func, literal
from sqlmodel import col, or_, select

from auctions.procurement import bidding
from auctions.procurement.procedure import Procedure
from auctions.procurement.states import RUNNING, State, has_ended
from auctions.procurement.tables import Auction, Deposit, DepositState, Step, TermsRevision, TimetableRevision
from clearing.performance.audit import ENDED
from clearing.performance.tables import Performance
from clearing.tables import IS_OPEN, Deal, Hold
from core.base.ids import NO_ID
from core.base.subjects import Subject
from core.reference.context import Context
from core.store.deadlines import next_due


def audit_auctions(context: Context) -> Iterator[str]:
    session = context.session
    for auction_id in session.exec(select(Auction.id).order_by(col(Auction.id))).all():
        procedure = Procedure(context, context.get(Auction, auction_id))
        faults = list(_pointer_faults(procedure)) or [*_result_faults(procedure), *_deposit_faults(procedure)]
        yield from (f"auction {procedure.number}: {fault}" for fault in faults)
    yield from _orphans(context)


def _orphans(context: Context) -> Iterator[str]:
    deals = select(literal("deal:") + cast(col(Auction.deal_id), String))
    for_auction = or_(col(Hold.backs).startswith(Subject.AUCTION.prefix), col(Hold.backs).in_(deals))
    orphans = select(Hold.id).where(IS_OPEN, for_auction, col(Hold.id).not_in(select(Deposit.hold_id)))
    for hold_id in context.session.exec(orphans):
        yield f"hold: hold {hold_id} is no deposit of the auction that it backs"


def _pointer_faults(procedure: Procedure) -> Iterator[str]:
    auction, session = procedure.auction, procedure.context.session
    for table, current in ((TermsRevision, auction.terms_id), (TimetableRevision, auction.timetable_id)):
        if session.exec(select(func.max(table.id)).where(table.auction_id == auction.id)).one() != current:
            yield f"it does not point at its latest row in {table.__tablename__}"
    last_state = select(Step.state).where(Step.auction_id == auction.id).order_by(col(Step.id).desc())
    if session.exec(last_state).first() != auction.state:
        yield "its state is not the one that its last step led to"
    is_moving = auction.state in RUNNING and not (procedure.is_interrupted or auction.open_complaints)
    if is_moving and next_due(procedure.context, procedure.subject) is None:
        yield "it has no deadline, and would never move on"


def _result_faults(procedure: Procedure) -> Iterator[str]:
    auction = procedure.auction
    best = bidding.winner(procedure.ranked(procedure.bids())) if procedure.was_closed else None
    if auction.winning_bid_id != (best.id if best else None):
        yield "its winner is not the one that its bids give"
    elif auction.state is State.CONCLUDED:
        deal = procedure.context.session.get(Deal, auction.deal_id or NO_ID)
        added = deal.vat_minor if deal and procedure.terms.net_of_vat else 0
        if (
            deal is None
            or best is None
            or (deal.origin, deal.total_minor - added) != (procedure.subject, best.price_minor)
        ):
            yield "its deal is not at the winning bid"
        elif {deal.buyer_account_id, deal.seller_account_id} != {auction.account_id, best.account_id}:
            yield "its deal is not between its initiator and its winner"
        elif deal.settlement != procedure.terms.settlement:
            yield "its deal is not on the announced terms"


def _deposit_faults(procedure: Procedure) -> Iterator[str]:
    minor, deal_id = procedure.terms.deposit_minor, procedure.auction.deal_id
    is_over = procedure.context.session.exec(ENDED.where(Performance.id == deal_id)).first() is not None
    for deposit in procedure.deposits():
        hold = procedure.context.session.get(Hold, deposit.hold_id)
        remaining, backs = {
            DepositState.HELD: (minor, procedure.subject),
            DepositState.KEPT_FOR_DEAL: (0 if is_over else minor, Subject.DEAL.of(deal_id)),
        }.get(deposit.fate, (0, procedure.subject))
        expected = (deposit.account_id, minor, remaining, backs)
        if hold is None or (hold.account_id, hold.units, hold.remaining_units, hold.backs) != expected:
            yield f"deposit {deposit.id} is {deposit.fate}, and its hold says otherwise"
        if deposit.fate is DepositState.HELD and has_ended(procedure.state):
            yield f"deposit {deposit.id} is still held after the end"
