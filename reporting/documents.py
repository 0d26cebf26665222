"""Signed documents: stored once, never rendered again (DOC-5)."""

from collections.abc import Iterator
from datetime import datetime
from enum import StrEnum
from hashlib import sha256

from msgspec import Struct
from sqlmodel import Field, col, select

from core.reference.context import Context
from core.store.columns import Sealed, instant, one_of, refers
from core.store.files import StoredFile
from reporting.signing.verify import check_pdf


class DocumentKind(StrEnum):
    DEAL_REPORT = "deal_report"
    DEAL_SHEET = "deal_sheet"
    INVOICE = "invoice"
    ACCOUNT_STATEMENT = "account_statement"
    SESSION_SUMMARY = "session_summary"
    SESSION_REGISTER = "session_register"
    EXTRACT = "extract"
    PROTOCOL = "protocol"
    ADMISSION_PROTOCOL = "admission_protocol"
    BID_REPORT = "bid_report"
    CONTRACT = "contract"
    CONTRACT_DUPLICATE = "contract_duplicate"
    CERTIFICATE = "certificate"
    SECURITIES_CONTRACT = "securities_contract"
    NET_STATEMENT = "net_statement"
    ADMISSION_DECISION = "admission_decision"
    AWARD = "award"
    SANCTION = "sanction"
    HOLDERS_LIST = "holders_list"
    REGISTER_STATEMENT = "register_statement"
    RESULTS = "results"
    REGULATOR_REPORT = "regulator_report"
    ANNULMENT_NOTICE = "annulment_notice"
    SERVICE_AGREEMENT = "service_agreement"


class Document(Sealed, table=True):
    __tablename__ = "document"

    kind: DocumentKind = one_of(DocumentKind)
    number: str = Field(unique=True)
    subject: str
    account_id: int | None = refers("account", index=True)
    other_account_id: int | None = refers("account", index=True)
    """Whom it is for: one account, a deal's two, or none."""
    file_id: int = refers("stored_file", index=True)
    issued_at: datetime = instant()


class IssuedDocument(Struct):
    kind: DocumentKind
    number: str
    issued_at: datetime


def find_issued(context: Context, pdf: bytes) -> IssuedDocument | None:
    """Public: the document that is exactly these bytes. Who holds the file knows all that this tells."""
    query = select(Document).join(StoredFile, col(StoredFile.id) == Document.file_id)
    found = context.session.exec(query.where(StoredFile.sha256 == sha256(pdf).hexdigest())).first()
    return IssuedDocument(found.kind, found.number, found.issued_at) if found else None


def audit_documents(context: Context, trusted_pem: bytes) -> Iterator[str]:
    query = select(Document.number, StoredFile.content).join(
        StoredFile, col(StoredFile.id) == Document.file_id
    )
    for number, pdf in context.session.exec(query.execution_options(yield_per=20)):
        if not check_pdf(pdf, trusted_pem, on_record=True).passed:
            yield f"document: the signature of {number} does not hold"
