from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import UniqueConstraint
from sqlmodel import Field

from core.base.access import Actor, Mode, Role
from core.store.columns import Record, Sealed, instant, one_of, refers

BANK_ACCOUNT = "BANK"
"""The exchange's account for the world outside: its balance is minus all the money paid in."""

FEES_ACCOUNT = "FEES"
"""The exchange's own earnings."""

UNMATCHED_ACCOUNT = "UNMATCHED"
"""Money that has reached the bank, and whose owner is not known yet."""


class MemberKind(StrEnum):
    BROKER = "broker"
    DEALER = "dealer"


class Business(StrEnum):
    TRADING_FIRM = "trading_firm"
    BANK = "bank"
    INSURER = "insurer"
    FUND = "fund"


class CredentialKind(StrEnum):
    LOGIN = "login"
    TOKEN = "token"


class Company(Record):
    name: str
    country: str
    tax_id: str
    address: str
    iban: str
    bank: str
    vat_registered: bool = True
    bic: str | None = None
    kbe: str | None = None
    knp: str | None = None


class Member(Company, table=True):
    __tablename__ = "member"
    watched = True
    __table_args__ = (UniqueConstraint("country", "tax_id"),)

    code: str = Field(unique=True)
    kind: MemberKind = one_of(MemberKind)


class Admission(Sealed, table=True):
    """Without one that stands, a member makes no deal in that market."""

    __tablename__ = "admission"
    watched = True
    unsealed = frozenset({"ended_at", "annulled"})

    member_id: int = refers("member", index=True)
    market: str
    business: Business = one_of(Business)
    depository_account: str
    admitted_at: datetime = instant()
    placements_only_until: date | None
    ended_at: datetime | None = instant(default=None)
    annulled: bool = False


class Client(Company, table=True):
    __tablename__ = "client"
    watched = True
    __table_args__ = (UniqueConstraint("member_id", "country", "tax_id"),)

    member_id: int = refers("member")


class Account(Sealed, table=True):
    """A client's, under its member; without a client, the member's own; without both, the exchange's."""

    __tablename__ = "account"
    unsealed = frozenset({"closed_at"})

    code: str = Field(unique=True)
    member_id: int | None = refers("member", index=True)
    client_id: int | None = refers("client", unique=True)
    closed_at: datetime | None = instant(default=None)


class User(Record, table=True):
    __tablename__ = "users"
    watched = True

    login: str = Field(unique=True)
    name: str
    role: Role = one_of(Role)
    member_id: int | None = refers("member", default=None, index=True)
    client_id: int | None = refers("client", default=None, index=True)
    mode: Mode = one_of(Mode, default=Mode.TRADE)
    authority_until: date | None = None
    password_hash: str | None = None
    revoked_at: datetime | None = instant(default=None)

    def actor(self) -> Actor:
        return Actor(
            role=self.role,
            user_id=self.id,
            name=self.name,
            member_id=self.member_id,
            client_id=self.client_id,
            mode=self.mode,
            authority_until=self.authority_until,
            revoked=self.revoked_at is not None,
        )


class Credential(Record, table=True):
    """A browser's login or an API token. Only the secret's hash is kept."""

    __tablename__ = "credential"

    user_id: int = refers("users", index=True)
    kind: CredentialKind = one_of(CredentialKind)
    label: str
    digest: str = Field(unique=True)
    created_at: datetime = instant()
    expires_at: datetime | None = instant()
    revoked_at: datetime | None = instant(default=None)
    scopes: str | None = None
    """Parted by spaces. A token without them can do all that its user can."""
