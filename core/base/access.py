"""Who is acting, and whether they still may. Nothing is allowed unless a role is named for it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from core.base.refusal import forbidden
from core.base.text import _


class Role(StrEnum):
    OPERATOR = "operator"
    REGISTRAR = "registrar"
    CLEARING_OFFICER = "clearing_officer"
    MEMBER_ADMIN = "member_admin"
    TRADER = "trader"
    CLIENT = "client"
    ISSUER = "issuer"
    """It belongs to a client's account and to no member. It decides placements, and does not trade."""
    REGULATOR = "regulator"
    ARBITRATOR = "arbitrator"
    SECRETARY = "secretary"
    """Of the arbitration. These two are no staff: they read their cases and nothing else."""
    SYSTEM = "system"
    """The exchange itself: deadlines, the outbox and the command line. No user has this role."""
    VISITOR = "visitor"
    """Anybody who has not logged in."""


class Mode(StrEnum):
    VIEW = "view"
    TRADE = "trade"


class Scope(StrEnum):
    """What a limited token may do, within what its user may."""

    READ = "read"
    TRADE = "trade"
    BID = "bid"


STAFF = frozenset({Role.OPERATOR, Role.REGISTRAR, Role.CLEARING_OFFICER})
MEMBER_STAFF = frozenset({Role.MEMBER_ADMIN, Role.TRADER})
TRADING_USERS = STAFF | MEMBER_STAFF | {Role.CLIENT}
CLIENT_USERS = frozenset({Role.CLIENT, Role.ISSUER})
ACCOUNT_USERS = TRADING_USERS | CLIENT_USERS
OUTSIDERS = frozenset({Role.REGULATOR, Role.ARBITRATOR, Role.SECRETARY})
USERS = ACCOUNT_USERS | OUTSIDERS
"""Whoever can log in. An outsider owns no record, so a query of one's own gives it nothing."""


@dataclass(frozen=True)
class Actor:
    role: Role
    user_id: int | None = None
    name: str = ""
    member_id: int | None = None
    client_id: int | None = None
    mode: Mode = Mode.TRADE
    authority_until: date | None = None
    revoked: bool = False
    scopes: tuple[Scope, ...] | None = None
    """Of the token that it came with, if that is limited."""

    @property
    def is_staff(self) -> bool:
        return self.role in STAFF

    def has_access(self, today: date) -> bool:
        """An authority includes its last day (MEM-3)."""
        return not self.revoked and (self.authority_until is None or today <= self.authority_until)

    def require(self, roles: Collection[Role]) -> None:
        if self.role not in roles:
            raise forbidden(_("Your role does not allow this."))

    def require_scope(self, scope: Scope | None) -> None:
        """What belongs to no scope needs a token without limits."""
        if self.scopes is not None and scope not in self.scopes:
            text = _("This token is limited to: {scopes}.", scopes=", ".join(self.scopes))
            raise forbidden(text, code="out_of_scope", rule="GEN-7")

    def stands_for(self, member_id: int | None, client_id: int | None) -> bool:
        """Whether what belongs to this member and client is the actor's own (GEN-7)."""
        if self.role in CLIENT_USERS:
            return client_id == self.client_id
        return self.role in MEMBER_STAFF and member_id == self.member_id


SYSTEM = Actor(Role.SYSTEM)
VISITOR = Actor(Role.VISITOR)
