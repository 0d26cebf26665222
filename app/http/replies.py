"""What a program's request and its reply are made of: the bearer token, JSON, and a problem."""

from dataclasses import replace
from typing import Any

import msgspec
from litestar import Request, Response

from app.http.caller import language_of
from app.http.problems import HttpProblem, Problem, http_problem_of
from auctions.book.orders import Placed
from auctions.book.views import OrderView
from core.base.i18n import Localizer
from core.base.refusal import Refusal


def bearer_token(authorization: str) -> str | None:
    scheme, _space, token = authorization.partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def to_json(value: object, reader: Localizer) -> bytes:
    return msgspec.json.encode(value, enc_hook=reader.say)


def result_of(placed: Placed, reader: Localizer) -> OrderView | Problem:
    """Of one order in a batch."""
    return placed.order or http_problem_of(Refusal.from_builtins(placed.refusal or {})).problem(reader)


def problem_response(request: Request[Any, Any, Any], trouble: HttpProblem) -> Response[bytes]:
    reader = Localizer(language_of(request), request.app.state.service.zone)
    if trouble.rule == "GEN-10":
        # HTTP's own answer to an `If-Match` that fails.
        trouble = replace(trouble, status=412)
    content = to_json(trouble.problem(reader), reader)
    return Response(
        content, status_code=trouble.status, headers=trouble.headers, media_type="application/problem+json"
    )
