"""Breaches that happen at the issuer or the bank, where only a clearing officer can learn of them (CLR-8)."""

from decimal import Decimal
from enum import StrEnum

from sqlmodel import select

from clearing.failures import Failure, undone_where
from clearing.fees.tables import Charge, ChargeKind
from clearing.netting.lifecycle import netting_rules
from clearing.securities.failures import penalize
from clearing.tables import Deal
from core.base import inputs
from core.base.access import Role
from core.base.money import MONEY, RATE, divide_half_up, share_minor
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.securities.rates import rate_units_on
from core.reference.securities.tables import security_of
from core.store.command import Command


class Breach(StrEnum):
    LATE_PAYMENT = "late_payment"
    LATE_REGISTRATION = "late_registration"
    REFUSED_REGISTRATION = "refused_registration"


class Culprit(StrEnum):
    BUYER = "buyer"
    SELLER = "seller"
    ISSUER = "issuer"


class ChargePenalty(Command[Decimal]):
    """Returns the penalty. `unpaid` is the late sum, if that is not all that stands of the deal."""

    caption = _("Charge a penalty")
    roles = (Role.CLEARING_OFFICER,)

    deal_id: int
    breach: Breach
    culprit: Culprit
    days: int = 1
    unpaid: Decimal | None = None

    def run(self, tx: Transaction) -> Decimal:
        deal = tx.get(Deal, self.deal_id)
        minor = self._minor(tx, deal)
        kind = ChargeKind(self.breach)
        security = security_of(tx.session, deal.instrument_id)
        account_id = {Culprit.BUYER: deal.buyer_account_id, Culprit.SELLER: deal.seller_account_id}.get(
            self.culprit
        )
        account_id = account_id or (security.issuer_account_id if security else 0)
        if tx.session.exec(
            select(Charge.id).filter_by(subject=Subject.DEAL.of(deal.id), kind=kind, account_id=account_id)
        ).first():
            raise conflict("already_charged", _("This penalty has been charged."), rule="CLR-8")
        penalize(tx, deal, account_id, minor, kind)
        return MONEY.decimal(minor)

    def _minor(self, tx: Transaction, deal: Deal) -> int:
        rules = netting_rules(tx, deal.rulebook_id)
        if self.breach is Breach.REFUSED_REGISTRATION:
            if self.culprit is not Culprit.ISSUER:
                raise Refusal(
                    "not_the_issuer", _("Only the issuer registers deals."), rule="CLR-8", field="culprit"
                )
            dollar = (
                RATE.one if tx.reference.currency == "USD" else rate_units_on(tx.session, "USD", tx.today)
            )
            least, largest = (
                divide_half_up(MONEY.units(usd) * dollar, RATE.one)
                for usd in (rules.refusal_least_usd, rules.refusal_largest_usd)
            )
            return min(max(share_minor(deal.total_minor, rules.refusal_percent), least), largest)
        days = inputs.within(self.days, "days", 1, max((tx.today - deal.day).days, 1), rule="CLR-8")
        undone = undone_where(tx, Failure.deal_id == deal.id).get(deal.id)
        standing = deal.total_minor - (undone.minor if undone else 0)
        if not standing:
            text = _("The deal is annulled, so nothing is due on it that could be late.")
            raise conflict("nothing_due", text, rule="CLR-8")
        if self.breach is Breach.LATE_REGISTRATION:
            return share_minor(standing * days, rules.late_registration_percent)
        unpaid = standing if self.unpaid is None else MONEY.positive_units(self.unpaid, "unpaid")
        if unpaid > standing:
            raise Refusal(
                "too_large",
                _("The largest number allowed is {largest}.", largest=MONEY.decimal(standing)),
                field="unpaid",
            )
        return share_minor(unpaid * days, rules.late_payment_percent)
