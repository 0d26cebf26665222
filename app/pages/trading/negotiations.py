"""The negotiation desk: quotes, offers and their answers, and cross deals."""

from typing import Any

from litestar import get, post
from litestar.params import FromPath, FromQuery

from app.pages import trade_names
from app.pages.fields import Choice, Field, Heading, Paragraph, Radio, Seen
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import party_picker, picker
from app.pages.record import measured
from app.pages.request import PageRequest, Reply, form_page
from app.pages.settlement_form import entered_settlement
from app.pages.trading.pickers import (
    SIDE,
    account_pickers,
    entered_repo,
    entered_terms,
    income_preview,
    instrument_picker,
    repo_fields,
    settlement_items,
    terms_fields,
)
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.negotiations import (
    AcceptOffer,
    CounterOffer,
    DeclineOffer,
    MakeOffer,
    Negotiated,
    WithdrawOffer,
)
from auctions.direct.queries import NegotiationView, list_counterparties, list_negotiations, show_negotiation
from auctions.direct.quotes import PostQuote, WithdrawQuote, list_quotes, show_quote
from auctions.direct.states import Reply as Move
from auctions.repo.income import income_in_words
from auctions.repo.queries import list_eligible
from clearing.deals import DealMade
from core.base.access import Role
from core.base.numbers import parse_number
from core.base.refusal import conflict
from core.base.text import Text, Value, _
from core.store.paging import PageQuery

