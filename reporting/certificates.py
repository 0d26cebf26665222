"""The certificates with which users sign: those of keys that the exchange holds, and their own (DOC-3)."""

from datetime import datetime

from asn1crypto.x509 import Certificate
from msgspec import Struct
from sqlmodel import Field, col, select

from core.base.access import Mode, Role
from core.base.refusal import conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.users import ADMINISTRATORS, own_or_administered
from core.store.columns import Sealed, instant, refers
from core.store.command import Command, Created
from core.store.files import Upload
from reporting.signing import names, trust
from reporting.signing.parties import read_certificate

SIGNERS = (Role.TRADER, Role.CLIENT, Role.REGISTRAR, Role.ARBITRATOR)
MOST_CERTIFICATES = 10


class UserCertificate(Sealed, table=True):
    __tablename__ = "user_certificate"
    unsealed = frozenset({"revoked_at"})

    user_id: int = refers("users", index=True)
    fingerprint: str = Field(unique=True)
    pem: str
    held: bool
    """Whether the exchange has its key."""
    registered_at: datetime = instant()
    revoked_at: datetime | None = instant(default=None)


class CertificateView(Struct):
    id: int
    holder: str
    fingerprint: str
    held: bool
    valid_until: datetime


class RegisterCertificate(Command[Created]):
    """Sent for a user whose password has been checked."""

    caption = _("Register a certificate")
    roles = (Role.TRADER, Role.CLIENT)

    file: Upload

    def run(self, tx: Transaction) -> Created:
        if len(_standing(tx)) >= MOST_CERTIFICATES:
            raise conflict(
                "too_many_certificates",
                _("A user can have at most {most} certificates.", most=MOST_CERTIFICATES),
            )
        return Created(register(tx, read_certificate(self.file.content), held=False).id)


class RevokeCertificate(Command[None]):
    """What it has signed stays signed."""

    caption = _("Revoke the certificate")
    roles = (*SIGNERS, *ADMINISTRATORS)
    personal = True

    certificate_id: int

    def run(self, tx: Transaction) -> None:
        row = tx.get(UserCertificate, self.certificate_id)
        if row.user_id != tx.user_id:
            if tx.actor.role not in ADMINISTRATORS or tx.actor.mode is Mode.VIEW:
                raise not_found()
            own_or_administered(tx, row.user_id)
        row.revoked_at = row.revoked_at or tx.now


class KeepHeldKey(Command[None]):
    """For a key that the exchange has just made for a user."""

    stored_name = "KeepHeldKey"
    roles = (Role.SYSTEM,)

    user_id: int
    certificate: Upload

    def run(self, tx: Transaction) -> None:
        register(tx, Certificate.load(self.certificate.content), held=True, user_id=self.user_id)


def register(
    tx: Transaction, certificate: Certificate, *, held: bool, user_id: int | None = None
) -> UserCertificate:
    fingerprint = trust.fingerprint(certificate)
    if tx.session.exec(select(UserCertificate.id).where(UserCertificate.fingerprint == fingerprint)).first():
        raise conflict("certificate_known", _("This certificate has been registered before."), field="file")
    pem, owner = trust.armored("CERTIFICATE", certificate).decode(), user_id or tx.user_id
    return tx.add(
        UserCertificate(user_id=owner, fingerprint=fingerprint, pem=pem, held=held, registered_at=tx.now)
    )


def held_fingerprint(context: Context, user_id: int | None = None) -> str | None:
    return next((row.fingerprint for row in _standing(context, user_id) if row.held), None)


def own_certificate(context: Context, fingerprint: str) -> UserCertificate:
    found = next((row for row in _standing(context) if row.fingerprint == fingerprint), None)
    if found is None:
        text = _("The signature's certificate is not one that you have registered in your profile.")
        raise conflict("certificate_not_registered", text, rule="DOC-3", field="file")
    return found


def list_certificates(context: Context, user_id: int | None = None) -> list[CertificateView]:
    def view(row: UserCertificate) -> CertificateView:
        (one,) = trust.labelled(row.pem.encode(), "CERTIFICATE")
        return CertificateView(row.id, names.holder_of(one), row.fingerprint, row.held, one.not_valid_after)

    return [
        view(row) for row in _standing(context, own_or_administered(context, user_id or context.user_id).id)
    ]


def _standing(context: Context, user_id: int | None = None) -> list[UserCertificate]:
    own = (UserCertificate.user_id == (user_id or context.user_id), col(UserCertificate.revoked_at).is_(None))
    return list(context.session.exec(select(UserCertificate).where(*own).order_by(col(UserCertificate.id))))
