"""A shorter way for `POST /api/v1/orders`, on which the framework would cost more than the order.

It takes only what is plainly in order: a remembered token and a well-formed body. Anything else goes on,
untouched, to the ordinary route, which sends the same command.
"""

from collections.abc import Sequence
from typing import Any, cast

import msgspec
from litestar import Litestar, Request
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.http.caller import LONGEST_KEY
from app.http.problems import http_problem_of
from app.http.replies import bearer_token, problem_response
from app.service.answers import answer_to
from app.service.limits import payer_of
from app.service.running import Service
from auctions.book.orders import PlaceOrder
from auctions.book.tickets import Ticket
from core.reference.members.tables import CredentialKind

LOOPBACK = ("127.0.0.1", "::1")
_PATH = "/api/v1/orders"
_LONGEST_BODY_BYTES = 2048
_HEADERS = ((b"cache-control", b"no-store"), (b"x-content-type-options", b"nosniff"))
_decode, _encode = msgspec.json.Decoder(Ticket).decode, msgspec.json.Encoder().encode


class ExpressOrders:
    """An ASGI application around the whole site."""

    def __init__(self, site: Litestar, proxies: Sequence[str] = LOOPBACK) -> None:
        """Only the `proxies` are believed about a client's address and scheme."""
        self.site = site
        self._ordinary: Any = ProxyHeadersMiddleware(cast(Any, site), trusted_hosts=list(proxies))

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope.get("path") != _PATH or scope.get("method") != "POST":
            await self._ordinary(scope, receive, send)
            return
        service: Service = self.site.state.service
        headers, first = dict(scope["headers"]), await receive()
        token = bearer_token(headers.get(b"authorization", b"").decode("latin-1"))
        actor = service.passes.remembered(CredentialKind.TOKEN, token or "")
        key, ticket = headers.get(b"idempotency-key", b"").decode("latin-1"), _ticket(first)
        if actor is None or ticket is None or len(key) > LONGEST_KEY:
            await self._ordinary(scope, _replaying(first, receive), send)
            return
        scope["path_template"], scope["state"] = _PATH, {"actor": actor}
        try:
            actor.require_scope(PlaceOrder.scope)
            service.orders.count(payer_of(actor))
            order = await answer_to(service.exchange.writer, PlaceOrder(ticket), actor.user_id, key or None)
            status, body, more = 201, _encode(order), [(b"content-type", b"application/json")]
        except Exception as error:
            reply = problem_response(
                Request(scope | {"litestar_app": self.site, "app": self.site}), http_problem_of(error)
            )
            named = {"content-type": str(reply.media_type), **reply.headers}
            status, body = reply.status_code or 500, reply.content
            more = [(name.lower().encode(), value.encode()) for name, value in named.items()]
        more += (*_HEADERS, (b"content-length", b"%d" % len(body)))
        await send({"type": "http.response.start", "status": status, "headers": more})
        await send({"type": "http.response.body", "body": body})


def _ticket(message: dict[str, Any]) -> Ticket | None:
    body = message.get("body", b"")
    if message.get("more_body") or len(body) > _LONGEST_BODY_BYTES:
        return None
    try:
        return _decode(body)
    except (msgspec.DecodeError, ValueError, ArithmeticError):
        return None


def _replaying(first: dict[str, Any], receive: Any) -> Any:
    unread = [first]

    async def again() -> Any:
        return unread.pop() if unread else await receive()

    return again
