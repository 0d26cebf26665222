"""The trading terminal. Depth, tape and chart are drawn from the feed; the rest is rendered here."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any
from urllib.parse import urlencode

from litestar import WebSocket, get, post, websocket
from litestar.params import FromPath, FromQuery
from msgspec import structs

from app.http.market_feed import serve_market_feed
from app.http.sockets import login_of
from app.pages import names, trade_names
from app.pages.derivative_columns import POSITIONS
from app.pages.fields import Choice, texts
from app.pages.forms import Entries, Form
from app.pages.pickers import party_picker
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import entered_ticket, order_fields
from auctions.book.market_data import Listed, list_days, show_listed
from auctions.book.memory_queries import estimate, show_depth
from auctions.book.orders import PlaceOrder
from auctions.book.queries import list_orders
from auctions.book.signatures import text_to_sign
from auctions.book.tickets import Ticket
from auctions.book.views import OrderView
from auctions.book.watch_list import BookEntry, WatchBook, list_books
from auctions.derivatives.queries import list_positions
from auctions.procurement.procedure import MARKET as COMMODITIES
from auctions.sides import OrderSide
from clearing.accounts import account_views
from clearing.deals import list_deals
from clearing.securities.queries import list_holdings
from core.base.access import ACCOUNT_USERS, STAFF
from core.base.inputs import lookup_code
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.instruments.listing import instrument_by_code
from core.reference.members.order_keys import list_order_keys
from core.reference.members.parties import parties_where, visible_accounts
from core.reference.members.tables import CredentialKind
from core.reference.securities.queries import value_security
from core.reference.securities.tables import security_of
from core.reference.sessions.queries import show_market
from core.store.paging import PageQuery
from reporting.registers.net_positions import net_positions

TERMINAL = "/terminal/{code:str}"
LEVELS = 10
_SHOWN_WITHOUT_WATCH_LIST = 8
_OWN_ROWS = PageQuery(limit=8)


def _grouped(books: list[BookEntry]) -> list[tuple[Text | str, list[BookEntry]]]:
    """By market. Goods whose names begin with the same word are a group of their own."""
    kinds = Counter((one.market, one.name.split()[0].strip(",").capitalize()) for one in books)
    groups = defaultdict[tuple[str, str], list[BookEntry]](list)
    for one in sorted(books, key=lambda one: one.name):
        word = one.name.split()[0].strip(",").capitalize()
        groups[one.market, word if one.market == COMMODITIES and kinds[one.market, word] > 1 else ""].append(
            one
        )
    return [(word or names.market_name(market), groups[market, word]) for market, word in sorted(groups)]


async def _ticket_form(request: PageRequest, listed: Listed) -> Form:
    book = listed.commodity.book
    initial = {"side": OrderSide.BUY, "quantity": book.lot if book else None}
    accounts = [_first_picked(picker) for picker in await party_picker(request)]
    fields = [
        f.starting_at(initial.get(f.name, f.initial))
        for f in order_fields(listed.price_unit, listed.commodity.unit)
    ]
    return Form(
        _("Place an order"), [*accounts, *fields], back=f"/terminal/{listed.code}", prefilled_by_link=True
    )


async def _signed(request: PageRequest, ticket: Ticket) -> Ticket:
    """A script adds the signature. The form's key serves as the nonce."""
    sent = await request.form()
    nonce, signature = ("".join(texts(sent, name)[:1]) for name in ("_key", "signature"))
    return structs.replace(ticket, nonce=nonce, signature=signature) if signature else ticket


def _first_picked(picker: Choice) -> Choice:
    return replace(picker, initial=next(iter(picker.options), None))


def _own(context: Context, code: str) -> dict[str, object]:
    if context.actor.role not in ACCOUNT_USERS - STAFF:
        return {"own": None}
    orders = list_orders(context, PageQuery(limit=20), only_open=True)
    is_security = security_of(context.session, instrument_by_code(context, code).id) is not None
    return {
        "own": {
            "orders": orders,
            "deals": list_deals(context, _OWN_ROWS),
            "positions": (POSITIONS, list_positions(context)),
            "holdings": list_holdings(context, code) if is_security else [],
            "accounts": account_views(context, parties_where(context, visible_accounts(context.actor))),
            "net": {one.account: one.net for one in net_positions(context, code)},
        }
    }


