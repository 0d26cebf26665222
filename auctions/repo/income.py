"""Income on the securities between the legs belongs to the borrower (REPO-9)."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.repo.states import State
from auctions.repo.tables import Income, Repo
from clearing.debts import DebtCause, Owed, owe
from clearing.securities.payouts import HoldersFixed, HoldersPaid, payment_minor
from clearing.securities.tables import Payout, PayoutKind
from core.base.money import MONEY
from core.base.text import Text, _, joined
from core.reference.context import Context, Transaction
from core.reference.securities.tables import Security

INCOME_RULE = _(
    "A coupon that falls between the legs belongs to the borrower, and is passed to it on the day it is paid."
)
_WITH_THE_LENDER = (State.OPEN, State.LATE, State.CLOSING)


class IncomeDue(Struct, frozen=True):
    day: date
    amount: Decimal


def income_between(
    context: Context, security: Security, units: int, first_day: date, second_day: date
) -> list[IncomeDue]:
    """Holders are fixed as a date begins, so a coupon on the second leg's day is inside the term."""
    coupons = security.debt.coupons() if security.debt else {}
    return [
        IncomeDue(
            day, MONEY.decimal(payment_minor(context, security, min(day, context.today), percent, units))
        )
        for day, percent in sorted(coupons.items())
        if first_day < day <= second_day
    ]


def income_in_words(income: list[IncomeDue]) -> Text:
    if not income:
        return _("No coupon falls between the legs.")
    sums = joined([_("{amount} on {day}", amount=one.amount, day=one.day) for one in income], "; ")
    return _("The lender passes these coupons to the borrower: {sums}.", sums=sums)


def note_income(tx: Transaction, event: HoldersFixed) -> None:
    payout = tx.get(Payout, event.payout_id)
    security = tx.get(Security, payout.security_id)
    if payout.kind is not PayoutKind.COUPON or security.debt is None:
        return
    percent = security.debt.coupons()[payout.day]
    running = select(Repo).where(col(Repo.state).in_(_WITH_THE_LENDER), Repo.security_id == security.id)
    for repo in tx.session.exec(running.order_by(col(Repo.id))).all():
        minor = payment_minor(tx, security, payout.day, percent, repo.quantity_units)
        tx.add(Income(repo_id=repo.id, payout_id=payout.id, minor=minor))


def pass_income(tx: Transaction, event: HoldersPaid) -> None:
    """The lender owes it even if it has sold the securities on, or the REPO has since ended."""
    noted = select(Income).where(Income.payout_id == event.payout_id).order_by(col(Income.id))
    for income in tx.session.exec(noted).all():
        repo = tx.get(Repo, income.repo_id)
        sides = (repo.lender_account_id, repo.borrower_account_id)
        owe(tx, repo.subject, [Owed(*sides, income.minor, DebtCause.REPO_INCOME)])
