"""What a request says (PRO-1), as people enter and read it."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from msgspec import Struct

from auctions.procurement.bidding import Direction
from core.base import inputs
from core.base.money import MONEY, QUANTITY, vat_rate_units
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.reference.rulebooks.schema import Rulebook
from core.reference.terms.figures import SettlementTerms, checked_settlement


class Visibility(StrEnum):
    """What bidders see of one another (PRO-9)."""

    NAMES = "names"
    BEST_PRICE = "best_price"
    SEALED = "sealed"


class Security(StrEnum):
    """How the initiator backs its side, for the amount of the deposit (PRO-8)."""

    NONE = "none"
    DEPOSIT = "deposit"
    LETTER = "letter"
    GUARANTEE = "guarantee"


SECURITY_NAMES: dict[Security, Text] = {
    Security.NONE: _("None"),
    Security.DEPOSIT: _("Deposit"),
    Security.LETTER: _("Letter of commitment"),
    Security.GUARANTEE: _("Guarantee"),
}


class Terms(Struct, kw_only=True, forbid_unknown_fields=True):
    direction: Direction = Direction.DESCENDING
    lot: str
    description: str
    quantity: Decimal
    unit: str
    start_price: Decimal
    """For the whole lot, with all costs, and with VAT unless `net_of_vat`."""
    local_content_percent: int = 0
    payment_terms: str = ""
    """A note, as `delivery_time` is. `settlement` is what clearing enforces."""
    delivery_terms: str
    delivery_place: str
    delivery_time: str = ""
    liability: str = ""
    """May be empty if `settlement` has a penalty."""
    contract: str = ""
    """The draft contract's main terms; may be empty if the draft is attached."""
    day: date
    """The proposed date."""
    qualification: str = ""
    """Empty for an auction without qualification."""
    qualification_papers: str = ""
    deposit: Decimal | None = None
    security: Security = Security.NONE
    visibility: Visibility = Visibility.BEST_PRICE
    step: Decimal | None = None
    extension: bool = False
    contacts: str
    settlement: SettlementTerms | None = None
    """Without it, the rulebook's usual terms apply."""
    vat_percent: Decimal | None = None
    """The goods' own rate. By default the market's."""
    net_of_vat: bool = False
    """The start price and the bids are without VAT, which is added if the winner is registered for it."""


_LINES = ("lot", "delivery_place", "delivery_time", "contacts")
_PARAGRAPHS = ("description", "delivery_terms")
_OPTIONAL_PARAGRAPHS = ("payment_terms", "liability", "contract", "qualification", "qualification_papers")
_AS_GIVEN = ("direction", "day", "security", "visibility", "extension")
SAME_IN_STORE = (*_LINES, *_PARAGRAPHS, *_OPTIONAL_PARAGRAPHS, *_AS_GIVEN, "unit", "local_content_percent")


def checked_columns(terms: Terms, rulebook: Rulebook | None = None) -> dict[str, Any]:
    """The terms as they are stored, or a refusal that names the field."""
    columns: dict[str, Any] = {name: getattr(terms, name) for name in _AS_GIVEN}
    columns |= {
        name: inputs.line(getattr(terms, name), name, optional=name == "delivery_time") for name in _LINES
    }
    for name in _PARAGRAPHS + _OPTIONAL_PARAGRAPHS:
        columns[name] = inputs.paragraph(getattr(terms, name), name, optional=name in _OPTIONAL_PARAGRAPHS)
    columns |= {
        "unit": inputs.line(terms.unit, "unit", longest=20),
        "quantity_units": QUANTITY.positive_units(terms.quantity, "quantity"),
        "start_minor": MONEY.positive_units(terms.start_price, "start_price", rule="PRO-1"),
        "deposit_minor": _optional_minor(terms.deposit, "deposit"),
        "step_minor": _optional_minor(terms.step, "step"),
        "settlement": checked_settlement(terms.settlement, rulebook) if rulebook else None,
        "vat_rate_units": vat_rate_units(terms.vat_percent),
        "net_of_vat": terms.net_of_vat or None,
        "local_content_percent": inputs.within(
            terms.local_content_percent, "local_content_percent", 0, 100, rule="PRO-1"
        ),
    }
    _check_together(columns)
    return columns


def _optional_minor(amount: Decimal | None, field: str) -> int:
    return MONEY.positive_units(amount, field) if amount else 0


def _check_together(columns: dict[str, Any]) -> None:
    if not (columns["liability"] or (columns["settlement"] and columns["settlement"].penalty_percent)):
        text = _("State a penalty for delay, or describe the liability here.")
        raise Refusal("required", text, rule="PRO-1", field="liability")
    if columns["net_of_vat"] and columns["direction"] is Direction.ASCENDING:
        text = _("In a sale all bids bear the same VAT, so they are compared as paid.")
        raise Refusal("only_for_purchases", text, rule="CLR-13", field="net_of_vat")
    if bool(columns["qualification"]) != bool(columns["qualification_papers"]):
        text = _("State both the qualification requirements and the papers that prove them, or neither.")
        missing = "qualification_papers" if columns["qualification"] else "qualification"
        raise Refusal("required", text, rule="PRO-1", field=missing)
    if columns["security"] is not Security.NONE and not columns["deposit_minor"]:
        text = _("The initiator's security is for the amount of the deposit, so state that amount.")
        raise Refusal("required", text, rule="PRO-8", field="deposit")
    if columns["direction"] is Direction.DESCENDING and columns["step_minor"] >= columns["start_minor"]:
        raise Refusal(
            "step_too_large", _("The step must be below the start price."), rule="PRO-9", field="step"
        )
