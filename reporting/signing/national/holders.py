"""Whose a national certificate is."""

import re

from asn1crypto.x509 import Certificate
from msgspec import Struct

_LONGEST_NAME = 200


class KeyHolder(Struct, frozen=True):
    name: str
    tax_id: str
    """The person's IIN."""
    company: str = ""
    company_tax_id: str = ""
    """The BIN, if the key is a company's."""

    def speaks_for(self, tax_id: str) -> bool:
        """A sole trader has no BIN, and signs with a personal key."""
        return bool(tax_id) and tax_id == (self.company_tax_id or self.tax_id)


def holder_in(certificate: Certificate) -> KeyHolder:
    def values(kind: str) -> list[str]:
        parts = (part for group in certificate.subject.chosen for part in group)
        return [_legible(str(part["value"].native)) for part in parts if part["type"].native == kind]

    def number(kind: str, prefix: str) -> str:
        found = (re.fullmatch(rf"{prefix}([0-9]{{12}})", value) for value in values(kind))
        return next((match[1] for match in found if match), "")

    # The authority writes the surname and the first name as the common name, and the patronymic as given.
    common = " ".join(values("common_name")[:1])
    patronymic = [one for one in values("given_name")[:1] if one not in common.split()]
    return KeyHolder(
        " ".join([common, *patronymic]).strip(),
        number("serial_number", "IIN"),
        " ".join(values("organization_name")[:1]),
        number("organizational_unit_name", "BIN"),
    )


def _legible(name: str) -> str:
    return "".join(one if one.isprintable() else f"[U+{ord(one):04X}]" for one in name[:_LONGEST_NAME])
