"""The payment order of a withdrawal, and what a bank would miss in it."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, select

from clearing.bank import withdrawals
from clearing.bank.accounts import BankAccountView, list_bank_accounts, no_bank_account
from clearing.bank.formats.values import BankParty, PaymentOrder
from clearing.bank.tables import Withdrawal, WithdrawalState
from clearing.credits import CASHIERS
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.subjects import number_of
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.parties import party_of
from core.reference.members.payment_codes import checked_bic, checked_kbe, checked_knp
from core.store.command import Command

MOST_IN_A_BATCH = 200


class Lack(StrEnum):
    BIC = "bic"
    TAX_ID = "tax_id"
    KBE = "kbe"
    KNP = "knp"
    PAYER_KBE = "payer_kbe"


LACKS = {
    Lack.BIC: _("BIC"),
    Lack.TAX_ID: _("Tax number"),
    Lack.KBE: _("KBe"),
    Lack.KNP: _("KNP"),
    Lack.PAYER_KBE: _("The exchange's KBe"),
}


class PaymentOrderView(Struct):
    withdrawal_id: int
    number: str
    payee: str
    amount: Decimal
    bic: str
    kbe: str
    knp: str
    lacks: list[Lack]


class CompletePaymentOrder(Command[None]):
    """Its payee and IBAN stay as they were requested. A code that is not given stays as it is."""

    caption = _("Complete the payment order")
    roles = CASHIERS

    withdrawal_id: int
    bic: str = ""
    kbe: str = ""
    knp: str = ""

    def run(self, tx: Transaction) -> None:
        one = tx.get(Withdrawal, self.withdrawal_id)
        if one.state not in (WithdrawalState.REQUESTED, WithdrawalState.APPROVED):
            text = _("Only a payment order that has not been exported can be completed.")
            raise conflict("wrong_state", text, rule="CLR-3")
        one.payee_bic = checked_bic(self.bic) or one.payee_bic
        one.payee_kbe = checked_kbe(self.kbe) or one.payee_kbe
        one.knp = checked_knp(self.knp) or one.knp


def paying_account(context: Context, iban: str) -> BankAccountView:
    if not (in_use := [one for one in list_bank_accounts(context) if one.in_use]):
        raise no_bank_account()
    chosen = [one for one in in_use if "".join(iban.split()).upper() in ("", one.iban)]
    if len(chosen) != 1:
        raise Refusal("account_needed", _("Choose the exchange's account to pay from."), field="iban")
    return chosen[0]


def orders_due(
    context: Context, account: BankAccountView, value_day: date | None = None
) -> list[tuple[Withdrawal, PaymentOrder]]:
    """The oldest that are approved, but for those of an account that owes."""
    query = select(Withdrawal).where(
        Withdrawal.state == WithdrawalState.APPROVED,
        col(Withdrawal.account_id).not_in(withdrawals.debtors(context)),
    )
    due = context.session.exec(query.order_by(col(Withdrawal.id)).limit(MOST_IN_A_BATCH)).all()
    return [(one, _order(context, one, account, value_day)) for one in due]


def codes_of(context: Context, one: Withdrawal) -> tuple[str, str, str]:
    """BIC, KBe and KNP. Until the export, the holder's details fill in what the request did not have."""
    bic, kbe, knp = one.payee_bic, one.payee_kbe, one.knp
    if one.entry_id is None and one.batch_id is None and not (bic and kbe and knp):
        company = party_of(context, one.account_id).company
        bic = bic or (company.bic if company.iban == one.payee_iban else None)
        kbe, knp = kbe or company.kbe, knp or company.knp
    return bic or "", kbe or "", knp or ""


def _order(
    context: Context, one: Withdrawal, account: BankAccountView, value_day: date | None
) -> PaymentOrder:
    """The number comes first in the purpose, where no bank cuts it off: the statement is matched by it."""
    what = "Return of an unidentified payment" if one.entry_id else "Withdrawal of funds from the exchange"
    bic, kbe, knp = codes_of(context, one)
    return PaymentOrder(
        number=str(one.id),
        day=context.today,
        amount_minor=one.amount_minor,
        payee=BankParty(
            name=one.payee,
            tax_id=one.payee_tax_id,
            iban=one.payee_iban,
            bank=one.payee_bank,
            bic=bic,
            kbe=kbe,
        ),
        purpose=f"{number_of(one.subject)} {what}. No VAT.",
        knp=knp or account.knp,
        value_day=value_day,
    )


def lacks_of(order: PaymentOrder, account: BankAccountView) -> list[Lack]:
    """Only a payment in tenge needs more than the payee's BIC."""
    given = {Lack.BIC: order.payee.bic}
    if account.currency == "KZT":
        given |= {Lack.TAX_ID: order.payee.tax_id, Lack.KBE: order.payee.kbe}
        given |= {Lack.KNP: order.knp, Lack.PAYER_KBE: account.kbe}
    return [lack for lack, value in given.items() if not value]


def preview_orders(context: Context, iban: str = "") -> list[PaymentOrderView]:
    """What an export from this account would hold now."""
    context.actor.require(CASHIERS)
    account = paying_account(context, iban)
    return [
        PaymentOrderView(
            one.id,
            number_of(one.subject),
            one.payee,
            MONEY.decimal(one.amount_minor),
            order.payee.bic,
            order.payee.kbe,
            order.knp,
            lacks_of(order, account),
        )
        for one, order in orders_due(context, account)
    ]
