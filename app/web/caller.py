"""A request that knows who sent it, and sends queries and commands in that person's name."""

import asyncio
import hmac
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar, ParamSpec, TypeVar

from litestar import Request
from litestar.connection import ASGIConnection

from app.exchange import Query
from app.outbox.long_queries import run_query
from app.service import Service
from app.web.answers import answer_to
from app.web.limits import payer_of
from app.web.preconditions import Preconditions
from app.web.queues import WorkQueue
from core.access import SYSTEM, VISITOR, Actor
from core.i18n import LANGUAGES, Language, Reader
from core.members.credentials import user_by_login
from core.members.secrets import password_matches, password_secret
from core.members.tables import CredentialKind, User
from core.members.users import show_self
from core.refusal import Refusal
from core.store.command import Command, Outcome, Prepared, Secret, unwrapped
from core.store.context import Context
from core.store.writer import Look
from core.text import _

P = ParamSpec("P")
T = TypeVar("T")

LANGUAGE_COOKIE = "language"
LONGEST_KEY = 200


class NotLoggedIn(Exception):
    pass


def language_of(request: ASGIConnection[Any, Any, Any, Any]) -> Language:
    """The reader's own choice, else the first of the browser's languages that we have."""
    accepted = request.headers.get("accept-language", "").lower().split(",")
    wishes = [
        request.cookies.get(LANGUAGE_COOKIE),
        *(wish.strip().split(";")[0].split("-")[0] for wish in accepted),
    ]
    return next((language for wish in wishes for language in LANGUAGES if language == wish), "en")


class Caller(Request[Any, Any, Any]):
    credential_kind: ClassVar[CredentialKind]

    def presented_secret(self) -> str | None:
        raise NotImplementedError

    def presented_precondition(self) -> tuple[str, bool]:
        """What the sender says it saw, and whether that must be the very record that its command names."""
        return "", False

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
    def reader(self) -> Reader:
        return Reader(language_of(self), self.service.zone)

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

    def require_login(self) -> None:
        if self.actor.user_id is None:
            raise NotLoggedIn

    async def ask(self, query: Query[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        return await self.service.ask(self.actor, query, *args, **kwargs)

    async def wait_for(
        self, queue: WorkQueue, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Slow work, within this caller's share of its queue."""
        return await queue.run(payer_of(self.actor) or self.address, work, *args, **kwargs)

    async def export(self, query: Query[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Like `ask`, for a query that writes a file."""
        read = partial(self.service.exchange.read, self.actor, query, *args, **kwargs)
        return await self.wait_for(self.service.queues.exports, read)

    async def send_command(self, command: Command[Outcome], orders: int | None = None) -> Outcome:
        """A command to the book counts as so many `orders`, against a limit of their own."""
        # To the writer, no user means the exchange itself.
        self.require_login()
        user_id, service = self.actor.user_id, self.service
        if orders is None:
            service.commands.count(user_id)
        else:
            service.orders.count(payer_of(self.actor), orders or 1)
        preparation = command.preparation() if self.actor.role in command.roles else None
        command = self.preconditions.attach(command, *self.presented_precondition())
        if preparation is not None:
            # The writer then comes to the same refusal, and records it.
            with suppress(Refusal):
                command = Prepared(
                    command, await self._prepare(preparation, is_long=unwrapped(command).in_steps)
                )
        return await answer_to(service.exchange.writer, command, user_id, self.idempotency_key)

    async def _prepare(self, query: Callable[[Context], object], *, is_long: bool) -> object:
        """Signatures of orders must not wait behind somebody's upload, and do not hold the GIL."""
        service = self.service
        if is_long:
            return await self.wait_for(
                service.queues.batches, run_query, service.exchange, service.reading, self.actor, query
            )
        return await self.wait_for(service.queues.signatures, service.exchange.read, self.actor, query)

    async def send_as_visitor(self, command: Command[Outcome], key: str | None) -> Outcome:
        """The exchange sends it in its own name. The caller has counted it against the visitor's address."""
        return await answer_to(self.service.exchange.writer, command, None, key)

    async def look(self, look: Look[T]) -> T:
        self.require_login()
        self.service.commands.count(self.actor.user_id)
        return await answer_to(self.service.exchange.writer, look, self.actor.user_id)

    async def prove_password(self, login: str, password: str, field: str | None = None) -> None:
        """Become the user with this login and password, for the rest of this request."""
        self.service.logins.count((login.strip().lower(), self.address))
        # Against many logins tried from one address, and one login tried from many.
        for guesser in (("address", self.address), ("login", login.strip().lower())):
            self.service.guesses.count(guesser)
        user = await self.user_named(login)
        matches = await self.wait_for(
            self.service.queues.passwords, password_matches, password, user.password_hash if user else None
        )
        if user is None or not matches:
            raise Refusal("wrong_password", _("The login or the password is wrong."), field=field)
        self.become(user.actor())

    async def user_named(self, login: str) -> User | None:
        return await asyncio.to_thread(self.service.exchange.read, SYSTEM, user_by_login, login)

    async def confirm_password(self, password: str, field: str = "password") -> None:
        """Of the user who is logged in, before something that a stolen login must not do."""
        await self.prove_password((await self.ask(show_self)).login, password, field)

    async def hash_password(self, password: str, owner: str = "") -> Secret:
        return await self.wait_for(
            self.service.queues.passwords, password_secret, password, self._randomness(f"salt{owner}")[:16]
        )

    def new_token(self, purpose: str = "token") -> str:
        return "bz_" + self._randomness(purpose).hex()

    def _randomness(self, purpose: str) -> bytes:
        """Unguessable, but the same for a request repeated with its key, so that it is the same command."""
        if self.idempotency_key is None:
            return secrets.token_bytes(32)
        seed = f"{purpose}:{self.actor.user_id}:{self.idempotency_key}".encode(errors="replace")
        return hmac.digest(self.service.secret.encode(), seed, "sha256")
