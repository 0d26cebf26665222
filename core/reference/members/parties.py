"""The party behind an account, and who may see it or act for it."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from msgspec import Struct
from sqlalchemy import ColumnElement, bindparam, false, true
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from core.base.access import CLIENT_USERS, MEMBER_STAFF, Actor, Role
from core.base.inputs import lookup_code
from core.base.refusal import Refusal, forbidden, not_found
from core.base.text import _
from core.reference.context import Context
from core.reference.members.tables import Account, Client, Company, Member, MemberKind
from core.store.paging import PageQuery


@dataclass(frozen=True)
class Party:
    account: Account
    member: Member
    client: Client | None

    @property
    def company(self) -> Company:
        return self.client or self.member

    @property
    def may_trade(self) -> bool:
        """A broker trades for clients only; a dealer for itself too (MEM-2)."""
        return (
            self.client is not None or self.member.kind is MemberKind.DEALER
        ) and not self.account.closed_at

    def is_own(self, actor: Actor) -> bool:
        return actor.stands_for(self.account.member_id, self.account.client_id)

    def is_same_company(self, other: "Party") -> bool:
        return (self.company.country, self.company.tax_id) == (other.company.country, other.company.tax_id)


class PartyView(Struct):
    account: str
    name: str
    is_client: bool
    member: str
    member_name: str
    country: str
    tax_id: str
    address: str
    iban: str
    bank: str
    closed: bool = False
    vat_registered: bool = True
    bic: str | None = None
    kbe: str | None = None
    knp: str | None = None


def party_view(party: Party) -> PartyView:
    company = party.company
    return PartyView(
        account=party.account.code,
        name=company.name,
        is_client=party.client is not None,
        member=party.member.code,
        member_name=party.member.name,
        country=company.country,
        tax_id=company.tax_id,
        address=company.address,
        iban=company.iban,
        bank=company.bank,
        closed=party.account.closed_at is not None,
        vat_registered=company.vat_registered,
        bic=company.bic,
        kbe=company.kbe,
        knp=company.knp,
    )


_PARTIES = (
    select(Account, Member, Client)
    .join(Member, col(Member.id) == Account.member_id)
    .outerjoin(Client, col(Client.id) == Account.client_id)
)
_PARTY = _PARTIES.where(Account.id == bindparam("account_id"))


def parties_where(context: Context, *conditions: Any) -> list[Party]:
    """By account code, in one query. `party_of` then needs none for them."""
    found = [Party(*row) for row in context.session.exec(_PARTIES.where(*conditions).order_by(Account.code))]
    context.session.info.setdefault("parties", {}).update({party.account.id: party for party in found})
    return found


def parties_of(context: Context, account_ids: Collection[int]) -> list[Party]:
    return parties_where(context, col(Account.id).in_(set(account_ids))) if account_ids else []


def party_of(context: Context, account_id: int) -> Party:
    known: dict[int, Party] = context.session.info.setdefault("parties", {})
    if account_id not in known:
        found = context.session.exec(_PARTY, params={"account_id": account_id}).first()
        if found is None:
            raise not_found()
        known[account_id] = Party(*found)
    return known[account_id]


def visible_party(context: Context, code: str, field: str | None = None) -> Party:
    """The party with this account code, if it is the actor's own or the actor is staff (GEN-7)."""
    query = select(Account.id).where(Account.code == lookup_code(code), visible_accounts(context.actor))
    account_id = context.session.exec(query).first()
    if account_id is None:
        raise not_found(field=field)
    return party_of(context, account_id)


def trading_party(context: Context, code: str | None) -> Party:
    """The party for which the actor trades. A client's user need not name its only account."""
    actor = context.actor
    actor.require({Role.TRADER, Role.CLIENT})
    if not code and actor.role is Role.CLIENT:
        code = context.session.exec(select(Account.code).where(Account.client_id == actor.client_id)).one()
    party = visible_party(context, code or "", "account")
    if not party.may_trade:
        raise for_clients_only()
    return party


def for_clients_only() -> Refusal:
    return forbidden(
        _("A broker trades for its clients only, and a closed account not at all."),
        code="broker_own_account",
        rule="MEM-2",
    )


def visible_parties(context: Context, *, trading: bool = False) -> list[PartyView]:
    """For pickers, by account code; with `trading`, only those that may be a party to a deal."""
    parties = parties_where(context, visible_accounts(context.actor))
    return [party_view(party) for party in parties if party.may_trade or not trading]


def accounts_found(browse: PageQuery) -> SelectOfScalar[int]:
    """By code, or by the name or tax number of the client or its member. For those who may know the names."""
    named = (Account.code, Client.name, Client.tax_id, Member.name, Member.tax_id)
    accounts = select(Account.id).join(Member, col(Member.id) == Account.member_id)
    return accounts.outerjoin(Client, col(Client.id) == Account.client_id).where(browse.matches(*named))


def own_rows(actor: Actor, member_id: Any, client_id: Any) -> ColumnElement[bool]:
    """`Actor.stands_for` as a condition on two columns."""
    if actor.role in CLIENT_USERS:
        return col(client_id) == actor.client_id
    return col(member_id) == actor.member_id if actor.role in MEMBER_STAFF else false()


def visible_rows(actor: Actor, member_id: Any, client_id: Any) -> ColumnElement[bool]:
    return true() if actor.is_staff else own_rows(actor, member_id, client_id)


def visible_accounts(actor: Actor) -> ColumnElement[bool]:
    return visible_rows(actor, Account.member_id, Account.client_id) & col(Account.member_id).is_not(None)
