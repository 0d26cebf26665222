"""Suspension and exit. The system flags a ground, and a person decides (MEM-5, MEM-6)."""

from datetime import date, timedelta

from sqlmodel import col, select

from arbitration.membership.obligations import LATE_PAYMENTS, late_payments, obligations_of
from arbitration.membership.tables import Cause, Change, MemberRequest, RequestState, StandingChange
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.days import DayEnded
from core.reference.members.admissions import standing_admissions
from core.reference.members.notices import notify, operators, staff_of
from core.reference.members.restrictions import RestrictionKind
from core.reference.members.standing import (
    AnnulUncured,
    LiftOnTime,
    current_member,
    end_membership,
    is_barred,
    suspend,
)
from core.reference.members.tables import Member
from core.reference.rulebooks.names import EVERY_MARKET
from core.store.command import Command, Created
from core.store.deadlines import set_deadline

CAUSES = {
    Change.SUSPENSION: (Cause.LICENCE, Cause.LATE_PAYMENT, Cause.BREACH),
    Change.EXIT: (Cause.LATE_PAYMENT, Cause.LIQUIDATION),
}
"""On which the operator may act without the member's request."""
OPEN_REQUESTS = (RequestState.WAITING, RequestState.GRANTED)


class SuspendMember(Command[None]):
    """Until the operator lifts it. Without a market, from all."""

    caption = _("Suspend the member")
    roles = (Role.OPERATOR,)

    member: str
    cause: Cause
    reason: str
    market: str | None = None

    def run(self, tx: Transaction) -> None:
        member, reason = current_member(tx, self.member), inputs.line(self.reason, "reason")
        _check_cause(tx, member, Change.SUSPENSION, self.cause)
        markets = [
            one.market for one in standing_admissions(tx, member.id) if self.market in (None, one.market)
        ]
        if self.market is not None and not markets:
            raise conflict(
                "not_admitted", _("The member is not admitted to this market."), rule="MEM-4", field="market"
            )
        restriction_id = _change(
            tx, member, Change.SUSPENSION, self.cause, reason, self.market or EVERY_MARKET
        )
        for market in markets if self.cause is Cause.BREACH else ():
            if days := tx.reference.in_force(market, tx.today).rules.membership.cure_days:
                due_at = tx.calendar.end_of(tx.today + timedelta(days=days))
                set_deadline(
                    tx,
                    Subject.CURE.of(f"{restriction_id}/{market}"),
                    due_at,
                    AnnulUncured(restriction_id, market),
                )
                _tell(
                    tx,
                    member,
                    _("Unless the breach is cured before {moment}, an admission is annulled.", moment=due_at),
                )


class EndMembership(Command[None]):
    caption = _("End the membership")
    roles = (Role.OPERATOR,)

    member: str
    cause: Cause
    reason: str

    def run(self, tx: Transaction) -> None:
        member = current_member(tx, self.member)
        _check_cause(tx, member, Change.EXIT, self.cause)
        _change(tx, member, Change.EXIT, self.cause, inputs.line(self.reason, "reason"))


class RequestChange(Command[Created]):
    caption = _("Ask to be suspended or to leave")
    roles = (Role.MEMBER_ADMIN,)

    member: str
    change: Change
    reason: str
    suspended_until: date | None = None
    """The last day of a suspension (MEM-10). Without it, it lasts until the operator lifts it."""

    def run(self, tx: Transaction) -> Created:
        member = current_member(tx, self.member)
        if self.suspended_until and self.change is Change.EXIT:
            text = _("Only a suspension has an end date.")
            raise Refusal("not_a_suspension", text, rule="MEM-10", field="suspended_until")
        if tx.session.exec(
            select(MemberRequest.id).where(
                MemberRequest.member_id == member.id, col(MemberRequest.state).in_(OPEN_REQUESTS)
            )
        ).first():
            raise conflict("already_asked", _("An earlier request is still open."), rule="MEM-5")
        days = min(
            version.rules.membership.request_working_days for version in tx.reference.all_in_force(tx.today)
        )
        due_at = tx.calendar.end_of(tx.calendar.add_working_days(tx.today, days))
        row = MemberRequest(
            member_id=member.id,
            at=tx.now,
            change=self.change,
            reason=inputs.line(self.reason, "reason"),
            due_at=due_at,
            state=RequestState.WAITING,
            suspended_until=self.suspended_until
            and inputs.coming_day(self.suspended_until, "suspended_until", tx.today),
        )
        notify(
            tx,
            operators(tx),
            Subject.MEMBER.of(member.code),
            member.name,
            _("Answer the member's request before {moment}.", moment=due_at),
        )
        return Created(tx.add(row).id)


