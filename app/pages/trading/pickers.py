"""The fields that the trading forms share."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from app.pages import timelines, trade_names
from app.pages.fields import Check, Choice, Field, Number, Paragraph, Radio, Whole
from app.pages.forms import Entries, Fold, Item, Preview
from app.pages.names import market_name
from app.pages.pickers import markets_with, picker
from app.pages.request import PageRequest
from app.pages.settlement_form import entered_settlement, settlement_fields
from auctions.book.matching import PRICED_KINDS, STOP_KINDS, Kind
from auctions.book.tickets import Ticket
from auctions.direct.repo_terms import RepoOffer
from auctions.direct.terms import DealTerms
from auctions.repo.eligibility import RepoTerms
from core.base.text import Text, _
from core.reference.instruments.queries import listed_instruments
from core.reference.members.parties import visible_parties
from core.reference.sessions.queries import list_markets
from core.reference.terms.figures import SettlementTerms

SIDE = Radio("side", _("Side"), trade_names.SIDES)


async def instrument_picker(
    visit: PageRequest, *, in_book: bool = False, only_commodities: bool = False, needs: str = "session"
) -> Choice:
    """`needs` is the section that the instrument's rulebook must have."""
    markets = await visit.ask(markets_with, needs)
    listed = [
        one
        for one in await visit.ask(listed_instruments, only_commodities)
        if one.market in markets and (one.commodity.book or not in_book)
    ]
    options = {
        one.code: f"{one.code} · {visit.reader.say(one.commodity.title)}, {one.commodity.unit}"
        for one in listed
    }
    return picker("instrument", _("Instrument"), options)


async def market_picker(visit: PageRequest) -> list[Choice]:
    """Nobody is asked while only commodities trade."""
    markets = {one.market: market_name(one.market) for one in await visit.ask(list_markets)}
    return [Choice("market", _("Market"), markets)] if markets.keys() - {"commodities"} else []


async def account_pickers(visit: PageRequest, *fields: tuple[str, Text]) -> list[Choice]:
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
    price = entries["price"] if kind in PRICED_KINDS else None
    stop = entries["stop_price"] if kind in STOP_KINDS else None
    return Ticket(entries["account"], instrument, entries["side"], entries["quantity"], price, kind, stop)


def terms_fields(
    currency: str, initial: Sequence[Decimal | str | None] = (None,) * 4, unit: str = ""
) -> list[Field]:
    """`initial` has a value for each field, in their order."""
    usual, only_a_note = _("If empty, as in the specification."), _("Only a note: the figures prevail.")
    fields = [
        Number("price", _("Unit price"), currency, half=True, hint=None if currency else price_hint()),
        Number("quantity", _("Quantity"), unit, half=True),
        Paragraph("payment_terms", _("Note on payment"), 2, hint=only_a_note, optional=True, half=True),
        Paragraph("delivery_terms", _("Delivery basis"), 2, hint=usual, optional=True, half=True),
    ]
    return [field.starting_at(value) for field, value in zip(fields, initial, strict=True)]


def settlement_items(stated: SettlementTerms | None = None, instrument: str | None = None) -> list[Item]:
    """`instrument` is for a form that has no field for it."""
    fields = settlement_fields(stated, _("As in the specification"))
    return [
        Fold(_("Other terms of payment and delivery, for goods"), fields),
        Preview(partial(timelines.of_direct_deal, code=instrument)),
    ]


def income_preview(instrument: str | None = None) -> list[Item]:
    return [Preview(partial(timelines.of_repo, code=instrument))]


def price_hint() -> Text:
    return _("For debt, in percent of par. For anything else, in money.")


def repo_fields(currency: str, stated: tuple[Decimal, Decimal, RepoOffer] | None = None) -> list[Field]:
    """`stated` are the price, the quantity and the rest of the terms that are being answered."""
    fields = [
        Number("price", _("Price of one security, with accrued interest"), currency, half=True),
        Number("quantity", _("Quantity"), half=True),
        Number("rate_percent", _("Rate, % a year"), half=True),
        Whole("days", _("Term of the REPO, days"), half=True),
        Check(
            "starts_next_day",
            _("The first leg is on the next working day"),
            hint=_("Not for government securities."),
        ),
    ]
    initial = (
        (*stated[:2], stated[2].rate_percent, stated[2].days, stated[2].starts_next_day)
        if stated
        else [None] * len(fields)
    )
    return [field.starting_at(value) for field, value in zip(fields, initial, strict=True)]


def entered_repo(entries: Entries) -> RepoTerms | None:
    return (
        RepoTerms(*(entries[name] for name in RepoTerms.__struct_fields__))
        if "rate_percent" in entries
        else None
    )


def entered_terms(entries: Entries) -> DealTerms:
    return DealTerms(
        **{name: entries[name] for name in DealTerms.__struct_fields__ if name in entries},
        repo=entered_repo(entries),
        settlement=entered_settlement(entries),
    )
