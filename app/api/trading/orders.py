"""Orders in the book, and the market feed."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any, Literal

import msgspec
from litestar import WebSocket, delete, get, post, websocket
from litestar.exceptions import NotFoundException, ValidationException
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import Struct
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Search
from app.http.market_feed import serve_market_feed
from app.http.problems import HttpProblem, Problem, http_problem_of, malformed
from app.http.replies import bearer_token, result_of
from app.service.actions.baskets import preview_basket
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.book.instructions import EnterOrderFor, InstructionView, RemoveMembersOrders, list_instructions
from auctions.book.memory_queries import Estimate, estimate
from auctions.book.orders import (
    AmendOrder,
    CancelOrder,
    CancelOrders,
    PlaceOrder,
    PlaceOrders,
    Removed,
    check_batch_size,
)
from auctions.book.queries import list_orders, show_order
from auctions.book.tickets import Ticket
from auctions.book.views import OrderView
from auctions.sides import OrderSide
from core.base.text import Text
from core.reference.members.tables import CredentialKind
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Orders"
ORDER = "/orders/{order_id:int}"


class Orders(Body):
    orders: list[Any]
    """Each as for a single order."""


# msgspec cannot describe a struct that holds a union of untagged structs.
@dataclass
class Results:
    results: list[OrderView | Problem]


class Amendment(Body):
    price: Decimal | None = None
    quantity: Decimal | None = None
    stop_price: Decimal | None = None


class BasketFile(FileBody):
    account: str | None = None
    decimal_mark: Literal[".", ","] | None = None


class BasketLine(Struct):
    line: int
    order: Ticket | None
    estimate: Estimate | None
    problem: Problem | None


class BasketPreview(Struct):
    lines: list[BasketLine]
    warnings: list[Text]


class Removal(Body):
    asked_by: int
    instruction: str


class Entry(Removal):
    order: Ticket


@post("/orders", summary="Place an order")
async def place(request: ApiRequest, data: JSONBody[Ticket]) -> OrderView:
    return await request.send_command(PlaceOrder(data), orders=1)


@post(
    "/orders/batch", summary="Place up to 1,000 orders, each accepted or refused by itself", status_code=200
)
async def place_batch(request: ApiRequest, data: JSONBody[Orders]) -> Results:
    check_batch_size(len(data.orders))
    read, reader = [_ticket(order) for order in data.orders], request.reader
    tickets = [one for one in read if isinstance(one, Ticket)]
    placed = iter(await request.send_command(PlaceOrders(tickets), orders=len(tickets)))
    return Results(
        [
            one.problem(reader) if isinstance(one, HttpProblem) else result_of(next(placed), reader)
            for one in read
        ]
    )


def _ticket(order: object) -> Ticket | HttpProblem:
    try:
        return msgspec.convert(order, Ticket)
    except msgspec.ValidationError as error:
        if placed := re.fullmatch(r"(.*) - at `\$\.(\w+)`", str(error)):
            cause, field = placed.groups()
            return malformed(f"{field}: {cause}", field)
        return malformed(str(error))


@post("/orders/preview", summary="Check an order without placing it, and see what it needs", status_code=200)
async def preview(request: ApiRequest, data: JSONBody[Ticket]) -> Estimate:
    return await request.look(partial(estimate, ticket=data))


@post(
    "/orders/basket",
    summary="Read and check a CSV or XLSX file of orders, to be placed as a batch",
    status_code=200,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def basket(request: ApiRequest, data: JSONBody[BasketFile]) -> BasketPreview:
    lines, warnings = await preview_basket(request, data.content, data.account, data.decimal_mark)
    return BasketPreview(
        [
            BasketLine(
                one.line,
                one.ticket,
                one.estimate,
                http_problem_of(one.refusal).problem(request.reader) if one.refusal else None,
            )
            for one in lines
        ],
        warnings,
    )


@get("/orders", summary="The caller's orders, without their deals; for staff, all")
async def orders(
    request: ApiRequest,
    open: FromQuery[bool] = False,
    instrument: FromQuery[str | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[OrderView]:
    return await request.ask(
        list_orders, PageQuery(search, before, limit), only_open=open, instrument=instrument
    )


@delete("/orders", summary="Cancel all the member's open orders, or some", status_code=200)
async def cancel_all(
    request: ApiRequest,
    instrument: FromQuery[str | None] = None,
    account: FromQuery[str | None] = None,
    side: FromQuery[OrderSide | None] = None,
) -> Removed:
    _refuse_slips(request, instrument=instrument, account=account, side=side)
    return await request.send_command(CancelOrders(instrument, account, side))


def _refuse_slips(request: ApiRequest, **filters: str | None) -> None:
    """The framework would drop an empty id or a filter that it cannot read, and so cancel every order."""
    if request.scope["raw_path"].endswith(b"/"):
        raise NotFoundException
    for name in request.query_params:
        if filters.get(name) is None or len(request.query_params.getall(name)) > 1:
            message = f"Expected at most one value for each of {', '.join(filters)}"
            raise ValidationException(extra=[{"key": name, "message": message}])


@get(ORDER, summary="An order, with its deals")
async def order(request: ApiRequest, order_id: FromPath[int]) -> OrderView:
    return await request.ask(show_order, order_id)


@delete(ORDER, summary="Cancel an order", status_code=200)
async def cancel(request: ApiRequest, order_id: FromPath[int]) -> OrderView:
    return await request.send_command(CancelOrder(order_id), orders=1)


@post(ORDER + "/amend", summary="Amend an order, and get the one that now stands", status_code=200)
async def amend(request: ApiRequest, order_id: FromPath[int], data: JSONBody[Amendment]) -> OrderView:
    return await request.send_command(AmendOrder(order_id, **asdict(data)), orders=1)


@get("/instructions", summary="What the operator has done in the book on members' requests")
async def instructions(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[InstructionView]:
    return await request.ask(list_instructions, PageQuery(search, before, limit))


@post("/instructions/removal", summary="Remove all of a member's orders on its request")
async def remove_for(request: ApiRequest, data: JSONBody[Removal]) -> Removed:
    return await request.send_command(RemoveMembersOrders(data.asked_by, data.instruction))


@post("/instructions/order", summary="Enter an order for a member on its request")
async def enter_for(request: ApiRequest, data: JSONBody[Entry]) -> OrderView:
    return await request.send_command(EnterOrderFor(data.asked_by, data.instruction, data.order))


@websocket("/feed")
async def feed(socket: WebSocket[Any, Any, Any]) -> None:
    await serve_market_feed(
        socket, CredentialKind.TOKEN, bearer_token(socket.headers.get("authorization", ""))
    )


ROUTES = (
    place,
    place_batch,
    preview,
    basket,
    orders,
    cancel_all,
    order,
    cancel,
    amend,
    instructions,
    remove_for,
    enter_for,
    feed,
)
