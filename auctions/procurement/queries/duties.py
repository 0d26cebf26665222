"""Who must act next, and what else a reader may do. Commands check all of it again."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement import states
from auctions.procurement.bidding import FEWEST_BIDDERS
from auctions.procurement.interruptions import can_resume
from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.listing import involves
from auctions.procurement.questions import questions_of
from auctions.procurement.requests import repeat_of
from auctions.procurement.states import BEFORE_BIDDING, MOVES, REPEATABLE, Move, State
from auctions.procurement.tables import Auction, Question, Standing
from core.base.access import USERS, Actor, Mode, Role
from core.reference.context import Context
from core.reference.members.parties import Party


class Action(StrEnum):
    EDIT = "edit"
    DISCARD = "discard"
    FILE = "file"
    ANNOUNCE = "announce"
    REFUSE = "refuse"
    ASK = "ask"
    ANSWER = "answer"
    APPLY = "apply"
    ADD_PAPERS = "add_papers"
    WITHDRAW = "withdraw"
    QUALIFY = "qualify"
    FILE_LIST = "file_list"
    DEPOSIT = "deposit"
    BID = "bid"
    ACCEPT = "accept"
    POSTPONE = "postpone"
    RESUME = "resume"
    CANCEL = "cancel"
    REPEAT = "repeat"
    WITHDRAW_REQUEST = "withdraw_request"


_FOR_THE_WHOLE_PURCHASE = (Action.ANNOUNCE, Action.REFUSE, Action.POSTPONE, Action.REPEAT, Action.QUALIFY)


@dataclass(frozen=True)
class Duty:
    """Something that an auction waits for: from a party, or without one from the operator."""

    action: Action
    party: Party | None
    due_at: datetime | None
    broker_only: bool = True

    def falls_to(self, actor: Actor) -> bool:
        if self.party is None:
            return actor.role is Role.OPERATOR
        roles = (Role.TRADER,) if self.broker_only else (Role.TRADER, Role.CLIENT)
        return actor.role in roles and self.party.is_own(actor)


class TaskView(Struct):
    auction_id: int
    number: str
    lot: str
    action: Action
    party: str | None
    due_at: datetime | None
    purchase_id: int | None = None


def duties(procedure: Procedure) -> list[Duty]:
    """Everybody's. The caller shows a reader only its own."""
    if procedure.is_interrupted:
        return [Duty(Action.RESUME if can_resume(procedure) else Action.POSTPONE, None, None)]
    match procedure.state:
        case State.DRAFT:
            return [Duty(Action.FILE, procedure.initiator, None)]
        case State.FILED:
            return [Duty(Action.ANNOUNCE, None, procedure.auction.decision_due_at)]
        case State.ANNOUNCED | State.LISTED:
            return _duties_before_bidding(procedure)
        case State.BIDDING:
            able = (a for a in procedure.applications(Standing.ADMITTED) if not procedure.owes_deposit(a))
            return [Duty(Action.BID, procedure.party(a), procedure.timetable.closes_at) for a in able]
        case State.ACCEPTANCE:
            return [Duty(Action.ACCEPT, procedure.initiator, procedure.timetable.acceptance_ends_at)]
        case _:
            return []


def _duties_before_bidding(procedure: Procedure) -> list[Duty]:
    times, initiator, found = procedure.timetable, procedure.initiator, []
    admitted = procedure.applications(Standing.ADMITTED)
    if any(question.answer is None for question in questions_of(procedure)):
        found.append(Duty(Action.ANSWER, initiator, times.opens_at, broker_only=False))
    if procedure.applications(Standing.PENDING):
        found.append(Duty(Action.QUALIFY, initiator, times.list_due_at, broker_only=False))
    elif (
        procedure.state is State.ANNOUNCED
        and procedure.terms.qualification
        and len(admitted) >= FEWEST_BIDDERS
    ):
        found.append(Duty(Action.FILE_LIST, initiator, times.list_due_at))
    if procedure.context.now < times.deposits_due_at:
        owing = filter(procedure.owes_deposit, admitted)
        found += [Duty(Action.DEPOSIT, procedure.party(a), times.deposits_due_at) for a in owing]
    return found


def open_actions(procedure: Procedure) -> list[Action]:
    """The reader's duties, then what it may do besides."""
    actor = procedure.context.actor
    if actor.mode is Mode.VIEW:
        return []
    actions = [duty.action for duty in duties(procedure) if duty.falls_to(actor)]
    if actor.role is Role.OPERATOR:
        moves = {Move.REFUSE: Action.REFUSE, Move.POSTPONE: Action.POSTPONE, Move.CANCEL: Action.CANCEL}
        if procedure.state is State.LISTED and procedure.bids():
            del moves[Move.POSTPONE]
        actions += [action for move, action in moves.items() if states.allows(procedure.state, move)]
    elif actor.role in (Role.TRADER, Role.CLIENT) and not procedure.is_interrupted:
        actions += (
            _initiators_options(procedure) if procedure.is_initiators else _outsiders_options(procedure)
        )
    if procedure.auction.purchase_id is not None and not procedure.is_interrupted:
        actions = [action for action in actions if action not in _FOR_THE_WHOLE_PURCHASE]
    return list(dict.fromkeys(actions))


def _initiators_options(procedure: Procedure) -> list[Action]:
    if procedure.state is State.DRAFT:
        return [Action.EDIT, Action.DISCARD]
    if procedure.context.actor.role is Role.TRADER and states.allows(procedure.state, Move.WITHDRAW):
        return [Action.WITHDRAW_REQUEST]
    return [Action.REPEAT] if procedure.state in REPEATABLE and repeat_of(procedure) is None else []


def _outsiders_options(procedure: Procedure) -> list[Action]:
    if (
        procedure.state not in BEFORE_BIDDING
        or procedure.context.actor.member_id == procedure.initiator.member.id
    ):
        return []
    if not procedure.takes_applications:
        return [Action.ASK]
    application = procedure.own_application()
    if application is None:
        return [Action.APPLY, Action.ASK]
    more = [Action.ADD_PAPERS] if application.standing is Standing.PENDING else []
    return [*more, Action.ASK, Action.WITHDRAW]


def list_tasks(context: Context, *, lot_by_lot: bool = True) -> list[TaskView]:
    """What waits for the reader, the most urgent first.

    Not `lot_by_lot`, it leaves out the lots that wait only for what is done for their purchase as a whole.
    """
    actor = context.actor
    actor.require(USERS)
    query = select(Auction).where(col(Auction.state).in_(MOVES)).order_by(col(Auction.id))
    if not lot_by_lot:
        asked = select(Question.id).where(Question.auction_id == Auction.id, col(Question.answer).is_(None))
        query = query.where(
            col(Auction.purchase_id).is_(None) | col(Auction.interrupted_at).is_not(None) | asked.exists()
        )
    auctions = context.session.exec(query if actor.is_staff else query.where(involves(actor))).all()
    tasks = [
        TaskView(
            p.auction.id,
            p.number,
            p.terms.lot,
            d.action,
            d.party.company.name if d.party else None,
            d.due_at,
            p.auction.purchase_id,
        )
        for p in (Procedure(context, auction) for auction in auctions)
        for d in duties(p)
        if d.falls_to(actor) and actor.mode is Mode.TRADE
    ]
    return sorted(tasks, key=lambda task: (task.due_at is None, task.due_at or context.now))
