"""Registering members and their clients."""

import re
from typing import Any

from babel import Locale
from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from core.base import inputs
from core.base.access import MEMBER_STAFF, STAFF, USERS, Role
from core.base.identifiers import checked_account, checked_tax_id
from core.base.inputs import lookup_code
from core.base.refusal import Refusal, conflict, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.admissions import AdmissionTerms, checked_admission, open_markets
from core.reference.members.holders import Holders
from core.reference.members.parties import visible_party
from core.reference.members.payment_codes import checked_bic, checked_kbe, checked_knp
from core.reference.members.tables import Account, Client, Member, MemberKind
from core.store.command import Command
from core.store.paging import Page, PageQuery, page_of
from core.store.steps import has_steps

_COUNTRIES = frozenset(Locale("en").territories)


class Details(Struct, kw_only=True, forbid_unknown_fields=True):
    name: str
    tax_id: str
    address: str
    iban: str = ""
    bank: str = ""
    country: str | None = None
    """Two letters; by default the exchange's country."""
    vat_registered: bool | None = None
    """By default it is. One that is not sells without VAT (CLR-13)."""
    bic: str | None = None
    kbe: str | None = None
    knp: str | None = None
    """These three go into the payment orders of its withdrawals."""


class AdmissionsChanged(Struct):
    """An event."""


class Registered(Struct):
    account: str


class MemberView(Struct):
    code: str
    name: str
    kind: MemberKind
    country: str
    tax_id: str
    address: str


class RegisterMember(Command[Registered]):
    """Without an application. Its own account gets its code, and serves as its depository account."""

    caption = _("Register a member")
    roles = (Role.OPERATOR,)

    code: str
    kind: MemberKind
    details: Details
    markets: list[str] | None = None
    """By default all."""

    def run(self, tx: Transaction) -> Registered:
        member = register_member(tx, self.code, self.kind, self.details)
        for market in open_markets(tx) if self.markets is None else sorted(set(self.markets)):
            admit(tx, member, AdmissionTerms(market, depository_account=member.code))
        return Registered(member.code)


class RegisterClient(Command[Registered]):
    """Each client has its own account under its member (MEM-2)."""

    caption = _("Register a client")
    roles = (Role.OPERATOR, Role.MEMBER_ADMIN)

    member: str
    details: Details

    def run(self, tx: Transaction) -> Registered:
        member = visible_member(tx, self.member, "member")
        require_no_import(tx, member)
        client = tx.add(checked_client(tx, member, self.details))
        code = account_code(member.code, count_clients(tx, member))
        account = Account(code=code, member_id=member.id, client_id=client.id)
        return Registered(tx.add(account).code)


class CorrectDetails(Command[None]):
    """Requests and reports that are already made keep the details that they were made with."""

    caption = _("Correct the details")
    roles = (Role.OPERATOR, Role.MEMBER_ADMIN)

    account: str
    name: str
    address: str
    iban: str = ""
    bank: str = ""
    vat_registered: bool | None = None
    bic: str | None = None
    kbe: str | None = None
    knp: str | None = None
    """By default these four stay as they are, but a new IBAN does not keep the old BIC."""

    def run(self, tx: Transaction) -> None:
        party = visible_party(tx, self.account)
        if party.client is None:
            tx.actor.require({Role.OPERATOR})
        company = party.company
        has_moved = "".join(self.iban.split()).upper() != company.iban
        details = Details(
            name=self.name,
            tax_id=company.tax_id,
            address=self.address,
            iban=self.iban,
            bank=self.bank,
            country=company.country,
            vat_registered=company.vat_registered if self.vat_registered is None else self.vat_registered,
            bic=company.bic if self.bic is None and not has_moved else self.bic,
            kbe=company.kbe if self.kbe is None else self.kbe,
            knp=company.knp if self.knp is None else self.knp,
        )
        company.sqlmodel_update(checked_details(tx, details))
        tx.forget(Holders)


def checked_member_code(typed: str) -> str:
    code = lookup_code(typed)
    if not re.fullmatch(r"[A-Z][A-Z0-9]{2,7}", code):
        text = _("A member's code has 3 to 8 Latin letters or digits, and starts with a letter.")
        raise Refusal("bad_code", text, field="code")
    return code


