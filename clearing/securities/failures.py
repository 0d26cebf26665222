"""Deals in securities that do not settle, and what the side at fault pays for that (CLR-6, CLR-8)."""

from datetime import timedelta
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from clearing import ledger
from clearing.deals import Side, account_id_of
from clearing.fees.charges import charge
from clearing.fees.tables import TO_INVOICE, Charge, ChargeKind
from clearing.ledger import Ledger
from clearing.securities.tables import Annulment, FailedDeal
from clearing.settlement.instructions import InstructionEnded
from clearing.tables import Deal, Regime, TransferKind
from core.base.access import Role
from core.base.calendar import add_months
from core.base.ids import present
from core.base.money import MONEY, RATE, divide_half_up, share_minor
from core.base.refusal import conflict
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of, staff_of
from core.reference.members.parties import party_of
from core.reference.members.standing import suspend
from core.reference.members.tables import Account
from core.reference.rulebooks.section import no_such_regime
from core.reference.securities.rates import INDEX, rate_units_on
from core.reference.securities.tables import security_of
from core.reference.sessions.tables import TradingSession
from core.store.command import Command
from core.store.deadlines import set_deadline


class DealFailed(Struct):
    """An event, at most once for a deal."""

    deal_id: int
    whole: bool
    standing_units: int = 0
    """Of a deal that has settled in part."""


def failed_deals() -> SelectOfScalar[int]:
    return select(FailedDeal.deal_id)


def fail_deal(
    tx: Transaction, deal: Deal, *, whole: bool = True, why: Text | None = None, standing_units: int = 0
) -> None:
    if whole:
        tx.add(FailedDeal(deal_id=deal.id, at=tx.now))
    people = [user for side in Side for user in people_of(tx, party_of(tx, account_id_of(deal, side)))]
    text = (
        _("The deal has not settled, and is annulled.")
        if whole
        else _("A part of the deal has not settled, and is annulled.")
    )
    notify(tx, people, Subject.DEAL.of(deal.id), deal.goods, why or text)
    tx.emit(DealFailed(deal.id, whole, standing_units))


def penalize(
    tx: Transaction, deal: Deal, account_id: int, minor: int, kind: ChargeKind = ChargeKind.PENALTY
) -> None:
    """It goes on the member's next invoice."""
    if minor:
        charge(
            tx,
            account := tx.get(Account, account_id),
            deal.rulebook_id,
            kind,
            Subject.DEAL.of(deal.id),
            minor,
        )
        text = _("A penalty of {amount} is charged.", amount=MONEY.decimal(minor))
        notify(tx, staff_of(tx, present(account.member_id)), Subject.DEAL.of(deal.id), deal.goods, text)


def penalize_by_share(tx: Transaction, deal: Deal, account_id: int, percent: Decimal) -> None:
    penalize(tx, deal, account_id, share_minor(deal.total_minor, percent))


def cancel_unsettled(tx: Transaction, deal: Deal, why: Text | None = None) -> None:
    """No fee is due. The book's is given back once its session has taken it."""
    fail_deal(tx, deal, why=why)
    subject = Subject.DEAL.of(deal.id)
    for fee in tx.session.exec(
        select(Charge).where(TO_INVOICE, Charge.subject == subject, Charge.kind == ChargeKind.DEAL)
    ).all():
        fee.dropped_at = tx.now
    if deal.regime is Regime.BOOK and deal.fee_minor:
        closes_at = tx.get(TradingSession, int(deal.origin.partition(":")[2])).closes_at
        set_deadline(tx, Subject.FEE_REFUND.of(deal.id), closes_at + timedelta(seconds=1), RefundFee(deal.id))


def record_failed_delivery(tx: Transaction, event: InstructionEnded) -> None:
    deal_id = Subject.DEAL.id_in(event.subject)
    if (
        deal_id
        and not event.settled
        and security_of(tx.session, (deal := tx.get(Deal, deal_id)).instrument_id)
    ):
        cancel_unsettled(tx, deal)


class RefundFee(Command[None]):
    """It yields, and so keeps its place behind the steps in which the session takes its fees."""

    stored_name = "RefundFee"
    roles = (Role.SYSTEM,)
    yields = True

    deal_id: int

    def run(self, tx: Transaction) -> None:
        deal, ours = tx.get(Deal, self.deal_id), tx.memory(Ledger).fees_account_id
        for side in Side:
            accounts = (ours, account_id_of(deal, side))
            ledger.transfer(
                tx,
                *accounts,
                deal.currency,
                deal.fee_minor or 0,
                TransferKind.REFUND,
                subject=Subject.DEAL.of(deal.id),
            )


class NameDefaulter(Command[None]):
    """For a deal that the outside depository could not settle, on its word of whose assets were short."""

    caption = _("Name the side at fault")
    roles = (Role.CLEARING_OFFICER,)

    deal_id: int
    side: Side

    def run(self, tx: Transaction) -> None:
        deal = tx.get(Deal, self.deal_id)
        version = tx.reference.versions[deal.rulebook_id]
        if (rules := version.rules.failure) is None:
            raise no_such_regime()
        if (failed := _awaiting_blame(tx, deal)) is None:
            raise conflict(
                "not_failed", _("This deal has not failed, or the side at fault is named."), rule="CLR-6"
            )
        party = party_of(tx, account_id_of(deal, self.side))
        index = rate_units_on(tx.session, INDEX, tx.today)
        since = add_months(tx.calendar.day_of(failed.at), -rules.repeat_months)
        theirs = col(FailedDeal.defaulter_account_id).in_(
            select(Account.id).where(Account.member_id == party.member.id)
        )
        earlier = tx.session.exec(
            select(func.count()).where(theirs, FailedDeal.at >= tx.calendar.moment(since))
        ).one()
        failed.defaulter_account_id = party.account.id
        penalize(tx, deal, party.account.id, divide_half_up(rules.indices * index * MONEY.one, RATE.one))
        if earlier:
            until = tx.calendar.moment(add_months(tx.today, rules.suspension_months))
            suspend(tx, party.member, version.market, number_of(Subject.DEAL.of(deal.id)), until)


def awaits_blame(context: Context, deal: Deal) -> bool:
    return bool(context.reference.versions[deal.rulebook_id].rules.failure and _awaiting_blame(context, deal))


def _awaiting_blame(context: Context, deal: Deal) -> FailedDeal | None:
    unnamed = (FailedDeal.deal_id == deal.id, col(FailedDeal.defaulter_account_id).is_(None))
    by_ruling = select(Annulment.deal_id)
    return context.session.exec(
        select(FailedDeal).where(*unnamed, col(FailedDeal.deal_id).not_in(by_ruling))
    ).first()
