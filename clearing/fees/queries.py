"""Reading the tariff, charges and invoices."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import ColumnElement, true
from sqlmodel import col, or_, select

from clearing.deals import Side
from clearing.fees.invoices import own_account, visible_invoice
from clearing.fees.rules import vat_by_rate
from clearing.fees.tables import TO_INVOICE, Charge, ChargeKind, Invoice, InvoiceState
from clearing.tables import Regime
from core.base.access import MEMBER_STAFF, STAFF
from core.base.money import MONEY, RATE
from core.base.subjects import number_of, numbered
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.data import RulebookVersion
from core.reference.members.parties import PartyView, party_of, party_view
from core.reference.members.tables import Member
from core.store.paging import Page, PageQuery, page_of

CHARGE_NAMES: dict[ChargeKind, Text] = {
    ChargeKind.DEAL: _("Fee for a deal"),
    ChargeKind.SESSION: _("Fees of the session"),
    ChargeKind.MEMBERSHIP: _("Monthly membership"),
    ChargeKind.PENALTY: _("Penalty for a failed deal"),
    ChargeKind.FINE: _("Fine"),
    ChargeKind.LATE_PAYMENT: _("Penalty for late payment"),
    ChargeKind.LATE_REGISTRATION: _("Penalty for late registration"),
    ChargeKind.REFUSED_REGISTRATION: _("Penalty for refusing to register a deal"),
}


class TariffLine(Struct):
    regime: Regime
    percent: Decimal
    least: Decimal | None
    largest: Decimal | None
    held: bool
    """Whether it is held with the order and taken from the hold. If not, it is invoiced."""
    payer: Side | None = None
    """If only one side pays. It is then taken with the payment."""


class TariffView(Struct):
    market: str
    title: str
    applies_from: date
    in_force: bool
    currency: str
    vat_percent: Decimal
    deals: list[TariffLine]
    monthly_membership: Decimal
    invoice_working_days: int


class ChargeView(Struct):
    id: int
    day: date
    account: str
    kind: ChargeKind
    subject: str | None
    amount: Decimal
    taken: bool
    invoice_id: int | None


class InvoiceView(Struct):
    id: int
    number: str
    member: PartyView
    issued_at: datetime
    first_day: date
    last_day: date
    due_day: date
    currency: str
    total: Decimal
    vat: Decimal
    taken: Decimal
    payable: Decimal
    state: InvoiceState
    closed_at: datetime | None
    reason: str | None
    outstanding: Decimal = Decimal("0.00")
    """What is still to pay now. `payable` stays what it was when the invoice was paid or waived."""


class VatPart(Struct):
    percent: Decimal
    amount: Decimal


class InvoiceDetail(Struct):
    invoice: InvoiceView
    charges: list[ChargeView]
    vat: list[VatPart]


def list_tariffs(context: Context) -> list[TariffView]:
    """Public: those in force, then those that have been announced."""
    coming = (one for one in context.reference.versions.values() if one.applies_from > context.today)
    versions = [*context.reference.all_in_force(context.today), *sorted(coming, key=lambda one: one.id)]
    return [
        _tariff(context, version)
        for version in versions
        if not version.rules.pledges or version.rules.tariff.deals
    ]


def _tariff(context: Context, version: RulebookVersion) -> TariffView:
    def money(amount: Decimal | None) -> Decimal | None:
        return MONEY.decimal(MONEY.units(amount)) if amount else None

    rules, tariff = version.rules, version.rules.tariff
    is_held = rules.derivatives is None
    held = [TariffLine(Regime.BOOK, rules.book.fee_percent, None, None, is_held)] if rules.book else []
    if rules.netting:
        held = [TariffLine(Regime.BOOK, rules.netting.fee_percent, None, None, True, Side.BUYER)]
    if rules.placement and rules.placement.later and (percent := rules.placement.later.issuer_fee_percent):
        held.append(TariffLine(Regime.PLACEMENT, percent, None, None, True, Side.SELLER))
    invoiced = [
        TariffLine(Regime(regime), fee.percent, money(fee.least), money(fee.largest), False)
        for regime, fee in tariff.deals.items()
    ]
    return TariffView(
        market=version.market,
        title=rules.title,
        applies_from=version.applies_from,
        in_force=version.applies_from <= context.today,
        currency=context.reference.currency,
        vat_percent=RATE.trimmed(rules.vat_rate_units(max(context.today, version.applies_from))),
        deals=held + invoiced,
        monthly_membership=MONEY.decimal(MONEY.units(tariff.monthly_membership)),
        invoice_working_days=tariff.invoice_working_days,
    )


def list_invoices(
    context: Context, browse: PageQuery, states: Collection[InvoiceState] = ()
) -> Page[InvoiceView]:
    named = or_(browse.matches(Member.code, Member.name), Invoice.id == numbered("invoice", browse.search))
    query = select(Invoice).join(Member).where(_visible(context), named)
    query = query.where(col(Invoice.state).in_(states)) if states else query
    return page_of(context, Invoice, query, browse, lambda invoice: _invoice(context, invoice))


def list_charges(context: Context, browse: PageQuery) -> Page[ChargeView]:
    """Those that the next invoice will hold."""
    query = select(Charge).join(Member).where(_visible(context), browse.matches(Member.code, Member.name))
    waiting = query.where(TO_INVOICE)
    return page_of(context, Charge, waiting, browse, lambda charge: _charge(context, charge))


def show_invoice(context: Context, invoice_id: int) -> InvoiceDetail:
    return invoice_detail(context, visible_invoice(context, invoice_id))


def invoice_detail(context: Context, invoice: Invoice) -> InvoiceDetail:
    """The caller decides whether the reader may see it."""
    query = select(Charge).where(Charge.invoice_id == invoice.id).order_by(col(Charge.id))
    charges = context.session.exec(query).all()
    vat = vat_by_rate(charge.taxed for charge in charges)
    if sum(vat.values()) != invoice.vat_minor:
        # It was issued with VAT on a fine, and must go on saying what its signed copy says.
        vat = vat_by_rate((charge.amount_minor, charge.vat_rate_units) for charge in charges)
    return InvoiceDetail(
        _invoice(context, invoice),
        [_charge(context, charge) for charge in charges],
        [VatPart(RATE.trimmed(rate), MONEY.decimal(minor)) for rate, minor in vat.items()],
    )


def _visible(context: Context) -> ColumnElement[bool]:
    context.actor.require(STAFF | MEMBER_STAFF)
    return true() if context.actor.is_staff else col(Member.id) == context.actor.member_id


def _charge(context: Context, row: Charge) -> ChargeView:
    account, amount = party_of(context, row.account_id).account.code, MONEY.decimal(row.amount_minor)
    return ChargeView(row.id, row.day, account, row.kind, row.subject, amount, row.taken, row.invoice_id)


def _invoice(context: Context, invoice: Invoice) -> InvoiceView:
    return InvoiceView(
        id=invoice.id,
        number=number_of(invoice.subject),
        member=party_view(party_of(context, own_account(context, invoice).id)),
        issued_at=invoice.issued_at,
        first_day=invoice.first_day,
        last_day=invoice.last_day,
        due_day=invoice.due_day,
        currency=context.reference.currency,
        total=MONEY.decimal(invoice.total_minor),
        vat=MONEY.decimal(invoice.vat_minor),
        taken=MONEY.decimal(invoice.taken_minor),
        payable=MONEY.decimal(invoice.payable_minor),
        outstanding=MONEY.decimal(0 if invoice.closed_at else invoice.payable_minor),
        state=invoice.state,
        closed_at=invoice.closed_at,
        reason=invoice.reason,
    )