def member_code_taken() -> Refusal:
    return conflict("code_taken", _("This code is taken."), field="code")


def already_a_member() -> Refusal:
    return conflict("already_registered", _("This company is already a member."), field="tax_id")


def register_member(tx: Transaction, typed_code: str, kind: MemberKind, details: Details) -> Member:
    code = checked_member_code(typed_code)
    if tx.session.exec(select(Account).where(Account.code == code)).first():
        raise member_code_taken()
    member = Member(code=code, kind=kind, **checked_details(tx, details))
    twins = select(Member).where(Member.country == member.country, Member.tax_id == member.tax_id)
    if tx.session.exec(twins).first():
        raise already_a_member()
    tx.add(member)
    tx.add(Account(code=code, member_id=member.id, client_id=None))
    return member


def admit(tx: Transaction, member: Member, terms: AdmissionTerms) -> None:
    tx.add(checked_admission(tx, member, terms))
    tx.emit(AdmissionsChanged())


def checked_client(context: Context, member: Member, details: Details) -> Client:
    """Not yet stored."""
    client = Client(member_id=member.id, **checked_details(context, details))
    of_member = Client.member_id == member.id
    twins = select(Client).where(of_member, Client.country == client.country, Client.tax_id == client.tax_id)
    if (client.country, client.tax_id) == (member.country, member.tax_id):
        raise own_client()
    if context.session.exec(twins).first():
        raise already_a_client()
    return client


def own_client() -> Refusal:
    return conflict("own_client", _("A member cannot be its own client."), rule="MEM-2", field="tax_id")


def already_a_client() -> Refusal:
    text = _("This company is already a client of this member.")
    return conflict("already_registered", text, field="tax_id")


def count_clients(context: Context, member: Member) -> int:
    query = select(func.count()).select_from(Client).where(Client.member_id == member.id)
    return context.session.exec(query).one()


def account_code(member_code: str, number: int) -> str:
    return f"{member_code}-{number:04}"


def import_of(member: Member) -> str:
    return Subject.IMPORT.of(member.id)


def require_no_import(context: Context, member: Member) -> None:
    """An import in steps has taken its companies and its account numbers, and has not stored them all."""
    if has_steps(context, import_of(member)):
        text = _("An import of this member's clients is under way. Send this again in a few seconds.")
        raise conflict("import_under_way", text)


def checked_details(context: Context, details: Details) -> dict[str, Any]:
    profile = context.reference.profile
    country = lookup_code(details.country or profile.country)
    if not country.isalpha() or country not in _COUNTRIES:
        raise Refusal("unknown_country", _("There is no such country."), field="country")
    name, tax_id = inputs.line(details.name, "name"), checked_tax_id(country, details.tax_id)
    if (country, tax_id) == (profile.country, profile.tax_id):
        text = _("The exchange cannot be a party to deals.")
        raise conflict("exchange_as_party", text, rule="GEN-6", field="tax_id")
    return {
        "name": name,
        "country": country,
        "tax_id": tax_id,
        "address": inputs.line(details.address, "address"),
        "iban": checked_account(details.iban, "iban", country, profile.country)
        if details.iban.strip()
        else "",
        "bank": inputs.line(details.bank, "bank", optional=True),
        "vat_registered": details.vat_registered is not False,
        "bic": checked_bic(details.bic),
        "kbe": checked_kbe(details.kbe),
        "knp": checked_knp(details.knp),
    }


def visible_member(context: Context, code: str, field: str | None = None) -> Member:
    actor = context.actor
    actor.require(STAFF | MEMBER_STAFF)
    member = context.session.exec(select(Member).where(Member.code == lookup_code(code))).first()
    if member is None or not (actor.is_staff or actor.member_id == member.id):
        raise not_found(field=field)
    return member


def list_members(context: Context, browse: PageQuery) -> Page[MemberView]:
    """Staff see all members; anybody else, the one that they belong to."""
    context.actor.require(USERS)
    query = select(Member).where(browse.matches(Member.code, Member.name, Member.tax_id))
    if not context.actor.is_staff:
        query = query.where(col(Member.id) == context.actor.member_id)
    return page_of(context, Member, query, browse, _view)


def _view(member: Member) -> MemberView:
    return MemberView(member.code, member.name, member.kind, member.country, member.tax_id, member.address)
