"""Applications and files, and who may read them (PRO-5)."""

from datetime import datetime

from msgspec import Struct

from auctions.procurement.applications import papers_of
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.states import RUNNING
from auctions.procurement.tables import Application, AttachmentKind, DepositState, RefusalGround, Standing
from core.base.access import Role
from core.base.refusal import not_found
from core.reference.context import Context
from core.store import files
from core.store.files import Download


class FileView(Struct):
    id: int
    name: str
    size: int
    kind: AttachmentKind = AttachmentKind.OTHER


class ApplicationView(Struct):
    id: int
    own: bool
    name: str
    tax_id: str
    broker: str
    applied_at: datetime
    standing: Standing
    ground: RefusalGround | None
    reason: str
    bidder: str | None
    deposit: DepositState | None
    note: str
    papers: list[FileView]
    is_whole: bool = True
    """False for a broker, if its client has filed the application itself."""


def attachments(procedure: Procedure) -> list[FileView]:
    """As public as the request."""
    context = procedure.context
    return [
        FileView(a.file_id, *files.name_and_size(context, a.file_id), a.kind) for a in procedure.attachments()
    ]


def visible_applications(procedure: Procedure) -> list[ApplicationView]:
    actor = procedure.context.actor
    sees_all = actor.is_staff or procedure.is_initiators
    visible = (row for row in procedure.applications() if sees_all or procedure.party(row).is_own(actor))
    return [_view(procedure, row, sees_all or actor.role is Role.CLIENT) for row in visible]


def _view(procedure: Procedure, row: Application, whole: bool) -> ApplicationView:
    """The applicant's broker follows the decision, but reads only what it filed itself."""
    context, party = procedure.context, procedure.party(row)
    fates = [deposit.fate for deposit in procedure.deposits() if deposit.account_id == row.account_id]
    # A deposit that was released before the end backed an earlier, withdrawn application.
    owes = procedure.state in RUNNING and procedure.owes_deposit(row)
    papers = [paper for paper in papers_of(context, row) if whole or paper.by_broker]
    return ApplicationView(
        id=row.id,
        own=party.is_own(context.actor),
        name=party.company.name,
        tax_id=party.company.tax_id,
        broker=party.member.name,
        applied_at=row.applied_at,
        standing=row.standing,
        ground=row.ground,
        reason=row.reason,
        bidder=row.bidder,
        deposit=fates[-1] if fates and not owes and row.standing is Standing.ADMITTED else None,
        note=row.note if whole or row.by_broker else "",
        papers=[FileView(paper.file_id, *files.name_and_size(context, paper.file_id)) for paper in papers],
        is_whole=whole or row.by_broker,
    )


def download_file(context: Context, auction_id: int, file_id: int) -> Download:
    """A file can be fetched by exactly those to whom it is listed."""
    procedure = procedure_of(context, auction_id)
    listed = attachments(procedure) + [
        paper for view in visible_applications(procedure) for paper in view.papers
    ]
    if all(file.id != file_id for file in listed):
        raise not_found()
    return files.download(context, file_id)
