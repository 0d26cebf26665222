"""Paying, delivering, and deciding whether a delivery was made (CLR-4). Each may come in parts."""

from collections.abc import Sequence
from decimal import Decimal

from clearing import ledger
from clearing.deals import Side
from clearing.performance.loaded import OFFICERS, PARTIES, LoadedPerformance, open_case
from clearing.performance.moves import Stepped, go_on, record, tell
from clearing.performance.rules import Action, action_of
from clearing.performance.tables import Step, StepKind
from clearing.receipts.fitness import fits
from clearing.receipts.tables import Receipt
from core.base import inputs
from core.base.money import MONEY, QUANTITY, quantity_of
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.base.units import counts_pieces
from core.reference.context import Transaction
from core.store.command import Command
from core.store.files import Upload


class Pay(Command[Stepped]):
    """From the buyer's free money. The method says when the seller gets it."""

    caption = _("Pay")
    roles = PARTIES

    deal_id: int
    amount: Decimal

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        case.require_side(Side.BUYER)
        minor, left = MONEY.positive_units(self.amount, "amount"), case.progress.left(Side.BUYER)
        if minor > left:
            text = _("Only {left} is left to pay.", left=MONEY.decimal(left))
            raise conflict("more_than_owed", text, rule="CLR-4", field="amount")
        ledger.change_pool(tx, case.account_id(Side.BUYER), case.deal.currency, case.escrow, minor)
        step = record(tx, case, StepKind.PAID, side=Side.BUYER, amount_minor=minor)
        return go_on(tx, case, step, _("The buyer has paid {amount}.", amount=MONEY.decimal(minor)))


class Deliver(Command[Stepped]):
    caption = _("Report a delivery")
    roles = PARTIES

    deal_id: int
    quantity: Decimal
    papers: list[Upload]
    note: str = ""

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        return self.report(tx, case, _deliverable_units(case, Action.DELIVER, self.quantity))

    def report(self, tx: Transaction, case: LoadedPerformance, units: int) -> Stepped:
        if not self.papers:
            raise Refusal("required", _("Attach the delivery papers."), rule="CLR-4", field="papers")
        due = tx.calendar.add_working_days(tx.today, case.rules.confirmation_working_days)
        note = inputs.paragraph(self.note, "note", optional=True)
        values = {"side": Side.SELLER, "quantity_units": units, "answer_due": due, "note": note}
        text = _(
            "The seller reports a delivery of {quantity} {unit}. An answer is due by the end of {day}.",
            quantity=quantity_of(units),
            unit=case.deal.unit,
            day=due,
        )
        return go_on(tx, case, record(tx, case, StepKind.SHIPPED, self.papers, **values), text)


class CommitReceipt(Command[Stepped]):
    """The receipt is held for the deal, and goes to the buyer as it is paid for."""

    caption = _("Put up a warehouse receipt")
    roles = PARTIES

    deal_id: int
    receipt_id: int
    quantity: Decimal

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        units = _deliverable_units(case, Action.DEPOSIT_RECEIPT, self.quantity)
        receipt, seller = tx.get(Receipt, self.receipt_id, "receipt_id"), case.account_id(Side.SELLER)
        if (seller, receipt.asset) not in tx.memory(ledger.Ledger).positions:
            raise not_found(field="receipt_id")
        if not fits(receipt, case.deal):
            text = _("This receipt is for other goods than the deal.")
            raise conflict("other_goods", text, rule="CLR-4", field="receipt_id")
        ledger.change_pool(tx, seller, receipt.asset, case.escrow, units)
        step = record(
            tx,
            case,
            StepKind.RECEIPT_DEPOSITED,
            side=Side.SELLER,
            quantity_units=units,
            receipt_id=receipt.id,
        )
        text = _(
            "The seller has put up a warehouse receipt for {quantity} {unit}.",
            quantity=quantity_of(units),
            unit=case.deal.unit,
        )
        return go_on(tx, case, step, text)


