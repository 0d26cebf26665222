"""Invoices, their payment, and the block on a member that is late with one (CLR-9)."""

from datetime import date
from itertools import compress
from typing import Any

from msgspec import Struct
from sqlalchemy import Select
from sqlmodel import col, func, select, update

from clearing import ledger
from clearing.fees.charges import charge_memberships
from clearing.fees.rules import vat_by_rate
from clearing.fees.tables import TO_INVOICE, UNPAID, Charge, Invoice, taxed_part
from clearing.fees.tables import InvoiceState as State
from clearing.ledger import Ledger
from clearing.tables import TransferKind
from core.base import inputs
from core.base.access import MEMBER_STAFF, STAFF, Role
from core.base.calendar import DAY
from core.base.money import MONEY
from core.base.refusal import conflict, not_found
from core.base.subjects import number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.days import DayEnded
from core.reference.members.companies import visible_member
from core.reference.members.notices import notify, staff_of, users_in
from core.reference.members.restrictions import RestrictionKind, lift_all, restrict
from core.reference.members.tables import Account, Member
from core.reference.rulebooks.names import EVERY_MARKET
from core.store.command import Command, Created
from core.store.steps import WorkStep, add_step
from core.store.sums import whole, wide_sum

MOVES: dict[State, tuple[State, ...]] = {
    State.OPEN: (State.PAID, State.WAIVED, State.OVERDUE),
    State.OVERDUE: (State.PAID, State.WAIVED),
}


class InvoiceIssued(Struct):
    invoice_id: int


class InvoiceClosed(Struct):
    """An event: it is paid or waived."""

    member_id: int


class InvoiceMember(Command[Created]):
    """Ahead of the month's end, as for a member that is leaving."""

    caption = _("Invoice now")
    roles = (Role.CLEARING_OFFICER,)

    member: str

    def run(self, tx: Transaction) -> Created:
        if (invoice := _issue(tx, visible_member(tx, self.member, "member").id, tx.today)) is None:
            text = _("This member has no charge that is not on an invoice.")
            raise conflict("nothing_to_invoice", text, rule="CLR-9", field="member")
        return Created(invoice.id)


class PayInvoice(Command[None]):
    """From the member's own account, never from a client's."""

    caption = _("Pay the invoice")
    roles = (*MEMBER_STAFF, Role.CLEARING_OFFICER)

    invoice_id: int

    def run(self, tx: Transaction) -> None:
        _pay(tx, _unpaid(tx, self.invoice_id))


class WaiveInvoice(Command[None]):
    caption = _("Waive the invoice")
    roles = (Role.OPERATOR,)

    invoice_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        invoice = _unpaid(tx, self.invoice_id)
        invoice.reason = inputs.line(self.reason, "reason")
        _close(tx, invoice, State.WAIVED, _("The invoice is waived."))


def collect_and_issue_invoices(tx: Transaction, event: DayEnded) -> None:
    """What is due is collected if the member's own account has it, and a month's end brings new invoices."""
    due = select(Invoice).where(col(Invoice.state).in_(UNPAID), Invoice.due_day <= event.day)
    for invoice in tx.session.exec(due.order_by(col(Invoice.id))).all():
        free_minor = tx.memory(Ledger).free_units(own_account(tx, invoice).id, tx.reference.currency)
        if free_minor >= invoice.payable_minor:
            _pay(tx, invoice)
        elif State.OVERDUE in MOVES[invoice.state]:
            _become_overdue(tx, invoice)
    if (event.day + DAY).day == 1:
        charge_memberships(tx, event.day)
        add_step(tx, "invoices", InvoiceMonth(event.day, 0))


class InvoiceMonth(WorkStep):
    """One member at a time."""

    stored_name = "InvoiceMonth"

    last_day: date
    after_member_id: int

    def run(self, tx: Transaction) -> None:
        owing = select(func.min(Charge.member_id)).where(
            TO_INVOICE, Charge.day <= self.last_day, Charge.member_id > self.after_member_id
        )
        if member_id := tx.session.exec(owing).one():
            _issue(tx, member_id, self.last_day)
            add_step(tx, "invoices", InvoiceMonth(self.last_day, member_id))


def overdue_invoices(context: Context, member_id: int) -> list[Invoice]:
    """Oldest first."""
    query = select(Invoice).where(Invoice.member_id == member_id, Invoice.state == State.OVERDUE)
    return list(context.session.exec(query.order_by(col(Invoice.id))))


