"""The certificates that the exchange issues: its own as an authority, its officer's, and its users'."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey
from cryptography.hazmat.primitives.asymmetric.types import CertificatePublicKeyTypes

from reporting.signing import names

# Without a time-stamping authority, a document can be checked only while its certificate lasts.
_LIFETIME = timedelta(days=36_525)
# A reader whose clock is behind must not find a new certificate not yet valid.
_CLOCK_MARGIN = timedelta(days=1)


def authority_certificate(key: EllipticCurvePrivateKey, exchange_name: str) -> x509.Certificate:
    subject = names.subject(exchange_name, exchange_name, "Certification authority")
    return (
        _draft(subject, key.public_key(), authority=True)
        .issuer_name(subject)
        .not_valid_after(datetime.now(UTC) + _LIFETIME)
        .add_extension(names.whole_names(exchange_name, exchange_name), critical=False)
        .sign(key, hashes.SHA256())
    )


def officer_certificate(
    key: CertificatePublicKeyTypes,
    officer: str,
    exchange_name: str,
    authority: x509.Certificate,
    authority_key: EllipticCurvePrivateKey,
) -> x509.Certificate:
    issuer_key = x509.AuthorityKeyIdentifier.from_issuer_public_key(authority_key.public_key())
    return (
        _draft(names.subject(officer, exchange_name, "Authorised officer"), key, authority=False)
        .issuer_name(authority.subject)
        .not_valid_after(authority.not_valid_after_utc)
        .add_extension(issuer_key, critical=False)
        .add_extension(names.whole_names(officer, exchange_name), critical=False)
        .sign(authority_key, hashes.SHA256())
    )


def party_certificate(
    key: EllipticCurvePrivateKey,
    name: str,
    company: str,
    issuer: tuple[x509.Certificate, EllipticCurvePrivateKey] | None,
) -> x509.Certificate:
    subject = names.subject(name, company, names.PARTY)
    return (
        _draft(subject, key.public_key(), authority=False)
        .issuer_name(issuer[0].subject if issuer else subject)
        .not_valid_after(issuer[0].not_valid_after_utc if issuer else datetime.now(UTC) + _LIFETIME)
        .add_extension(names.whole_names(name, company), critical=False)
        .sign(issuer[1] if issuer else key, hashes.SHA256())
    )


def _draft(subject: x509.Name, key: CertificatePublicKeyTypes, *, authority: bool) -> x509.CertificateBuilder:
    usage = x509.KeyUsage(
        digital_signature=not authority,
        content_commitment=not authority,  # X.509's newer name for nonRepudiation
        key_cert_sign=authority,
        crl_sign=authority,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .public_key(key)
        .serial_number(x509.random_serial_number())
        .not_valid_before(datetime.now(UTC) - _CLOCK_MARGIN)
        .add_extension(
            x509.BasicConstraints(ca=authority, path_length=0 if authority else None), critical=True
        )
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key), critical=False)
    )