def require_whole_pieces(case: LoadedPerformance, unit: str, units: int, left: int, field: str) -> None:
    """All that is left may be delivered, also where a deal was made for a part of a piece."""
    if case.rules.whole_pieces and units % QUANTITY.one and units != left and counts_pieces(unit):
        text = _("These goods are counted in whole units ({unit}).", unit=unit)
        raise Refusal("not_whole", text, rule="CLR-4", field=field)


def _deliverable_units(case: LoadedPerformance, action: Action, quantity: Decimal) -> int:
    units = checked_delivery(case, action, quantity)
    require_whole_pieces(case, case.deal.unit, units, case.progress.left(Side.SELLER), "quantity")
    return units


def checked_delivery(case: LoadedPerformance, action: Action, quantity: Decimal) -> int:
    case.require_side(Side.SELLER)
    if action_of(case.terms.method, Side.SELLER) is not action:
        raise conflict("other_method", _("The deal is performed by another method."), rule="CLR-4")
    units, left = QUANTITY.positive_units(quantity, "quantity"), case.progress.left(Side.SELLER)
    if units > left:
        text = _("Only {left} is left to deliver.", left=quantity_of(left))
        raise conflict("more_than_owed", text, rule="CLR-4", field="quantity")
    return units


class ConfirmDelivery(Command[Stepped]):
    """By the buyer; by an officer once the buyer has objected or let its time pass."""

    caption = _("Confirm the delivery")
    roles = (*PARTIES, *OFFICERS)

    deal_id: int
    delivery_id: int
    note: str = ""

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        step = _decide(tx, case, self.delivery_id, StepKind.CONFIRMED, Side.BUYER, self.note)
        quantity = quantity_of(step.quantity_units or 0)
        text = _("The delivery of {quantity} {unit} is confirmed.", quantity=quantity, unit=case.deal.unit)
        return go_on(tx, case, step, text)


class RejectDelivery(Command[Stepped]):
    """By the seller, who takes its report back; by an officer as for confirming."""

    caption = _("Set the delivery aside")
    roles = (*PARTIES, *OFFICERS)

    deal_id: int
    delivery_id: int
    reason: str

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        step = _decide(tx, case, self.delivery_id, StepKind.REJECTED, Side.SELLER, reason)
        return go_on(tx, case, step, _("A delivery does not count: {reason}", reason=reason))


def _decide(
    tx: Transaction, case: LoadedPerformance, delivery_id: int, kind: StepKind, side: Side, note: str
) -> Step:
    """A party decides only against its own interest."""
    delivery, by_officer = _open_delivery(case, delivery_id), tx.actor.role in OFFICERS
    if not by_officer:
        case.require_side(side)
    elif tx.today < case.officer_decides_from(delivery):
        text = _("The buyer still has time to answer.")
        raise conflict("buyers_turn", text, rule="CLR-4")
    return record(
        tx,
        case,
        kind,
        side=None if by_officer else side,
        about_id=delivery.id,
        quantity_units=delivery.quantity_units,
        note=inputs.paragraph(note, "note", optional=not by_officer),
    )


class ObjectToDelivery(Command[Stepped]):
    caption = _("Object to the delivery")
    roles = PARTIES

    deal_id: int
    delivery_id: int
    reason: str
    papers: Sequence[Upload] = ()

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        case.require_side(Side.BUYER)
        delivery = _open_delivery(case, self.delivery_id)
        if case.is_objected(delivery):
            raise conflict("already_objected", _("The buyer has already objected."), rule="CLR-4")
        step = record(
            tx, case, StepKind.OBJECTED, self.papers, side=Side.BUYER, about_id=delivery.id, note=reason
        )
        text = _("The buyer objects to a delivery: {reason}", reason=reason)
        tell(tx, case, text, officers=True)
        return go_on(tx, case, step, text)


def _open_delivery(case: LoadedPerformance, delivery_id: int) -> Step:
    for delivery in case.open_deliveries:
        if delivery.id == delivery_id:
            return delivery
    raise conflict("no_such_delivery", _("This delivery does not wait for a decision."), rule="CLR-4")
