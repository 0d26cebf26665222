"""The four methods, over plain values: who must do what by when, and what the exchange may pass on."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from clearing.deals import Side
from core.base.calendar import DAY, Calendar
from core.base.money import QUANTITY, divide_half_up
from core.reference.rulebooks.schema import Method, PerformanceRules
from core.reference.terms import wording

METHOD_NAMES = wording.METHOD_NAMES
"""Programs import it from here."""
GOES_FIRST = {
    Method.ESCROW: Side.BUYER,
    Method.AGAINST_RECEIPT: Side.SELLER,
    Method.PREPAYMENT: Side.BUYER,
    Method.DELIVERY_FIRST: Side.SELLER,
}


class Action(StrEnum):
    PAY = "pay"
    DELIVER = "deliver"
    DEPOSIT_RECEIPT = "deposit_receipt"


@dataclass(frozen=True)
class Terms:
    """A step is in time until the end of its day."""

    method: Method
    payment_due: date
    delivery_due: date

    @classmethod
    def in_turn(cls, method: Method, first_due: date, second_due: date) -> "Terms":
        if GOES_FIRST[method] is Side.BUYER:
            return cls(method, first_due, second_due)
        return cls(method, second_due, first_due)

    @property
    def first(self) -> Side:
        return GOES_FIRST[self.method]

    def due(self, side: Side) -> date:
        return self.payment_due if side is Side.BUYER else self.delivery_due


@dataclass(frozen=True)
class Progress:
    total_minor: int
    quantity_units: int
    paid_minor: int = 0
    """What the buyer has given."""
    passed_minor: int = 0
    """What of that the exchange has passed on to the seller."""
    shipped_units: int = 0
    """What the seller has declared, or covered with receipts."""
    delivered_units: int = 0
    """What of that is confirmed, or has been handed over against payment."""

    def worth_minor(self, units: int) -> int:
        """Of the first so many units. Parts are priced as differences of this, so that they add up."""
        return divide_half_up(self.total_minor * units, self.quantity_units)

    def left(self, side: Side) -> int:
        """In minor units for the buyer, and in units of quantity for the seller."""
        if side is Side.BUYER:
            return self.total_minor - self.paid_minor
        return self.quantity_units - self.shipped_units

    @property
    def is_complete(self) -> bool:
        return (self.passed_minor, self.delivered_units) == (self.total_minor, self.quantity_units)

    @property
    def overpaid_minor(self) -> int:
        """What the seller has got beyond the worth of its deliveries. Below zero, the buyer owes it."""
        return self.passed_minor - self.worth_minor(self.delivered_units)


@dataclass(frozen=True)
class Duty:
    side: Side
    action: Action
    left: int
    due: date


def usual_terms(calendar: Calendar, rules: PerformanceRules, method: Method, day: date) -> Terms:
    first, second = (
        calendar.add_working_days(day, days) for days in (rules.first_working_days, rules.second_working_days)
    )
    return Terms.in_turn(method, first, second)


def is_first_done(terms: Terms, progress: Progress) -> bool:
    if terms.method is Method.DELIVERY_FIRST:
        return progress.delivered_units == progress.quantity_units
    return not progress.left(terms.first)


def duty(terms: Terms, progress: Progress) -> Duty | None:
    """Of a deal without figures. Only one side is bound at a time; the other may act early."""
    side = terms.first.other if is_first_done(terms, progress) else terms.first
    if not progress.left(side):
        return None
    return Duty(side, action_of(terms.method, side), progress.left(side), terms.due(side))


def action_of(method: Method, side: Side) -> Action:
    if side is Side.BUYER:
        return Action.PAY
    return Action.DEPOSIT_RECEIPT if method is Method.AGAINST_RECEIPT else Action.DELIVER


def after_first(calendar: Calendar, terms: Terms, done_on: date) -> Terms:
    """The second side gets back the days by which the first was late."""
    first_due, second_due = terms.due(terms.first), terms.due(terms.first.other)
    if done_on <= first_due:
        return terms
    moved = calendar.add_working_days(second_due + (done_on - first_due) - DAY, 1)
    return Terms.in_turn(terms.method, first_due, moved)


def passable(method: Method, progress: Progress) -> tuple[int, int]:
    """The money that goes to the seller now, and the quantity of receipts that goes to the buyer."""
    earned, units = progress.paid_minor, 0
    if method is Method.ESCROW:
        earned = min(earned, progress.worth_minor(progress.delivered_units))
    elif method is Method.AGAINST_RECEIPT:
        units = max(min(progress.shipped_units, _paid_for_units(progress)) - progress.delivered_units, 0)
        earned = min(earned, progress.worth_minor(progress.delivered_units + units))
    return max(earned - progress.passed_minor, 0), units


def _paid_for_units(progress: Progress) -> int:
    """A deal for a whole number of units is handed over in whole units."""
    units = progress.paid_minor * progress.quantity_units // progress.total_minor
    return units if progress.quantity_units % QUANTITY.one else units - units % QUANTITY.one
