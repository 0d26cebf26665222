"""An HTTP request that knows who sent it."""

from collections.abc import Sequence
from typing import Any, ClassVar

from litestar import Request
from litestar.connection import ASGIConnection

from app.service.limits import payer_of
from app.service.preconditions import Preconditions
from app.service.requester import Requester
from app.service.running import Service
from core.base.access import VISITOR, Actor
from core.base.i18n import LANGUAGES, Language, Localizer
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.members.tables import CredentialKind

LANGUAGE_COOKIE = "language"
LONGEST_KEY = 200


def language_of(
    request: ASGIConnection[Any, Any, Any, Any], offered: Sequence[Language] = tuple(LANGUAGES)
) -> Language:
    """The reader's own choice, else the first of the browser's languages that is offered."""
    accepted = request.headers.get("accept-language", "").lower().split(",")
    wishes = [
        request.cookies.get(LANGUAGE_COOKIE),
        *(wish.strip().split(";")[0].split("-")[0] for wish in accepted),
    ]
    fitting = (language for wish in wishes for language in offered if language == wish)
    return next(fitting, "en" if "en" in offered else offered[0])


class Caller(Request[Any, Any, Any], Requester):
    credential_kind: ClassVar[CredentialKind]

    def presented_secret(self) -> str | None:
        raise NotImplementedError

    @property
    def preconditions(self) -> Preconditions:
        preconditions: Preconditions = self.app.state.preconditions
        return preconditions

    async def seen_at(self, path: str, longest: int) -> str:
        """A note of the record at this address, to come back with a decision on it (GEN-10)."""
        found = self.preconditions.record_at(path)
        return await self.ask(self.preconditions.note, *found, longest) if found else ""

    @property
    def service(self) -> Service:
        service: Service = self.app.state.service
        return service

    @property
    def actor(self) -> Actor:
        actor: Actor = self.scope["state"].get("actor", VISITOR)
        return actor

    @property
    def reader(self) -> Localizer:
        return Localizer(language_of(self), self.service.zone)

    @property
    def address(self) -> str:
        return self.client.host if self.client else ""

    @property
    def idempotency_key(self) -> str | None:
        key = self.headers.get("idempotency-key") or self.scope["state"].get("form_key")
        if key is not None and len(key) > LONGEST_KEY:
            text = _("An idempotency key has at most {most} characters.", most=LONGEST_KEY)
            raise Refusal("bad_idempotency_key", text, rule="GEN-9")
        return key

    async def identify(self) -> None:
        self.become(await self.service.passes.identify(self.credential_kind, self.presented_secret()))
        if self.actor.user_id is not None:
            self.service.requests.count(payer_of(self.actor))

    def become(self, actor: Actor) -> None:
        self.scope["state"]["actor"] = actor
