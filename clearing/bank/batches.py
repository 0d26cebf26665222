"""Approved withdrawals as files for the bank. They are stored, so that a second download is the same."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, select

from clearing.bank import withdrawals
from clearing.bank.accounts import BankAccountView, list_bank_accounts, no_bank_account
from clearing.bank.formats.payment_files import write_one_c, write_pain001
from clearing.bank.formats.values import BankParty, PaymentOrder
from clearing.bank.tables import BankAccount, PaymentBatch, Withdrawal, WithdrawalState
from clearing.credits import CASHIERS
from core.files import Download, Upload, download, store_file
from core.members.tables import User
from core.money import MONEY
from core.refusal import Refusal, conflict
from core.store.command import Command, Created
from core.store.context import Context
from core.store.paging import Browse, Page, page_of
from core.store.transaction import Transaction
from core.subjects import number_of
from core.text import _

MOST_IN_A_BATCH = 200


class PaymentFormat(StrEnum):
    ONE_C = "1c"
    PAIN001 = "pain.001"


class BatchView(Struct):
    id: int
    at: datetime
    exported_by: str
    iban: str
    count: int
    total: Decimal


class ExportWithdrawals(Command[Created]):
    """The oldest that are approved, but for those of an account that owes."""

    caption = _("Export payment orders")
    roles = CASHIERS

    iban: str = ""
    """To pay from. It is needed only if several accounts are in use."""

    def run(self, tx: Transaction) -> Created:
        account = self._account(tx)
        query = select(Withdrawal).where(
            Withdrawal.state == WithdrawalState.APPROVED,
            col(Withdrawal.account_id).not_in(withdrawals.debtors(tx)),
        )
        due = tx.session.exec(query.order_by(col(Withdrawal.id)).limit(MOST_IN_A_BATCH)).all()
        if not due:
            raise conflict("nothing_to_export", _("No approved withdrawal waits to be paid."), rule="CLR-3")
        payer = BankParty(
            name=account.holder, tax_id=account.tax_id, iban=account.iban, bank=account.bank, bic=account.bic
        )
        orders, now = [_order(tx, one) for one in due], tx.now.astimezone(tx.calendar.zone)
        name = f"payments-{now:%Y%m%d}-{tx.seq}"
        one_c = Upload(f"{name}.txt", write_one_c(payer, account.currency, orders, now))
        pain001 = Upload(f"{name}.xml", write_pain001(payer, account.currency, orders, now, name))
        batch = PaymentBatch(
            at=tx.now,
            user_id=tx.user_id,
            bank_account_id=account.id,
            count=len(due),
            total_minor=sum(one.amount_minor for one in due),
            one_c_file_id=store_file(tx, one_c, "file").id,
            pain001_file_id=store_file(tx, pain001, "file").id,
        )
        tx.add(batch)
        for one in due:
            one.batch_id = batch.id
            withdrawals.move(tx, one, WithdrawalState.EXPORTED)
        return Created(batch.id)

    def _account(self, tx: Transaction) -> BankAccountView:
        if not (in_use := [one for one in list_bank_accounts(tx) if one.in_use]):
            raise no_bank_account()
        chosen = [one for one in in_use if "".join(self.iban.split()).upper() in ("", one.iban)]
        if len(chosen) != 1:
            raise Refusal("account_needed", _("Choose the exchange's account to pay from."), field="iban")
        return chosen[0]


def _order(tx: Transaction, one: Withdrawal) -> PaymentOrder:
    """The number comes first in the purpose, where no bank cuts it off: the statement is matched by it."""
    what = "Return of an unidentified payment" if one.entry_id else "Withdrawal of funds from the exchange"
    payee = BankParty(name=one.payee, tax_id=one.payee_tax_id, iban=one.payee_iban, bank=one.payee_bank)
    purpose = f"{number_of(one.subject)} {what}. No VAT."
    return PaymentOrder(
        number=str(one.id), day=tx.today, amount_minor=one.amount_minor, payee=payee, purpose=purpose
    )


def list_batches(context: Context, browse: Browse) -> Page[BatchView]:
    context.actor.require(CASHIERS)

    def view(one: PaymentBatch) -> BatchView:
        by, iban = context.get(User, one.user_id).name, context.get(BankAccount, one.bank_account_id).iban
        return BatchView(one.id, one.at, by, iban, one.count, MONEY.decimal(one.total_minor))

    return page_of(context, PaymentBatch, select(PaymentBatch), browse, view)


def batch_file(context: Context, batch_id: int, kind: PaymentFormat) -> Download:
    context.actor.require(CASHIERS)
    batch = context.get(PaymentBatch, batch_id)
    return download(context, batch.one_c_file_id if kind is PaymentFormat.ONE_C else batch.pain001_file_id)
