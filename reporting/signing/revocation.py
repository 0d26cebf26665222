"""Disowning a key that may have been stolen."""

from datetime import UTC, datetime
from pathlib import Path

from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding

from core.base.refusal import conflict
from core.base.text import _
from reporting.signing import keys, trust


def former_certificates(folder: Path) -> list[Certificate]:
    """Of the officer's keys that have been replaced, oldest first."""
    return trust.labelled(keys.read(folder / keys.FORMER), "CERTIFICATE")


def revoke(folder: Path, serial_number: int, since: datetime) -> None:
    """From then on its signatures pass only with a time stamp from before `since`,
    which never moves later."""
    if serial_number == keys.officer_certificate_of(folder).serial_number:
        raise conflict("key_in_use", _("This key is in use. Replace it first."), rule="DOC-5")
    if all(one.serial_number != serial_number for one in former_certificates(folder)):
        raise conflict("unknown_key", _("The exchange has had no key with this number."), rule="DOC-5")
    (authority, key), revoked = keys.authority(folder), trust.Trust.read(keys.ca_certificate(folder)).revoked
    revoked[serial_number] = min(since, revoked.get(serial_number, since))
    entries = [x509.RevokedCertificateBuilder(number, at).build() for number, at in _in_utc(revoked)]
    draft = x509.CertificateRevocationListBuilder(authority.subject, revoked_certificates=entries)
    signed = draft.last_update(datetime.now(UTC)).next_update(authority.not_valid_after_utc)
    keys.write(folder / keys.REVOCATIONS, signed.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM), 0o644)


def _in_utc(revoked: dict[int, datetime]) -> list[tuple[int, datetime]]:
    return [(number, at.astimezone(UTC).replace(tzinfo=None)) for number, at in sorted(revoked.items())]
