"""What `ca.pem` says. Other programs read the authority's certificate in it, and skip the other blocks."""

from dataclasses import dataclass
from datetime import datetime

from asn1crypto import pem
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

OFFICER = "OFFICER CERTIFICATE"
"""An officer's, from an outside authority. Only this very certificate is trusted,
not others of its issuer."""
ISSUER = "ISSUER CERTIFICATE"
"""Of such an authority. Signatures carry it for other programs, and it is not trusted."""
STAMPER = "TIME STAMP CERTIFICATE"
REVOCATIONS = "X509 CRL"


@dataclass(frozen=True)
class Trust:
    authorities: list[Certificate]
    officers: list[Certificate]
    issuers: list[Certificate]
    stampers: list[Certificate]
    revoked: dict[int, datetime]
    """Since when, by serial number."""

    @classmethod
    def read(cls, bundle: bytes) -> "Trust":
        """Raises ValueError."""
        authorities = read_certificates(bundle)
        lists = (x509.load_der_x509_crl(der) for der in blocks(bundle, REVOCATIONS))
        revoked = {entry.serial_number: entry.revocation_date_utc for one in lists for entry in one}
        officers, issuers, stampers = (labelled(bundle, label) for label in (OFFICER, ISSUER, STAMPER))
        return cls(authorities, officers, issuers, stampers, revoked)


def blocks(bundle: bytes, label: str) -> list[bytes]:
    found = pem.unarmor(bundle, multiple=True) if pem.detect(bundle) else ()
    return [der for kind, _headers, der in found if kind == label]


def labelled(bundle: bytes, label: str) -> list[Certificate]:
    return [Certificate.load(der) for der in blocks(bundle, label)]


def armored(label: str, *certificates: Certificate) -> bytes:
    return b"".join(pem.armor(label, certificate.dump()) for certificate in certificates)


def converted(certificate: x509.Certificate) -> Certificate:
    return Certificate.load(certificate.public_bytes(Encoding.DER))


def read_certificates(certificates_pem: bytes) -> list[Certificate]:
    """Every certificate in a PEM file: at least one, or ValueError."""
    try:
        return [converted(one) for one in x509.load_pem_x509_certificates(certificates_pem)]
    except x509.InvalidVersion as error:
        raise ValueError(str(error)) from error


def fingerprint(certificate: Certificate) -> str:
    return str(certificate.sha256.hex())
