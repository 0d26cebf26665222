"""Which documents a rulebook wants signed with a national key (DOC-7)."""

from enum import StrEnum

from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.rulebooks.section import Section

NATIONAL_KEYS_COUNTRY = "KZ"
"""A company of another country has no such key, and is never asked for one."""


class SignableKind(StrEnum):
    CONTRACT = "contract"
    PROTOCOL = "protocol"
    APPLICATION = "application"
    """To take part in an auction or a purchase."""
    MEMBERSHIP = "membership"
    AWARD = "award"
    REPORT = "report"


class SignatureRules(Section, frozen=True):
    national: tuple[SignableKind, ...] = ()

    def requires(self, kind: SignableKind, country: str = NATIONAL_KEYS_COUNTRY) -> bool:
        return kind in self.national and country == NATIONAL_KEYS_COUNTRY


def needs_national_key() -> Refusal:
    text = _("The rulebook requires a signature with a national key for this.")
    return conflict("national_key_required", text, rule="DOC-7")
