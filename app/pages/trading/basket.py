"""A basket of orders from a file: upload, preview, send."""

from dataclasses import replace
from decimal import Decimal

import msgspec
from litestar import get, post

from app.http.downloads import SheetFormat, attachment, sheet
from app.pages.fields import Choice, Files, Hidden
from app.pages.forms import Entries, Form, carried
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import account_pickers
from app.service.actions.baskets import preview_basket
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.book.basket import COLUMNS
from auctions.book.market_data import list_instruments
from auctions.book.orders import PlaceOrders
from auctions.book.tickets import Ticket
from core.base.refusal import Refusal
from core.base.sheets.writing import Cell
from core.base.text import _
from core.reference.members.parties import visible_parties
from core.store.paging import PageQuery


def _confirmation(tickets: list[Ticket]) -> Form:
    fields = [Hidden("tickets", _("Orders"), initial=msgspec.json.encode(tickets).decode())]
    return Form(_("Send the orders: {count}", count=len(tickets)), fields, back="/orders/basket")


@form_page("/orders/basket", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def upload(request: PageRequest) -> Reply:
    request.expect(PlaceOrders)
    [account] = await account_pickers(request, ("account", _("Account for lines that name none")))
    marks = {".": _("Point: 1,234 is a whole number"), ",": _("Comma: 1,234 is a fraction")}
    fields = [
        Files("file", _("CSV or XLSX file"), many=False),
        replace(account, optional=True),
        Choice("decimal_mark", _("Decimal mark, if the file leaves doubt"), marks, optional=True),
    ]
    intro = _("You see each order checked before any is sent.")
    form = Form(_("Upload a basket"), fields, submit=_("Preview"), intro=intro, back="/orders")

    async def act(entries: Entries) -> Reply:
        content = entries["file"][0].content
        lines, warnings = await preview_basket(request, content, entries["account"], entries["decimal_mark"])
        good = [line for line in lines if line.estimate]
        confirmation = _confirmation([line.ticket for line in good if line.ticket])
        confirmation.start(request.reader)
        needed = sum((line.estimate.needed for line in good if line.estimate), Decimal("0.00"))
        return await request.page(
            "trading/basket_preview.html",
            form=confirmation,
            lines=lines,
            warnings=warnings,
            good=len(good),
            needed=needed,
        )

    return await request.handle(
        form,
        act,
        "table_upload.html",
        columns=COLUMNS,
        hint=_("The side is buy or sell. An empty type means a limit order."),
    )


@post("/orders/basket/send", status_code=200)
async def send(request: PageRequest) -> Reply:
    async def act(entries: Entries) -> Reply:
        tickets = carried(entries["tickets"], list[Ticket])
        placed = await request.send_command(PlaceOrders(tickets), orders=len(tickets))
        refusals = [one.refusal and Refusal.from_builtins(one.refusal) for one in placed]
        results = zip(tickets, (one.order for one in placed), refusals, strict=True)
        return await request.page("trading/basket_sent.html", results=list(results))

    form = _confirmation([])
    form.title = _("Upload a basket")
    form.submit = _("Send")
    return await request.handle(form, act)


@get("/orders/basket/example")
async def example(request: PageRequest) -> Reply:
    """With the reader's own account, and prices that are valid today."""
    account = next((party.account for party in await request.ask(visible_parties, trading=True)), None)
    rows: list[list[Cell]] = [
        [account, one.code, "buy", "limit", one.day.limits[0], one.commodity.book.lot, None]
        for one in (await request.ask(list_instruments, PageQuery(limit=5))).items
        if one.day and one.commodity.book
    ]
    return attachment(sheet("basket", SheetFormat.XLSX, COLUMNS, rows))


ROUTES = (upload, send, example)
