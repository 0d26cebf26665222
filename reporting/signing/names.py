"""Names in certificates.

A subject holds 64 bytes a name, in characters that Unicode had in 2002. So the subject gets what fits,
for other programs to show, and the whole names go into the subject directory attributes.
"""

from asn1crypto import core
from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.x509.oid import ExtensionOID, NameOID

PARTY = "Key held by the exchange"

_LIMIT_BYTES = 64
_ELLIPSIS = "…"


def subject(name: str, organisation: str, role: str) -> x509.Name:
    """The role keeps an officer apart from an authority that happens to have the same name."""
    return x509.Name(
        [
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, _fitted(organisation)),
            x509.NameAttribute(NameOID.ORGANIZATIONAL_UNIT_NAME, role),
            x509.NameAttribute(NameOID.COMMON_NAME, _fitted(name)),
        ]
    )


def whole_names(name: str, organisation: str) -> x509.UnrecognizedExtension:
    attributes = asn1.Attributes(
        [
            {"type": kind.dotted_string, "values": [core.UTF8String(value.encode(errors="replace").decode())]}
            for kind, value in ((NameOID.COMMON_NAME, name), (NameOID.ORGANIZATION_NAME, organisation))
        ]
    )
    return x509.UnrecognizedExtension(ExtensionOID.SUBJECT_DIRECTORY_ATTRIBUTES, attributes.dump())


def holder_of(certificate: asn1.Certificate) -> str:
    return _name(certificate, NameOID.COMMON_NAME)


def organisation_of(certificate: asn1.Certificate) -> str:
    return _name(certificate, NameOID.ORGANIZATION_NAME)


def is_party(certificate: asn1.Certificate) -> bool:
    return _name(certificate, NameOID.ORGANIZATIONAL_UNIT_NAME) == PARTY


def _name(certificate: asn1.Certificate, kind: x509.ObjectIdentifier) -> str:
    for attribute in certificate.subject_directory_attributes_value or ():
        if attribute["type"].dotted == kind.dotted_string:
            return str(attribute["values"][0].native)
    for group in certificate.subject.chosen:
        for part in group:
            if part["type"].dotted == kind.dotted_string:
                return str(part["value"].native)
    return ""


def _fitted(name: str) -> str:
    start = " ".join(name.split())[: _LIMIT_BYTES + 1]
    encoded = "".join(letter if _comparable(letter) else "?" for letter in start).encode()
    if len(encoded) <= _LIMIT_BYTES:
        return encoded.decode() or "?"
    return encoded[: _LIMIT_BYTES - len(_ELLIPSIS.encode())].decode(errors="ignore") + _ELLIPSIS


def _comparable(letter: str) -> bool:
    """Whether a chain can match names with this character. RFC 4518 bars emoji and mixed directions."""
    try:
        return letter.isprintable() and bool(asn1.Name.build({"common_name": f"a{letter}"}).hashable)
    except ValueError:
        return False
