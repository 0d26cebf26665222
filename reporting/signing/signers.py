"""Opening a key for signing, wherever it is: in a PEM file, in a PKCS#12 file, or on a PKCS#11 token."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import msgspec
import pkcs11
from asn1crypto import pem
from asn1crypto.cms import ContentInfo
from asn1crypto.keys import PrivateKeyInfo
from asn1crypto.x509 import Certificate
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_der_public_key,
    pkcs12,
)
from pkcs11.util.ec import encode_ec_public_key
from pkcs11.util.rsa import encode_rsa_public_key
from pyhanko.sign.pkcs11 import PKCS11Signer
from pyhanko.sign.signers import Signer, SimpleSigner
from pyhanko_certvalidator.registry import CertificateStore, SimpleCertificateStore

from core.base.refusal import Refusal
from core.base.text import Text, _
from reporting.signing import keys, trust
from reporting.signing.envelope import EnvelopeForm, as_set

PASSWORD_VARIABLE = "BIRZHA_KEY_PASSWORD"
"""A PKCS#12 file's password, or a token's PIN."""

DIGEST = "sha256"
_FILE, _TOKEN = "PKCS12", "PKCS11 TOKEN"
# A token has one login for the whole process.
_token_in_use = threading.Lock()


class Token(msgspec.Struct):
    module: str
    token: str
    key: str


class _TokenSigner(PKCS11Signer):
    @property
    def cert_registry(self) -> CertificateStore:
        """Without the signer's own certificate, which pyHanko would put into the envelope twice."""
        others = [one for one in super().cert_registry if one is not self.signing_cert]
        return cast(CertificateStore, SimpleCertificateStore.from_certs(others))  # type: ignore[no-untyped-call]


class _FileSigner(SimpleSigner):
    def __init__(self, certificate: Certificate, key: bytes, chain: list[Certificate]) -> None:
        store = SimpleCertificateStore.from_certs(chain)  # type: ignore[no-untyped-call]
        super().__init__(certificate, PrivateKeyInfo.load(key), store)
        self._form = EnvelopeForm(certificate, DIGEST, {one.dump() for one in (certificate, *chain)})

    async def async_sign(
        self, data_digest: bytes, digest_algorithm: str, *more: Any, **options: Any
    ) -> ContentInfo:
        if more or options.get("timestamper") or not options.get("use_pades") or digest_algorithm != DIGEST:
            return await super().async_sign(data_digest, digest_algorithm, *more, **options)
        attributes = self._form.attributes(data_digest)
        signature = await self.async_sign_raw(as_set(attributes), DIGEST)
        return ContentInfo.load(self._form.filled(attributes, signature))


@lru_cache(maxsize=8)
def _file_signer(key: bytes, certificate: bytes, *chain: bytes) -> Signer:
    return _FileSigner(Certificate.load(certificate), key, [Certificate.load(one) for one in chain])


@lru_cache(maxsize=8)
def _certificates(signer_pem: bytes, *authorities: bytes) -> tuple[Certificate, list[bytes]]:
    """The signer's own, and that with its issuers as DER.

    Once a certificate has been looked into, asn1crypto encodes it anew each time, at a third of the cost
    of signing. So a signer loads its own.
    """
    certificate = trust.labelled(signer_pem, "CERTIFICATE")[0]
    chain = trust.labelled(signer_pem, trust.ISSUER) or [
        one for one in map(Certificate.load, authorities) if one.subject == certificate.issuer
    ]
    return certificate, [one.dump() for one in (certificate, *chain)]


@contextmanager
def opened(signer_pem: bytes, authorities: list[Certificate], folder: Path | None = None) -> Iterator[Signer]:
    """`folder` is the keys folder, whose passphrase opens a key of Birzha's own."""
    own, encoded = _certificates(signer_pem, *(one.dump() for one in authorities))
    check_fit(own)
    if place := trust.blocks(signer_pem, _TOKEN):
        certificate, *chain = map(Certificate.load, encoded)
        token, is_ecdsa = msgspec.json.decode(place[0], type=Token), certificate.public_key.algorithm == "ec"
        with _session(token) as session:
            yield _TokenSigner(
                session,
                signing_cert=certificate,
                ca_chain=chain,
                key_label=token.key,
                use_raw_mechanism=is_ecdsa,
            )
    else:
        file = trust.blocks(signer_pem, _FILE)
        key = _unlocked(file[0], _password())[0] if file else _der(keys.unlocked_key(signer_pem, folder))
        yield _file_signer(key, *encoded)


