"""Sends a member's events, signed by the Standard Webhooks scheme."""

import base64
import hmac
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import msgspec
from standardwebhooks.webhooks import Webhook as Signer

from app.service.exchange import Exchange
from app.service.outbox import calls
from app.service.outbox.webhook_targets import Networks, Resolver, checked_target, system_resolver
from core.base.access import SYSTEM
from core.base.i18n import LANGUAGES, Localizer
from core.base.ids import NO_ID
from core.reference.members.events import EventView, SendEvents
from core.reference.members.webhooks import EventsToSend, RecordAttempts, ResendEvent, events_to_send

ATTEMPT_SECONDS = 15
TURN_SECONDS = 2
"""After so long no further event is begun, and other webhooks have their turn."""


def webhook_secret(site_secret: str, webhook_id: int, added_at: datetime) -> str:
    """It is worked out anew each time, so the database does not hold it."""
    key = hmac.digest(
        site_secret.encode(), f"webhook:{webhook_id}:{int(added_at.timestamp())}".encode(), "sha256"
    )
    return "whsec_" + base64.b64encode(key).decode()


@dataclass
class WebhookSender:
    exchange: Exchange
    allowed: Networks
    resolve: Resolver = system_resolver

    def deliver(self, job: SendEvents | ResendEvent, job_id: int | None) -> None:
        waiting, tried, error = self.exchange.read(SYSTEM, events_to_send, job), [], None
        signer = Signer(webhook_secret(self.exchange.folder.site_secret(), job.webhook_id, waiting.added_at))
        ends_at = time.monotonic() + TURN_SECONDS
        for event in waiting.events:
            tried.append(event.data.seq)
            try:
                self._send(waiting, signer, event)
            except calls.NotDelivered as failure:
                error = str(failure)
            if error or time.monotonic() > ends_at:
                break
        self.exchange.execute(
            RecordAttempts(job_id or NO_ID, job.webhook_id, tried, error, isinstance(job, ResendEvent))
        )

    def _send(self, waiting: EventsToSend, signer: Signer, event: EventView) -> None:
        url, address = checked_target(waiting.url, self.allowed, self.resolve)
        language = next(code for code in LANGUAGES if code == waiting.language)
        reader = Localizer(language, ZoneInfo(self.exchange.profile.timezone))
        body, name = msgspec.json.encode(event, enc_hook=reader.say), f"evt_{event.data.seq}"
        # A receiver compares this with its own clock, and a sandbox's time is not the world's.
        now = datetime.now(UTC)
        headers = {
            "Host": url.netloc.decode(),
            "Content-Type": "application/json",
            "webhook-id": name,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": signer.sign(name, now, body.decode()),
        }
        pinned, certified = str(url.copy_with(host=address)), {"sni_hostname": url.raw_host.decode()}
        calls.post(pinned, ATTEMPT_SECONDS, content=body, headers=headers, extensions=certified)
