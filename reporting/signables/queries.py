"""How the signing of a thing stands, and its files."""

from datetime import datetime
from hashlib import sha256

from msgspec import Struct
from sqlmodel import col, select

from clearing.deals import Side
from core.base.access import Mode, Role
from core.base.refusal import Refusal
from core.base.text import Text
from core.reference.context import Context
from core.reference.rulebooks.signatures import SignableKind
from core.store import files
from core.store.files import Download, StoredFile
from reporting.national.records import signatures_on
from reporting.national.tables import CheckState, NationalSignature, SignatureEvidence
from reporting.signables.kinds import signable_of
from reporting.signables.signable import Signable, Signatory


class NationalSignatureView(Struct):
    id: int
    side: Side | None
    name: str
    tax_id: str
    company: str
    company_tax_id: str
    at: datetime
    stamped_at: datetime | None
    state: CheckState
    problem: Text | None
    is_outdated: bool
    """True if the document has changed since, and needs a new signature."""


class SigningView(Struct):
    kind: SignableKind
    id: int
    number: str
    title: Text
    subject: str
    signatures: list[NationalSignatureView]
    may_sign: list[Signatory]
    """Whose keys the reader can sign with now."""


def show_signing(context: Context, kind: SignableKind, record_id: int) -> SigningView:
    signable = signable_of(context, kind, record_id)
    current = signable.file_ids()
    signatures = [
        NationalSignatureView(
            *(
                one.id,
                one.side,
                one.name,
                one.tax_id,
                one.company,
                one.company_tax_id,
                one.at,
                one.stamped_at,
            ),
            *(one.state, one.problem, one.signed_file_id not in current),
        )
        for one in signatures_on(context, kind, signable.record_id)
    ]
    return SigningView(
        kind,
        signable.record_id,
        signable.number,
        signable.title,
        signable.subject,
        signatures,
        _signatories(signable),
    )


def _signatories(signable: Signable) -> list[Signatory]:
    found = []
    for side in Side if signable.context.actor.mode is Mode.TRADE else ():
        try:
            found.append(signable.signatory(side))
        except Refusal:
            continue
    return list(dict.fromkeys(found))


def files_to_sign(context: Context, kind: SignableKind, record_id: int) -> list[tuple[int, Download]]:
    """Newest first, each with its id."""
    return [(one, files.download(context, one)) for one in signable_of(context, kind, record_id).file_ids()]


def evidence_of(context: Context, signature_id: int) -> list[Download]:
    query = select(SignatureEvidence.file_id).where(SignatureEvidence.signature_id == signature_id)
    return [
        files.download(context, one)
        for one in context.session.exec(query.order_by(col(SignatureEvidence.id))).all()
    ]


class StoredSignature(Struct):
    """With all that its check rested on."""

    number: str
    state: CheckState
    user_id: int | None
    at: datetime
    cms: bytes
    content: bytes
    authorities: list[bytes]
    evidence: list[bytes]


def stored_signature(context: Context, signature_id: int) -> StoredSignature:
    context.actor.require({Role.SYSTEM})
    row, evidence = context.get(NationalSignature, signature_id), evidence_of(context, signature_id)
    return StoredSignature(
        signable_of(context, row.kind, row.record_id).number,
        row.state,
        row.user_id,
        row.at,
        files.download(context, row.cms_file_id).content,
        files.download(context, row.signed_file_id).content,
        [one.content for one in evidence if one.name.endswith(".cer")],
        [one.content for one in evidence if not one.name.endswith(".cer")],
    )


def find_accepted(context: Context, cms: bytes) -> int | None:
    """The id of the valid signature that is exactly this file."""
    query = select(NationalSignature.id).join(StoredFile, col(StoredFile.id) == NationalSignature.cms_file_id)
    same = (StoredFile.sha256 == sha256(cms).hexdigest(), NationalSignature.state == CheckState.VALID)
    return context.session.exec(query.where(*same).order_by(col(NationalSignature.id))).first()
