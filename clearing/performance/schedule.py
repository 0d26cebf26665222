"""Payments and deliveries as a timeline: planned for terms that are offered, and as they stand for a deal."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from clearing.deals import Side
from clearing.performance import dues
from clearing.performance.dues import ADVANCE, Due, History
from clearing.performance.rules import Progress, usual_terms
from core.base.money import MONEY, quantity_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.rulebooks.schema import Rulebook
from core.reference.terms.figures import SettlementTerms


class DueView(Struct):
    side: Side
    tranche: int | None
    """From 1, and 0 for the advance. Null where all is delivered at once."""
    amount: Decimal
    left: Decimal
    """These two are money for the buyer, and a quantity for the seller."""
    due: date
    binds: bool
    """False while it waits for the other side. `due` then holds if that side is on time."""
    overdue: bool = False
    done_on: date | None = None

    @property
    def title(self) -> Text:
        if self.tranche == ADVANCE:
            return _("Advance")
        if self.side is Side.SELLER:
            return _("Delivery {number}", number=self.tranche) if self.tranche else _("Delivery")
        return _("Payment for delivery {number}", number=self.tranche) if self.tranche else _("Payment")


def due_views(found: Sequence[Due], today: date | None = None) -> list[DueView]:
    """Without `today`, nothing is marked as overdue."""
    is_in_parts = any(due.tranche > 1 for due in found)
    shown: dict[Side, Callable[[int], Decimal]] = {Side.BUYER: MONEY.decimal, Side.SELLER: quantity_of}
    return [
        DueView(
            side=due.side,
            tranche=due.tranche if is_in_parts or due.tranche == ADVANCE else None,
            amount=shown[due.side](due.amount),
            left=shown[due.side](due.left),
            due=due.day,
            binds=due.binds,
            overdue=today is not None and due.is_overdue(today),
            done_on=due.done_on,
        )
        for due in found
    ]


def planned_schedule(
    context: Context,
    rulebook: Rulebook,
    figures: SettlementTerms | None,
    made_on: date,
    total_minor: int,
    quantity_units: int,
) -> list[DueView]:
    """For a deal of that day, with every step on its last day. Empty where deals settle by themselves."""
    if (rules := rulebook.performance) is None:
        return []
    if figures is not None:
        return due_views(dues.scheduled_dues(figures, made_on, total_minor, quantity_units, History()))
    usual = usual_terms(context.calendar, rules, rules.methods[0], made_on)
    return due_views(dues.fixed_dues(usual, Progress(total_minor, quantity_units)))
