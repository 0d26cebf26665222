"""What a deal's page says of its penalties and debts, and of what a default would move."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from clearing.deals import Side
from clearing.debts import DebtCause, debts_for
from clearing.performance import owing
from clearing.performance.freezes import collateral_of
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.tables import State
from core.base.money import MONEY


class PenaltyView(Struct):
    side: Side
    """The one that is or was late."""
    accrued: Decimal
    collected: Decimal


class DealDebt(Struct):
    debtor: Side
    cause: DebtCause | None
    amount: Decimal
    unpaid: Decimal
    due: date | None
    """Null if it is due at once."""


class DefaultView(Struct):
    side: Side
    collateral: Decimal
    """The defaulter's, which goes to the other side."""
    escrow: Decimal
    """It returns to the buyer."""
    debts: list[DealDebt]


def _side_of(case: LoadedPerformance, account_id: int) -> Side:
    return Side.BUYER if account_id == case.deal.buyer_account_id else Side.SELLER


def debts_of(case: LoadedPerformance) -> list[DealDebt]:
    return [
        DealDebt(
            _side_of(case, debt.debtor_id),
            debt.cause,
            MONEY.decimal(debt.minor),
            MONEY.decimal(debt.unpaid_minor),
            debt.due_day,
        )
        for debt in debts_for(case.context, case.subject)
    ]


def penalties_of(case: LoadedPerformance) -> list[PenaltyView]:
    """Of the sides that have one. What an undone deal had not collected lapses with it."""
    found, debts = [], [debt for debt in debts_of(case) if debt.cause is DebtCause.PENALTY]
    for side in Side:
        running = owing.uncharged_minor(case, side) if case.row.state is State.OPEN else 0
        own = [debt for debt in debts if debt.debtor is side]
        accrued = sum((debt.amount for debt in own), MONEY.decimal(running))
        collected = sum((debt.amount - debt.unpaid for debt in own), MONEY.decimal(0))
        found += [PenaltyView(side, accrued, collected)] if accrued else []
    return found


def defaults_of(case: LoadedPerformance) -> list[DefaultView]:
    progress = case.progress
    return [
        DefaultView(
            duty.side,
            MONEY.decimal(collateral_of(case.context, case.deal)[duty.side]),
            MONEY.decimal(progress.paid_minor - progress.passed_minor),
            [
                DealDebt(_side_of(case, one.debtor_id), one.cause, amount, amount, one.due_day)
                for one in owing.left_by_default(case, duty.side)
                for amount in [MONEY.decimal(one.minor)]
            ],
        )
        for duty in case.overdue_duties
    ]
