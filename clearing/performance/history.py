"""A deal's steps as the plain acts from which its dues are worked out."""

from collections.abc import Sequence
from dataclasses import replace

from clearing.deals import Side
from clearing.performance.dues import Act, History, Postponement
from clearing.performance.tables import Step, StepKind
from core.base.calendar import Calendar


def history_of(steps: Sequence[Step], calendar: Calendar) -> History:
    payments: list[Act] = []
    deliveries: list[Act] = []
    confirmations: list[Act] = []
    postponements: list[Postponement] = []
    answers = {
        step.about_id: step.kind for step in steps if step.kind in (StepKind.CONFIRMED, StepKind.REJECTED)
    }
    for step in steps:
        goods = Act(step.id, calendar.day_of(step.at), step.quantity_units or 0)
        match step.kind:
            case StepKind.PAID:
                payments.append(replace(goods, amount=step.amount_minor or 0))
            case StepKind.SHIPPED if answers.get(step.id) is not StepKind.REJECTED:
                deliveries.append(replace(goods, is_final=step.id in answers))
            case StepKind.CONFIRMED:
                confirmations.append(goods)
            case StepKind.RECEIPT_DEPOSITED:
                deliveries.append(goods)
                confirmations.append(goods)
            case StepKind.RETURNED:
                _take_back(payments, step.amount_minor or 0)
                _take_back(deliveries, goods.amount)
                _take_back(confirmations, goods.amount)
            case StepKind.TERMS_CHANGED if step.settlement:
                postponements.clear()
            case StepKind.TERMS_CHANGED:
                days = zip(Side, (step.payments_not_before, step.deliveries_not_before), strict=True)
                postponements += [Postponement(step.id, side, day) for side, day in days if day]
    return History(payments, deliveries, confirmations, postponements)


def _take_back(acts: list[Act], amount: int) -> None:
    """From the newest."""
    while amount:
        last = acts.pop()
        if last.amount > amount:
            acts.append(replace(last, amount=last.amount - amount))
        amount -= min(last.amount, amount)
