"""Forming the panel, challenging it, and its hearing."""

from collections.abc import Sequence
from datetime import date, time

from sqlmodel import col, select

from arbitration.disputes.arbitrators import candidates, is_tied, list_arbitrators
from arbitration.disputes.case import PARTY_ROLES, Case, case_for
from arbitration.disputes.lifecycle import LONGEST_TEXT, Moved, enter, record
from arbitration.disputes.states import UNDECIDED, Move, State
from arbitration.disputes.tables import Dispute, Seat, Tie
from clearing.deals import Side
from core.base import inputs
from core.base.access import Role
from core.base.identifiers import checked_tax_id
from core.base.inputs import lookup_code
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.days import DayEnded
from core.reference.members.notices import users_in
from core.reference.members.tables import User
from core.store.command import Command
from core.store.files import Upload


class AppointPanel(Command[Moved]):
    """It fills all the empty seats."""

    caption = _("Appoint the panel")
    roles = (Role.SECRETARY,)
    confidential = True

    case_id: int
    arbitrators: list[int]

    def run(self, tx: Transaction) -> Moved:
        case, chosen = case_for(tx, self.case_id, Move.APPOINT), sorted(set(self.arbitrators))
        if len(chosen) != (empty := case.row.panel_size - len(case.seats)):
            raise Refusal(
                "bad_panel", _("Seats to fill: {count}.", count=empty), rule="ARB-2", field="arbitrators"
            )
        names = {one.id: one.name for one in candidates(case)}
        if not names.keys() >= set(chosen):
            text = _(
                "An arbitrator must be on the list, have no tie to a party, and not have sat in this case."
            )
            raise conflict("cannot_sit", text, rule="ARB-2", field="arbitrators")
        case.all_seats.extend(tx.add(Seat(dispute_id=case.row.id, user_id=user_id)) for user_id in chosen)
        enter(tx, case, State.CHALLENGE)
        return record(
            tx, case, Move.APPOINT, _("The panel is appointed."), ", ".join(names[one] for one in chosen)
        )


class HandOverCase(Command[Moved]):
    """The sender no longer sees the case."""

    caption = _("Hand the case over")
    roles = (Role.SECRETARY,)
    confidential = True

    case_id: int
    secretary: int

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.HAND_OVER)
        if self.secretary == tx.user_id or self.secretary not in users_in(tx, Role.SECRETARY):
            raise not_found(field="secretary")
        name = tx.get(User, self.secretary).name
        return record(
            tx, case, Move.HAND_OVER, _("The case has a new secretary."), name, about_id=self.secretary
        )


class AcceptPanel(Command[Moved]):
    caption = _("Accept the panel")
    roles = PARTY_ROLES
    confidential = True

    case_id: int

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.ACCEPT_PANEL)
        record(tx, case, Move.ACCEPT_PANEL, _("A side accepts the panel."))
        return _go_on(tx, case)


class ChallengeArbitrator(Command[Moved]):
    caption = _("Challenge an arbitrator")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    arbitrator: int
    text: str
    papers: Sequence[Upload] = ()

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.CHALLENGE)
        if (seat := next((one for one in case.seats if one.user_id == self.arbitrator), None)) is None:
            raise not_found(field="arbitrator")
        title = _("{name} is challenged.", name=tx.get(User, seat.user_id).name)
        return record(
            tx, case, Move.CHALLENGE, title, inputs.paragraph(self.text, "text"), self.papers, seat.id
        )


class DecideChallenge(Command[Moved]):
    caption = _("Decide on the challenge")
    roles = (Role.SECRETARY,)
    confidential = True

    case_id: int
    challenge_id: int
    upheld: bool
    text: str

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.DECIDE_CHALLENGE)
        if (
            challenge := next((one for one in case.open_challenges if one.id == self.challenge_id), None)
        ) is None:
            raise not_found(field="challenge_id")
        if self.upheld:
            _unseat(tx, case, next(seat for seat in case.seats if seat.id == challenge.about_id))
        title = _("The challenge is upheld.") if self.upheld else _("The challenge is dismissed.")
        record(
            tx, case, Move.DECIDE_CHALLENGE, title, inputs.paragraph(self.text, "text"), about_id=challenge.id
        )
        return _go_on(tx, case)


