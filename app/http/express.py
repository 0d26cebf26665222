"""A shorter way for placing orders, on which the framework would cost more than the orders.

It takes only what is plainly in order: a remembered token and a well-formed body. Anything else goes on,
untouched, to the ordinary route, which sends the same command.
"""

from collections.abc import Sequence
from typing import Any, cast

import msgspec
from litestar import Litestar, Request
from msgspec import Struct
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.http.caller import LONGEST_KEY, language_of
from app.http.problems import http_problem_of
from app.http.replies import bearer_token, problem_response, result_of, to_json
from app.service.answers import answer_to
from app.service.limits import payer_of
from app.service.running import Service
from auctions.book.orders import LARGEST_BATCH, PlaceOrder, PlaceOrders
from auctions.book.tickets import Ticket
from core.base.access import Actor
from core.base.i18n import Localizer
from core.reference.members.tables import CredentialKind

LOOPBACK = ("127.0.0.1", "::1")
ORDER_PATH, _BATCH_PATH = "/api/v1/orders", "/api/v1/orders/batch"
_LONGEST_ORDER_BYTES, _LONGEST_BATCH_BYTES = 2048, 2**18
_JSON = (b"content-type", b"application/json")
_HEADERS = ((b"cache-control", b"no-store"), (b"x-content-type-options", b"nosniff"))


class _Batch(Struct, forbid_unknown_fields=True):
    orders: list[Ticket]


_read_order, _read_batch = msgspec.json.Decoder(Ticket).decode, msgspec.json.Decoder(_Batch).decode
_encode = msgspec.json.Encoder().encode


class ExpressOrders:
    """An ASGI application around the whole site."""

    def __init__(self, site: Litestar, proxies: Sequence[str] = LOOPBACK) -> None:
        """Only the `proxies` are believed about a client's address and scheme."""
        self.site = site
        self._ordinary: Any = ProxyHeadersMiddleware(cast(Any, site), trusted_hosts=list(proxies))

    @property
    def _service(self) -> Service:
        service: Service = self.site.state["service"]
        return service

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if (path := scope.get("path")) not in (ORDER_PATH, _BATCH_PATH) or scope.get("method") != "POST":
            await self._ordinary(scope, receive, send)
            return
        service, headers, first = self._service, dict(scope["headers"]), await receive()
        token = bearer_token(headers.get(b"authorization", b"").decode("latin-1"))
        actor = service.passes.remembered(CredentialKind.TOKEN, token or "")
        key, command = headers.get(b"idempotency-key", b"").decode("latin-1"), _command(path, headers, first)
        if actor is None or command is None or len(key) > LONGEST_KEY:
            await self._ordinary(scope, _replaying(first, receive), send)
            return
        scope["path_template"], scope["state"] = path, {"actor": actor}
        try:
            if isinstance(command, PlaceOrder):
                _admit(service, actor, 1)
                order = await answer_to(service.exchange.writer, command, actor.user_id, key or None)
                status, body, more = 201, _encode(order), [_JSON]
            else:
                status, body, more = 200, await self._place_all(scope, actor, command, key or None), [_JSON]
        except Exception as error:
            reply = problem_response(self._request(scope), http_problem_of(error))
            named = {"content-type": str(reply.media_type), **reply.headers}
            status, body = reply.status_code or 500, reply.content
            more = [(name.lower().encode(), value.encode()) for name, value in named.items()]
        more += (*_HEADERS, (b"content-length", b"%d" % len(body)))
        await send({"type": "http.response.start", "status": status, "headers": more})
        await send({"type": "http.response.body", "body": body})

    async def _place_all(self, scope: Any, actor: Actor, command: PlaceOrders, key: str | None) -> bytes:
        self._service.requests.count(payer_of(actor))
        _admit(self._service, actor, len(command.tickets))
        placed = await answer_to(self._service.exchange.writer, command, actor.user_id, key)
        if all(orders := [one.order for one in placed]):
            return _encode({"results": orders})
        reader = Localizer(language_of(self._request(scope)), self._service.zone)
        return to_json({"results": [result_of(one, reader) for one in placed]}, reader)

    def _request(self, scope: Any) -> Request[Any, Any, Any]:
        return Request(scope | {"litestar_app": self.site, "app": self.site})


def _admit(service: Service, actor: Actor, orders: int) -> None:
    actor.require_scope(PlaceOrder.scope)
    service.orders.count(payer_of(actor), orders)


def _command(
    path: str, headers: dict[bytes, bytes], message: dict[str, Any]
) -> PlaceOrder | PlaceOrders | None:
    body, is_single = message.get("body", b""), path == ORDER_PATH
    if message.get("more_body") or len(body) > (_LONGEST_ORDER_BYTES if is_single else _LONGEST_BATCH_BYTES):
        return None
    try:
        if is_single:
            return PlaceOrder(_read_order(body))
        batch = PlaceOrders(_read_batch(body).orders)
    except (msgspec.DecodeError, ValueError, ArithmeticError):
        return None
    is_plain = 0 < len(batch.tickets) <= LARGEST_BATCH and b"if-match" not in headers
    return batch if is_plain and batch.preparation() is None else None


def _replaying(first: dict[str, Any], receive: Any) -> Any:
    unread = [first]

    async def again() -> Any:
        return unread.pop() if unread else await receive()

    return again
