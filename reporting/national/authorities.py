"""The certification authorities that the operator trusts, and where their answers come from (DOC-7)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from urllib.parse import urlsplit

from asn1crypto.x509 import Certificate
from msgspec import Struct
from sqlmodel import col, select

from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.store import files
from core.store.command import Command, Created
from core.store.files import Upload
from reporting.national.tables import NationalAuthority
from reporting.signing.national.chain import may_issue
from reporting.signing.national.files import certificates_in, der_of, lists_in
from reporting.signing.national.holders import holder_in
from reporting.signing.national.status import is_list_of

MOST_AUTHORITIES = 20
MOST_LIST_ADDRESSES = 4


class AddAuthority(Command[Created]):
    """Adding a certificate again replaces its addresses and its list."""

    caption = _("Add a certification authority")
    roles = (Role.OPERATOR,)

    certificate: Upload
    ocsp_address: str = ""
    list_addresses: Sequence[str] = ()
    revocation_list: Upload | None = None
    checks_pdf: bool = True
    """Whether it makes parties' PDF certificates subject to the authorities too."""

    def run(self, tx: Transaction) -> Created:
        certificate = _authority_in(self.certificate)
        inputs.within(len(self.list_addresses), "list_addresses", 0, MOST_LIST_ADDRESSES, rule="DOC-7")
        if not (self.ocsp_address.strip() or self.list_addresses or self.revocation_list):
            text = _("Give an OCSP address, the address of a revocation list, or the list itself.")
            raise Refusal("no_status_source", text, rule="DOC-7", field="ocsp_address")
        der, listed = (
            der_of(certificate),
            self.revocation_list and _list_in(self.revocation_list, certificate),
        )
        fingerprint = sha256(der).hexdigest()
        for earlier in _standing(tx):
            earlier.removed_at = tx.now if earlier.fingerprint == fingerprint else None
        if len(_standing(tx)) >= MOST_AUTHORITIES:
            text = _("At most {most} authorities can be trusted.", most=MOST_AUTHORITIES)
            raise conflict("too_many_authorities", text, rule="DOC-7")
        row = NationalAuthority(
            name=holder_in(certificate).name,
            fingerprint=fingerprint,
            valid_until=certificate.not_valid_after,
            certificate_file_id=files.store_once(tx, Upload("authority.cer", der), "certificate"),
            ocsp_address=self.ocsp_address.strip() and _address(self.ocsp_address, "ocsp_address"),
            list_addresses=" ".join(_address(one, "list_addresses") for one in self.list_addresses),
            list_file_id=files.store_once(tx, listed, "revocation_list") if listed else None,
            checks_pdf=self.checks_pdf,
            added_at=tx.now,
        )
        return Created(tx.add(row).id)


class RemoveAuthority(Command[None]):
    """Signatures that were accepted stay so."""

    caption = _("Stop trusting the authority")
    roles = (Role.OPERATOR,)

    authority_id: int

    def run(self, tx: Transaction) -> None:
        row = tx.get(NationalAuthority, self.authority_id)
        row.removed_at = row.removed_at or tx.now


def _authority_in(file: Upload) -> Certificate:
    try:
        (certificate,) = certificates_in(file.content)
    except ValueError:
        text = _("This is not one certificate in PEM or DER form.")
        raise Refusal("not_a_certificate", text, rule="DOC-7", field="certificate") from None
    if not may_issue(certificate):
        text = _("This certificate is not an authority's: it may not issue others.")
        raise Refusal("not_an_authority", text, rule="DOC-7", field="certificate")
    return certificate


def _list_in(file: Upload, authority: Certificate) -> Upload:
    try:
        (der,) = lists_in(file.content)
    except ValueError:
        der = b""
    if not is_list_of(authority, der):
        text = _("This is not a revocation list of that authority, in PEM or DER form.")
        raise Refusal("not_its_list", text, rule="DOC-7", field="revocation_list")
    return Upload("revocations.crl", der)


def _address(typed: str, field: str) -> str:
    address = inputs.line(typed, field)
    try:
        parts = urlsplit(address)
        is_sound = (
            parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.username
        )
    except ValueError:
        is_sound = False
    if not is_sound or " " in address or not address.isascii():
        text = _("An address begins with http:// or https://, and has no spaces and no password.")
        raise Refusal("bad_address", text, rule="DOC-7", field=field)
    return address


class AuthorityView(Struct):
    id: int
    name: str
    fingerprint: str
    valid_until: datetime
    ocsp_address: str
    list_addresses: list[str]
    has_list: bool
    checks_pdf: bool


def list_authorities(context: Context) -> list[AuthorityView]:
    context.actor.require({Role.OPERATOR})
    return [
        AuthorityView(
            row.id,
            row.name,
            row.fingerprint,
            row.valid_until,
            row.ocsp_address,
            row.list_addresses.split(),
            row.list_file_id is not None,
            row.checks_pdf,
        )
        for row in _standing(context)
    ]


@dataclass(frozen=True)
class TrustedAuthority:
    certificate: bytes
    ocsp_address: str
    list_addresses: list[str]
    list_file_id: int | None
    checks_pdf: bool


def trusted_authorities(context: Context) -> list[TrustedAuthority]:
    context.actor.require({Role.SYSTEM})
    return [
        TrustedAuthority(
            files.download(context, row.certificate_file_id).content,
            row.ocsp_address,
            row.list_addresses.split(),
            row.list_file_id,
            row.checks_pdf,
        )
        for row in _standing(context)
    ]


def takes_national_keys(context: Context) -> bool:
    standing = select(NationalAuthority.id).where(col(NationalAuthority.removed_at).is_(None))
    return context.session.exec(standing.limit(1)).first() is not None


def _standing(context: Context) -> Sequence[NationalAuthority]:
    query = select(NationalAuthority).where(col(NationalAuthority.removed_at).is_(None))
    return context.session.exec(query.order_by(col(NationalAuthority.id))).all()
