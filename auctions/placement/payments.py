"""Winners who pay after the auction: for certificates of deposit (PLC-10) and for a pledge (PLC-11)."""

from bisect import bisect_left

from msgspec import Struct
from sqlmodel import col, select

from auctions.allocation import BID_PRICE
from auctions.placement import stepping
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.moves import await_deadline, finish, move, set_pool, tell_all
from auctions.placement.states import State
from auctions.placement.tables import Fill, Payment
from clearing import ledger
from clearing.fees.charges import charge, take_fee
from clearing.fees.tables import ChargeKind
from clearing.ledger import Ledger
from clearing.securities.delivery import deliver_against_payment, require_free
from clearing.securities.failures import fail_deal, penalize_by_share
from clearing.settlement.instructions import InstructionEnded, Leg, discharge, is_linked
from clearing.tables import Deal, TransferKind
from core.base.access import Role
from core.base.money import RATE, share_minor
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.parties import party_of
from core.reference.members.tables import Account
from core.reference.outages import was_down_before
from core.reference.rulebooks.section import no_such_regime
from core.reference.rulebooks.securities import LaterPayment
from core.reference.securities.rates import pricing_on
from core.store.command import Command


class FillPaid(Struct):
    """An event: the money is free in the seller's account, and the securities have moved against it."""

    placement_id: int
    minor: int


class PayForAllotment(Command[None]):
    """Without waiting for the time to pay, at which the money would be taken."""

    caption = _("Pay for the securities")
    roles = (Role.TRADER,)

    deal_id: int

    def run(self, tx: Transaction) -> None:
        deal = tx.get(Deal, self.deal_id)
        if (
            not party_of(tx, deal.buyer_account_id).is_own(tx.actor)
            or (fill := _fill_of(tx, deal.id)) is None
        ):
            raise not_found()
        case = LoadedPlacement.of(tx, fill.placement_id)
        if not is_payable(case, fill):
            raise conflict("not_offered", _("You cannot do this now."), rule="PLC-11")
        require_free(tx, deal.buyer_account_id, deal.currency, deal.total_minor, "PLC-11")
        _exchange(tx, case, fill, deal)
        _finish_if_done(tx, case)


def is_payable(case: LoadedPlacement, fill: Fill) -> bool:
    return (
        fill.payment is Payment.DUE
        and case.row.state is State.ALLOTTED
        and not _rules(case).delivery_working_days
        and case.context.now < case.row.settles_at
    )


