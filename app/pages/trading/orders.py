"""A member's orders: the list, one order, amending and cancelling."""

from litestar import get, post
from litestar.params import FromPath, FromQuery

from app.pages import trade_names
from app.pages.fields import Choice, Field, Number, texts
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page, local_path
from app.pages.trading.pickers import account_pickers, instrument_picker
from app.pages.trading.terminal import told_of
from auctions.book.market_data import show_listed
from auctions.book.orders import AmendOrder, CancelOrder, CancelOrders
from auctions.book.queries import list_orders, show_order
from auctions.book.signatures import signature_of
from auctions.book.tables import StopState
from auctions.book.views import OrderView
from core.base.refusal import Refusal
from core.base.text import _

_COLUMNS: list[Column[OrderView]] = [
    Column(_("Order"), lambda order: order.id, link=lambda order: f"/orders/{order.id}", style="figure"),
    Column(_("Date and time"), lambda order: order.at, style="tight"),
    Column(_("Account"), lambda order: order.account, style="tight"),
    Column(_("Instrument"), lambda order: order.instrument, style="tight"),
    Column(_("Side"), lambda order: trade_names.SIDES[order.side]),
    Column(_("Type"), lambda order: trade_names.KINDS[order.type]),
    Column(_("Price"), lambda order: order.price, style="figure"),
    Column(_("Quantity"), lambda order: order.quantity, style="figure"),
    Column(_("Filled quantity"), lambda order: order.filled, style="figure"),
    Column(
        _("Status"),
        lambda one: trade_names.status_of(one)[0],
        badge=lambda one: trade_names.status_of(one)[1],
    ),
]


@get("/orders")
async def orders(request: PageRequest, show: FromQuery[str] = "all") -> Reply:
    buttons = [(_("Upload a basket"), "/orders/basket"), (_("Cancel all orders"), "/orders/cancel")]
    listing = Listing(
        "orders",
        _("Orders"),
        lambda context, browse: list_orders(context, browse, only_open=show == "open"),
        _COLUMNS,
        _("There are no orders here."),
        buttons=buttons if request.may(CancelOrders) else [],
        tabs={"all": _("All"), "open": _("In the book")},
    )
    return await show_listing(request, listing)


@get("/orders/{order_id:int}")
async def order(request: PageRequest, order_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_order, order_id)
    return await request.page(
        "trading/order.html",
        order=shown,
        listed=await request.ask(show_listed, shown.instrument),
        signed=await request.ask(signature_of, order_id),
        may_change=request.may(CancelOrder) and not shown.ending,
    )


@post("/orders/{order_id:int}/cancel")
async def cancel(request: PageRequest, order_id: FromPath[int]) -> Reply:
    """At one click: taking an order off risks nothing, and waiting may."""
    back = local_path("".join(texts(await request.form(), "next")[:1]), f"/orders/{order_id}")
    try:
        return request.go(back, told_of(await request.send_command(CancelOrder(order_id), orders=1)))
    except Refusal as refusal:
        if refusal.code != "order_ended":
            raise
        return request.go(back, told_of(await request.ask(show_order, order_id)))


@form_page("/orders/{order_id:int}/amend")
async def amend(request: PageRequest, order_id: FromPath[int]) -> Reply:
    request.expect(AmendOrder)
    old = await request.ask(show_order, order_id)
    prices = (
        [Number("price", _("Unit price"), request.currency, initial=old.price, half=True)]
        if old.price
        else []
    )
    if old.stop_state in (StopState.WAITING, StopState.SET_OFF):
        prices.append(
            Number("stop_price", _("Stop price"), request.currency, initial=old.stop_price, half=True)
        )
    # The quantity is sent only if it is changed, so that a fill meanwhile is not ordered again.
    hint = _("Now {remaining}. Leave it empty to keep what remains.", remaining=old.remaining)
    fields: list[Field] = [
        *prices,
        Number("quantity", _("New remainder"), hint=hint, optional=True, half=True),
    ]
    form = Form(
        _("Amend the order"),
        fields,
        facts=[(_("Filled"), old.filled), (_("Remaining"), old.remaining)],
        about=f"{old.id} · {old.instrument} · {request.reader.say(trade_names.SIDES[old.side])}",
        intro=_("Only a lower quantity keeps the order's place. If the change is refused, the order stays."),
        back=f"/terminal/{old.instrument}?account={old.account}&side={old.side}",
    )

    async def act(entries: Entries) -> Reply:
        return request.go(
            form.back, told_of(await request.send_command(AmendOrder(order_id, **entries), orders=1))
        )

    return await request.handle(form, act)


@form_page("/orders/cancel")
async def cancel_all(request: PageRequest) -> Reply:
    request.expect(CancelOrders)
    pickers = [
        await instrument_picker(request, in_book=True),
        *await account_pickers(request, ("account", _("Account"))),
        Choice("side", _("Side"), trade_names.SIDES),
    ]
    form = Form(
        _("Cancel all orders"),
        [Choice(one.name, one.label, one.options, optional=True) for one in pickers],
        intro=_("All the member's open orders are cancelled, or only those that you pick out here."),
        dangerous=True,
        back="/terminal",
    )

    async def act(entries: Entries) -> Reply:
        removed = await request.send_command(CancelOrders(**entries))
        return request.go("/orders", _("Orders cancelled: {count}.", count=removed.cancelled))

    return await request.handle(form, act)


ROUTES = (orders, order, cancel, amend, cancel_all)
