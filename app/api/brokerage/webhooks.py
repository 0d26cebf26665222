"""A member's events, read by number or sent to its webhooks."""

from typing import Annotated

from litestar import delete, get, post
from litestar.params import FromPath, JSONBody, QueryParameter
from msgspec import field

from app.api.request import ApiRequest, Before, Body, Limit
from app.service.actions.webhooks import AddedWebhook, add_webhook
from core.base.i18n import Language
from core.reference.members import webhooks
from core.reference.members.events import EventType, EventView, list_events
from core.reference.members.webhooks import AttemptView, WebhookView
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Events"
WEBHOOK = "/webhooks/{webhook_id:int}"
After = Annotated[int, QueryParameter(description="The `seq` of the last event that has been read.")]


class NewWebhook(Body):
    url: str
    types: list[EventType] = field(default_factory=list)
    language: Language = "en"


class Redelivery(Body):
    seq: int


@get("/events", summary="The member's events after a number, oldest first")
async def events(request: ApiRequest, after: After = 0, limit: Limit = PAGE_SIZE) -> list[EventView]:
    return await request.ask(list_events, after, limit)


@get("/webhooks", summary="The member's webhooks")
async def listed(request: ApiRequest) -> list[WebhookView]:
    return await request.ask(webhooks.list_webhooks)


@post("/webhooks", summary="Add a webhook, and get the secret that signs its requests")
async def add(request: ApiRequest, data: JSONBody[NewWebhook]) -> AddedWebhook:
    return await add_webhook(request, data.url, data.types, data.language)


@delete(WEBHOOK, summary="Remove a webhook")
async def remove(request: ApiRequest, webhook_id: FromPath[int]) -> None:
    await request.send_command(webhooks.RemoveWebhook(webhook_id))


@get(WEBHOOK + "/attempts", summary="The log of a webhook's requests")
async def attempts(
    request: ApiRequest, webhook_id: FromPath[int], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[AttemptView]:
    return await request.ask(webhooks.list_attempts, webhook_id, PageQuery("", before, limit))


@post(WEBHOOK + "/resume", summary="Go on from the first event that it has not taken", status_code=204)
async def resume(request: ApiRequest, webhook_id: FromPath[int]) -> None:
    await request.send_command(webhooks.ResumeWebhook(webhook_id))


@post(WEBHOOK + "/redeliveries", summary="Send one event again", status_code=204)
async def redeliver(request: ApiRequest, webhook_id: FromPath[int], data: JSONBody[Redelivery]) -> None:
    await request.send_command(webhooks.RedeliverEvent(webhook_id, data.seq))


ROUTES = (events, listed, add, remove, attempts, resume, redeliver)
