"""A member's standing, for itself and for staff, and what the operator should look at."""

from datetime import date, datetime

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from arbitration.membership.obligations import LATE_PAYMENTS, late_payments, obligations_of
from arbitration.membership.registers import FORMER, Status, status_of
from arbitration.membership.tables import Cause, Change, MemberRequest, RequestState, StandingChange
from core.base.access import Role
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.companies import visible_member
from core.reference.members.restrictions import Restriction
from core.reference.members.tables import Admission, Business, Member


class AdmissionView(Struct):
    market: str
    business: Business
    depository_account: str
    admitted_at: datetime
    placements_only_until: date | None
    ended_at: datetime | None
    annulled: bool


class RequestView(Struct):
    id: int
    member: str
    name: str
    at: datetime
    change: Change
    reason: str
    due_at: datetime
    state: RequestState
    answer: str
    suspended_until: date | None = None


class ChangeView(Struct):
    at: datetime
    change: Change
    cause: Cause
    market: str
    reason: str
    restriction_id: int
    lifted_at: datetime | None


class StandingView(Struct):
    code: str
    name: str
    status: Status
    admissions: list[AdmissionView]
    changes: list[ChangeView]
    requests: list[RequestView]
    late_payments: int
    obligations: list[Text]


class Flags(Struct):
    members: int
    least_members: int
    late_payers: dict[str, str]
    """The names, by code, of members in good standing that were late twice."""
    requests: list[RequestView]


def show_standing(context: Context, code: str) -> StandingView:
    member, rows = visible_member(context, code), context.session.exec
    admissions = rows(
        select(Admission).where(Admission.member_id == member.id).order_by(col(Admission.id))
    ).all()
    changes = rows(
        select(StandingChange, Restriction)
        .join(Restriction)
        .where(StandingChange.member_id == member.id)
        .order_by(col(StandingChange.id))
    ).all()
    requests = rows(
        select(MemberRequest).where(MemberRequest.member_id == member.id).order_by(col(MemberRequest.id))
    ).all()
    return StandingView(
        code=member.code,
        name=member.name,
        status=status_of(context, member.id),
        admissions=[
            AdmissionView(*(getattr(one, name) for name in AdmissionView.__struct_fields__))
            for one in admissions
        ],
        changes=[
            ChangeView(one.at, one.change, one.cause, bar.market, bar.reason, bar.id, bar.lifted_at)
            for one, bar in changes
        ],
        requests=[_request_view(context, one) for one in requests],
        late_payments=late_payments(context).get(member.id, 0),
        obligations=obligations_of(context, member.id),
    )


def show_flags(context: Context) -> Flags:
    context.actor.require({Role.OPERATOR})
    late = [
        context.get(Member, member_id)
        for member_id, count in late_payments(context).items()
        if count >= LATE_PAYMENTS
    ]
    waiting = (
        select(MemberRequest)
        .where(MemberRequest.state == RequestState.WAITING)
        .order_by(col(MemberRequest.id))
    )
    return Flags(
        members=context.session.exec(select(func.count()).where(col(Member.id).not_in(FORMER))).one(),
        least_members=max(
            one.rules.membership.least_members for one in context.reference.all_in_force(context.today)
        ),
        late_payers={one.code: one.name for one in late if status_of(context, one.id) is Status.ACTIVE},
        requests=[_request_view(context, one) for one in context.session.exec(waiting).all()],
    )


def _request_view(context: Context, row: MemberRequest) -> RequestView:
    member = context.get(Member, row.member_id)
    return RequestView(
        row.id,
        member.code,
        member.name,
        row.at,
        row.change,
        row.reason,
        row.due_at,
        row.state,
        row.answer,
        row.suspended_until,
    )