def collect(tx: Transaction, case: LoadedPlacement, after: int = 0) -> None:
    """At the time to pay, oldest deal first."""
    rules, was_down = _rules(case), was_down_before(tx, case.row.settles_at)
    fills = stepping.next_fills(case, after)
    for fill in (fill for fill in fills if fill.payment is Payment.DUE):
        deal = tx.get(Deal, fill.deal_id)
        lots = _affordable_lots(tx, case, fill, deal)
        if lots < fill.lots and was_down:
            continue
        if lots < fill.lots:
            fill.payment = Payment.LOST
            penalize_by_share(tx, deal, deal.buyer_account_id, rules.penalty_percent)
            fail_deal(tx, deal, whole=not lots, standing_units=deal.quantity_units * lots // fill.lots)
        if lots and rules.delivery_working_days:
            _prepay(tx, case, fill, deal, lots)
        elif lots:
            _exchange(tx, case, fill, deal)
    if stepping.goes_on(tx, case, fills):
        _keep_for_fee(tx, case)
    elif _has_fill(case, Payment.DUE):
        set_pool(tx, case, case.row.account_id, tx.reference.currency, 0)
        case.row.settles_at = tx.calendar.moment(
            tx.calendar.add_working_days(tx.today, 1), case.row.settles_at.astimezone(tx.calendar.zone).time()
        )
        await_deadline(tx, case)
        tell_all(
            tx,
            case,
            _("The exchange was down. The winners must pay before {moment}.", moment=case.row.settles_at),
        )
    elif rules.delivery_working_days:
        set_pool(tx, case, case.row.account_id, tx.reference.currency, 0)
        _charge_issuer(tx, case)
        case.row.settles_at = tx.calendar.moment(
            tx.calendar.add_working_days(tx.calendar.day_of(case.row.settles_at), rules.delivery_working_days)
        )
        move(tx, case, State.PAID)
    else:
        move(tx, case, State.PAID)
        _finish_if_done(tx, case)


def _charge_issuer(tx: Transaction, case: LoadedPlacement) -> None:
    """With a link the buyers' money may not have come yet, so the fee is invoiced."""
    row, minor = case.row, _issuers_fee_minor(case)
    if not is_linked(tx):
        take_fee(tx, row.account_id, row.rulebook_id, case.subject, minor)
    elif minor:
        charge(tx, tx.get(Account, row.account_id), row.rulebook_id, ChargeKind.DEAL, case.subject, minor)


def _issuers_fee_minor(case: LoadedPlacement) -> int:
    paid = case.context.session.exec(select(Fill.paid_minor).where(Fill.placement_id == case.row.id))
    return share_minor(sum(filter(None, paid)), _rules(case).issuer_fee_percent)


def _keep_for_fee(tx: Transaction, case: LoadedPlacement) -> None:
    """The issuer could otherwise spend all that it has got before the last step takes the fee."""
    if _rules(case).delivery_working_days and not is_linked(tx):
        issuer_id, currency = case.row.account_id, tx.reference.currency
        set_pool(tx, case, issuer_id, currency, 0)
        free = tx.memory(Ledger).free_units(issuer_id, currency)
        set_pool(tx, case, issuer_id, currency, min(free, _issuers_fee_minor(case)))


def deliver(tx: Transaction, case: LoadedPlacement, after: int = 0) -> None:
    """What was paid for beforehand. The cut-off becomes the tranche's rate."""
    security, fills = case.security, stepping.next_fills(case, after)
    for fill in (fill for fill in fills if fill.paid_lots):
        buyer, units = tx.get(Deal, fill.deal_id).buyer_account_id, (fill.paid_lots or 0) * case.row.lot_units
        ledger.change_pool(tx, case.row.account_id, security.asset, case.subject, -units)
        discharge(
            tx,
            Subject.DEAL.of(fill.deal_id),
            [Leg(case.row.account_id, buyer, security.asset, units, TransferKind.DELIVERY)],
        )
        if security.awaits_placement:
            security.placed_rate_units = RATE.units(BID_PRICE.decimal(fill.price))
    if not stepping.goes_on(tx, case, fills):
        finish(tx, case)


def record_fill_settlement(tx: Transaction, event: InstructionEnded) -> None:
    deal_id = Subject.DEAL.id_in(event.subject)
    if deal_id and (fill := _fill_of(tx, deal_id)) and fill.payment is Payment.SENT:
        case = LoadedPlacement.of(tx, fill.placement_id)
        if event.settled:
            _paid(tx, fill)
        else:
            fill.payment, fill.paid_lots, fill.paid_minor = Payment.LOST, None, None
            ledger.change_pool(
                tx, case.row.account_id, case.security.asset, case.subject, fill.lots * case.row.lot_units
            )
        _finish_if_done(tx, case)


def _rules(case: LoadedPlacement) -> LaterPayment:
    if case.rules.later is None:
        raise no_such_regime()
    return case.rules.later


def _fill_of(tx: Transaction, deal_id: int) -> Fill | None:
    return tx.session.exec(select(Fill).where(Fill.deal_id == deal_id)).first()


def _due_minor(tx: Transaction, case: LoadedPlacement, fill: Fill, lots: int) -> int:
    """At the exchange rate of the day of payment (CLR-7)."""
    pricing = pricing_on(tx.session, case.security, case.row.settles_on)
    return pricing.total_minor(case.deal_price(fill.price), lots * case.row.lot_units)


def _affordable_lots(tx: Transaction, case: LoadedPlacement, fill: Fill, deal: Deal) -> int:
    free = tx.memory(Ledger).free_units(deal.buyer_account_id, deal.currency)
    if not _rules(case).delivery_working_days:
        return fill.lots if free >= deal.total_minor else 0
    return bisect_left(
        range(1, fill.lots + 1), True, key=lambda lots: _due_minor(tx, case, fill, lots) > free
    )


def _prepay(tx: Transaction, case: LoadedPlacement, fill: Fill, deal: Deal, lots: int) -> None:
    minor = _due_minor(tx, case, fill, lots)
    fill.payment, fill.paid_lots, fill.paid_minor = Payment.MADE, lots, minor
    payment = Leg(deal.buyer_account_id, deal.seller_account_id, deal.currency, minor, TransferKind.PAYMENT)
    discharge(tx, Subject.DEAL.of(deal.id), [payment])


def _exchange(tx: Transaction, case: LoadedPlacement, fill: Fill, deal: Deal) -> None:
    fill.payment, fill.paid_lots, fill.paid_minor = Payment.SENT, fill.lots, deal.total_minor
    ledger.change_pool(tx, deal.seller_account_id, case.security.asset, case.subject, -deal.quantity_units)
    deliver_against_payment(tx, deal.id, deal, case.security.asset)
    if not is_linked(tx):
        _paid(tx, fill)


def _paid(tx: Transaction, fill: Fill) -> None:
    fill.payment = Payment.MADE
    tx.emit(FillPaid(fill.placement_id, fill.paid_minor or 0))


def _finish_if_done(tx: Transaction, case: LoadedPlacement) -> None:
    if not _has_fill(case, Payment.DUE, Payment.SENT):
        finish(tx, case)


def _has_fill(case: LoadedPlacement, *payments: Payment) -> bool:
    query = select(Fill.id).where(Fill.placement_id == case.row.id, col(Fill.payment).in_(payments))
    return case.context.session.exec(query.limit(1)).first() is not None
