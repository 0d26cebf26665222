"""The signed documents that a reader has been issued; for staff, all."""

from datetime import datetime

from msgspec import Struct
from sqlalchemy import ColumnElement
from sqlmodel import col, or_, select

from core.base.access import ACCOUNT_USERS
from core.base.refusal import not_found
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account
from core.store import files
from core.store.files import Download
from core.store.paging import Page, PageQuery, page_of
from reporting.corrections.changes import DocumentChange, change_of
from reporting.documents import Document, DocumentKind
from reporting.issuing import issued


class DocumentView(Struct):
    id: int
    kind: DocumentKind
    number: str
    account: str | None
    issued_at: datetime
    change: DocumentChange | None = None
    """What has outdated it since."""


def list_documents(context: Context, browse: PageQuery) -> Page[DocumentView]:
    def view(row: Document) -> DocumentView:
        account = party_of(context, row.account_id).account.code if row.account_id else None
        return DocumentView(row.id, row.kind, row.number, account, row.issued_at, change_of(context, row))

    query = select(Document).where(_visible(context), browse.matches(Document.number))
    return page_of(context, Document, query, browse, view)


def download_document(context: Context, document_id: int) -> Download:
    visible, document = _visible(context), context.get(Document, document_id)
    if context.session.exec(select(Document.id).where(Document.id == document.id, visible)).first() is None:
        raise not_found()
    return files.download(context, document.file_id)


def change_of_issued(context: Context, number: str) -> DocumentChange | None:
    """For the public check, whose caller has shown the file itself."""
    document = issued(context, number)
    return change_of(context, document) if document else None


def _visible(context: Context) -> ColumnElement[bool]:
    context.actor.require(ACCOUNT_USERS)
    own = select(Account.id).where(visible_accounts(context.actor))
    if context.actor.is_staff:
        # An award is for those in its case (ARB-2), and a sanction for those in its proceeding.
        return col(Document.kind).not_in(
            (DocumentKind.AWARD, DocumentKind.SANCTION, DocumentKind.ADMISSION_DECISION)
        )
    return or_(col(Document.account_id).in_(own), col(Document.other_account_id).in_(own))
