"""The exchange's rules and agreements, and issuers' terms and disclosures, in dated versions (PUB-9)."""

from collections.abc import Sequence
from datetime import date, datetime
from enum import StrEnum
from functools import partial

from msgspec import Struct
from sqlalchemy import func
from sqlalchemy.orm import aliased
from sqlmodel import col, select

from core.base import inputs
from core.base.access import MEMBER_STAFF, Role
from core.base.refusal import Refusal, forbidden, not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, users_in
from core.reference.members.parties import party_of
from core.reference.rulebook_versions import earliest_change
from core.reference.securities.admission import security_by_code
from core.reference.securities.tables import Security
from core.store import files
from core.store.columns import Sealed, big, instant, one_of, refers
from core.store.command import Command, Created
from core.store.files import Download, StoredFile, Upload
from core.store.paging import Page, PageQuery, page_of


class LegalKind(StrEnum):
    RULES = "rules"
    REGULATION = "regulation"
    MODEL_AGREEMENT = "model_agreement"
    SERVICE_AGREEMENT = "service_agreement"
    ISSUE_TERMS = "issue_terms"
    DISCLOSURE = "disclosure"


OF_ISSUERS = (LegalKind.ISSUE_TERMS, LegalKind.DISCLOSURE)


class LegalState(StrEnum):
    COMING = "coming"
    IN_FORCE = "in_force"
    REPLACED = "replaced"


class LegalDocument(Sealed, table=True):
    """One version."""

    __tablename__ = "legal_document"

    first_id: int = big(index=True)
    """Of the document's first version, which all its versions share."""
    kind: LegalKind = one_of(LegalKind)
    title: str
    market: str | None
    security_id: int | None = refers("security", index=True)
    published_at: datetime = instant()
    applies_from: date
    note: str


class LegalFile(Sealed, table=True):
    __tablename__ = "legal_file"

    document_id: int = refers("legal_document", index=True)
    file_id: int = refers("stored_file")


class LegalFileView(Struct):
    id: int
    name: str
    sha256: str


class LegalView(Struct):
    id: int
    number: str
    version: int
    kind: LegalKind
    title: str
    market: str | None
    security: str | None
    published_at: datetime
    applies_from: date
    state: LegalState
    note: str
    """What has changed."""
    files: list[LegalFileView]


class PublishLegalDocument(Command[Created]):
    """An issuer publishes for its own securities. `papers` are the text, in as many languages as it has."""

    caption = _("Publish a document")
    roles = (Role.OPERATOR, Role.ISSUER)

    kind: LegalKind
    title: str
    papers: list[Upload]
    applies_from: date | None = None
    """By default today."""
    market: str | None = None
    security: str | None = None

    def run(self, tx: Transaction) -> Created:
        if (self.kind in OF_ISSUERS) != bool(self.security):
            text = _("An issuer's terms or disclosure names its security, and no other document does.")
            raise Refusal("required", text, rule="PUB-9", field="security")
        row = LegalDocument(
            first_id=(tx.session.exec(select(func.max(LegalDocument.id))).one() or 0) + 1,
            kind=self.kind,
            title=inputs.line(self.title, "title"),
            market=tx.reference.in_force(self.market, tx.today).market if self.market else None,
            security_id=security_by_code(tx, self.security, "security").id if self.security else None,
            published_at=tx.now,
            applies_from=inputs.coming_day(self.applies_from or tx.today, "applies_from", tx.today),
            note="",
        )
        return _publish(
            tx, row, self.papers, _("A document is published. It applies from {day}.", day=row.applies_from)
        )


class ReviseLegalDocument(Command[Created]):
    """The exchange's own documents change on the notice that a rulebook does (GEN-8)."""

    caption = _("Publish a new version")
    roles = PublishLegalDocument.roles

    document_id: int
    papers: list[Upload]
    applies_from: date
    note: str

    def run(self, tx: Transaction) -> Created:
        last = _versions(tx, tx.get(LegalDocument, self.document_id))[-1]
        require_publisher(tx, last.security_id)
        if self.applies_from < (earliest := earliest_revision(tx, last.id)):
            text = _("A change published today can apply from {day} at the earliest.", day=earliest)
            raise Refusal("notice_too_short", text, rule="PUB-9", field="applies_from")
        row = LegalDocument(
            **last.model_dump(include={"first_id", "kind", "title", "market", "security_id"}),
            published_at=tx.now,
            applies_from=inputs.coming_day(self.applies_from, "applies_from", tx.today),
            note=inputs.paragraph(self.note, "note"),
        )
        return _publish(
            tx, row, self.papers, _("A new version of a document applies from {day}.", day=row.applies_from)
        )


