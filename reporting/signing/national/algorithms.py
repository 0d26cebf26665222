"""Which digests and signatures count. Whatever is not named here does not."""

import hashlib
from collections.abc import Callable
from typing import ClassVar, cast

from asn1crypto import algos, core
from asn1crypto.x509 import Certificate
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import load_der_public_key

from core.base.text import Text, _
from reporting.signing.national import gost
from reporting.signing.national.files import der_of

_HASHES: dict[str, Callable[[], hashes.HashAlgorithm]] = {
    "sha256": hashes.SHA256,
    "sha384": hashes.SHA384,
    "sha512": hashes.SHA512,
}
_BROKEN = {"md2": "MD2", "md5": "MD5", "sha1": "SHA-1"}
# The national authority's branches for GOST 34.310-2004 and 34.311-95, and its supplier's.
_OLDER_GOST = ("1.2.398.3.10.1.1.1.", "1.2.398.3.10.1.3.1.", "1.3.6.1.4.1.6801.1.")
_FEWEST_RSA_BITS, _FEWEST_EC_BITS = 2048, 256


class Unacceptable(Exception):
    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


class _Algorithm(core.Sequence):  # type: ignore[misc]
    _fields: ClassVar = [("algorithm", core.ObjectIdentifier), ("parameters", core.Any, {"optional": True})]


class KeyInfo(core.Sequence):  # type: ignore[misc]
    """asn1crypto's own class fails on a kind of key that it does not know."""

    _fields: ClassVar = [("algorithm", _Algorithm), ("key", core.OctetBitString)]


def key_of(certificate: Certificate) -> KeyInfo:
    return cast(KeyInfo, KeyInfo.load(der_of(certificate.public_key)))


def digest_of(algorithm: algos.DigestAlgorithm, content: bytes) -> bytes:
    name = algorithm["algorithm"]
    if name.dotted == gost.DIGEST:
        _require_gost()
        return gost.digest(content)
    if name.native not in _HASHES:
        raise _refusal_of(name.native)
    return hashlib.new(str(name.native), content).digest()


def is_named_by(algorithm: algos.DigestAlgorithm, content: bytes, name: bytes) -> bool:
    """For a digest that only says which certificate is meant, where SHA-1 does no harm."""
    if algorithm["algorithm"].native == "sha1":
        return hashlib.sha1(content, usedforsecurity=False).digest() == name
    return digest_of(algorithm, content) == name


def refuse_broken(digest_name: str) -> None:
    if digest_name in _BROKEN:
        raise _refusal_of(digest_name)


def is_signed_by(
    certificate: Certificate,
    content: bytes,
    signature: bytes,
    algorithm: algos.SignedDigestAlgorithm,
    digest_name: str = "",
) -> bool:
    """`digest_name` is for an `algorithm` that names only the kind of key, as CMS allows."""
    info, named = key_of(certificate), algorithm["algorithm"]
    kind = info["algorithm"]["algorithm"].dotted
    if kind == gost.KEY:
        _require_gost()
        key = core.OctetString.load(info["key"].native).native
        return named.dotted in (gost.SIGNATURE, gost.KEY) and gost.is_signed(key, content, signature)
    try:
        public = load_der_public_key(der_of(certificate.public_key))
        mechanism = algorithm.signature_algo
    except (ValueError, UnsupportedAlgorithm):
        raise _refusal_of(kind if kind.startswith("1.2.398.") else named.dotted) from None
    if named.native not in ("rsassa_pkcs1v15", "ecdsa"):
        digest_name = algorithm.hash_algo
    if digest_name not in _HASHES:
        raise _refusal_of(digest_name or named.native)
    digest = _HASHES[digest_name]()
    try:
        if isinstance(public, rsa.RSAPublicKey) and public.key_size >= _FEWEST_RSA_BITS:
            pss = padding.PSS(padding.MGF1(digest), padding.PSS.AUTO)
            public.verify(
                signature, content, pss if mechanism == "rsassa_pss" else padding.PKCS1v15(), digest
            )
        elif isinstance(public, ec.EllipticCurvePublicKey) and public.key_size >= _FEWEST_EC_BITS:
            public.verify(signature, content, ec.ECDSA(digest))
        else:
            raise Unacceptable(_("The key must be ECDSA of 256 bits or more, or RSA of 2048 or more."))
    except InvalidSignature:
        return False
    return True


def _require_gost() -> None:
    if not gost.is_available():
        raise Unacceptable(_("GOST cannot be checked on this machine, as libgcrypt is not installed."))


def _refusal_of(name: str) -> Unacceptable:
    if f"{name}.".startswith(_OLDER_GOST):
        text = _("It uses the older GOST 34.310-2004, which is not accepted. Get a GOST 2015 key.")
    elif name in _BROKEN:
        text = _("It uses {name}, a digest that is broken. Sign with SHA-256 or better.", name=_BROKEN[name])
    else:
        text = _("It uses an algorithm that is not supported: {name}.", name=name[:60])
    return Unacceptable(text)
