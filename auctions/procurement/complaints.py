"""A supplier's complaint holds its lot before the next step that cannot be undone (TND-8)."""

from dataclasses import replace
from datetime import datetime

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.procurement import decisions
from auctions.procurement.applications import PARTICIPANTS, outside_party
from auctions.procurement.deposits import take_if_ordered
from auctions.procurement.moves import make_move, reschedule, set_timetable, tell, tell_all
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.states import BEFORE_BIDDING, ENDING_NAMES, Ending, Move, State, has_ended
from auctions.procurement.tables import Application, Auction, Complaint, ComplaintKind, Standing, Step
from core.base import inputs
from core.base.access import Role
from core.base.ids import NO_ID
from core.base.refusal import conflict, forbidden
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, users_in
from core.reference.members.parties import own_rows, party_of
from core.reference.members.tables import Account
from core.store.command import Command, Created

DECIDERS = (Role.OPERATOR, Role.REGISTRAR)
MOST_COMPLAINTS = 3
"""From one account about one lot."""
KIND_NAMES = {
    ComplaintKind.TERMS: _("About the terms"),
    ComplaintKind.REFUSAL: _("About the refusal of an application"),
    ComplaintKind.RESULT: _("About the result"),
}


class ComplaintChanged(Struct):
    """An event."""

    auction_id: int


class ComplaintView(Struct):
    id: int
    auction_id: int
    kind: ComplaintKind
    by: str | None
    """For the exchange and the complainant, until the auction's names are public."""
    text: str
    filed_at: datetime
    due_at: datetime
    upheld: bool | None
    reasons: str | None
    decided_at: datetime | None


def _applications_of(procedure: Procedure, account_id: int) -> list[Application]:
    return [one for one in procedure.applications() if one.account_id == account_id]


def open_kinds(procedure: Procedure, account_id: int | None) -> list[ComplaintKind]:
    """What this account can complain about now."""
    if not procedure.is_public or has_ended(procedure.state):
        return []
    own, now, times = (
        _applications_of(procedure, account_id or NO_ID),
        procedure.context.now,
        procedure.timetable,
    )
    is_before = procedure.state in BEFORE_BIDDING
    possible = {
        ComplaintKind.TERMS: is_before and now < times.list_due_at,
        ComplaintKind.REFUSAL: is_before
        and now < times.opens_at
        and bool(own)
        and own[-1].standing is Standing.REFUSED,
        ComplaintKind.RESULT: procedure.state is State.REVIEW
        and now < times.review_ends_at
        and any(one.bidder for one in own),
    }
    return [kind for kind, is_open in possible.items() if is_open]


def kinds_open_to_the_reader(context: Context, auction_id: int) -> list[ComplaintKind]:
    procedure, actor = procedure_of(context, auction_id), context.actor
    if actor.role not in PARTICIPANTS or actor.member_id == procedure.initiator.member.id:
        return []
    own = (
        select(Application.account_id)
        .join(Account)
        .where(Application.auction_id == auction_id, own_rows(actor, Account.member_id, Account.client_id))
    )
    return open_kinds(procedure, context.session.exec(own.order_by(col(Application.id).desc())).first())


class Complain(Command[Created]):
    caption = _("Complain")
    roles = PARTICIPANTS

    auction_id: int
    kind: ComplaintKind
    text: str
    account: str | None = None

    def run(self, tx: Transaction) -> Created:
        procedure = procedure_of(tx, self.auction_id)
        account_id = outside_party(procedure, self.account).account.id
        if self.kind not in open_kinds(procedure, account_id):
            raise conflict(
                "no_complaint_now",
                _("A complaint of this kind cannot be made now."),
                rule="TND-8",
                field="kind",
            )
        earlier = select(func.count()).where(
            Complaint.auction_id == self.auction_id, Complaint.account_id == account_id
        )
        if tx.session.exec(earlier).one() >= MOST_COMPLAINTS:
            raise conflict(
                "too_many_complaints",
                _("An account can complain about a lot at most {most} times.", most=MOST_COMPLAINTS),
                rule="TND-8",
            )
        due_at = tx.calendar.end_of(
            tx.calendar.add_working_days(tx.today, procedure.rules.complaint_working_days)
        )
        text = inputs.paragraph(self.text, "text")
        row = tx.add(
            Complaint(
                auction_id=self.auction_id,
                account_id=account_id,
                kind=self.kind,
                text=text,
                filed_at=tx.now,
                due_at=due_at,
            )
        )
        procedure.auction.open_complaints += 1
        news = _(
            "A complaint has been made. The lot waits for the exchange's decision, "
            "which is due before {moment}.",
            moment=due_at,
        )
        tell_all(tx, procedure, news)
        notify(
            tx,
            [user for role in DECIDERS for user in users_in(tx, role)],
            procedure.subject,
            procedure.terms.lot,
            news,
        )
        tx.emit(ComplaintChanged(self.auction_id))
        return Created(row.id)


def announcer_of(context: Context, auction_id: int) -> int | None:
    return context.session.exec(
        select(Step.user_id).where(Step.auction_id == auction_id, Step.move == Move.ANNOUNCE)
    ).first()


