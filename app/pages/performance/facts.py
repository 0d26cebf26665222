"""What the forms of a performance show above their fields."""

from decimal import Decimal

from app.pages.request import PageRequest
from clearing.deals import Side
from clearing.debts import CAUSE_NAMES
from clearing.performance.queries import PerformanceView
from clearing.performance.sums import DefaultView
from core.base.text import Text, Value, _, joined
from core.reference.terms.wording import method_in_words

Facts = list[tuple[Text, Value]]


def enforced_facts(request: PageRequest, case: PerformanceView) -> Facts:
    """The agreed terms, and how far both sides have come."""
    deal, terms = case.deal, case.terms
    facts: Facts = [(line.label, line.text) for line in case.terms_in_words] or [
        (_("Method"), method_in_words(terms.method)),
        (_("Payment by"), terms.payment_due),
        (_("Delivery by"), terms.delivery_due),
    ]
    goods = _("{quantity} {unit}", quantity=deal.quantity, unit=deal.unit)
    return [
        *facts,
        (_("Paid"), _("{part} of {whole}", part=case.paid, whole=request.money(deal.total))),
        (_("Delivered"), _("{part} of {whole}", part=case.delivered, whole=goods)),
    ]


def default_facts(request: PageRequest, case: PerformanceView) -> Facts:
    """The deal's own words, what is overdue, and all that a default would move (CLR-15)."""
    deal = case.deal
    notes = [(_("Delivery basis"), deal.delivery_terms), (_("Note on payment"), deal.payment_terms)]
    facts: Facts = [note for note in notes if note[1]]
    for duty in (duty for duty in case.duties if duty.overdue):
        is_money = duty.side is Side.BUYER
        left = (
            request.money(duty.left)
            if is_money
            else _("{quantity} {unit}", quantity=duty.left, unit=deal.unit)
        )
        facts.append((_("Overdue"), _("{amount}, due by {day}", amount=left, day=duty.due)))
    for default in case.defaults:
        label = _("If the buyer defaults") if default.side is Side.BUYER else _("If the seller defaults")
        facts.append((label, movements_in_words(default)))
    return facts


def movements_in_words(default: DefaultView) -> Text:
    lines = [_paid_by(default.side, _("Collateral"), default.collateral)] if default.collateral else []
    if default.escrow:
        lines.append(_("{amount} in escrow returns to the buyer.", amount=default.escrow))
    for debt in default.debts:
        line = _paid_by(debt.debtor, CAUSE_NAMES[debt.cause], debt.amount)
        lines.append(joined([line, _("It is due by {day}.", day=debt.due)], " ") if debt.due else line)
    return joined(lines, "\n") if lines else _("No money moves.")


def _paid_by(side: Side, what: Text, amount: Decimal) -> Text:
    if side is Side.BUYER:
        return _("{what}: {amount} from the buyer to the seller.", what=what, amount=amount)
    return _("{what}: {amount} from the seller to the buyer.", what=what, amount=amount)
