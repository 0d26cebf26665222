"""The bytes that a signature cannot cover: its own.

A PDF signature signs everything but the gap that holds it, a CMS envelope in hexadecimal. Much of that
envelope is unsigned, and validators overlook changes to it. So the gap is built again from its signed
parts, in the one form that the exchange writes, and must come out the same.
"""

from collections.abc import Iterable

from asn1crypto import algos, cms, core, parser
from asn1crypto.x509 import Certificate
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
    """RFC 5652's ContentInfo: detached data, one signer, and no unsigned attribute but a time stamp."""
    certificate = signature.signer_cert
    # The digest's name is not signed, but the signature would not verify under another one.
    digest_algorithm = algos.DigestAlgorithm({"algorithm": signature.md_algorithm}).dump()
    mechanism = f"{signature.md_algorithm}_{_MECHANISMS[certificate.public_key.algorithm]}"
    signer = _sequence(
        _VERSION,
        _sequence(certificate.issuer.dump(), core.Integer(certificate.serial_number).dump()),
        digest_algorithm,
        _tagged([signature.signer_info["signed_attrs"].contents]),
        algos.SignedDigestAlgorithm({"algorithm": mechanism}).dump(),
        core.OctetString(signature.signer_info["signature"].native).dump(),
        _time_stamp(signature),
    )
    signed_data = _sequence(
        _VERSION,
        _set(digest_algorithm),
        _sequence(cms.ContentType("data").dump()),
        _tagged(sorted(certificates)),
        _set(signer),
    )
    return _sequence(cms.ContentType("signed_data").dump(), _tagged([signed_data]))


def _time_stamp(signature: EmbeddedPdfSignature) -> bytes:
    """The token is the service's, and has a signature of its own."""
    unsigned = signature.signer_info["unsigned_attrs"] or ()
    tokens = [entry["values"][0] for entry in unsigned if entry["type"].native == _TIME_STAMP]
    if not tokens:
        return b""
    attribute = _sequence(cms.CMSAttributeType(_TIME_STAMP).dump(), _set(tokens[0].dump()))
    return bytes(parser.emit(_CONTEXT, _CONSTRUCTED, 1, attribute))


def _sequence(*parts: bytes) -> bytes:
    return bytes(parser.emit(_UNIVERSAL, _CONSTRUCTED, _SEQUENCE, b"".join(parts)))


def _set(only: bytes) -> bytes:
    return bytes(parser.emit(_UNIVERSAL, _CONSTRUCTED, _SET, only))


def _tagged(parts: Iterable[bytes]) -> bytes:
    return bytes(parser.emit(_CONTEXT, _CONSTRUCTED, 0, b"".join(parts)))
