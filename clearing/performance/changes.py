"""Other terms for a deal that is being performed: checking them, and working out the dates that follow."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from msgspec import structs

from clearing.deals import Side
from clearing.performance import dues
from clearing.performance.dues import History, Postponement
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.rules import Terms
from core.base import inputs
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import PAID_BEFOREHAND, SettlementTerms, checked_settlement
from core.store.columns import LARGEST_INTEGER

_FIELDS = {Side.BUYER: "payment_due", Side.SELLER: "delivery_due"}


@dataclass(frozen=True)
class Change:
    """A deal with figures gets new ones, or a side's open steps are postponed. `terms` are the result."""

    terms: Terms
    settlement: SettlementTerms | None = None
    payments_not_before: date | None = None
    deliveries_not_before: date | None = None

    @property
    def columns(self) -> dict[str, Any]:
        """Those of a step."""
        return vars(self.terms) | {name: value for name, value in vars(self).items() if name != "terms"}


def checked_change(
    case: LoadedPerformance,
    method: Method | None,
    payment_due: date | None,
    delivery_due: date | None,
    settlement: SettlementTerms | None,
) -> Change:
    """What is not given stays."""
    if settlement is not None:
        if payment_due or delivery_due or method not in (None, settlement.method):
            raise Refusal("figures_and_dates", _("Give either new figures or new dates."), rule="CLR-12")
        return new_figures(case, settlement)
    old = case.terms
    kept = old
    if method and case.row.settlement is None and not (payment_due or delivery_due):
        # The side that now goes first takes the earlier date.
        kept = Terms.in_turn(method, old.due(old.first), old.due(old.first.other))
    new = Terms(method or old.method, payment_due or kept.payment_due, delivery_due or kept.delivery_due)
    _check_dates(case, new)
    if (figures := case.row.settlement) is None:
        return Change(new)
    if new.method is old.method and all(new.due(side) >= old.due(side) for side in Side):
        return postponement(case, {side: new.due(side) for side in Side if new.due(side) != old.due(side)})
    if case.has_begun or figures.deliveries or figures.advance_percent:
        text = _(
            "These dates can only be postponed. Until a side has acted, new figures can be agreed instead."
        )
        raise conflict("only_later", text, rule="CLR-12")
    counted_from = case.deal.day if new.method in PAID_BEFOREHAND else new.delivery_due
    days = {
        "delivery_days": (new.delivery_due - case.deal.day).days,
        "payment_days": (new.payment_due - counted_from).days,
    }
    return new_figures(case, structs.replace(figures, method=new.method, **days))


def postponement(case: LoadedPerformance, days: dict[Side, date]) -> Change:
    """No open step of these sides is due before its day."""
    old = case.terms
    if (figures := case.row.settlement) is None:
        return Change(Terms(old.method, *(max(old.due(side), days.get(side, date.min)) for side in Side)))
    given = [Postponement(LARGEST_INTEGER, side, day) for side, day in days.items()]
    history = replace(case.history, postponements=[*case.history.postponements, *given])
    terms = dues.next_days(figures, case.dues_under(figures, history))
    return Change(terms, None, days.get(Side.BUYER), days.get(Side.SELLER))


def new_figures(case: LoadedPerformance, stated: SettlementTerms) -> Change:
    """Their days count from the deal, as the old ones did."""
    figures = (
        checked_settlement(stated, case.context.reference.versions[case.deal.rulebook_id].rules) or stated
    )
    if figures == case.row.settlement and not case.history.postponements:
        raise _nothing_changed()
    if case.has_begun:
        text = _("Performance has begun, so only the dates can change.")
        raise conflict("method_fixed", text, rule="CLR-12", field="method")
    planned = case.dues_under(figures, History())
    if (first := planned[0]).day < case.context.today:
        text = _(
            "The days count from the deal, so the first step would have been due on {day}.", day=first.day
        )
        raise Refusal("date_out_of_range", text, rule="CLR-12")
    return Change(dues.next_days(figures, planned), figures)


def _check_dates(case: LoadedPerformance, terms: Terms) -> None:
    old = case.terms
    if terms == old:
        raise _nothing_changed()
    if terms.method not in case.rules.methods:
        text = _("This market's rulebook does not provide for this.")
        raise conflict("no_such_method", text, rule="CLR-4", field="method")
    if terms.method is not old.method and case.has_begun:
        text = _("Performance has begun, so the method cannot change.")
        raise conflict("method_fixed", text, rule="CLR-4", field="method")
    for side, field in _FIELDS.items():
        if terms.due(side) != old.due(side):
            inputs.coming_day(terms.due(side), field, case.context.today)
    # With figures, the second side's date follows the first's by itself.
    must_be_in_order = case.row.settlement is None or terms.method is not old.method
    if must_be_in_order and terms.due(terms.first) > terms.due(terms.first.other):
        text = _("The side that goes first cannot have the later date.")
        raise Refusal("dates_out_of_order", text, rule="CLR-4", field="delivery_due")


def _nothing_changed() -> Refusal:
    return Refusal("nothing_changed", _("These are the terms in force."))