def earliest_revision(context: Context, document_id: int) -> date:
    last = _versions(context, context.get(LegalDocument, document_id))[-1]
    opened = [one.market for one in context.reference.all_in_force(context.today)]
    notices = (earliest_change(context, market) for market in ([last.market] if last.market else opened))
    return max(last.applies_from, context.today if last.kind in OF_ISSUERS else min(notices))


def require_publisher(context: Context, security_id: int | None) -> None:
    context.actor.require(PublishLegalDocument.roles)
    issuer = party_of(context, context.get(Security, security_id).issuer_account_id) if security_id else None
    if context.actor.role is Role.ISSUER and not (issuer and issuer.is_own(context.actor)):
        raise forbidden(_("An issuer publishes only for its own securities."), rule="PUB-9")


def _publish(tx: Transaction, row: LegalDocument, papers: list[Upload], news: Text) -> Created:
    require_publisher(tx, row.security_id)
    if not papers:
        raise Refusal("required", _("Choose a file."), field="papers")
    files.check_count(len(papers), "papers")
    tx.add(row)
    for paper in papers:
        tx.append(LegalFile, document_id=row.id, file_id=files.store_file(tx, paper, "papers").id)
    roles = (Role.OPERATOR,) if row.security_id else (*MEMBER_STAFF, Role.REGULATOR)
    notify(
        tx, [user for role in roles for user in users_in(tx, role)], Subject.LEGAL.of(row.id), row.title, news
    )
    return Created(row.id)


def _versions(context: Context, row: LegalDocument) -> Sequence[LegalDocument]:
    query = select(LegalDocument).where(LegalDocument.first_id == row.first_id)
    return context.session.exec(query.order_by(col(LegalDocument.id))).all()


def legal_view(context: Context, row: LegalDocument) -> LegalView:
    versions = _versions(context, row)
    is_replaced = any(
        one.id > row.id and one.applies_from <= max(context.today, row.applies_from) for one in versions
    )
    standing = LegalState.COMING if row.applies_from > context.today else LegalState.IN_FORCE
    papers = (
        select(StoredFile.id, StoredFile.name, StoredFile.sha256)
        .join(LegalFile)
        .where(LegalFile.document_id == row.id)
    )
    return LegalView(
        id=row.id,
        number=number_of(Subject.LEGAL.of(row.id)),
        version=sum(one.id <= row.id for one in versions),
        kind=row.kind,
        title=row.title,
        market=row.market,
        security=context.get(Security, row.security_id).code if row.security_id else None,
        published_at=row.published_at,
        applies_from=row.applies_from,
        state=LegalState.REPLACED if is_replaced else standing,
        note=row.note,
        files=[LegalFileView(*one) for one in context.session.exec(papers.order_by(col(StoredFile.id)))],
    )


def list_legal_documents(
    context: Context, browse: PageQuery, security: str | None = None, of_issuers: bool = False
) -> Page[LegalView]:
    """Public: the versions that are in force or coming. By default the exchange's own."""
    later = aliased(LegalDocument)
    replacing = select(later.id).where(
        later.first_id == LegalDocument.first_id,
        later.id > LegalDocument.id,
        later.applies_from <= context.today,
    )
    query = (
        select(LegalDocument)
        .outerjoin(Security)
        .where(~replacing.exists(), browse.matches(LegalDocument.title, Security.code))
    )
    if security:
        query = query.where(LegalDocument.security_id == security_by_code(context, security).id)
    else:
        query = query.where(col(LegalDocument.security_id).is_not(None) == of_issuers)
    return page_of(context, LegalDocument, query, browse, partial(legal_view, context))


def legal_versions(context: Context, document_id: int) -> list[LegalView]:
    """Public: every version of the document that this is one of, newest first."""
    return [
        legal_view(context, one)
        for one in reversed(_versions(context, context.get(LegalDocument, document_id)))
    ]


def download_legal_file(context: Context, document_id: int, file_id: int) -> Download:
    own = legal_view(context, context.get(LegalDocument, document_id)).files
    if all(one.id != file_id for one in own):
        raise not_found()
    return files.download(context, file_id)


def model_in_force(context: Context, kind: LegalKind) -> int | None:
    applying = select(LegalDocument.id).where(
        LegalDocument.kind == kind, LegalDocument.applies_from <= context.today
    )
    return context.session.exec(applying.order_by(col(LegalDocument.id).desc()).limit(1)).first()
