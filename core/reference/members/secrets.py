"""Passwords and tokens. Argon2 is slow on purpose: keep it off the writer and the event loop."""

import unicodedata
from functools import cache
from hashlib import sha256

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from core.base.refusal import Refusal
from core.base.text import _
from core.store.command import Secret

SHORTEST_PASSWORD = 10
LONGEST_PASSWORD = 200

hasher = PasswordHasher()


def token_secret(token: str) -> Secret:
    """A token is long and random, so a fast hash is enough."""
    return Secret(sha256(token.encode(errors="replace")).hexdigest())


def password_secret(password: str, salt: bytes | None = None) -> Secret:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        text = _(
            "A password has {least} to {most} characters.", least=SHORTEST_PASSWORD, most=LONGEST_PASSWORD
        )
        raise Refusal("bad_password", text, field="password")
    return Secret(hasher.hash(_normalised(password), salt=salt))


def password_matches(password: str, password_hash: str | None) -> bool:
    """Takes as long without a hash as with one, so that the time does not tell which logins exist."""
    try:
        hasher.verify(password_hash or _decoy_hash(), _normalised(password))
    except (VerificationError, InvalidHashError):
        return False
    return password_hash is not None


def _normalised(password: str) -> bytes:
    """Keyboards differ in whether й is one code point or two."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _decoy_hash() -> str:
    return hasher.hash("decoy")


def first_password_secret(password: str) -> Secret:
    """For one that the exchange has drawn at random. It cannot be guessed, so a quick hash is enough."""
    salt = sha256(b"salt" + password.encode()).digest()[:16]
    return Secret(PasswordHasher(time_cost=1, memory_cost=64, parallelism=1).hash(password, salt=salt))
