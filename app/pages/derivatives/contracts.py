"""The public list of contracts, a page for each, and their forms."""

from dataclasses import replace

from litestar import get
from litestar.params import FromPath

from app.pages.derivative_columns import FIXINGS, KINDS, POSITIONS
from app.pages.fields import Check, Choice, Day, Field, Heading, Number
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import party_picker
from app.pages.record import TEMPLATE, Fact, RecordPage, measured, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import instrument_picker
from auctions.derivatives.expiry import ExerciseOption
from auctions.derivatives.listing import ContractTerms, ListContract, StatePrice
from auctions.derivatives.queries import (
    DerivativeView,
    FixingView,
    list_derivatives,
    list_fixings,
    list_positions,
    show_derivative,
)
from auctions.derivatives.tables import ContractKind
from core.base.access import ACCOUNT_USERS
from core.base.text import Text, _
from core.reference.instruments.listing import BookTerms

_SECTION, CONTRACT = (_("Futures and options"), "/derivatives"), "/derivatives/{code:str}"
_COLUMNS: list[Column[DerivativeView]] = [
    Column(_("Code"), lambda one: one.code, link=lambda one: f"/derivatives/{one.code}", style="tight"),
    Column(_("Name"), lambda one: one.name),
    Column(_("Kind"), lambda one: KINDS[one.kind]),
    Column(_("Strike"), lambda one: one.strike, style="figure"),
    Column(_("Settlement price"), lambda one: one.price, style="figure"),
    Column(_("Open interest"), lambda one: one.open_interest, style="figure"),
    Column(_("Expiry"), lambda one: one.expires_on, style="tight"),
]
_DAY: Column[FixingView] = Column(_("Date"), lambda one: one.day, style="tight")


def _ending(view: DerivativeView) -> Text:
    if view.kind is not ContractKind.FUTURE:
        return _(
            "It can be exercised until its last day closes, against warehouse receipts. After that it lapses."
        )
    return (
        _("Open positions become deals in the commodity.")
        if view.delivered
        else _("Open positions settle in money.")
    )


@get("/derivatives")
async def contracts(request: PageRequest) -> Reply:
    buttons = offered(request, (ListContract, "/derivatives/new"))
    return await show_listing(
        request,
        Listing(
            "derivatives",
            _SECTION[0],
            list_derivatives,
            _COLUMNS,
            _("No contract has been listed yet."),
            buttons=buttons,
        ),
    )


@get(CONTRACT)
async def contract(request: PageRequest, code: FromPath[str]) -> Reply:
    view = await request.ask(show_derivative, code)
    held = await request.ask(list_positions, code) if request.actor.role in ACCOUNT_USERS else []
    facts = [
        Fact(_("Kind"), KINDS[view.kind]),
        Fact(_("Goods"), view.underlying, f"/instruments/{view.underlying}"),
        Fact(_("One contract"), measured(request, view.lot, view.unit)),
        Fact(_("Initial margin for one contract"), view.margin and request.money(view.margin)),
        Fact(_("Strike"), view.strike and request.money(view.strike)),
        Fact(_("Expiry"), view.expires_on),
        Fact(_("At expiry"), _ending(view)),
        *(Fact(line.label, line.text) for line in view.terms_in_words),
        Fact(_("Settlement price"), request.money(view.price)),
        Fact(_("Open interest"), measured(request, view.open_interest, view.unit)),
    ]
    path, holds_option = f"/derivatives/{view.code}", view.strike and any(one.quantity > 0 for one in held)
    forms = offered(
        request,
        *([(ExerciseOption, f"{path}/exercise")] if holds_option else []),
        (StatePrice, f"{path}/price"),
    )
    record = RecordPage(
        view.name,
        _SECTION,
        facts,
        number=view.code,
        state=(_("Past its expiry"), "quiet") if view.expired else None,
        buttons=[] if view.expired else [(_("Terminal"), f"/terminal/{view.code}"), *forms],
        tables=[(_("Positions"), POSITIONS[1:], held)],
    )
    listing = Listing(
        "settlement-prices",
        _("Settlement prices"),
        lambda context, browse: list_fixings(context, code, browse),
        [_DAY, *FIXINGS[1:]],
        _("The first is set when the day closes."),
        searchable=False,
    )
    return await show_listing(request, listing, TEMPLATE, record=record)


@form_page("/derivatives/new")
async def list_contract(request: PageRequest) -> Reply:
    request.expect(ListContract)
    money = request.currency
    fields: list[Field | Heading] = [
        Field("code", _("Code"), half=True),
        Choice("kind", _("Kind"), KINDS, initial=ContractKind.FUTURE, half=True),
        Field("name", _("Name")),
        replace(await instrument_picker(request, only_commodities=True), name="underlying", label=_("Goods")),
        Number(
            "lot", _("One contract"), hint=_("In the commodity's unit, and in whole lots of it."), half=True
        ),
        Day("expires_on", _("Expiry"), half=True),
        Number(
            "margin",
            _("Initial margin for one contract"),
            money,
            hint=_("For a future."),
            optional=True,
            half=True,
        ),
        Number("strike", _("Strike"), money, hint=_("For an option."), optional=True, half=True),
        Check("delivered", _("Open positions become deals in the commodity."), initial=True),
        Heading(_("The order book")),
        Number(
            "opening_price",
            _("Opening price"),
            money,
            hint=_("For one unit. For an option, the premium."),
            half=True,
        ),
        Number("tick", _("Tick"), money, half=True),
        Number("corridor_percent", _("Corridor"), "%", initial=20, half=True),
        Number("limit_percent", _("Price limit"), "%", initial=10, half=True),
    ]

    def command(entries: Entries) -> ListContract:
        book = BookTerms(**{name: entries.pop(name) for name in BookTerms.__struct_fields__})
        return ListContract(entries.pop("code"), ContractTerms(book=book, **entries))

    form = Form(ListContract.caption, fields, back=_SECTION[1])
    return await request.offer(
        form, command, _("The contract is listed."), lambda made: f"/derivatives/{made.code}"
    )


@form_page(CONTRACT + "/price")
async def state_price(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(StatePrice)
    view = await request.ask(show_derivative, code)
    fields = [
        Number("price", _("Settlement price"), request.currency, initial=view.price),
        Field("reason", _("Reason"), hint=_("It is published.")),
    ]
    form = Form(
        StatePrice.caption,
        fields,
        about=view.name,
        warning=_("Today's close marks every position to this price."),
        back=f"/derivatives/{view.code}",
    )
    return await request.offer(
        form, lambda entries: StatePrice(code, **entries), _("The decision is recorded.")
    )


@form_page(CONTRACT + "/exercise")
async def exercise(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(ExerciseOption)
    view = await request.ask(show_derivative, code)
    buying = _("The account pays the strike at once, and gets warehouse receipts.")
    form = Form(
        ExerciseOption.caption,
        [*await party_picker(request), Number("quantity", _("Quantity"), view.unit, initial=view.lot)],
        about=view.name,
        facts=[(_("Strike"), request.money(view.strike))] if view.strike else [],
        warning=buying
        if view.kind is ContractKind.CALL
        else _("The account gives its warehouse receipts at once, and gets the strike."),
        back=f"/derivatives/{view.code}",
    )
    return await request.offer(
        form,
        lambda entries: ExerciseOption(code, **entries),
        _("The option is exercised."),
        lambda deals: f"/deals/{deals[0]}",
    )


PUBLIC_ROUTES = (contracts, contract)
ROUTES = (list_contract, state_price, exercise)