class DecideComplaint(Command[None]):
    """Upheld, a complaint about a refusal admits the applicant, and any other cancels the lot."""

    caption = _("Decide on the complaint")
    roles = DECIDERS

    complaint_id: int
    upheld: bool
    reasons: str

    def run(self, tx: Transaction) -> None:
        row = tx.get(Complaint, self.complaint_id)
        procedure = procedure_of(tx, row.auction_id)
        if row.decided_at is not None:
            raise conflict("already_decided", _("This complaint has been decided."), rule="TND-8")
        if tx.user_id == announcer_of(tx, row.auction_id):
            raise forbidden(
                _("A complaint is decided by somebody other than the officer who announced."),
                code="same_person",
                rule="TND-8",
            )
        row.upheld, row.reasons = self.upheld, inputs.paragraph(self.reasons, "reasons")
        row.decided_at, row.decided_by = tx.now, tx.user_id
        procedure.auction.open_complaints -= 1
        upheld, dismissed = (
            _("The complaint is upheld: {reasons}", reasons=row.reasons),
            _("The complaint is dismissed: {reasons}", reasons=row.reasons),
        )
        taking_part = {one.account_id for one in procedure.live_applications()}
        tell(
            tx,
            procedure,
            [party_of(tx, row.account_id)] * (row.account_id not in taking_part),
            upheld if self.upheld else dismissed,
        )
        tell_all(tx, procedure, upheld if self.upheld else dismissed)
        if not has_ended(procedure.state):
            _give_effect(tx, procedure, row)
        tx.emit(ComplaintChanged(row.auction_id))


def _give_effect(tx: Transaction, procedure: Procedure, row: Complaint) -> None:
    if row.upheld and row.kind is not ComplaintKind.REFUSAL:
        procedure.auction.ending = Ending.COMPLAINT
        tell_all(
            tx, procedure, _("The auction is cancelled. {reason}.", reason=ENDING_NAMES[Ending.COMPLAINT])
        )
        make_move(tx, procedure, Move.CANCEL, row.reasons or "")
        return
    needs_time = (
        bool(row.upheld) and _admit(tx, procedure, row.account_id) and bool(procedure.terms.deposit_minor)
    )
    if procedure.is_interrupted:
        return
    times, ends_at = procedure.timetable, procedure.runs_out_at(procedure.state)
    was_held = not procedure.auction.open_complaints and ends_at is not None and ends_at <= tx.now
    if procedure.state is State.REVIEW and was_held:
        set_timetable(
            tx,
            procedure,
            replace(
                times,
                review_ends_at=tx.now,
                acceptance_ends_at=times.acceptance_ends_at + (tx.now - times.review_ends_at),
            ),
        )
        make_move(tx, procedure, Move.DELAY)
    elif procedure.state in BEFORE_BIDDING and (
        was_held or (needs_time and tx.calendar.end_of(tx.today) >= times.deposits_due_at)
    ):
        # A whole working day is left for a deposit.
        day = max(decisions.earliest_new_day(procedure), tx.calendar.add_working_days(tx.today, 2))
        decisions.schedule(tx, procedure, day, times.opens_at.astimezone(tx.calendar.zone).time())
        tell_all(
            tx,
            procedure,
            _("The auction is postponed. Bidding opens on {moment}.", moment=procedure.timetable.opens_at),
        )
        make_move(tx, procedure, Move.DELAY)
    else:
        reschedule(tx, procedure)


def _admit(tx: Transaction, procedure: Procedure, account_id: int) -> bool:
    """False if it has applied anew meanwhile, or its broker has brought another client (PRO-6)."""
    application, live = _applications_of(procedure, account_id)[-1], procedure.live_applications()
    party = procedure.party(application)
    if any(
        other.member.id == party.member.id or other.is_same_company(party)
        for other in map(procedure.party, live)
    ):
        return False
    application.standing, application.ground, application.reason = Standing.ADMITTED, None, ""
    if procedure.state is State.LISTED:
        application.bidder = f"B{len(live) + 1}"
    take_if_ordered(tx, procedure, application)
    return True


def complaints_of(context: Context, auction_id: int) -> list[ComplaintView]:
    """As public as the auction."""
    procedure = procedure_of(context, auction_id)
    rows = context.session.exec(
        select(Complaint).where(Complaint.auction_id == auction_id).order_by(col(Complaint.id))
    )
    return [_view(procedure, row) for row in rows]


def show_complaint(context: Context, complaint_id: int) -> ComplaintView:
    row = context.get(Complaint, complaint_id)
    return _view(procedure_of(context, row.auction_id), row)


def complaints_to_decide(context: Context) -> list[ComplaintView]:
    context.actor.require(DECIDERS)
    waiting = (
        select(Complaint, Auction)
        .join(Auction)
        .where(col(Complaint.decided_at).is_(None))
        .order_by(col(Complaint.id))
    )
    found = context.session.exec(waiting).all()
    return [
        _view(Procedure(context, auction), row)
        for row, auction in found
        if announcer_of(context, auction.id) != context.actor.user_id
    ]


def _view(procedure: Procedure, row: Complaint) -> ComplaintView:
    party, actor = party_of(procedure.context, row.account_id), procedure.context.actor
    is_named = actor.is_staff or party.is_own(actor) or procedure.names_are_public
    by = party.company.name if is_named else None
    return ComplaintView(
        row.id,
        row.auction_id,
        row.kind,
        by,
        row.text,
        row.filed_at,
        row.due_at,
        row.upheld,
        row.reasons,
        row.decided_at,
    )
