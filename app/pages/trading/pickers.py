"""The fields that the trading forms share."""

from collections.abc import Sequence
from decimal import Decimal

from app.pages import trade_names
from app.pages.fields import Choice, Field, Number, Paragraph, Radio
from app.pages.forms import Entries
from app.pages.pickers import picker
from app.pages.visit import Visit
from auctions.book.matching import PRICED_KINDS, STOP_KINDS, Kind
from auctions.book.tickets import Ticket
from auctions.direct.terms import DealTerms
from core.instruments.queries import listed_instruments
from core.members.parties import visible_parties
from core.text import Text, _

SIDE = Radio("side", _("Side"), trade_names.SIDES)


async def instrument_picker(visit: Visit, *, in_book: bool = False) -> Choice:
    listed = [one for one in await visit.ask(listed_instruments) if one.commodity.book or not in_book]
    options = {one.code: f"{one.code} · {one.commodity.name}, {one.commodity.unit}" for one in listed}
    return picker("instrument", _("Instrument"), options)


async def account_pickers(visit: Visit, *fields: tuple[str, Text]) -> list[Choice]:
    parties = await visit.ask(visible_parties, trading=True)
    options = {party.account: f"{party.name} ({party.account})" for party in parties}
    return [picker(name, label, options) for name, label in fields]


def order_fields(currency: str, unit: str = "") -> list[Field]:
    return [
        SIDE,
        Choice("type", _("Type"), trade_names.KINDS, initial=Kind.LIMIT),
        Number("stop_price", _("Stop price"), currency, optional=True),
        Number("price", _("Unit price"), currency, optional=True),
        Number("quantity", _("Quantity"), unit),
    ]


def entered_ticket(entries: Entries, instrument: str) -> Ticket:
    """The form hides the prices that a type has no use for, so whatever is left in them is ignored."""
    kind = entries["type"]
    price, stop = (
        entries["price"] if kind in PRICED_KINDS else None,
        entries["stop_price"] if kind in STOP_KINDS else None,
    )
    return Ticket(entries["account"], instrument, entries["side"], entries["quantity"], price, kind, stop)


def terms_fields(
    currency: str, initial: Sequence[Decimal | str | None] = (None,) * 4, unit: str = ""
) -> list[Field]:
    """`initial` has a value for each field, in their order."""
    usual = _("If empty, as in the specification.")
    fields = [
        Number("price", _("Unit price"), currency, half=True),
        Number("quantity", _("Quantity"), unit, half=True),
        Paragraph("payment_terms", _("Payment terms"), 2, hint=usual, optional=True, half=True),
        Paragraph("delivery_terms", _("Delivery terms"), 2, hint=usual, optional=True, half=True),
    ]
    return [field.starting_at(value) for field, value in zip(fields, initial, strict=True)]


def entered_terms(entries: Entries) -> DealTerms:
    return DealTerms(**{name: entries[name] for name in DealTerms.__struct_fields__})
