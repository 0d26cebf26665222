"""How much and how often. docs/operations.md lists these figures."""

import os
import time
from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import Self

from core.base.access import Actor

LARGEST_BODY_BYTES = 2**20
LARGEST_UPLOAD_BYTES = 32 * 2**20
LARGEST_SIGNED_UPLOAD_BYTES = 50 * 2**20
"""The largest contract, in Base64."""
LARGEST_EXPORT_ROWS = 10_000


@dataclass(frozen=True)
class Limits:
    commands_per_second: int = 50
    """For one user."""
    orders_per_second: int = 2000
    """For one member: orders placed, amended or cancelled, each in a batch counted."""
    logins_per_minute: int = 10
    """Password checks for one login from one address."""
    checks_per_minute: int = 20
    """Uploads to the document check from one address, and baskets from one user."""
    feeds_per_user: int = 40
    requests_per_second: int = 3000
    """For one member with its clients, queries included."""

    def with_environment(self) -> Self:
        """Each limit can be set as BIRZHA_ and its name in capitals."""
        values = {}
        for limit in fields(self):
            variable = f"BIRZHA_{limit.name.upper()}"
            typed = os.environ.get(variable, str(getattr(self, limit.name)))
            if not (typed.isascii() and typed.isdigit() and int(typed) > 0):
                raise ValueError(f"{variable} must be a whole number above zero, not {typed!r}")
            values[limit.name] = int(typed)
        return type(self)(**values)


def password_alone_gives_tokens() -> bool:
    """Whether it does so even for a user who logs in with an authenticator's code as well."""
    return os.environ.get("BIRZHA_PASSWORD_TOKENS", "yes") == "yes"


def payer_of(actor: Actor) -> Hashable:
    """Whose allowance an actor uses up. A member gains nothing by creating more users."""
    return ("member", actor.member_id) if actor.member_id else actor.user_id


class TooOften(Exception):
    def __init__(self, retry_after_seconds: int) -> None:
        self.retry_after_seconds = retry_after_seconds


class Throttle:
    """Counts in fixed windows of real time. Only the event loop calls it."""

    def __init__(self, most: int, window_seconds: int) -> None:
        self._most = most
        self._window_seconds = window_seconds
        self._ends_at = 0.0
        self._counts: dict[Hashable, int] = {}

    def count(self, who: Hashable, times: int = 1) -> None:
        now = time.monotonic()
        if now >= self._ends_at:
            self._ends_at, self._counts = now + self._window_seconds, {}
        # What is more than the limit by itself gets through once in a window, or it never would.
        if (used := self._counts.get(who, 0)) and used + times > self._most:
            raise TooOften(int(self._ends_at - now) + 1)
        self._counts[who] = used + times