def _go_on(tx: Transaction, case: Case) -> Moved:
    row = case.row
    is_over = case.accepted_by >= set(Side) or (row.due_at is not None and row.due_at <= tx.now)
    if row.state is State.CHALLENGE and is_over and not case.open_challenges:
        enter(tx, case, State.HEARING)
        record(tx, case, None, _("The panel is formed."))
    return Moved(row.id, row.state)


def _unseat(tx: Transaction, case: Case, seat: Seat) -> Text:
    """The case is heard again before the new panel."""
    seat.left_at, case.row.hearing_at = tx.now, None
    enter(tx, case, State.PANEL)
    return _("{name} leaves the panel.", name=tx.get(User, seat.user_id).name)


class StepDown(Command[Moved]):
    caption = _("Step down from the panel")
    roles = (Role.ARBITRATOR,)
    confidential = True

    case_id: int
    text: str

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.STEP_DOWN)
        title = _unseat(tx, case, next(seat for seat in case.seats if seat.user_id == tx.user_id))
        return record(tx, case, Move.STEP_DOWN, title, inputs.paragraph(self.text, "text"))


class DeclareTie(Command[None]):
    """It takes the arbitrator off any panel in an undecided case of that company."""

    caption = _("Declare a tie")
    roles = (Role.ARBITRATOR,)
    confidential = True

    tax_id: str
    note: str
    country: str | None = None

    def run(self, tx: Transaction) -> None:
        country = lookup_code(self.country or tx.reference.profile.country)[:2]
        tx.add(
            Tie(
                user_id=tx.user_id,
                at=tx.now,
                country=country,
                tax_id=checked_tax_id(country, self.tax_id),
                note=inputs.line(self.note, "note"),
            )
        )
        _review_seats(tx)


def review_seats(tx: Transaction, _event: DayEnded) -> None:
    _review_seats(tx)


def _review_seats(tx: Transaction) -> None:
    """An arbitrator whose authority has ended would hold a case up for ever."""
    sitting = select(Dispute).where(
        col(Dispute.state).in_(UNDECIDED), col(Dispute.id).in_(select(Seat.dispute_id))
    )
    for case in [Case(tx, row) for row in tx.session.exec(sitting.order_by(col(Dispute.id))).all()]:
        listed = {one.id for one in list_arbitrators(tx)}
        for seat in case.seats:
            if seat.user_id not in listed or is_tied(case, seat.user_id):
                record(tx, case, None, _unseat(tx, case, seat))


class CallHearing(Command[Moved]):
    """Called again, it is moved."""

    caption = _("Call the hearing")
    roles = (Role.SECRETARY,)
    confidential = True

    case_id: int
    day: date
    starts: time
    place: str

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.CALL_HEARING)
        at = tx.calendar.moment(
            inputs.coming_day(self.day, "day", tx.today), self.starts.replace(tzinfo=None)
        )
        if at <= tx.now:
            raise Refusal("in_the_past", _("This time has passed."), rule="ARB-2", field="starts")
        case.row.hearing_at = at
        return record(
            tx,
            case,
            Move.CALL_HEARING,
            _("The hearing is on {moment}.", moment=at),
            inputs.line(self.place, "place"),
        )


class RecordHearing(Command[Moved]):
    caption = _("Record the hearing")
    roles = (Role.SECRETARY, Role.ARBITRATOR)
    confidential = True

    case_id: int
    text: str
    papers: Sequence[Upload] = ()

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.RECORD_HEARING)
        minutes = inputs.paragraph(self.text, "text", longest=LONGEST_TEXT)
        enter(tx, case, State.DELIBERATION)
        return record(tx, case, Move.RECORD_HEARING, _("The hearing has been held."), minutes, self.papers)
