"""The operator lists commodities and revises their specifications."""

from functools import partial

from litestar.params import FromPath
from msgspec.structs import asdict

from app.pages import timelines
from app.pages.fields import Check, Field, Heading, Number, Paragraph
from app.pages.forms import Entries, Form, Item, Preview
from app.pages.pickers import language_options
from app.pages.request import PageRequest, Reply, form_page
from app.pages.settlement_form import entered_settlement, settlement_fields, vat_rate_field
from core.base import inputs
from core.base.i18n import LANGUAGES
from core.base.text import _
from core.reference.instruments.listing import (
    BookTerms,
    Commodity,
    ListInstrument,
    ReviseInstrument,
    Specified,
)
from core.reference.instruments.queries import show_instrument


def _fields(request: PageRequest, old: Commodity | None, market: str | None) -> list[Item]:
    """`market` is given for goods, which alone have terms of payment and delivery."""
    order_book = _("Fill in all five for a standardized commodity. Without them it is for direct deals only.")
    currency, languages = request.currency, language_options(request)
    items: list[Field | Heading] = [
        Field("name", _("Name of the goods"), hint=_("Deals and documents have this one.")),
        *(
            Field(f"name_{code}", _("Name: {language}", language=name), optional=True, half=True)
            for code, name in languages.items()
        ),
        Field("goods_group", _("Group"), hint=_("Such as grain or fuel."), optional=True, half=True),
        Field("tn_ved", _("Customs code"), optional=True, half=True),
        Paragraph("quality", _("Quality")),
        Paragraph("delivery_terms", _("Delivery basis"), 2, half=True),
        Paragraph(
            "payment_terms",
            _("Note on payment"),
            2,
            hint=_("Only a note: the figures prevail."),
            optional=True,
            half=True,
        ),
        Field("unit", _("Unit"), hint=_("Such as t, m³ or pcs."), half=True),
        *([vat_rate_field()] if market else []),
        Check("listed", _("On the list")),
        Heading(_("The order book")),
        Number("lot", _("Smallest delivery lot"), hint=order_book, optional=True),
        Number("tick", _("Tick"), currency, optional=True, half=True),
        Number(
            "opening_price",
            _("Opening price"),
            currency,
            hint=_("It counts until a session has had deals."),
            optional=True,
            half=True,
        ),
        Number(
            "corridor_percent",
            _("Corridor"),
            "%",
            hint=_("How far an order may be from the reference price."),
            optional=True,
            half=True,
        ),
        Number(
            "limit_percent",
            _("Price limit"),
            "%",
            hint=_("How far a deal may be before trading halts."),
            optional=True,
            half=True,
        ),
    ]
    initial = asdict(old) | (asdict(old.book) if old.book else {}) if old else {"listed": True}
    initial |= {f"name_{code}": name for code, name in ((old and old.local_names) or {}).items()}
    filled: list[Item] = [
        item.starting_at(initial.get(item.name)) if isinstance(item, Field) else item for item in items
    ]
    if market is None:
        return filled
    return [
        *filled,
        Heading(_("Payment and delivery")),
        *settlement_fields(old.settlement if old else None, _("The rulebook's usual terms")),
        Preview(partial(timelines.of_specification, market=market)),
    ]


def _commodity(entries: Entries) -> Commodity:
    book = {name: entries[name] for name in BookTerms.__struct_fields__}
    missing = [name for name, value in book.items() if value is None]
    if 0 < len(missing) < len(book):
        raise inputs.required(missing[0])
    plain = {name: entries[name] for name in Commodity.__struct_fields__ if name in entries}
    plain["local_names"] = {code: entries[f"name_{code}"] for code in LANGUAGES if f"name_{code}" in entries}
    return Commodity(
        book=None if missing else BookTerms(**book), settlement=entered_settlement(entries), **plain
    )


def _its_page(specified: Specified) -> str:
    return f"/instruments/{specified.code}"


@form_page("/console/instruments/new")
async def list_instrument(request: PageRequest) -> Reply:
    request.expect(ListInstrument)
    code = Field("code", _("Code"), hint=_("One for each quality and delivery basis, such as WHEAT3-AST."))
    form = Form(_("List a commodity"), [code, *_fields(request, None, "commodities")], back="/console")
    return await request.offer(
        form,
        lambda entries: ListInstrument(entries["code"], _commodity(entries)),
        _("The commodity is listed."),
        _its_page,
    )


@form_page("/instruments/{code:str}/revise")
async def revise(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(ReviseInstrument)
    old = await request.ask(show_instrument, code)
    form = Form(
        _("Revise the specification"),
        _fields(request, old.commodity, old.market if old.terms_in_words else None),
        submit=_("Save"),
        about=old.code,
        intro=_("A book that is open keeps its specification until the session ends."),
        back=f"/instruments/{old.code}",
    )
    return await request.offer(
        form, lambda entries: ReviseInstrument(code, _commodity(entries)), _("The specification is saved.")
    )


ROUTES = (list_instrument, revise)
