"""The second step of a login. Authenticators go by the real time, whatever the exchange's clock says."""

import asyncio
import hmac
import time
from base64 import urlsafe_b64decode, urlsafe_b64encode

import msgspec
import pyotp
from msgspec import Struct

from app.service.answers import answer_to
from app.service.requester import Requester
from core.base.sealing import Seal, Unsealable
from core.reference.members.second_factor import UseCode, sealed_secret_of, wrong_code
from core.reference.members.users import show_self
from core.store.command import Secret

STEP_SECONDS = 30
PENDING_SECONDS = 600


class Pending(Struct):
    """A password has been proved, and a code has not. The browser keeps this, sealed."""

    login: str
    password_hash: str | None
    until: float
    new_secret: str | None
    """For a user who has no authenticator yet."""


async def begin(caller: Requester) -> str:
    """For a caller that has just proved its password."""
    user = await caller.user_named((await caller.ask(show_self)).login)
    fresh = None if await caller.ask(sealed_secret_of) else pyotp.random_base32()
    pending = Pending(user.login, user.password_hash, time.time() + PENDING_SECONDS, fresh) if user else None
    return _close(caller, "pending", msgspec.json.encode(pending))


def pending_of(caller: Requester, sealed: str) -> Pending | None:
    try:
        pending = msgspec.json.decode(_open(caller, "pending", sealed), type=Pending)
    except (Unsealable, ValueError):
        return None
    return pending if time.time() < pending.until else None


async def prove_code(caller: Requester, pending: Pending, code: str) -> None:
    """Become the user, for the rest of this request."""
    caller.service.codes.count(pending.login)
    user = await caller.user_named(pending.login)
    if user is None or user.password_hash != pending.password_hash:
        raise wrong_code()
    stored = await asyncio.to_thread(caller.service.exchange.read, user.actor(), sealed_secret_of)
    secret = _open(caller, "authenticator", stored).decode() if stored else pending.new_secret
    if secret is None or (step := _step_of(secret, code)) is None:
        raise wrong_code()
    first = None if stored else Secret(_close(caller, "authenticator", secret.encode()))
    await answer_to(caller.service.exchange.writer, UseCode(step, first), user.id)
    caller.become(user.actor())


def _step_of(secret: str, code: str) -> int | None:
    """A device's clock may be a step off."""
    now, typed = int(time.time()) // STEP_SECONDS, "".join(code.split()).encode(errors="replace")
    steps = (now + 1, now, now - 1)
    return next(
        (step for step in steps if hmac.compare_digest(pyotp.HOTP(secret).at(step).encode(), typed)), None
    )


def _close(caller: Requester, purpose: str, plain: bytes) -> str:
    return urlsafe_b64encode(Seal(caller.service.secret, purpose).close(plain)).decode().rstrip("=")


def _open(caller: Requester, purpose: str, sealed: str) -> bytes:
    return Seal(caller.service.secret, purpose).open(urlsafe_b64decode(sealed + "=="))
