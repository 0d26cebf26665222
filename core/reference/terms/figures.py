"""How a commodity deal is paid for and delivered, as figures (CLR-12). Days are calendar days."""

from decimal import Decimal
from itertools import accumulate, pairwise

from msgspec import Struct

from core.base import inputs
from core.base.money import QUANTITY, RATE, divide_half_up, share_minor
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.reference.rulebooks.schema import Method, Rulebook

MOST_DELIVERIES = 60
PAID_BEFOREHAND = (Method.ESCROW, Method.PREPAYMENT)
_WHOLE = 100 * RATE.one


class Tranche(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One delivery of a schedule. Its period begins where the one before it ends."""

    days: int
    """After the deal."""
    share_percent: Decimal | None = None
    """Of the quantity. If no delivery has one, they are equal."""


# Sealed rows hold this as JSON. With defaults left out, a new field does not change their digests.
class SettlementTerms(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    method: Method
    delivery_days: int | None = None
    """After the deal, for all the goods. A schedule implies it."""
    payment_days: int
    """After each delivery. Under escrow and prepayment, after the start of each delivery's period."""
    deliveries: tuple[Tranche, ...] = ()
    advance_percent: Decimal | None = None
    advance_days: int | None = None
    """After the deal."""
    penalty_percent: Decimal | None = None
    """Of the overdue value, for each day."""
    penalty_cap_percent: Decimal | None = None
    """Of the deal's total, for each side. By default 100."""

    @property
    def tranches(self) -> tuple[Tranche, ...]:
        return self.deliveries or (Tranche(self.delivery_days or 0),)

    @property
    def cap_percent(self) -> Decimal:
        return self.penalty_cap_percent or Decimal(100)

    def advance_minor(self, total_minor: int) -> int:
        return share_minor(total_minor, self.advance_percent or Decimal(0))

    def split(self, quantity_units: int) -> list[int]:
        """Each delivery's quantity. They add up exactly, and are whole numbers where all of them can be."""
        weights = [RATE.units(one.share_percent or Decimal(1)) for one in self.tranches]

        def in_steps_of(step: int) -> list[int]:
            ends = (
                step * divide_half_up(quantity_units // step * weight, sum(weights))
                for weight in accumulate(weights, initial=0)
            )
            return [later - earlier for earlier, later in pairwise(ends)]

        whole = in_steps_of(QUANTITY.one)
        return whole if all(whole) and sum(whole) == quantity_units else in_steps_of(1)


class UsualTerms(Struct, frozen=True):
    """The rulebook's, for a deal that states no figures. They count working days, and have no penalty."""

    method: Method
    first_working_days: int
    second_working_days: int


def usual_terms_of(rulebook: Rulebook) -> UsualTerms | None:
    """None in a market whose deals settle by themselves."""
    if (rules := rulebook.performance) is None:
        return None
    return UsualTerms(rules.methods[0], rules.first_working_days, rules.second_working_days)


def checked_settlement(terms: SettlementTerms | None, rulebook: Rulebook) -> SettlementTerms | None:
    """In the one spelling that is stored, or a refusal that names the field."""
    if terms is None:
        return None
    if rulebook.performance is None or terms.method not in rulebook.performance.methods:
        text = _("This market's rulebook does not provide for this.")
        raise conflict("no_such_method", text, rule="CLR-4", field="method")
    tranches = _checked_tranches(terms)
    checked = SettlementTerms(
        method=terms.method,
        delivery_days=tranches[-1].days,
        payment_days=_days(terms.payment_days, "payment_days"),
        deliveries=tranches if len(tranches) > 1 else (),
        advance_percent=(advance := _percent(terms.advance_percent, "advance_percent")),
        advance_days=_days(terms.advance_days, "advance_days") if advance else None,
        penalty_percent=_percent(terms.penalty_percent, "penalty_percent"),
        penalty_cap_percent=_percent(terms.penalty_cap_percent, "penalty_cap_percent"),
    )
    _check_together(checked)
    return checked


def _days(days: int | None, field: str) -> int:
    if days is None:
        raise inputs.required(field)
    return inputs.within(days, field, 0, inputs.FURTHEST_DAYS, rule="CLR-12")


def _percent(percent: Decimal | None, field: str) -> Decimal | None:
    """Zero is the same as none."""
    units = 0 if percent is None else RATE.units(percent, field)
    if not 0 <= units <= _WHOLE:
        raise _refusal("out_of_range", _("It must be from 0 to 100 %."), field)
    return RATE.trimmed(units) if units else None


def _checked_tranches(terms: SettlementTerms) -> tuple[Tranche, ...]:
    if not terms.deliveries:
        return (Tranche(_days(terms.delivery_days, "delivery_days")),)
    if len(terms.deliveries) > MOST_DELIVERIES:
        text = _("A schedule has at most {most} deliveries.", most=MOST_DELIVERIES)
        raise _refusal("too_many_deliveries", text, "deliveries")
    tranches = tuple(
        Tranche(_days(one.days, "deliveries"), _percent(one.share_percent, "deliveries"))
        for one in terms.deliveries
    )
    if any(earlier.days >= later.days for earlier, later in pairwise(tranches)):
        text = _("Each delivery must be due on a later day than the one before it.")
        raise _refusal("dates_out_of_order", text, "deliveries")
    if any(one.share_percent is not None for one in terms.deliveries):
        shares = [one.share_percent or Decimal(0) for one in tranches]
        if not all(shares):
            text = _("Give every delivery a share above zero, or leave all shares empty for equal parts.")
            raise _refusal("share_missing", text, "deliveries")
        if sum(shares) != 100:
            text = _("The shares add up to {total} %, and must make 100 %.", total=sum(shares, Decimal(0)))
            raise _refusal("shares_not_whole", text, "deliveries")
    if terms.delivery_days not in (None, last := tranches[-1].days):
        text = _("The schedule ends on day {day}. Give the same day here, or none.", day=last)
        raise _refusal("other_last_day", text, "delivery_days")
    return tranches


def _check_together(terms: SettlementTerms) -> None:
    days = [0, *(one.days for one in terms.tranches)]
    shortest = min(later - earlier for earlier, later in pairwise(days))
    if terms.method in PAID_BEFOREHAND and terms.payment_days > shortest:
        text = _(
            "The buyer pays before each delivery here, so it can have at most {most} days.", most=shortest
        )
        raise _refusal("dates_out_of_order", text, "payment_days")
    if terms.advance_percent and (terms.method is not Method.DELIVERY_FIRST or terms.advance_percent == 100):
        text = _(
            "An advance is a part of the price, and the rest is paid after delivery. "
            "For 100 %, choose prepayment."
        )
        raise _refusal("advance_unfit", text, "advance_percent")
    if (terms.advance_days or 0) > days[1]:
        text = _("The advance cannot be due later than the first delivery.")
        raise _refusal("dates_out_of_order", text, "advance_days")
    if terms.penalty_cap_percent and not terms.penalty_percent:
        raise _refusal("required", _("State the penalty that this cap is for."), "penalty_percent")


def _refusal(code: str, text: Text, field: str) -> Refusal:
    return Refusal(code, text, rule="CLR-12", field=field)
