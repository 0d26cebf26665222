"""What all the lots of a purchase share, and how a lot's own terms follow from that and its items (TND-1)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct

from auctions.procurement.terms import Security, Terms, Visibility, checked_columns
from core.base import inputs
from core.base.money import MONEY, QUANTITY, RATE, share_minor
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.rulebooks.schema import Rulebook
from core.reference.terms.figures import SettlementTerms

MOST_LOTS = 200
MOST_MINUTES_APART = 30
MOST_SIGNING_DAYS = 30
_LONGEST_UNIT = 20


class PurchaseTerms(Struct, kw_only=True, forbid_unknown_fields=True):
    """Those that an auction's terms have too mean the same."""

    title: str
    day: date
    delivery_terms: str
    contacts: str
    local_content_percent: int = 0
    payment_terms: str = ""
    liability: str = ""
    contract: str = ""
    qualification: str = ""
    qualification_papers: str = ""
    """One on each line."""
    deposit_percent: Decimal | None = None
    """Of each lot's start price."""
    security: Security = Security.NONE
    visibility: Visibility = Visibility.BEST_PRICE
    extension: bool = False
    settlement: SettlementTerms | None = None
    vat_percent: Decimal | None = None
    net_of_vat: bool = False
    minutes_apart: int = 0
    """Between the closes of two lots."""
    signing_working_days: int = 5
    offers_to_next: bool = False
    """A lot whose winner defaults may be offered to the next bidder (TND-9)."""
    bars_defaulters: bool = False


_SHARED = sorted(set(PurchaseTerms.__struct_fields__) & set(Terms.__struct_fields__))


def check_terms(terms: PurchaseTerms, rulebook: Rulebook) -> None:
    inputs.line(terms.title, "title")
    inputs.within(terms.minutes_apart, "minutes_apart", 0, MOST_MINUTES_APART, rule="TND-1")
    inputs.within(terms.signing_working_days, "signing_working_days", 1, MOST_SIGNING_DAYS, rule="TND-9")
    if (
        terms.deposit_percent
        and not 0 < RATE.units(terms.deposit_percent, "deposit_percent") <= 100 * RATE.one
    ):
        text = _("A deposit cannot be more than the start price.")
        raise Refusal("deposit_too_large", text, rule="PRO-8", field="deposit_percent")
    try:
        checked_columns(
            _terms(terms, terms.title, "-", (Decimal(1), "-"), MONEY.one * 10**6, "-", ""), rulebook
        )
    except Refusal as refusal:
        refusal.field = "deposit_percent" if refusal.field == "deposit" else refusal.field
        raise


def deposit_minor(terms: PurchaseTerms, start_minor: int) -> int:
    return max(share_minor(start_minor, terms.deposit_percent), 1) if terms.deposit_percent else 0


def lot_terms(terms: PurchaseTerms, name: str, items: Sequence[Any]) -> Terms:
    """A lot of several items is one whole. Its texts sum them up, and the list of items has all."""
    first, is_one = items[0], len(items) == 1 and len(items[0].unit) <= _LONGEST_UNIT
    lines = [f"{one.code} {one.name}: {QUANTITY.trimmed(one.quantity_units)} {one.unit}" for one in items]
    lines += [first.description] * (len(items) == 1)
    return _terms(
        terms,
        name,
        _fitted("\n".join(lines).strip(), inputs.LONGEST_TEXT),
        (QUANTITY.trimmed(first.quantity_units), first.unit) if is_one else (Decimal(1), "lot"),
        sum(one.total_minor for one in items),
        _fitted("; ".join(dict.fromkeys(one.place for one in items))),
        _fitted("; ".join(dict.fromkeys(filter(None, (one.period for one in items))))),
    )


def lot_name(items: Sequence[Any]) -> str:
    names = list(dict.fromkeys(one.name for one in items))
    return _fitted("; ".join(names[:3]) + "; …" * (len(names) > 3))


def _fitted(text: str, longest: int = inputs.LONGEST_NAME) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _terms(
    terms: PurchaseTerms,
    name: str,
    description: str,
    size: tuple[Decimal, str],
    start_minor: int,
    place: str,
    period: str,
) -> Terms:
    deposit = deposit_minor(terms, start_minor)
    return Terms(
        lot=name,
        description=description,
        quantity=size[0],
        unit=size[1],
        start_price=MONEY.decimal(start_minor),
        delivery_place=place,
        delivery_time=period,
        deposit=MONEY.decimal(deposit) if deposit else None,
        **{field: getattr(terms, field) for field in _SHARED},
    )
