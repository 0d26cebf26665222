"""An invoice as a signed document."""

from functools import partial

from sqlmodel import col, select

from clearing.bank.tables import BankAccount
from clearing.fees.invoices import InvoiceIssued, own_account, visible_invoice
from clearing.fees.queries import CHARGE_NAMES, InvoiceDetail, invoice_detail
from clearing.fees.tables import Invoice
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import (
    Block,
    Column,
    Facts,
    Figure,
    Figures,
    Note,
    Section,
    Table,
    in_words,
    print_blocks,
)
from reporting.printing.frame import Frame

_COLUMNS = (
    Column(_("Date"), 10),
    Column(_("Account"), 13),
    Column(_("Kind"), 37),
    Column(_("About"), 10),
    Column(_("Amount"), 15, figures=True),
    Column(_("Taken from holds"), 15, figures=True),
)


class IssueInvoice(DocumentJob):
    stored_name = "IssueInvoice"

    invoice_id: int

    @property
    def number(self) -> str:
        return number_of(Subject.INVOICE.of(self.invoice_id))

    @property
    def title(self) -> Text:
        return _("Invoice")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        detail = invoice_detail(context, context.get(Invoice, self.invoice_id))
        return partial(print_blocks, frame, [*_parties(context, detail), *_sums(detail)])

    def filing(self, context: Context) -> Filing:
        invoice = context.get(Invoice, self.invoice_id)
        return Filing(DocumentKind.INVOICE, invoice.subject, own_account(context, invoice).id)


def enqueue_invoice(tx: Transaction, event: InvoiceIssued) -> None:
    enqueue(tx, IssueInvoice(event.invoice_id))


def invoice_to_issue(context: Context, invoice_id: int) -> IssueInvoice:
    return IssueInvoice(visible_invoice(context, invoice_id).id)


def _parties(context: Context, detail: InvoiceDetail) -> list[Block]:
    profile, payer = context.reference.profile, detail.invoice.member
    in_use = select(BankAccount).where(col(BankAccount.in_use)).order_by(col(BankAccount.id))
    bank = context.session.exec(in_use).first()
    return [
        Section(_("Parties")),
        Facts(
            [
                (_("Name"), profile.name, payer.name),
                (_("Tax number"), profile.tax_id, payer.tax_id),
                (_("Bank account"), bank.iban if bank else None, payer.iban),
                (_("Bank"), f"{bank.bank}, {bank.bic}" if bank else None, payer.bank),
                (_("Trading account"), None, payer.account),
            ],
            columns=(_("Payee"), _("Payer")),
        ),
    ]


def _sums(detail: InvoiceDetail) -> list[Block]:
    invoice, currency = detail.invoice, detail.invoice.currency
    rows = [
        (
            one.day,
            one.account,
            CHARGE_NAMES[one.kind],
            one.subject and number_of(one.subject),
            one.amount,
            one.amount if one.taken else None,
        )
        for one in detail.charges
    ]
    vat = (
        Figure(_("VAT included, {rate} %", rate=part.percent), part.amount, currency) for part in detail.vat
    )
    how = _(
        "Name the account {account} in the purpose of payment. What is unpaid at the end of the due day is "
        "taken from that account.",
        account=invoice.member.account,
    )
    terms: list[Block] = [Facts([(_("Payment by"), invoice.due_day)]), Note(how)]
    return [
        Section(_("Charges")),
        Facts([(_("First day"), invoice.first_day), (_("Last day"), invoice.last_day)]),
        Table(_COLUMNS, rows, (None, None, _("Total"), None, invoice.total, invoice.taken)),
        Figures(
            [
                Figure(_("Total"), invoice.total, currency),
                *vat,
                Figure(_("To pay"), invoice.payable, currency, main=True),
            ]
        ),
        in_words(invoice.payable, currency, _("To pay, in words")),
        *(terms if invoice.payable else []),
    ]