def told_of(order: OrderView) -> Text:
    return _(
        "Order {number}: {status}. Filled: {filled} of {quantity}.",
        number=order.id,
        status=trade_names.status_of(order)[0],
        filled=order.filled,
        quantity=order.quantity,
    )


@get("/terminal")
async def first_terminal(request: PageRequest) -> Reply:
    books = await request.ask(list_books)
    if not books:
        return request.go("/instruments", _("No commodity trades in the order book yet."))
    return request.go(f"/terminal/{next((one for one in books if one.watched), books[0]).code}")


@form_page(TERMINAL)
async def terminal(request: PageRequest, code: FromPath[str]) -> Reply:
    listed = await request.ask(show_listed, code)
    if listed.day is None:
        return request.go(f"/instruments/{listed.code}")
    form = await _ticket_form(request, listed)

    async def act(entries: Entries) -> Reply:
        order = await request.send_command(
            PlaceOrder(await _signed(request, entered_ticket(entries, listed.code))), orders=1
        )
        again = {
            name: typed[0]
            for name, typed in form.typed.items()
            if typed and name in ("account", "side", "type")
        }
        # Without a quantity, Enter pressed twice cannot send a second market order.
        again["quantity"] = ""
        return request.go(f"{form.back}?{urlencode(again)}", told_of(order))

    taken = await request.take(form, act)
    if not isinstance(taken, int):
        return taken
    books = await request.ask(list_books, _SHOWN_WITHOUT_WATCH_LIST)
    return await request.page(
        "trading/terminal.html",
        taken,
        form=form if request.may(PlaceOrder) else None,
        listed=listed,
        books=books,
        groups=_grouped(books),
        market=await request.ask(show_market, listed.market),
        depth=await request.look(partial(show_depth, code=listed.code, most_levels=LEVELS)),
        days=(await request.ask(list_days, listed.code, PageQuery(limit=120))).items,
        levels=LEVELS,
        keys=await request.ask(list_order_keys),
        **await request.ask(_own, listed.code),
    )


@get(TERMINAL + "/own")
async def own(request: PageRequest, code: FromPath[str]) -> Reply:
    """The part that a script fetches again on the member's own orders, and every few seconds."""
    return await request.page("trading/own.html", 200, code=code, **await request.ask(_own, code))


@post(TERMINAL + "/watch")
async def watch(request: PageRequest, code: FromPath[str]) -> Reply:
    await request.send_command(WatchBook(code, bool(texts(await request.form(), "watched"))))
    return request.go(f"/terminal/{lookup_code(code)}")


@post(TERMINAL + "/estimate", status_code=200)
async def estimate_ticket(request: PageRequest, code: FromPath[str]) -> Reply:
    form = await _ticket_form(request, await request.ask(show_listed, code))
    found, refusal = None, None
    if (entries := await form.read(await request.form())) is not None:
        try:
            found = await request.look(partial(estimate, ticket=entered_ticket(entries, code)))
        except Refusal as refused:
            refusal = None if refused.code == "required" else refused
    return await request.page("trading/estimate.html", estimate=found, refusal=refusal)


@post(TERMINAL + "/text", status_code=200)
async def text_of_ticket(request: PageRequest, code: FromPath[str]) -> dict[str, str | None]:
    """What the script signs. Typed numbers are read here alone, so the text has to come from here."""
    listed, sent = await request.ask(show_listed, code), await request.form()
    if (entries := await (await _ticket_form(request, listed)).read(sent)) is None:
        return {"text": None}
    nonce = "".join(texts(sent, "_key")[:1])
    return {"text": text_to_sign(structs.replace(entered_ticket(entries, listed.code), nonce=nonce))}


@get(TERMINAL + "/yields")
async def yields(
    request: PageRequest, code: FromPath[str], price: FromQuery[list[Decimal]]
) -> dict[str, Decimal | None]:
    """For the prices in the book that a script is drawing."""
    return {
        str(one): (await request.ask(value_security, code, one)).yield_percent for one in price[: 2 * LEVELS]
    }


@websocket("/terminal-feed")
async def feed(socket: WebSocket[Any, Any, Any]) -> None:
    await serve_market_feed(socket, CredentialKind.LOGIN, login_of(socket))


ROUTES = (first_terminal, terminal, own, watch, estimate_ticket, text_of_ticket, yields, feed)
