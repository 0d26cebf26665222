"""The exchange's own accounts at its banks."""

import re
from typing import Any

from msgspec import Struct
from sqlmodel import col, select
from stdnum import bic

from clearing.bank.tables import BankAccount
from clearing.credits import CASHIERS
from core.base import inputs
from core.base.access import USERS
from core.base.identifiers import checked_account
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.payment_codes import checked_kbe, checked_knp
from core.store.command import Command, Created


class BankAccountView(Struct):
    id: int
    holder: str
    tax_id: str
    iban: str
    bank: str
    bic: str
    currency: str
    in_use: bool
    kbe: str = ""
    knp: str = ""


class SetBankAccount(Command[Created]):
    """Adds one, or changes the one with this IBAN. The statements of one that is out of use still post."""

    caption = _("Set a bank account")
    roles = CASHIERS

    iban: str
    bank: str
    bic: str
    in_use: bool = True
    kbe: str | None = None
    knp: str | None = None
    """By default these two stay as they are."""

    def run(self, tx: Transaction) -> Created:
        country = tx.reference.profile.country
        iban, bank = checked_account(self.iban, "iban", country), inputs.line(self.bank, "bank")
        code = "".join(self.bic.split())
        is_national = country in ("KG", "UA") and re.fullmatch(r"[0-9]{6}", code)
        if not (is_national or (self.bic.isascii() and bic.is_valid(self.bic))):
            raise Refusal("bad_identifier", _("This is not a valid BIC."), rule="MEM-8", field="bic")
        details: dict[str, Any] = {
            "iban": iban,
            "bank": bank,
            "bic": bic.compact(self.bic),
            "in_use": self.in_use,
        }
        details |= {} if self.kbe is None else {"kbe": checked_kbe(self.kbe)}
        details |= {} if self.knp is None else {"knp": checked_knp(self.knp)}
        known = tx.session.exec(select(BankAccount).where(BankAccount.iban == iban)).first()
        return Created((known.sqlmodel_update(details) if known else tx.add(BankAccount(**details))).id)


def list_bank_accounts(context: Context) -> list[BankAccountView]:
    """Members see only those that they may pay into."""
    context.actor.require(USERS)
    profile = context.reference.profile
    return [
        BankAccountView(
            one.id,
            profile.name,
            profile.tax_id or "",
            one.iban,
            one.bank,
            one.bic,
            profile.currency,
            one.in_use,
            one.kbe or "",
            one.knp or "",
        )
        for one in context.session.exec(select(BankAccount).order_by(col(BankAccount.id)))
        if one.in_use or context.actor.is_staff
    ]


def no_bank_account() -> Refusal:
    return conflict("no_bank_account", _("Set the exchange's bank account first."))
