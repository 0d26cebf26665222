"""The routes outside the API's prefix: for a proxy, for monitoring, and for whoever checks a signature."""

from typing import Literal

from litestar import Response, Router, get
from msgspec import Struct
from prometheus_client import CONTENT_TYPE_LATEST

from app.api.request import ApiRequest
from app.fix.dictionary import as_xml
from app.http.downloads import attachment
from core.reference.context import Context
from core.store.database import is_disk_full
from core.store.files import Download
from core.store.tables import JournalHead
from core.store.writer import Unavailable
from reporting.signing.keys import ca_certificate


class Readiness(Struct):
    role: Literal["writer", "standby"]


@get("/healthz", summary="Whether the process is up")
async def health(request: ApiRequest) -> dict[str, str]:
    writer = request.service.exchange.writer
    if writer.is_here and not writer.is_running:
        raise Unavailable("the writer has stopped")
    return {"status": "ok"}


@get("/readyz", summary="Whether it can read the database and reach a writer that can store")
async def ready(request: ApiRequest) -> Readiness:
    exchange = request.service.exchange
    await request.ask(_journal_head)
    if not exchange.writer.is_running:
        raise Unavailable("no writer can be reached")
    if not exchange.writer.can_store or is_disk_full(exchange.engine):
        raise Unavailable("commands cannot be stored")
    return Readiness("writer" if exchange.writer.is_here else "standby")


def _journal_head(context: Context) -> None:
    context.get(JournalHead, 1)


@get("/metrics", summary="This process's metrics for Prometheus; for an operator", security=[{"token": []}])
async def metrics(request: ApiRequest) -> Response[bytes]:
    await request.identify()
    request.require_login()
    return Response(await request.ask(request.service.metrics.exposition), media_type=CONTENT_TYPE_LATEST)


@get("/public/ca.pem", summary="The certificate that signed documents chain to")
async def certificate(request: ApiRequest) -> Response[bytes]:
    return attachment(Download("ca.pem", ca_certificate(request.service.exchange.folder.keys)))


@get("/public/fix44.xml", summary="The FIX data dictionary, in QuickFIX's format")
async def fix_dictionary() -> Response[bytes]:
    return attachment(Download("fix44.xml", as_xml()))


def router() -> Router:
    return Router(
        "/",
        route_handlers=[health, ready, metrics, certificate, fix_dictionary],
        tags=["Service"],
        request_class=ApiRequest,
    )
