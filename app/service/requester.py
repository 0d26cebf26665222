"""Somebody who sends queries and commands in their own name, by whatever transport."""

import asyncio
import hmac
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import ParamSpec, TypeVar

from app.service.answers import answer_to
from app.service.exchange import Query
from app.service.limits import payer_of
from app.service.outbox.long_queries import run_query
from app.service.preconditions import Preconditions
from app.service.queues import WorkQueue
from app.service.running import Service
from core.base.access import SYSTEM, Actor
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context
from core.reference.members.applications import waiting_password_hash
from core.reference.members.credentials import user_by_login
from core.reference.members.secrets import password_matches, password_secret
from core.reference.members.tables import User
from core.reference.members.users import show_self
from core.store.command import Command, Outcome, Prepared, Secret, unwrapped
from core.store.writer import MemoryQuery

P = ParamSpec("P")
T = TypeVar("T")


class NotLoggedIn(Exception):
    pass


class Requester:
    """A transport says who it is and where it is."""

    @property
    def service(self) -> Service:
        raise NotImplementedError

    @property
    def preconditions(self) -> Preconditions:
        raise NotImplementedError

    @property
    def actor(self) -> Actor:
        raise NotImplementedError

    @property
    def address(self) -> str:
        raise NotImplementedError

    @property
    def idempotency_key(self) -> str | None:
        raise NotImplementedError

    def become(self, actor: Actor) -> None:
        raise NotImplementedError

    def presented_precondition(self) -> tuple[str, bool]:
        """What the sender says it saw, and whether that must be the very record that its command names."""
        return "", False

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
        self.actor.require_scope(unwrapped(command).scope)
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

    async def look(self, look: MemoryQuery[T]) -> T:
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

        async def matches(stored: str | None) -> bool:
            return await self.wait_for(self.service.queues.passwords, password_matches, password, stored)

        if not await matches(user.password_hash if user else None) or user is None:
            applied = await asyncio.to_thread(
                self.service.exchange.read, SYSTEM, waiting_password_hash, login
            )
            if applied and await matches(applied):
                text = _(
                    "Your application for membership waits for a decision. "
                    "You can log in once you are admitted."
                )
                raise Refusal("application_waits", text, rule="MEM-1", field=field)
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
