"""Around every request: its id, its line in the log, and its count and time for the metrics."""

import logging
import random
import re
import time
from typing import Any

from app.http.express import ExpressOrders
from app.service.logs import request_id

log = logging.getLogger("birzha.requests")

_GIVEN_ID = re.compile(rb"[A-Za-z0-9._-]{1,64}")
_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "DELETE"})


class Observed:
    """An ASGI application. It names a request by its route and never by its address, which may hold a
    secret.
    """

    def __init__(self, inner: ExpressOrders) -> None:
        self._inner = inner
        self.site = inner.site

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] != "http":
            await self._inner(scope, receive, send)
            return
        given = dict(scope["headers"]).get(b"x-request-id")
        began = time.perf_counter()
        own_id = given if given and _GIVEN_ID.fullmatch(given) else b"%016x" % random.getrandbits(64)
        request_id.set(own_id.decode())

        def sending(message: dict[str, Any]) -> Any:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], (b"x-request-id", own_id)]
                self._note(scope, message["status"], time.perf_counter() - began)
            return send(message)

        await self._inner(scope, receive, sending)

    def _note(self, scope: Any, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = scope.get("path_template") or "other"
        self.site.state["service"].metrics.note_request(method, route, status, seconds)
        if log.isEnabledFor(logging.INFO):
            actor = scope.get("state", {}).get("actor")
            facts = {"status": status, "ms": round(1000 * seconds, 1), "user_id": actor and actor.user_id}
            log.info("%s %s", method, route, extra={"facts": facts})
