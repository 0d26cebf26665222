"""The Litestar application."""

import os
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from litestar import Litestar, Request, Response
from litestar.config.csrf import CSRFConfig
from litestar.datastructures import MutableScopeHeaders, State
from litestar.static_files import create_static_files_router
from litestar.types import Message, Scope

from app import api, pages
from app.api import health
from app.api.request import TextSchema
from app.http.caller import Caller
from app.http.express import LOOPBACK, ExpressOrders
from app.http.observing import Observed
from app.http.problems import http_problem_of
from app.http.replies import problem_response
from app.pages.decisions import BASES
from app.pages.errors import error_page
from app.server.schema import openapi_config
from app.service.limits import LARGEST_BODY_BYTES
from app.service.preconditions import Preconditions
from app.service.running import Service

_FOR_PROGRAMS = ("/api/", "/healthz", "/readyz", "/metrics", "/schema/", "/public/")
_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
        # The address is NCALayer's, on the reader's own computer.
        "form-action 'self'; frame-ancestors 'none'; connect-src 'self' wss://127.0.0.1:13579"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
}


def _on_error(request: Request[Any, Any, Any], error: Exception) -> Response[Any]:
    respond = problem_response if request.scope["path"].startswith(_FOR_PROGRAMS) else error_page
    return respond(request, http_problem_of(error))


async def _add_headers(message: Message, scope: Scope) -> None:
    if message["type"] == "http.response.start":
        headers = MutableScopeHeaders.from_message(message)
        for name, value in _HEADERS.items():
            headers.add(name, value)
        if (tag := scope.get("state", {}).get("etag")) and message["status"] == 200 and "etag" not in headers:
            headers.add("etag", f'"{tag}"')
        if "cache-control" not in headers:
            headers.add("cache-control", "no-cache" if scope["path"].startswith("/static") else "no-store")
        if scope["scheme"] == "https":
            headers.add("strict-transport-security", "max-age=31536000")
            message["headers"] = [
                (name, value + b"; Secure" * (name.lower() == b"set-cookie"))
                for name, value in headers.headers
            ]


def create_app(service: Service) -> Observed:
    proxies = os.environ.get("BIRZHA_TRUSTED_PROXIES", "").replace(",", " ").split()
    return Observed(ExpressOrders(_site(service), proxies or LOOPBACK))


def _site(service: Service) -> Litestar:
    routers = [*api.routers(), *pages.routers()]
    if service.sandbox is not None:
        # Imported only here: a real exchange does not even load the demo's code.
        from app.demo import routes

        routers += routes.routers()
    static = {
        "/static": files("app") / "static",
        "/static-swagger": files("swagger_ui") / "static",
        "/static-charts": files("litecharts") / "js",
    }
    return Litestar(
        [
            health.router(),
            *routers,
            *(create_static_files_router(at, [str(d)]) for at, d in static.items()),
        ],
        state=State({"service": service, "preconditions": Preconditions(BASES, service.secret)}),
        request_class=Caller,
        request_max_body_size=LARGEST_BODY_BYTES,
        # The API takes no cookies, and checking a file changes nothing.
        csrf_config=CSRFConfig(
            service.secret, service.cookie_name("csrf"), cookie_httponly=True, exclude=["^/api/", "^/verify$"]
        ),
        exception_handlers={Exception: _on_error},
        before_send=[_add_headers],
        openapi_config=openapi_config(version("birzha")),
        plugins=[TextSchema()],
        logging_config=None,
    )
