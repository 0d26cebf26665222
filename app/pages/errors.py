"""The page for a request that failed."""

from typing import Any
from urllib.parse import urlencode

from litestar import Request

from app.pages.frame import Frame
from app.pages.visit import Reply, Visit
from app.web.problems import Trouble


def error_page(request: Request[Any, Any, Any], trouble: Trouble) -> Reply:
    """Asks the database nothing, since that may be what failed."""
    visit = Visit(request.scope)
    if trouble.code == "not_logged_in":
        return visit.go(f"/login?{urlencode({'next': visit.here})}")
    exchange = visit.service.exchange
    frame = Frame(exchange.profile, exchange.now(), visit.actor)
    reply = visit.framed("error.html", trouble.status, frame, guide=None, trouble=trouble)
    reply.headers.update(trouble.headers)
    return reply
