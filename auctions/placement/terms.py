"""What an announcement says, and the timetable that the rulebook allows (PLC-1)."""

from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from msgspec import Struct, field

from auctions.placement.loaded import placement_rules
from auctions.placement.tables import Disclosure
from auctions.sides import OrderSide
from core.base import inputs
from core.base.calendar import DAY
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context
from core.reference.rulebooks.schema import Rulebook
from core.reference.rulebooks.section import no_such_regime
from core.reference.rulebooks.securities import PlacementRules
from core.reference.securities.tables import Security

# After midnight has fixed who gets a coupon of that day, for which a buyer has not paid.
_SETTLES_AT = time(0, 1)


class PlacementTerms(Struct, kw_only=True, forbid_unknown_fields=True):
    security: str
    account: str
    """The initiator's: the issuer's, or that of any holder."""
    side: OrderSide = OrderSide.SELL
    volume: Decimal
    lot: Decimal = Decimal(1)
    quota: Decimal = Decimal(0)
    lowest_price: Decimal
    highest_price: Decimal
    uniform: bool = False
    quota_pays_cut_off: bool = False
    disclosure: Disclosure = Disclosure.OWN
    delegated: bool = False
    """Whether the exchange allots the whole volume at the close, without waiting for the initiator."""
    members: list[str] = field(default_factory=list)
    """Empty for all."""
    day: date
    opens: time
    closes: time
    decision_by: time | None = None
    settles_on: date | None = None
    pay_by: time | None = None
    """These three may be left out where the rulebook sets them."""
    told_on: date | None = None
    """When the issuer told the exchange, if that was before today."""
    repo_days: int | None = None
    """Makes it a REPO auction, in which an initiator that sells borrows."""


def earliest_day(
    context: Context, rulebook: Rulebook, is_repo: bool = False, told_on: date | None = None
) -> date:
    rules, calendar, today = placement_rules(rulebook), context.calendar, context.today
    if is_repo:
        if not (rulebook.repo and rulebook.repo.auction_notice_days):
            raise no_such_regime("repo_days")
        return calendar.working_from(today + DAY * rulebook.repo.auction_notice_days)
    noticed = (
        calendar.add_working_days(today, rules.notice_days)
        if rules.notice_in_working_days
        else today + DAY * rules.notice_days
    )
    told = calendar.add_working_days(
        min(max(told_on or today, today - DAY * 366), today), rules.told_working_days
    )
    return calendar.working_from(max(noticed, told))


def checked_timetable(
    context: Context, terms: PlacementTerms, rulebook: Rulebook, security: Security
) -> dict[str, Any]:
    """As columns of a placement."""
    rules = placement_rules(rulebook)
    calendar = context.calendar
    day = inputs.coming_day(terms.day, "day", context.today)
    earliest = earliest_day(context, rulebook, terms.repo_days is not None, terms.told_on)
    if day < earliest or not calendar.is_working(day):
        text = _("The auction must be on a working day, from {day} on.", day=earliest)
        raise Refusal("notice_too_short", text, rule="PLC-1", field="day")
    if any(at and at.tzinfo for at in (terms.opens, terms.closes, terms.decision_by, terms.pay_by)):
        raise Refusal("zoned_time", _("Give the exchange's local time, without an offset."), field="opens")
    opens_at, closes_at = calendar.moment(day, terms.opens), calendar.moment(day, terms.closes)
    funded_at = closes_at + timedelta(minutes=rules.funds_minutes)
    if rules.decision_minutes or terms.delegated:
        due_at = funded_at + timedelta(minutes=rules.decision_minutes or 1)
    elif terms.decision_by is None:
        raise inputs.required("decision_by")
    else:
        due_at = calendar.moment(day, terms.decision_by)
    settles_on, later = _settlement_day(context, terms, rules), rules.later
    pay_by = (
        _SETTLES_AT if later is None else later.pay_by if later.working_days else terms.pay_by or later.pay_by
    )
    settles_at = calendar.moment(settles_on, pay_by)
    if not (context.now <= opens_at < closes_at and funded_at < due_at) or (later and settles_at <= due_at):
        text = _(
            "The opening must be ahead, and the close, the decision and the payment must follow it in turn."
        )
        raise Refusal("times_out_of_order", text, rule="PLC-1", field="opens")
    if not security.lives_on(
        calendar.add_working_days(settles_on, later.delivery_working_days if later else 0)
    ):
        text = _("On that day the security is not yet issued, or has matured.")
        raise conflict("not_outstanding", text, rule="INS-3", field="settles_on")
    return {
        "opens_at": opens_at,
        "closes_at": closes_at,
        "decision_due_at": due_at,
        "settles_on": settles_on,
        "settles_at": settles_at,
    }


def _settlement_day(context: Context, terms: PlacementTerms, rules: PlacementRules) -> date:
    calendar, day = context.calendar, terms.day
    fixed = 0 if terms.repo_days is not None else rules.later.working_days if rules.later else None
    first, last = (
        calendar.add_working_days(day, days)
        for days in ((0, rules.settlement_working_days) if fixed is None else (fixed, fixed))
    )
    settles_on = terms.settles_on or (None if fixed is None else first)
    if settles_on is None:
        raise inputs.required("settles_on")
    if not (first <= settles_on <= last and calendar.is_working(settles_on)):
        text = _("It must settle on a working day from {first} to {last}.", first=first, last=last)
        raise Refusal("date_out_of_range", text, rule="PLC-1", field="settles_on")
    return settles_on
