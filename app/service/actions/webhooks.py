"""Adding a webhook, which needs the operator's settings and the site's secret."""

from collections.abc import Sequence

from msgspec import Struct

from app.service.outbox.webhook_targets import checked_url
from app.service.outbox.webhooks import webhook_secret
from app.service.requester import Requester
from core.base.i18n import Language
from core.reference.members.events import EventType
from core.reference.members.webhooks import AddWebhook, show_webhook


class AddedWebhook(Struct):
    id: int
    secret: str
    """It is shown only now."""


async def add_webhook(
    requester: Requester, url: str, types: Sequence[EventType], language: Language
) -> AddedWebhook:
    requester.actor.require(AddWebhook.roles)
    checked_url(url, requester.service.addresses.webhook_networks)
    added = await requester.ask(
        show_webhook, (await requester.send_command(AddWebhook(url, types, language))).id
    )
    return AddedWebhook(added.id, webhook_secret(requester.service.secret, added.id, added.added_at))
