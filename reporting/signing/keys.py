"""The keys folder: the exchange's certification authority and its authorised officer's key."""

import os
from collections.abc import Callable
from pathlib import Path
from tempfile import mkstemp

from asn1crypto import pem
from asn1crypto.keys import PrivateKeyInfo
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_pem_private_key,
)

from core.refusal import conflict
from core.text import _
from reporting.signing import names
from reporting.signing.certificates import authority_certificate, officer_certificate

_CA_CERTIFICATE = "ca.pem"
_CA_KEY = "ca.key"
# The officer's key and certificate share a file, so that one rename replaces both.
_SIGNER = "signer.pem"


def create_keys(folder: Path, exchange_name: str, officer: str) -> None:
    if any((folder / name).exists() for name in (_CA_CERTIFICATE, _CA_KEY, _SIGNER)):
        text = _("There are keys in {folder} already, and they are never overwritten.", folder=str(folder))
        raise conflict("keys_exist", text, rule="DOC-5")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    key = ec.generate_private_key(ec.SECP256R1())
    certificate = authority_certificate(key, exchange_name)
    # A link, unlike a rename, fails if another process has made the file since the check above.
    _write(folder / _CA_KEY, _key_pem(key), 0o600, os.link)
    _write(folder / _CA_CERTIFICATE, certificate.public_bytes(Encoding.PEM), 0o644, os.link)
    replace_signing_key(folder, officer)


def replace_signing_key(folder: Path, officer: str) -> None:
    """A new key under the same authority. What the old key signed stays valid (DOC-5)."""
    authority_pem = ca_certificate(folder)
    authority = x509.load_pem_x509_certificate(authority_pem)
    authority_key = _authority_key(folder / _CA_KEY, authority)
    exchange_name = names.organisation_of(read_certificates(authority_pem)[0])
    key = ec.generate_private_key(ec.SECP256R1())
    certificate = officer_certificate(key.public_key(), officer, exchange_name, authority, authority_key)
    _write(folder / _SIGNER, _key_pem(key) + certificate.public_bytes(Encoding.PEM), 0o600, os.replace)


def ca_certificate(folder: Path) -> bytes:
    """What a reader must trust to check the exchange's documents, as PEM."""
    return (folder / _CA_CERTIFICATE).read_bytes()


def officer_name(folder: Path) -> str:
    return names.holder_of(signing_key(folder)[1])


def signing_key(folder: Path) -> tuple[PrivateKeyInfo, Certificate]:
    """Read anew each time, so that a running server follows a replacement."""
    blocks = {
        kind: der for kind, _headers, der in pem.unarmor((folder / _SIGNER).read_bytes(), multiple=True)
    }
    return PrivateKeyInfo.load(blocks["PRIVATE KEY"]), Certificate.load(blocks["CERTIFICATE"])


def read_certificates(certificates_pem: bytes) -> list[Certificate]:
    """Every certificate in a PEM file: at least one, or ValueError."""
    try:
        certificates = x509.load_pem_x509_certificates(certificates_pem)
    except x509.InvalidVersion as error:
        raise ValueError(str(error)) from error
    return [Certificate.load(certificate.public_bytes(Encoding.DER)) for certificate in certificates]


def _authority_key(path: Path, authority: x509.Certificate) -> ec.EllipticCurvePrivateKey:
    try:
        key = load_pem_private_key(path.read_bytes(), password=None)
    except (OSError, TypeError, ValueError):
        text = _("The authority's key cannot be read from {path}.", path=str(path))
        raise conflict("no_ca_key", text, rule="DOC-5") from None
    # Another authority's key would replace a good signer with one that nobody trusts.
    if not isinstance(key, ec.EllipticCurvePrivateKey) or key.public_key() != authority.public_key():
        text = _("The key in {path} does not belong to this exchange's certificate.", path=str(path))
        raise conflict("wrong_ca_key", text, rule="DOC-5")
    return key


def _key_pem(key: ec.EllipticCurvePrivateKey) -> bytes:
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())


def _write(path: Path, content: bytes, mode: int, put_in_place: Callable[[Path, Path], None]) -> None:
    """The file appears whole or not at all, and is never more readable than `mode`."""
    descriptor, name = mkstemp(dir=path.parent, prefix=f".{path.name}.")
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        draft.chmod(mode)
        _give_to_folder_owner(draft)
        put_in_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _give_to_folder_owner(path: Path) -> None:
    """A key replaced by root must stay readable for the account that runs the server."""
    folder = path.parent.stat()
    if path.stat().st_uid == 0 and folder.st_uid != 0:
        os.chown(path, folder.st_uid, folder.st_gid)
