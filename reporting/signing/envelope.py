"""The bytes that a signature cannot cover: its own.

A PDF signature signs everything but the gap that holds it, a CMS envelope in hexadecimal. Much of that
envelope is unsigned, and validators overlook changes to it. So the gap is built again from its signed
parts, in the one form that the exchange writes, and must come out the same.
"""

from collections.abc import Iterable

from asn1crypto import algos, cms, core, parser
from asn1crypto.x509 import Certificate
from pyhanko.sign.general import as_signing_certificate_v2
from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature

_UNIVERSAL, _CONTEXT, _CONSTRUCTED = 0, 2, 1
_SEQUENCE, _SET = 16, 17
_VERSION = core.Integer(1).dump()
_TIME_STAMP = "signature_time_stamp_token"
_MECHANISMS = {"ec": "ecdsa", "rsa": "rsa"}


def is_untouched(pdf: bytes, signature: EmbeddedPdfSignature, known: list[Certificate] | None) -> bool:
    """`known` are the certificates that a trusted signer's envelope may carry. Without them the signature
    fails as untrusted, whatever it carries."""
    _start, gap_start, gap_end, _rest = signature.byte_range
    gap = pdf[gap_start:gap_end]
    others = signature.other_embedded_certs if known is None else known
    vouched_for = {certificate.dump() for certificate in (signature.signer_cert, *others)}
    carried = {certificate.dump() for certificate in signature.signed_data["certificates"]}
    # This attribute is how the signature covers its own certificate.
    if all(
        entry["type"].native != "signing_certificate_v2" for entry in signature.signer_info["signed_attrs"]
    ):
        return False
    if signature.signer_cert.public_key.algorithm not in _MECHANISMS:
        return False
    envelope = _envelope(signature, carried & vouched_for)
    return gap == b"<" + envelope.hex().upper().encode().ljust(len(gap) - 2, b"0") + b">"


def _envelope(signature: EmbeddedPdfSignature, certificates: set[bytes]) -> bytes:
    info = signature.signer_info
    parts = (info["signed_attrs"].contents, info["signature"].native, _time_stamp(signature))
    return EnvelopeForm(signature.signer_cert, signature.md_algorithm, certificates).filled(*parts)


class EnvelopeForm:
    """RFC 5652's ContentInfo: detached data, one signer, and no unsigned attribute but a time stamp.

    What depends only on the signer is encoded once. asn1crypto would do so anew for each document, at
    several times the cost of signing it.
    """

    def __init__(self, certificate: Certificate, digest_name: str, carried: Iterable[bytes]) -> None:
        # The digest's name is not signed, but the signature would not verify under another one.
        self._digest = algos.DigestAlgorithm({"algorithm": digest_name}).dump()
        mechanism = f"{digest_name}_{_MECHANISMS[certificate.public_key.algorithm]}"
        self._mechanism = algos.SignedDigestAlgorithm({"algorithm": mechanism}).dump()
        self._named = _sequence(certificate.issuer.dump(), core.Integer(certificate.serial_number).dump())
        self._certificates = _tagged(sorted(carried))
        self._own = _attribute("signing_certificate_v2", as_signing_certificate_v2(certificate).dump())

    def attributes(self, digest: bytes) -> bytes:
        """Those that PAdES has signed, in the order of DER."""
        kind = _attribute("content_type", cms.ContentType("data").dump())
        return b"".join(
            sorted([kind, _attribute("message_digest", core.OctetString(digest).dump()), self._own])
        )

    def filled(self, attributes: bytes, signature: bytes, time_stamp: bytes = b"") -> bytes:
        signed = (_tagged([attributes]), self._mechanism, core.OctetString(signature).dump())
        signer = _sequence(_VERSION, self._named, self._digest, *signed, time_stamp)
        content = _sequence(cms.ContentType("data").dump())
        signed_data = _sequence(_VERSION, as_set(self._digest), content, self._certificates, as_set(signer))
        return _sequence(cms.ContentType("signed_data").dump(), _tagged([signed_data]))


def _attribute(name: str, value: bytes) -> bytes:
    return _sequence(cms.CMSAttributeType(name).dump(), as_set(value))


def _time_stamp(signature: EmbeddedPdfSignature) -> bytes:
    """The token is the service's, and has a signature of its own."""
    unsigned = signature.signer_info["unsigned_attrs"] or ()
    tokens = [entry["values"][0] for entry in unsigned if entry["type"].native == _TIME_STAMP]
    if not tokens:
        return b""
    return bytes(parser.emit(_CONTEXT, _CONSTRUCTED, 1, _attribute(_TIME_STAMP, tokens[0].dump())))


def _sequence(*parts: bytes) -> bytes:
    return bytes(parser.emit(_UNIVERSAL, _CONSTRUCTED, _SEQUENCE, b"".join(parts)))


def as_set(only: bytes) -> bytes:
    return bytes(parser.emit(_UNIVERSAL, _CONSTRUCTED, _SET, only))


def _tagged(parts: Iterable[bytes]) -> bytes:
    return bytes(parser.emit(_CONTEXT, _CONSTRUCTED, 0, b"".join(parts)))