class AnswerRequest(Command[RequestState]):
    caption = _("Answer the request")
    roles = (Role.OPERATOR,)

    request_id: int
    granted: bool
    answer: str = ""

    def run(self, tx: Transaction) -> RequestState:
        row = tx.get(MemberRequest, self.request_id)
        if row.state not in (OPEN_REQUESTS if not self.granted else (RequestState.WAITING,)):
            raise conflict("already_decided", _("This has been decided."), rule="MEM-5")
        row.answer = inputs.line(self.answer, "answer", optional=self.granted)
        row.state = RequestState.GRANTED if self.granted else RequestState.REFUSED
        granted = _("The request is granted. It takes effect once the member owes nothing.")
        _tell(
            tx,
            tx.get(Member, row.member_id),
            granted if self.granted else _("The request is refused: {reason}", reason=row.answer),
        )
        _fulfil_granted(tx)
        return row.state


def fulfil_granted_applications(tx: Transaction, _event: DayEnded) -> None:
    _fulfil_granted(tx)


def _fulfil_granted(tx: Transaction) -> None:
    for row in tx.session.exec(
        select(MemberRequest)
        .where(MemberRequest.state == RequestState.GRANTED)
        .order_by(col(MemberRequest.id))
    ).all():
        member, until = tx.get(Member, row.member_id), row.suspended_until
        if until is not None and until < tx.today:
            row.state = RequestState.LAPSED
            _tell(tx, member, _("The suspension that you asked for ran out before it could begin."))
        elif not obligations_of(tx, row.member_id):
            row.state = RequestState.DONE
            if not is_barred(tx, row.member_id, RestrictionKind.ENDED):
                restriction_id = _change(tx, member, row.change, Cause.OWN_REQUEST, row.reason)
                if until is not None:
                    subject = Subject.RESTRICTION.of(restriction_id)
                    set_deadline(tx, subject, tx.calendar.end_of(until), LiftOnTime(restriction_id))


def _check_cause(tx: Transaction, member: Member, change: Change, cause: Cause) -> None:
    if cause not in CAUSES[change]:
        raise Refusal(
            "no_such_ground", _("The rules give no such ground for this."), rule="MEM-5", field="cause"
        )
    if cause is Cause.LATE_PAYMENT and late_payments(tx).get(member.id, 0) < LATE_PAYMENTS:
        raise conflict(
            "not_repeated", _("The member has not been late with two payments."), rule="MEM-5", field="cause"
        )


def _change(
    tx: Transaction, member: Member, change: Change, cause: Cause, reason: str, market: str = EVERY_MARKET
) -> int:
    restriction_id = (
        end_membership(tx, member, reason) if change is Change.EXIT else suspend(tx, member, market, reason)
    )
    tx.add(
        StandingChange(
            member_id=member.id, at=tx.now, change=change, cause=cause, restriction_id=restriction_id
        )
    )
    return restriction_id


def _tell(tx: Transaction, member: Member, text: Text) -> None:
    notify(tx, staff_of(tx, member.id), Subject.MEMBER.of(member.code), member.name, text)
