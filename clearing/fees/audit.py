"""Checks invoices against their charges, and both against the fees that the ledger has moved."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import select

from clearing.fees.tables import Charge, Invoice, InvoiceState
from clearing.tables import Transfer, TransferKind
from core.reference.context import Context


def audit_fees(context: Context) -> Iterator[str]:
    session = context.session
    invoiced = Counter[int | None]()
    expected = Counter[str]()
    moved = Counter[str]()
    for charge in session.exec(select(Charge)):
        invoiced[charge.invoice_id] += charge.amount_minor
        if charge.taken:
            expected[charge.subject or ""] += charge.amount_minor
    for invoice in session.exec(select(Invoice)):
        if invoiced[invoice.id] != invoice.total_minor:
            yield f"invoice: the total of {invoice.subject} differs from its charges"
        expected[invoice.subject] += invoice.credited_minor or 0
        if invoice.state is InvoiceState.PAID:
            expected[invoice.subject] += invoice.payable_minor
    for subject, minor in session.exec(
        select(Transfer.subject, Transfer.units).where(Transfer.kind == TransferKind.FEE)
    ):
        moved[subject or ""] += minor
    for subject in sorted({*expected, *moved}):
        if expected[subject] != moved[subject]:
            yield f"charge: the fees moved for {subject} differ from what was charged"
