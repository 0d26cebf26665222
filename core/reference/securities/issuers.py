"""Issuers of certificates of deposit, and the codes of their tranches (INS-5)."""

import re
from datetime import date

from msgspec import Struct
from sqlmodel import or_, select

from core.base.access import Role
from core.base.inputs import lookup_code
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.parties import Party, for_clients_only, party_of, visible_party
from core.reference.securities.tables import Issuer
from core.store.command import Command, Created

_LETTERS = {"KZT": "K", "USD": "U", "EUR": "E", "DEM": "D", "JPY": "Y"}


class IssuerView(Struct):
    code: str
    name: str
    listed: bool


class AdmitIssuer(Command[Created]):
    caption = _("Admit an issuer of certificates of deposit")
    roles = (Role.OPERATOR,)

    account: str
    code: str
    charges_for_registration: bool
    listed: bool = False
    """Whether it is one of the exchange's listed companies."""

    def run(self, tx: Transaction) -> Created:
        party, code = visible_party(tx, self.account, "account"), lookup_code(self.code)
        if not party.may_trade:
            raise for_clients_only()
        if self.charges_for_registration:
            text = _("An issuer that charges for re-registering its certificates cannot be admitted.")
            raise conflict("charges_for_registration", text, rule="INS-5", field="charges_for_registration")
        if not re.fullmatch(r"[A-Z][A-Z0-9]{3}", code):
            text = _("An issuer's code has 4 Latin letters or digits, and starts with a letter.")
            raise Refusal("bad_code", text, rule="INS-5", field="code")
        if tx.session.exec(
            select(Issuer).where(or_(Issuer.code == code, Issuer.account_id == party.account.id))
        ).first():
            raise conflict(
                "issuer_admitted",
                _("This issuer, or another with its code, has been admitted."),
                rule="INS-5",
            )
        return Created(tx.add(Issuer(account_id=party.account.id, code=code, listed=self.listed)).id)


def issuer_with(context: Context, account_id: int) -> Issuer:
    issuer = context.session.exec(select(Issuer).where(Issuer.account_id == account_id)).first()
    if issuer is None:
        raise conflict(
            "issuer_not_admitted",
            _("Admit the issuer before its first tranche."),
            rule="INS-5",
            field="issuer",
        )
    return issuer


def tranche_code(context: Context, issuer: Party, currency: str, matures_on: date) -> str:
    """Without the last letter, which changes."""
    if currency not in _LETTERS:
        text = _("A certificate of deposit must be in one of: {currencies}.", currencies=", ".join(_LETTERS))
        raise Refusal("unknown_currency", text, rule="INS-5", field="currency")
    return f"{issuer_with(context, issuer.account.id).code}{_LETTERS[currency]}{matures_on:%d%m%y}"


def list_issuers(context: Context) -> list[IssuerView]:
    """Public."""
    rows = context.session.exec(select(Issuer).order_by(Issuer.code)).all()
    return [IssuerView(row.code, party_of(context, row.account_id).company.name, row.listed) for row in rows]