NEGOTIATION = "/negotiations/{negotiation_id:int}"
_NOTE = Paragraph("note", _("Note to the other side"), 2, optional=True)
_BINDING = _("This makes a binding deal. It cannot be undone.")
_COLUMNS: list[Column[NegotiationView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/negotiations/{one.id}", style="tight"),
    Column(_("Date and time"), lambda one: one.latest.at, style="tight"),
    Column(
        _("Goods"),
        lambda one: _("REPO against {security}", security=one.goods) if one.latest.repo else one.goods,
    ),
    Column(_("Buyer's broker"), lambda one: one.buyer),
    Column(_("Seller's broker"), lambda one: one.seller),
    Column(_("Unit price"), lambda one: one.latest.price, style="figure"),
    Column(_("Quantity"), lambda one: one.latest.quantity, style="figure"),
    Column(
        _("Status"),
        lambda one: _("Your move") if Move.ACCEPT in one.moves else trade_names.NEGOTIATIONS[one.state][0],
        badge=lambda one: "live" if Move.ACCEPT in one.moves else trade_names.NEGOTIATIONS[one.state][1],
    ),
]


def _its_page(negotiated: Negotiated) -> str:
    return f"/negotiations/{negotiated.id}"


def _its_deal(made: DealMade) -> str:
    return f"/deals/{made.deal_id}"


@get("/negotiations")
async def desk(request: PageRequest, show: FromQuery[str] = "all") -> Reply:
    buttons = [
        (_("Make an offer"), "/negotiations/new"),
        (_("Offer a REPO"), "/negotiations/new?repo=true"),
        (_("Show a quote"), "/quotes/new"),
        (_("Make a cross deal"), "/cross-deals/new"),
    ]
    listing = Listing(
        "negotiations",
        _("Negotiations"),
        lambda context, browse: list_negotiations(context, browse, only_open=show == "open"),
        _COLUMNS,
        _("There are no negotiations here."),
        intro=_("Deals between members that know each other. Offers and quotes lapse with the session."),
        buttons=[*(buttons if request.may(MakeOffer) else ()), (_("Voice deals"), "/voice-deals")],
        tabs={"all": _("All"), "open": _("Awaiting an answer")},
    )
    search = request.query_params.get("quotes", "")
    quotes = (
        None
        if request.actor.role is Role.CLIENT
        else await request.ask(list_quotes, PageQuery(search, limit=30))
    )
    return await show_listing(
        request, listing, "trading/negotiations.html", quotes=quotes, may_answer=request.may(MakeOffer)
    )


@get(NEGOTIATION)
async def negotiation(request: PageRequest, negotiation_id: FromPath[int]) -> Reply:
    return await request.page(
        "trading/negotiation.html", talk=await request.ask(show_negotiation, negotiation_id)
    )


async def _subject_fields(request: PageRequest, is_repo: bool) -> list[Field]:
    if not is_repo:
        return [await instrument_picker(request, needs="direct"), SIDE]
    options = {
        one.security: f"{one.security} · {request.money(one.price)}"
        for one in await request.ask(list_eligible)
    }
    return [picker("instrument", _("Security"), options), Radio("side", _("Side"), trade_names.REPO_SIDES)]


@form_page("/quotes/new")
async def post_quote(request: PageRequest, repo: FromQuery[bool] = False) -> Reply:
    request.expect(PostQuote)
    terms = repo_fields(request.currency) if repo else terms_fields("")[:2]
    fields = [
        *await _subject_fields(request, repo),
        *terms,
        *(income_preview() if repo else settlement_items()),
        Field("note", _("Note"), optional=True),
    ]
    intro = _("All members see it, with your member's name. It binds nobody.")

    def command(entries: Entries) -> PostQuote:
        named = {name: entries[name] for name in ("instrument", "side", "price", "quantity", "note")}
        return PostQuote(**named, repo=entered_repo(entries), settlement=entered_settlement(entries))

    return await request.offer(
        Form(_("Show a quote"), fields, intro=intro, back="/negotiations"), command, _("The quote is shown.")
    )


@post("/quotes/{quote_id:int}/withdraw")
async def withdraw_quote(request: PageRequest, quote_id: FromPath[int]) -> Reply:
    await request.send_command(WithdrawQuote(quote_id))
    return request.go("/negotiations", _("The quote is withdrawn."))


@form_page("/negotiations/new")
async def make_offer(
    request: PageRequest, quote: FromQuery[int | None] = None, repo: FromQuery[bool] = False
) -> Reply:
    request.expect(MakeOffer)
    members = {member.code: member.name for member in await request.ask(list_counterparties)}
    one = await request.ask(show_quote, quote) if quote is not None and request.method == "GET" else None
    stated = (one.price, one.quantity, one.repo) if one and one.repo else None
    fields = [
        *await party_picker(request),
        Choice("to_member", _("To the member"), members),
        *await _subject_fields(request, repo),
        *(repo_fields(request.currency, stated) if repo else terms_fields("")),
    ]
    if one:
        answer = {
            "to_member": one.member,
            "instrument": one.instrument,
            "side": one.side.opposite,
            "price": one.price,
            "quantity": one.quantity,
        }
        fields = [field.starting_at(answer.get(field.name, field.initial)) for field in fields]

    def command(entries: Entries) -> MakeOffer:
        named = {name: entries[name] for name in ("account", "to_member", "instrument", "side", "note")}
        return MakeOffer(terms=entered_terms(entries), quote_id=quote, **named)

    warning = _("If the other member accepts it, the deal is made.")
    items = [
        *fields,
        *(income_preview() if repo else settlement_items(one.settlement if one else None)),
        _NOTE,
    ]
    form = Form(
        _("Offer a REPO") if repo else _("Make an offer"), items, warning=warning, back="/negotiations"
    )
    return await request.offer(form, command, _("The offer is sent."), _its_page)


async def _reply_form(
    request: PageRequest, negotiation_id: int, move: Move, **more: Any
) -> tuple[NegotiationView, Form]:
    talk = await request.ask(show_negotiation, negotiation_id)
    if request.method == "GET" and move not in talk.moves:
        raise conflict("not_offered", _("You cannot do this now."), rule="DIR-1")
    about, back = f"{talk.number} · {talk.goods}", f"/negotiations/{talk.id}"
    return talk, Form(trade_names.REPLIES[move], about=about, back=back, facts=_facts(request, talk), **more)


def _facts(request: PageRequest, talk: NegotiationView) -> list[tuple[Text, Value]]:
    """The terms that are being answered."""
    latest = talk.latest
    sides = trade_names.REPO_SIDES if latest.repo else trade_names.SIDES
    facts: list[tuple[Text, Value]] = [(_("Your side"), sides[talk.own_side])] if talk.own_side else []
    facts += [
        (_("Buyer's broker"), talk.buyer),
        (_("Seller's broker"), talk.seller),
        (_("Unit price"), measured(request, latest.price, talk.price_unit)),
        (_("Quantity"), f"{request.reader.number(latest.quantity)} {talk.unit}"),
    ]
    if (repo := latest.repo) is None:
        facts += [
            (_("Total"), request.money(latest.total)),
            *((one.label, one.text) for one in latest.terms_in_words),
        ]
        notes = [(_("Delivery basis"), latest.delivery_terms), (_("Note on payment"), latest.payment_terms)]
        return facts + [note for note in notes if note[1]]
    return [
        *facts,
        (_("Haircut, %"), repo.haircut_percent),
        (_("Rate, % a year"), repo.rate_percent),
        (_("First leg"), _("{amount} on {day}", amount=request.money(latest.total), day=repo.first_day)),
        (_("Second leg"), _("{amount} on {day}", amount=request.money(repo.second_leg), day=repo.second_day)),
        (_("Income on the securities"), income_in_words(repo.income)),
    ]


async def _answer_fields(request: PageRequest, talk: NegotiationView) -> list[Field]:
    account = [] if talk.own_account else await party_picker(request)
    return [Seen("offer_id", _("Offer"), initial=talk.latest.id), *account]


def _offer_id(entries: Entries) -> int:
    return int(parse_number(entries["offer_id"], "."))


@form_page(NEGOTIATION + "/counter")
async def counter(request: PageRequest, negotiation_id: FromPath[int]) -> Reply:
    talk, form = await _reply_form(request, negotiation_id, Move.COUNTER)
    stated = (talk.latest.price, talk.latest.quantity, talk.latest.payment_terms, talk.latest.delivery_terms)
    repo = talk.latest.repo
    form.items = [
        Heading(_("Your terms")),
        *await _answer_fields(request, talk),
        *(
            repo_fields(request.currency, (*stated[:2], repo))
            if repo
            else terms_fields(talk.price_unit, stated, talk.unit)
        ),
        *(income_preview(talk.instrument) if repo else []),
        *(settlement_items(talk.latest.settlement, talk.instrument) if talk.latest.terms_in_words else []),
        _NOTE,
    ]

    def command(entries: Entries) -> CounterOffer:
        return CounterOffer(
            negotiation_id,
            _offer_id(entries),
            entered_terms(entries),
            entries.get("account"),
            entries["note"],
        )

    return await request.offer(form, command, _("The offer is sent."))


@form_page(NEGOTIATION + "/accept")
async def accept(request: PageRequest, negotiation_id: FromPath[int]) -> Reply:
    talk, form = await _reply_form(request, negotiation_id, Move.ACCEPT, warning=_BINDING)
    form.items = await _answer_fields(request, talk)
    return await request.offer(
        form,
        lambda entries: AcceptOffer(negotiation_id, _offer_id(entries), entries.get("account")),
        _("The deal is made."),
        _its_deal,
    )


@form_page(NEGOTIATION + "/decline")
async def decline(request: PageRequest, negotiation_id: FromPath[int]) -> Reply:
    _talk, form = await _reply_form(request, negotiation_id, Move.DECLINE, items=[_NOTE], dangerous=True)
    return await request.offer(
        form, lambda entries: DeclineOffer(negotiation_id, **entries), _("The offer is declined.")
    )


@form_page(NEGOTIATION + "/withdraw")
async def withdraw(request: PageRequest, negotiation_id: FromPath[int]) -> Reply:
    _talk, form = await _reply_form(request, negotiation_id, Move.WITHDRAW, items=[_NOTE], dangerous=True)
    return await request.offer(
        form, lambda entries: WithdrawOffer(negotiation_id, **entries), _("The offer is withdrawn.")
    )


@form_page("/cross-deals/new")
async def cross(request: PageRequest) -> Reply:
    request.expect(MakeCrossDeal)
    fields = [
        *await account_pickers(request, ("buyer", _("Buyer")), ("seller", _("Seller"))),
        await instrument_picker(request, needs="direct"),
        *terms_fields(""),
        *settlement_items(),
    ]
    intro = _("Between two of your clients, or between a dealer and its client.")
    return await request.offer(
        Form(_("Make a cross deal"), fields, intro=intro, warning=_BINDING, back="/negotiations"),
        lambda entries: MakeCrossDeal(
            entries["buyer"], entries["seller"], entries["instrument"], entered_terms(entries)
        ),
        _("The deal is made."),
        _its_deal,
    )


ROUTES = (
    desk,
    negotiation,
    post_quote,
    withdraw_quote,
    make_offer,
    counter,
    accept,
    decline,
    withdraw,
    cross,
)
