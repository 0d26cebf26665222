"""Coupons and redemption. Holders are fixed as the date begins, and paid from the issuer's account."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from functools import cache, partial

from msgspec import Struct
from sqlmodel import col, select

from clearing import ledger
from clearing.ledger import Ledger, shortfall
from clearing.securities.tables import Payout, PayoutKind, PayoutLine
from clearing.tables import TransferKind
from core.base.access import Role
from core.base.calendar import DAY
from core.base.money import MONEY, QUANTITY
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.days import DayEnded
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import party_of
from core.reference.securities.rates import par_minor_on
from core.reference.securities.tables import Security
from core.reference.securities.valuation import rounded
from core.store.command import Command
from core.store.steps import WorkStep, add_step

HOLDERS_IN_A_STEP = 20
_TRANSFERS = {PayoutKind.COUPON: TransferKind.COUPON, PayoutKind.REDEMPTION: TransferKind.REDEMPTION}


class HoldersFixed(Struct):
    """An event, as a coupon's or a redemption's date begins."""

    payout_id: int


class HoldersPaid(Struct):
    """An event."""

    payout_id: int


def payment_minor(context: Context, security: Security, day: date, percent: Fraction, units: int) -> int:
    """What so many securities earn on a date, rounded once."""
    return rounded(par_minor_on(context.session, security, day) * percent / 100 / QUANTITY.one * units)


class PayHolders(Command[None]):
    """For a payout that could not be made on its date."""

    caption = _("Pay the holders")
    roles = (Role.CLEARING_OFFICER,)
    in_steps = True

    payout_id: int

    def run(self, tx: Transaction) -> None:
        payout = tx.get(Payout, self.payout_id)
        if payout.paid_at is not None:
            raise conflict("already_paid", _("The holders have been paid."), rule="INS-3")
        if hindrance := _hindrance(tx, payout):
            raise hindrance
        _pay(tx, payout)


def pay_what_falls_due(tx: Transaction, event: DayEnded) -> None:
    """What falls due on a day off is paid on the next working day, and what fails on each after it."""
    day = event.day + DAY
    for security in tx.session.exec(
        select(Security).where(col(Security.matures_on) >= day).order_by(col(Security.id))
    ).all():
        if security.debt and (percent := security.debt.coupons().get(day)):
            _fix(tx, security, day, PayoutKind.COUPON, percent)
        if security.debt and security.matures_on == day:
            _fix(tx, security, day, PayoutKind.REDEMPTION, security.debt.redemption())
    if tx.calendar.is_working(day):
        unpaid = select(Payout).where(col(Payout.paid_at).is_(None)).order_by(col(Payout.id))
        for payout in tx.session.exec(unpaid).all():
            if hindrance := _hindrance(tx, payout):
                security = tx.get(Security, payout.security_id)
                issuer = party_of(tx, security.issuer_account_id)
                text = _(
                    "The payment to holders of {day} is not made. {cause}",
                    day=payout.day,
                    cause=hindrance.text,
                )
                notify(
                    tx,
                    people_of(tx, issuer) + users_in(tx, Role.CLEARING_OFFICER),
                    security.asset,
                    issuer.company.name,
                    text,
                )
            else:
                _pay(tx, payout)


def _holders(tx: Transaction, security: Security) -> dict[int, int]:
    """With their units. The outside world's balance is below zero, and so not among them."""
    positions = tx.memory(Ledger).positions.values()
    return {
        one.account_id: one.total_units
        for one in positions
        if one.asset == security.asset and one.total_units > 0
    }


def _fix(tx: Transaction, security: Security, day: date, kind: PayoutKind, percent: Fraction) -> None:
    """Each holder's sum is rounded once. The issuer pays itself nothing."""
    holders = _holders(tx, security)
    earned = cache(partial(payment_minor, tx, security, day, percent))
    amounts = {a: 0 if a == security.issuer_account_id else earned(units) for a, units in holders.items()}
    payout = tx.add(Payout(security_id=security.id, day=day, kind=kind, total_minor=sum(amounts.values())))
    for account_id, units in sorted(holders.items()):
        tx.append(
            PayoutLine,
            payout_id=payout.id,
            account_id=account_id,
            units=units,
            amount_minor=amounts[account_id],
        )
    tx.write_rows()
    tx.emit(HoldersFixed(payout.id))


def _holdings(tx: Transaction, payout: Payout) -> Sequence[tuple[int, int]]:
    """Accounts and their units."""
    query = select(PayoutLine.account_id, PayoutLine.units).where(PayoutLine.payout_id == payout.id)
    return tx.session.exec(query.order_by(col(PayoutLine.id))).all()


def _hindrance(tx: Transaction, payout: Payout) -> Refusal | None:
    """All holders are paid or none."""
    security, book = tx.get(Security, payout.security_id), tx.memory(Ledger)
    asset = security.asset
    if (free := book.free_units(security.issuer_account_id, tx.reference.currency)) < payout.total_minor:
        return shortfall(payout.total_minor, free, "INS-3")
    if payout.kind is PayoutKind.REDEMPTION and any(
        book.free_units(account_id, asset) < units for account_id, units in _holdings(tx, payout)
    ):
        text = _("Some of the securities are blocked, or on their way to a buyer.")
        return conflict("securities_held", text, rule="INS-3")
    return None


def _pay(tx: Transaction, payout: Payout) -> None:
    """Redeemed securities are taken and the money is held at once, so no later step can fall short."""
    security, payout.paid_at = tx.get(Security, payout.security_id), tx.now
    asset, outside = security.asset, tx.memory(Ledger).bank_account_id
    for account_id, units in _holdings(tx, payout) if payout.kind is PayoutKind.REDEMPTION else ():
        ledger.transfer(tx, account_id, outside, asset, units, TransferKind.REDEMPTION, subject=asset)
    if minor := payout.total_minor:
        ledger.change_pool(
            tx, security.issuer_account_id, tx.reference.currency, Subject.PAYOUT.of(payout.id), minor
        )
    PayNextHolders(payout.id, 0).run(tx)


class PayNextHolders(WorkStep):
    stored_name = "PayNextHolders"

    payout_id: int
    after_line_id: int

    def run(self, tx: Transaction) -> None:
        payout, subject, currency = (
            tx.get(Payout, self.payout_id),
            Subject.PAYOUT.of(self.payout_id),
            tx.reference.currency,
        )
        security, kind = tx.get(Security, payout.security_id), _TRANSFERS[payout.kind]
        issuer_id, asset = security.issuer_account_id, security.asset
        query = select(PayoutLine).where(
            PayoutLine.payout_id == payout.id, PayoutLine.id > self.after_line_id
        )
        lines = tx.session.exec(query.order_by(col(PayoutLine.id)).limit(HOLDERS_IN_A_STEP)).all()
        for line in (line for line in lines if line.amount_minor):
            ledger.change_pool(tx, issuer_id, currency, subject, -line.amount_minor)
            ledger.transfer(tx, issuer_id, line.account_id, currency, line.amount_minor, kind, subject=asset)
            holder = party_of(tx, line.account_id)
            text = _("The issuer has paid you {amount}.", amount=MONEY.decimal(line.amount_minor))
            notify(tx, people_of(tx, holder), asset, holder.company.name, text)
        if len(lines) == HOLDERS_IN_A_STEP:
            add_step(tx, subject, PayNextHolders(payout.id, lines[-1].id))
        else:
            tx.emit(HoldersPaid(payout.id))
