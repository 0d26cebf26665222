"""An application is seen by the operator, and by whoever has its secret."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, select

from core.base.access import Role
from core.base.refusal import not_found
from core.base.subjects import number_of
from core.reference.context import Context
from core.reference.members.applications import (
    Ground,
    MembershipApplication,
    MembershipPaper,
    PaperKind,
    State,
)
from core.reference.members.companies import Details
from core.reference.members.tables import Admission, Business, Member, MemberKind
from core.store import files
from core.store.command import Secret
from core.store.files import Download
from core.store.paging import Page, PageQuery, page_of

_READERS = (Role.OPERATOR,)


class ApplicationView(Struct):
    id: int
    number: str
    at: datetime
    due_at: datetime
    state: State
    kind: MemberKind
    business: Business
    markets: list[str]
    depository_account: str
    details: Details
    contact: str
    admin_name: str
    login: str
    papers: dict[PaperKind, str]
    decided_at: datetime | None
    member: str | None
    admitted_to: list[str]
    ground: Ground | None
    reason: str | None


def list_applications(
    context: Context, browse: PageQuery, only_waiting: bool = False
) -> Page[ApplicationView]:
    context.actor.require(_READERS)
    query = select(MembershipApplication).where(
        browse.matches(MembershipApplication.name, MembershipApplication.tax_id)
    )
    query = query.where(MembershipApplication.state == State.WAITING) if only_waiting else query
    return page_of(context, MembershipApplication, query, browse, lambda row: application_view(context, row))


def show_application(context: Context, application_id: int) -> ApplicationView:
    context.actor.require(_READERS)
    return application_view(context, context.get(MembershipApplication, application_id))


def follow_application(context: Context, secret: Secret) -> ApplicationView:
    row = context.session.exec(
        select(MembershipApplication).where(MembershipApplication.digest == secret.digest)
    ).first()
    if row is None:
        raise not_found()
    return application_view(context, row)


def download_paper(context: Context, application_id: int, kind: PaperKind) -> Download:
    papers = _papers(context, show_application(context, application_id).id)
    return files.download(context, next(paper.file_id for paper in papers if paper.kind is kind))


def application_view(context: Context, row: MembershipApplication) -> ApplicationView:
    granted = select(Admission.market).where(
        Admission.member_id == row.member_id, Admission.admitted_at == row.decided_at
    )
    return ApplicationView(
        id=row.id,
        number=number_of(row.subject),
        at=row.at,
        due_at=row.due_at,
        state=row.state,
        kind=row.kind,
        business=row.business,
        markets=row.markets.split(),
        depository_account=row.depository_account,
        details=Details(**{name: getattr(row, name) for name in Details.__struct_fields__}),
        contact=row.contact,
        admin_name=row.admin_name,
        login=row.other_login or row.login,
        papers={
            paper.kind: files.name_and_size(context, paper.file_id)[0] for paper in _papers(context, row.id)
        },
        decided_at=row.decided_at,
        member=context.get(Member, row.member_id).code if row.member_id else None,
        admitted_to=sorted(context.session.exec(granted)),
        ground=row.ground,
        reason=row.reason,
    )


def _papers(context: Context, application_id: int) -> list[MembershipPaper]:
    query = select(MembershipPaper).where(MembershipPaper.application_id == application_id)
    return list(context.session.exec(query.order_by(col(MembershipPaper.id))))
