from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, UniqueConstraint

from clearing.deals import Side
from core.base.text import Text
from core.reference.rulebooks.signatures import SignableKind
from core.store.columns import Record, Sealed, big, instant, message, one_of, refers


class NationalAuthority(Sealed, table=True):
    """New addresses make a new row, and end the one before."""

    __tablename__ = "national_authority"
    unsealed = frozenset({"removed_at"})

    name: str
    fingerprint: str
    valid_until: datetime = instant()
    certificate_file_id: int = refers("stored_file")
    ocsp_address: str
    list_addresses: str
    """Parted by spaces."""
    list_file_id: int | None = refers("stored_file")
    """A revocation list that the operator has uploaded."""
    checks_pdf: bool
    added_at: datetime = instant()
    removed_at: datetime | None = instant(default=None)


class FileToSign(Sealed, table=True):
    """Printed once for people to read and sign, before the document itself exists."""

    __tablename__ = "file_to_sign"
    __table_args__ = (UniqueConstraint("kind", "record_id", "basis"),)

    kind: SignableKind = one_of(SignableKind)
    record_id: int = big()
    basis: str
    """Stands for what it says, where that can change."""
    file_id: int = refers("stored_file")


class CheckState(StrEnum):
    WAITING = "waiting"
    """Its authority has not yet said whether the certificate is revoked."""
    VALID = "valid"
    REFUSED = "refused"


class NationalSignature(Sealed, table=True):
    __tablename__ = "national_signature"
    __table_args__ = (Index(None, "kind", "record_id"),)
    unsealed = frozenset({"state", "problem"})

    kind: SignableKind = one_of(SignableKind)
    record_id: int = big()
    side: Side | None = one_of(Side, default=None)
    user_id: int | None = refers("users")
    """Who brought it. Null for an applicant, who has no login."""
    at: datetime = instant()
    stamped_at: datetime | None = instant()
    name: str
    tax_id: str
    company: str
    company_tax_id: str
    signed_file_id: int = refers("stored_file")
    cms_file_id: int = refers("stored_file", index=True)
    state: CheckState = one_of(CheckState)
    problem: Text | None = message(default=None)


class SignatureEvidence(Sealed, table=True):
    """An authority's certificate, revocation list or OCSP response on which a signature was accepted."""

    __tablename__ = "signature_evidence"

    signature_id: int = refers("national_signature", index=True)
    file_id: int = refers("stored_file")


class NationalLogin(Record, table=True):
    """Whose key logs a user in. It names the person and the company, so a renewed key goes on working."""

    __tablename__ = "national_login"
    __table_args__ = (UniqueConstraint("tax_id", "company_tax_id"),)

    user_id: int = refers("users", unique=True)
    name: str
    tax_id: str
    company_tax_id: str
    last_challenge: int = big()
    """A challenge counts once: each must be newer than the one before."""
