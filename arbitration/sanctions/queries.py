"""A proceeding is seen by its member, the operator and the regulator. A sanction that stands is public."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, or_, select

from arbitration.sanctions.tables import MOVES, Decision, Kind, Proceeding, ProceedingStep, Sanction, State
from core.base.access import MEMBER_STAFF, Role
from core.base.money import MONEY
from core.base.refusal import not_found
from core.base.subjects import number_of, numbered
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.tables import Member
from core.store import files
from core.store.files import Download
from core.store.paging import Page, PageQuery, page_of

OVERSEERS = frozenset({Role.OPERATOR, Role.REGULATOR, Role.SYSTEM})
STATE_NAMES: dict[State, Text] = {
    State.NOTICE: _("Awaiting the member's answer"),
    State.DECIDING: _("Awaiting a decision"),
    State.DROPPED: _("The charge is dropped"),
    State.IMPOSED: _("Imposed, and open to appeal"),
    State.APPEALED: _("Under appeal"),
    State.FINAL: _("The sanction is final"),
    State.QUASHED: _("Quashed"),
}
_STANDING = (State.IMPOSED, State.APPEALED, State.FINAL)


class StepView(Struct):
    id: int
    at: datetime
    title: Text
    text: str
    paper: str | None


class DecisionView(Struct):
    id: int
    at: datetime
    quashes: bool
    report_due_at: datetime
    reported_at: datetime | None


class ProceedingView(Struct):
    id: int
    number: str
    member: str
    name: str
    market: str
    at: datetime
    charge: str
    state: State
    due_at: datetime | None
    sanction: Text | None
    imposed_by: int | None
    steps: list[StepView]
    decisions: list[DecisionView]


def visible_proceeding(context: Context, proceeding_id: int) -> Proceeding:
    row = context.get(Proceeding, proceeding_id)
    if not (context.actor.role in OVERSEERS or context.actor.stands_for(row.member_id, None)):
        raise not_found()
    return row


def sanction_in(context: Context, proceeding_id: int) -> Sanction | None:
    return context.session.exec(select(Sanction).where(Sanction.proceeding_id == proceeding_id)).first()


def describe(context: Context, row: Sanction) -> Text:
    if row.last_day is not None:
        is_bar = row.kind is Kind.BAR
        return (
            _("A bar until {day}", day=row.last_day)
            if is_bar
            else _("Suspension until {day}", day=row.last_day)
        )
    named = {
        Kind.WARNING: _("Warning"),
        Kind.BAR: _("A bar for good"),
        Kind.REMOVAL: _("Removal from the membership"),
    }
    return named.get(row.kind) or _(
        "A fine of {amount} {currency}",
        amount=MONEY.decimal(row.fine_minor or 0),
        currency=context.reference.currency,
    )


def sanctions_of(context: Context, member_id: int) -> list[Text]:
    query = (
        select(Sanction)
        .join(Proceeding)
        .where(Proceeding.member_id == member_id, col(Proceeding.state).in_(_STANDING))
    )
    rows = context.session.exec(query.order_by(col(Sanction.id).desc()))
    return [
        _(
            "{sanction} (imposed on {day})",
            sanction=describe(context, row),
            day=context.calendar.day_of(row.at),
        )
        for row in rows
    ]


def list_proceedings(context: Context, browse: PageQuery, only_open: bool = False) -> Page[ProceedingView]:
    """One is open while somebody has a step to take, or the regulator is yet to be told."""
    context.actor.require(OVERSEERS | MEMBER_STAFF)
    found = or_(
        browse.matches(Member.name, Member.code, Proceeding.charge),
        Proceeding.id == numbered("proceeding", browse.search),
    )
    query = select(Proceeding).join(Member, col(Member.id) == Proceeding.member_id).where(found)
    if context.actor.role not in OVERSEERS:
        query = query.where(Proceeding.member_id == context.actor.member_id)
    if only_open:
        unreported = select(Decision.proceeding_id).where(col(Decision.reported_at).is_(None))
        query = query.where(or_(col(Proceeding.state).in_(MOVES), col(Proceeding.id).in_(unreported)))
    return page_of(context, Proceeding, query, browse, lambda row: show_proceeding(context, row.id))


def show_proceeding(context: Context, proceeding_id: int) -> ProceedingView:
    row, rows = visible_proceeding(context, proceeding_id), context.session.exec
    member, sanction = context.get(Member, row.member_id), sanction_in(context, row.id)
    steps = rows(
        select(ProceedingStep).where(ProceedingStep.proceeding_id == row.id).order_by(col(ProceedingStep.id))
    ).all()
    decisions = rows(
        select(Decision).where(Decision.proceeding_id == row.id).order_by(col(Decision.id))
    ).all()
    return ProceedingView(
        id=row.id,
        number=number_of(row.subject),
        member=member.code,
        name=member.name,
        market=context.reference.versions[row.rulebook_id].market,
        at=row.at,
        charge=row.charge,
        state=row.state,
        due_at=row.due_at,
        sanction=describe(context, sanction) if sanction else None,
        imposed_by=sanction.user_id if sanction else None,
        steps=[
            StepView(
                one.id,
                one.at,
                one.title,
                one.text,
                files.name_and_size(context, one.file_id)[0] if one.file_id else None,
            )
            for one in steps
        ],
        decisions=[
            DecisionView(one.id, one.at, one.quashes, one.report_due_at, one.reported_at) for one in decisions
        ],
    )


def download_step_paper(context: Context, proceeding_id: int, step_id: int) -> Download:
    row, step = visible_proceeding(context, proceeding_id), context.get(ProceedingStep, step_id)
    if step.proceeding_id != row.id or step.file_id is None:
        raise not_found()
    return files.download(context, step.file_id)
