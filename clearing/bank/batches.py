"""Approved withdrawals as files for the bank. They are stored, so that a second download is the same."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlmodel import select

from clearing.bank import orders as payment_orders
from clearing.bank import withdrawals
from clearing.bank.formats.payment_files import write_one_c, write_pain001
from clearing.bank.formats.values import BankParty
from clearing.bank.orders import lacks_of, orders_due, paying_account
from clearing.bank.tables import BankAccount, PaymentBatch, WithdrawalState
from clearing.credits import CASHIERS
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.tables import User
from core.store.command import Command, Created
from core.store.files import Download, Upload, download, store_file
from core.store.paging import Page, PageQuery, page_of

MOST_IN_A_BATCH = payment_orders.MOST_IN_A_BATCH
MOST_DAYS_TO_VALUE = 10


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
    value_date: date | None = None
    """When the bank is to pay. By default today."""
    only_complete: bool = False
    """Leaves for later the orders that lack a detail."""

    def run(self, tx: Transaction) -> Created:
        account = paying_account(tx, self.iban)
        if self.value_date and not 0 <= (self.value_date - tx.today).days <= MOST_DAYS_TO_VALUE:
            text = _("The value date is from today to {days} days ahead.", days=MOST_DAYS_TO_VALUE)
            raise Refusal("bad_value_date", text, rule="CLR-3", field="value_date")
        found = orders_due(tx, account, self.value_date)
        if not found:
            raise conflict("nothing_to_export", _("No approved withdrawal waits to be paid."), rule="CLR-3")
        due = [(one, order) for one, order in found if not (self.only_complete and lacks_of(order, account))]
        if not due:
            raise conflict("nothing_to_export", _("Every payment order still lacks a detail."), rule="CLR-3")
        payer = BankParty(
            name=account.holder,
            tax_id=account.tax_id,
            iban=account.iban,
            bank=account.bank,
            bic=account.bic,
            kbe=account.kbe,
        )
        orders, now = [order for _one, order in due], tx.now.astimezone(tx.calendar.zone)
        name = f"payments-{now:%Y%m%d}-{tx.seq}"
        one_c = Upload(f"{name}.txt", write_one_c(payer, account.currency, orders, now))
        pain001 = Upload(f"{name}.xml", write_pain001(payer, account.currency, orders, now, name))
        batch = PaymentBatch(
            at=tx.now,
            user_id=tx.user_id,
            bank_account_id=account.id,
            count=len(due),
            total_minor=sum(order.amount_minor for order in orders),
            one_c_file_id=store_file(tx, one_c, "file").id,
            pain001_file_id=store_file(tx, pain001, "file").id,
        )
        tx.add(batch)
        for one, order in due:
            one.batch_id, one.knp = batch.id, order.knp or None
            one.payee_bic, one.payee_kbe = order.payee.bic or None, order.payee.kbe or None
            withdrawals.move(tx, one, WithdrawalState.EXPORTED)
        return Created(batch.id)


def list_batches(context: Context, browse: PageQuery) -> Page[BatchView]:
    context.actor.require(CASHIERS)

    def view(one: PaymentBatch) -> BatchView:
        by, iban = context.get(User, one.user_id).name, context.get(BankAccount, one.bank_account_id).iban
        return BatchView(one.id, one.at, by, iban, one.count, MONEY.decimal(one.total_minor))

    return page_of(context, PaymentBatch, select(PaymentBatch), browse, view)


def batch_file(context: Context, batch_id: int, kind: PaymentFormat) -> Download:
    context.actor.require(CASHIERS)
    batch = context.get(PaymentBatch, batch_id)
    return download(context, batch.one_c_file_id if kind is PaymentFormat.ONE_C else batch.pain001_file_id)
