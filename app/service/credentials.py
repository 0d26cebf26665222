"""Who holds a token or a login, remembered so that a request costs no query."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from app.service.exchange import Exchange
from core.base.access import VISITOR, Actor
from core.reference.members.credentials import Pass, find_pass
from core.reference.members.directory import AccessChanged
from core.reference.members.secrets import token_secret
from core.reference.members.tables import CredentialKind
from core.store.writer import EventsMissed

MOST_REMEMBERED = 10_000


class CredentialCache:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._known: dict[tuple[CredentialKind, str], Pass] = {}
        # Of its own, so that a bid does not wait behind other people's queries before it is stamped.
        self._threads = ThreadPoolExecutor(2, "passes")

    def hear(self, events: Sequence[object]) -> None:
        """The writer calls this before it answers, so access has ended when its revoker is told (MEM-3)."""
        if not {AccessChanged, EventsMissed}.isdisjoint(map(type, events)):
            self._known = {}

    def remembered(self, kind: CredentialKind, secret: str) -> Actor | None:
        found = self._known.get((kind, token_secret(secret).digest))
        return found.actor if found and (found.until is None or self._exchange.now() < found.until) else None

    def is_due_for_renewal(self, secret: str) -> bool:
        found = self._known.get((CredentialKind.LOGIN, token_secret(secret).digest))
        return bool(found and found.renew_at and found.renew_at <= self._exchange.now())

    async def identify(self, kind: CredentialKind, secret: str | None) -> Actor:
        if not secret:
            return VISITOR
        if actor := self.remembered(kind, secret):
            return actor
        # If access changes while the tables are read, the answer lands in a dictionary that is thrown away.
        known, hashed = self._known, token_secret(secret)
        read = partial(self._exchange.read, VISITOR, find_pass, kind, hashed)
        found = await asyncio.get_running_loop().run_in_executor(self._threads, read)
        if found is None:
            return VISITOR
        if len(known) >= MOST_REMEMBERED:
            known.clear()
        known[kind, hashed.digest] = found
        return found.actor
