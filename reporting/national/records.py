"""The national signatures that a document has, for those who print it or depend on it."""

from collections.abc import Sequence

from sqlmodel import col, select

from core.base.text import _
from core.reference.context import Context
from core.reference.rulebooks.signatures import SignableKind
from core.store.files import StoredFile
from reporting.national.tables import CheckState, NationalSignature
from reporting.printing.blocks import Block, Column, Section, Table

_COLUMNS = (
    Column(_("Name"), 26),
    Column(_("Tax number"), 16),
    Column(_("Date and time"), 14),
    Column(_("SHA-256 of the signature's file"), 44),
)


def signatures_on(context: Context, kind: SignableKind, record_id: int) -> Sequence[NationalSignature]:
    """In every state, oldest first."""
    query = select(NationalSignature).where(
        NationalSignature.kind == kind, NationalSignature.record_id == record_id
    )
    return context.session.exec(query.order_by(col(NationalSignature.id))).all()


def valid_signatures(context: Context, kind: SignableKind, record_id: int) -> list[NationalSignature]:
    return [one for one in signatures_on(context, kind, record_id) if one.state is CheckState.VALID]


def digest_of(context: Context, signature: NationalSignature) -> str:
    return context.session.exec(select(StoredFile.sha256).where(StoredFile.id == signature.cms_file_id)).one()


def signature_blocks(context: Context, kind: SignableKind, record_id: int) -> list[Block]:
    """Printed in a document, so that the exchange's signature binds them and their times."""
    rows = [
        (one.name, f"{one.tax_id}\n{one.company_tax_id}".strip(), one.at, digest_of(context, one))
        for one in valid_signatures(context, kind, record_id)
    ]
    return [Section(_("Signatures with national keys")), Table(_COLUMNS, rows)] if rows else []