def pay_overdue(tx: Transaction, member_id: int, most_minor: int) -> int:
    """With money that is free in the member's own account. Returns how much of it was used."""
    left = most_minor
    for invoice in overdue_invoices(tx, member_id):
        minor = min(left, invoice.payable_minor)
        if minor == invoice.payable_minor:
            _pay(tx, invoice)
        elif minor:
            _move_fee(tx, invoice, minor)
            invoice.credited_minor = (invoice.credited_minor or 0) + minor
        left -= minor
    return most_minor - left


def visible_invoice(context: Context, invoice_id: int) -> Invoice:
    context.actor.require(STAFF | MEMBER_STAFF)
    invoice = context.get(Invoice, invoice_id)
    if not (context.actor.is_staff or context.actor.member_id == invoice.member_id):
        raise not_found()
    return invoice


def own_account(context: Context, invoice: Invoice) -> Account:
    own = (Account.member_id == invoice.member_id, col(Account.client_id).is_(None))
    return context.session.exec(select(Account).where(*own)).one()


def _unpaid(tx: Transaction, invoice_id: int) -> Invoice:
    invoice = visible_invoice(tx, invoice_id)
    if invoice.state not in MOVES:
        raise conflict("invoice_closed", _("Nothing is left to pay on this invoice."), rule="CLR-9")
    return invoice


def _issue(tx: Transaction, member_id: int, last_day: date) -> Invoice | None:
    """None if the member has nothing to be invoiced."""
    own = (TO_INVOICE, col(Charge.day) <= last_day, col(Charge.member_id) == member_id)
    keys = (col(Charge.rulebook_id), col(Charge.taken), col(Charge.kind), col(Charge.vat_rate_units))
    query = Select[Any](*keys, func.min(Charge.day), *wide_sum(Charge.amount_minor)).where(*own)
    if not (groups := tx.session.execute(query.group_by(*keys)).all()):
        return None
    rulebooks, are_taken, kinds, vat_rates, days, highs, lows = zip(*groups, strict=True)
    amounts = list(map(whole, highs, lows))
    working_days = max(tx.reference.versions[one].rules.tariff.invoice_working_days for one in set(rulebooks))
    total, taken = sum(amounts), sum(compress(amounts, are_taken))
    taxed = map(taxed_part, kinds, amounts, vat_rates)
    invoice = Invoice(
        member_id=member_id,
        issued_at=tx.now,
        first_day=min(days),
        last_day=last_day,
        due_day=tx.calendar.add_working_days(tx.today, working_days),
        total_minor=total,
        vat_minor=sum(vat_by_rate(taxed).values()),
        taken_minor=taken,
        state=State.OPEN if total > taken else State.PAID,
        closed_at=None if total > taken else tx.now,
    )
    tx.add(invoice)
    tx.session.exec(update(Charge).where(*own).values(invoice_id=invoice.id))
    if invoice.payable_minor:
        amount = MONEY.decimal(invoice.payable_minor)
        _tell(tx, invoice, _("An invoice for {amount} is due by {day}.", amount=amount, day=invoice.due_day))
    tx.emit(InvoiceIssued(invoice.id))
    return invoice


def _move_fee(tx: Transaction, invoice: Invoice, minor: int) -> None:
    payer, ours = own_account(tx, invoice).id, tx.memory(Ledger).fees_account_id
    ledger.transfer(tx, payer, ours, tx.reference.currency, minor, TransferKind.FEE, subject=invoice.subject)


def _pay(tx: Transaction, invoice: Invoice) -> None:
    _move_fee(tx, invoice, invoice.payable_minor)
    _close(tx, invoice, State.PAID, _("The invoice is paid."))


def _close(tx: Transaction, invoice: Invoice, state: State, news: Text) -> None:
    invoice.state, invoice.closed_at = state, tx.now
    _tell(tx, invoice, news)
    lift_all(tx, invoice.member_id, RestrictionKind.OVERDUE, subject=invoice.subject)
    tx.emit(InvoiceClosed(invoice.member_id))


def _become_overdue(tx: Transaction, invoice: Invoice) -> None:
    invoice.state, member = State.OVERDUE, tx.get(Member, invoice.member_id)
    restrict(tx, member, EVERY_MARKET, RestrictionKind.OVERDUE, number_of(invoice.subject), invoice.subject)
    text = _("The invoice is overdue. The member cannot place orders until it is paid.")
    notify(tx, users_in(tx, Role.CLEARING_OFFICER), invoice.subject, member.name, text)
    _tell(tx, invoice, text)


def _tell(tx: Transaction, invoice: Invoice, text: Text) -> None:
    notify(tx, staff_of(tx, invoice.member_id), invoice.subject, number_of(invoice.subject), text)
