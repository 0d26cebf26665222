"""The fields for terms of payment and delivery, which every form that states them shares (CLR-12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from litestar.datastructures import FormMultiDict

from app.pages.fields import Field, Number, Radio, Whole, texts
from app.pages.forms import Entries
from core.base import inputs
from core.base.i18n import Localizer
from core.base.money import divide_half_up
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import MOST_DELIVERIES, SettlementTerms, Tranche
from core.reference.terms.wording import method_in_words

USUAL = "usual"
_SAME_NAME = (
    "delivery_days",
    "payment_days",
    "advance_percent",
    "advance_days",
    "penalty_percent",
    "penalty_cap_percent",
)
_COMMONEST_FIRST = (Method.DELIVERY_FIRST, Method.PREPAYMENT, Method.ESCROW, Method.AGAINST_RECEIPT)


@dataclass(frozen=True)
class Deliveries(Field):
    """Rows of a day and a share. The browser sends them in turn, under one name."""

    widget = "deliveries"

    def spelled(self, reader: Localizer) -> list[str]:
        figures = (figure for one in self.initial or () for figure in (one.days, one.share_percent))
        return ["".join(Number(self.name, self.label, initial=figure).spelled(reader)) for figure in figures]

    def kept(self, sent: FormMultiDict) -> list[str]:
        typed = texts(sent, self.name)
        rows = [row for row in zip_longest(typed[::2], typed[1::2], fillvalue="") if "".join(row).strip()]
        return [cell for row in rows[: MOST_DELIVERIES + 1] for cell in row]

    async def read(self, sent: FormMultiDict) -> tuple[Tranche, ...]:
        cells = [FormMultiDict([(self.name, cell)]) for cell in self.kept(sent)]
        day, share = Whole(self.name, self.label), Number(self.name, self.label, optional=True)
        rows = zip(cells[::2], cells[1::2], strict=True)
        return tuple([Tranche(await day.read(first), await share.read(second)) for first, second in rows])


def settlement_fields(
    old: SettlementTerms | None, usual: Text | None, methods: Sequence[Method] = _COMMONEST_FIRST
) -> list[Field]:
    """`usual` names the choice of stating no figures, where there is one."""
    options: dict[Any, Text] = {USUAL: usual} if usual else {}
    options |= {method: method_in_words(method) for method in _COMMONEST_FIRST if method in methods}
    days, half = _("days"), dict[str, Any](optional=True, half=True)
    fields = [
        Radio("method", _("Method"), options, optional=bool(usual)),
        Whole(
            "delivery_days",
            _("Deliver all within"),
            days,
            hint=_("Calendar days after the deal."),
            depends=True,
            **half,
        ),
        Whole(
            "payment_days",
            _("Pay within"),
            days,
            hint=_("After each delivery. Under prepayment and escrow, after the deal."),
            depends=True,
            **half,
        ),
        Number("advance_percent", _("Advance"), "%", hint=_("Only where delivery comes first."), **half),
        Whole("advance_days", _("Pay the advance within"), days, depends=True, **half),
        Number(
            "penalty_percent",
            _("Penalty for each day of delay"),
            "%",
            hint=_("Of the overdue value."),
            **half,
        ),
        Number("penalty_cap_percent", _("Cap on the penalty"), "%", hint=_("Of the deal's total."), **half),
        Whole(
            "delivery_count",
            _("Number of equal deliveries"),
            hint=_("At equal intervals: 12 within 360 days is one every 30 days."),
            **half,
        ),
        Deliveries("deliveries", _("Or a schedule of your own"), optional=True),
    ]
    initial = _initial(old) if old else {"method": USUAL if usual else None}
    return [one.starting_at(initial.get(one.name)) for one in fields]


def _initial(old: SettlementTerms) -> Entries:
    count = len(old.deliveries)
    is_even = count and old.deliveries == _evenly(old.delivery_days or 0, count)
    schedule = {"delivery_count": count} if is_even else {"deliveries": old.deliveries}
    return {name: getattr(old, name) for name in ("method", *_SAME_NAME)} | schedule


def _evenly(days: int, count: int) -> tuple[Tranche, ...]:
    return tuple(Tranche(divide_half_up(days * number, count)) for number in range(1, count + 1))


def entered_settlement(entries: Entries) -> SettlementTerms | None:
    figures: dict[str, Any] = {name: entries.get(name) for name in _SAME_NAME}
    count, deliveries = entries.get("delivery_count"), entries.get("deliveries") or ()
    if entries.get("method") in (None, USUAL):
        if count or deliveries or any(value is not None for value in figures.values()):
            text = _("Choose a method for these figures, or clear them.")
            raise Refusal("figures_without_method", text, rule="CLR-12", field="method")
        return None
    if figures["payment_days"] is None:
        raise inputs.required("payment_days")
    if count is not None:
        if deliveries:
            text = _("Give a number of equal deliveries or a schedule of your own, but not both.")
            raise Refusal("two_schedules", text, rule="CLR-12", field="delivery_count")
        if figures["delivery_days"] is None:
            raise inputs.required("delivery_days")
        days = inputs.within(figures["delivery_days"], "delivery_days", 0, inputs.FURTHEST_DAYS)
        deliveries = _evenly(
            days, inputs.within(count, "delivery_count", 1, max(min(MOST_DELIVERIES, days), 1))
        )
    return SettlementTerms(method=entries["method"], deliveries=deliveries, **figures)


def vat_rate_field(initial: Decimal | None = None) -> Number:
    hint = _("Only if the goods have a rate of their own.")
    return Number("vat_percent", _("VAT rate"), "%", initial=initial, hint=hint, optional=True, half=True)
