"""Certificates, lists and signatures as people save them: DER, PEM, or bare Base64."""

import base64
import binascii
import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE

from asn1crypto.core import Sequence, SetOf
from asn1crypto.crl import CertificateList
from asn1crypto.ocsp import OCSPResponse
from asn1crypto.x509 import Certificate

_SEQUENCE = b"\x30"
_SIGNED_DATA = bytes.fromhex("06092a864886f70d010702")
_ARMORED = re.compile(rb"-----BEGIN ([A-Z0-9 ]{1,40})-----([A-Za-z0-9+/=\s]*)-----END")
PARSING_ERRORS = (ValueError, TypeError, KeyError, IndexError, AttributeError, OverflowError, RecursionError)
"""What asn1crypto raises for damaged input, whenever a part is first looked at."""


def blocks_in(content: bytes, *labels: str) -> list[bytes]:
    """Each as DER. Empty if the file is of none of the forms."""
    if content.startswith(_SEQUENCE):
        return [content]
    if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    found = _ARMORED.findall(content)
    texts = [text for label, text in found if label.decode() in labels] if found else [content]
    try:
        blocks = [
            base64.b64decode(b"".join(one.removeprefix(BOM_UTF8).split()), validate=True) for one in texts
        ]
    except binascii.Error:
        return []
    return [block for block in blocks if block.startswith(_SEQUENCE)]


def is_cms(content: bytes) -> bool:
    """By its first bytes alone."""
    if content.startswith(b"%PDF-"):
        return False
    return any(_SIGNED_DATA in block[:20] for block in blocks_in(content, "CMS", "PKCS7"))


def der_of(part: Sequence | SetOf) -> bytes:
    """The bytes that a part was read from. `dump` may encode it anew, which fails on a GOST key."""
    return bytes(part._header + part._contents + part._trailer if part._header else part.dump())


def certificates_in(content: bytes) -> list[Certificate]:
    """At least one, or ValueError."""
    try:
        found = [Certificate.load(der) for der in blocks_in(content, "CERTIFICATE")]
        if found and all(_is_whole(one) for one in found):
            return found
    except PARSING_ERRORS:
        pass
    raise ValueError("not a certificate in PEM or DER form")


def _is_whole(certificate: Certificate) -> bool:
    """Parsing is lazy, and must fail here if it is going to."""
    parts = (certificate.subject.hashable, certificate.not_valid_after, certificate.critical_extensions)
    return all(part is not None for part in parts)


def lists_in(content: bytes) -> list[bytes]:
    """Revocation lists, each as DER: at least one, or ValueError."""
    try:
        found = blocks_in(content, "X509 CRL")
        if found and all(CertificateList.load(der)["tbs_cert_list"]["this_update"].native for der in found):
            return found
    except PARSING_ERRORS:
        pass
    raise ValueError("not a revocation list in PEM or DER form")


def responses_in(content: bytes) -> list[bytes]:
    """OCSP responses, each as DER: at least one, or ValueError."""
    try:
        found = blocks_in(content, "OCSP RESPONSE")
        if found and all(OCSPResponse.load(der)["response_status"].native for der in found):
            return found
    except PARSING_ERRORS:
        pass
    raise ValueError("not an OCSP response")
