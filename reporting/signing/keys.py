"""The keys folder: the exchange's certification authority and its authorised officer's key."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import mkstemp

from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.types import CertificatePublicKeyTypes, PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_pem_private_key,
)

from core.base.refusal import conflict
from core.base.text import _
from reporting.signing import names, trust
from reporting.signing.certificates import authority_certificate, officer_certificate
from reporting.signing.passphrase import locked, make_passphrase, passphrase_of

CA_KEY = "ca.key"
REVOCATIONS = "crl.pem"
FORMER = "former.pem"
SIGNER = "signer.pem"
"""The officer's key, or where it is, shares a file with its certificate, so that one rename replaces both."""
_CA_CERTIFICATE = "ca.pem"
_OUTSIDE = "outside.pem"


def create_keys(folder: Path, exchange_name: str, officer: str) -> None:
    if any((folder / name).exists() for name in (_CA_CERTIFICATE, CA_KEY, SIGNER)):
        text = _("There are keys in {folder} already, and they are never overwritten.", folder=str(folder))
        raise conflict("keys_exist", text, rule="DOC-5")
    folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    make_passphrase(folder)
    passphrase_of(folder)
    folder.mkdir(mode=0o700, exist_ok=True)
    key = new_key()
    certificate = authority_certificate(key, exchange_name)
    # A link, unlike a rename, fails if another process has made the file since the check above.
    write(folder / CA_KEY, key_pem(key, folder), 0o600, os.link)
    write(folder / _CA_CERTIFICATE, certificate.public_bytes(Encoding.PEM), 0o644, os.link)
    replace_signing_key(folder, officer)


def replace_signing_key(folder: Path, officer: str) -> None:
    """A new key under the same authority. What the old key signed stays valid (DOC-5)."""
    key = new_key()
    install_signer(
        folder,
        key_pem(key, folder) + trust.armored("CERTIFICATE", certify(folder, key.public_key(), officer)),
    )


def certify(folder: Path, key: CertificatePublicKeyTypes, officer: str) -> Certificate:
    certificate, authority_key = authority(folder)
    exchange_name = names.organisation_of(trust.converted(certificate))
    return trust.converted(officer_certificate(key, officer, exchange_name, certificate, authority_key))


def install_signer(folder: Path, signer_pem: bytes) -> None:
    if (folder / SIGNER).exists():
        former = trust.armored("CERTIFICATE", officer_certificate_of(folder))
        write(folder / FORMER, read(folder / FORMER) + former, 0o644)
    write(folder / SIGNER, signer_pem, 0o600)


def publish(folder: Path, label: str, certificates: Sequence[Certificate]) -> None:
    """Add outside certificates to what readers trust. They stay, for the sake of older documents."""
    known = read(folder / _OUTSIDE)
    new = (block for one in certificates if (block := trust.armored(label, one)) not in known)
    write(folder / _OUTSIDE, known + b"".join(new), 0o644)


def ca_certificate(folder: Path) -> bytes:
    """What a reader must trust to check the exchange's documents, as PEM. `Trust` reads it."""
    return (folder / _CA_CERTIFICATE).read_bytes() + read(folder / _OUTSIDE) + read(folder / REVOCATIONS)


def officer_certificate_of(folder: Path) -> Certificate:
    """Read anew each time, so that a running server follows a replacement."""
    return trust.labelled((folder / SIGNER).read_bytes(), "CERTIFICATE")[0]


def officer_name(folder: Path) -> str:
    return names.holder_of(officer_certificate_of(folder))


def authority(folder: Path) -> tuple[x509.Certificate, ec.EllipticCurvePrivateKey]:
    certificate = x509.load_pem_x509_certificate((folder / _CA_CERTIFICATE).read_bytes())
    path = folder / CA_KEY
    try:
        key = unlocked_key(path.read_bytes(), folder)
    except (OSError, TypeError, ValueError):
        text = _("The authority's key cannot be read from {path}.", path=str(path))
        raise conflict("no_ca_key", text, rule="DOC-5") from None
    # Another authority's key would replace a good signer with one that nobody trusts.
    if not isinstance(key, ec.EllipticCurvePrivateKey) or key.public_key() != certificate.public_key():
        text = _("The key in {path} does not belong to this exchange's certificate.", path=str(path))
        raise conflict("wrong_ca_key", text, rule="DOC-5")
    return certificate, key


def new_key() -> ec.EllipticCurvePrivateKey:
    return ec.generate_private_key(ec.SECP256R1())


def key_pem(key: ec.EllipticCurvePrivateKey, folder: Path | None = None) -> bytes:
    """Encrypted, if it is for a keys folder."""
    encryption = BestAvailableEncryption(passphrase_of(folder).encode()) if folder else NoEncryption()
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, encryption)


def unlocked_key(pem: bytes, folder: Path | None) -> PrivateKeyTypes:
    if folder is None or b"ENCRYPTED PRIVATE KEY" not in pem:
        return load_pem_private_key(pem, None)
    try:
        return load_pem_private_key(pem, passphrase_of(folder).encode())
    except ValueError:
        raise locked(folder) from None


def read(path: Path) -> bytes:
    """A file that need not exist."""
    return path.read_bytes() if path.exists() else b""


def write(
    path: Path, content: bytes, mode: int, put_in_place: Callable[[Path, Path], None] = os.replace
) -> None:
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