def check_fit(certificate: Certificate) -> None:
    """Whether it can sign documents today."""
    key, usage = certificate.public_key, certificate.key_usage_value
    if key.algorithm not in ("ec", "rsa") or key.bit_size < (256 if key.algorithm == "ec" else 2048):
        raise _unfit(_("The key must be ECDSA of 256 bits or more, or RSA of 2048 or more."))
    if usage is not None and "non_repudiation" not in usage.native:
        raise _unfit(_("The certificate is not for signing documents: it lacks nonRepudiation."))
    if not certificate.not_valid_before <= datetime.now(UTC) <= certificate.not_valid_after:
        raise _unfit(_("The certificate has expired or is not valid yet."))


def use_file(folder: Path, content: bytes) -> None:
    """The file stays encrypted, and is opened with its password whenever the server starts."""
    _key, certificate, issuers = _unlocked(content, _password())
    _install(folder, pem.armor(_FILE, content), certificate, issuers)


def use_token(folder: Path, token: Token, officer: str) -> None:
    """If the token has no certificate under the key's label, the exchange's authority issues one."""
    with _session(token) as session:
        session.get_key(pkcs11.ObjectClass.PRIVATE_KEY, label=token.key)
        wanted = {pkcs11.Attribute.CLASS: pkcs11.ObjectClass.CERTIFICATE, pkcs11.Attribute.LABEL: token.key}
        found = [Certificate.load(one[pkcs11.Attribute.VALUE]) for one in session.get_objects(wanted)]
        if not found:
            key = session.get_key(pkcs11.ObjectClass.PUBLIC_KEY, label=token.key)
            der = (encode_ec_public_key if key.key_type == pkcs11.KeyType.EC else encode_rsa_public_key)(
                cast(pkcs11.PublicKey, key)
            )
            found = [keys.certify(folder, load_der_public_key(der), officer)]  # type: ignore[arg-type]
    _install(folder, pem.armor(_TOKEN, msgspec.json.encode(token)), found[0], [])


def _install(folder: Path, place: bytes, certificate: Certificate, issuers: list[Certificate]) -> None:
    check_fit(certificate)
    if certificate.serial_number in trust.Trust.read(keys.ca_certificate(folder)).revoked:
        raise _unfit(_("This key has been revoked."))
    keys.publish(folder, trust.OFFICER, [certificate])
    keys.publish(folder, trust.ISSUER, issuers)
    public = trust.armored("CERTIFICATE", certificate) + trust.armored(trust.ISSUER, *issuers)
    keys.install_signer(folder, place + public)


@lru_cache(maxsize=1)
def _unlocked(content: bytes, password: str) -> tuple[bytes, Certificate, list[Certificate]]:
    try:
        key, certificate, issuers = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except ValueError:
        text = _("This is not a PKCS#12 file, or {variable} is not its password.", variable=PASSWORD_VARIABLE)
        raise _unfit(text) from None
    if key is None or certificate is None:
        raise _unfit(_("The file must hold a key and its certificate."))
    return _der(key), trust.converted(certificate), [trust.converted(one) for one in issuers]


def _der(key: PrivateKeyTypes) -> bytes:
    return key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())


@contextmanager
def _session(token: Token) -> Iterator[pkcs11.Session]:
    try:
        with _token_in_use:
            found = pkcs11.lib(token.module).get_token(token_label=token.token)
            with found.open(user_pin=_password()) as session:
                yield session
    except (pkcs11.PKCS11Error, RuntimeError) as error:
        text = _(
            "The token cannot be used ({cause}). Check the module, the labels and the PIN in {variable}.",
            cause=type(error).__name__,
            variable=PASSWORD_VARIABLE,
        )
        raise _unfit(text) from None


def _password() -> str:
    return os.environ.get(PASSWORD_VARIABLE, "")


def _unfit(text: Text) -> Refusal:
    return Refusal("unfit_key", text, rule="DOC-5")
