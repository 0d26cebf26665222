"""The page for a request that failed."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from litestar import Request

from app.http.problems import HttpProblem
from app.pages.frame import Frame
from app.pages.request import PageRequest, Reply
from core.base.text import _


def error_page(request: Request[Any, Any, Any], trouble: HttpProblem) -> Reply:
    """Asks the database nothing, since that may be what failed."""
    visit = PageRequest(request.scope)
    if trouble.code == "not_logged_in":
        return visit.go(f"/login?{urlencode({'next': visit.here})}")
    if trouble.code == "malformed":
        # The cause is the parser's, in English and for programmers.
        trouble = replace(
            trouble, text=_("This page cannot read its address or form. Check it, or go back and try again.")
        )
    exchange = visit.service.exchange
    frame = Frame(
        exchange.profile,
        exchange.now(),
        visit.actor,
        languages=exchange.languages,
        sections=exchange.sections,
    )
    reply = visit.framed("error.html", trouble.status, frame, guide=None, trouble=trouble)
    reply.headers.update(trouble.headers)
    return reply
