"""Where the outside depository or bank is, and how each side proves that a message is its own."""

import hmac
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from app.service.outbox.addresses import is_secure

URL_VARIABLE, SECRET_VARIABLE = "BIRZHA_SETTLEMENT_URL", "BIRZHA_SETTLEMENT_SECRET"
TIME_HEADER, SIGNATURE_HEADER = "Birzha-Timestamp", "Birzha-Signature"
SHORTEST_SECRET = 32
WINDOW_SECONDS = 300


@dataclass(frozen=True)
class Link:
    url: str = field(repr=False)
    secret: str = field(repr=False)
    timeout_seconds: float = 10

    def sign(self, body: bytes, now: datetime) -> dict[str, str]:
        stamp = str(int(now.timestamp()))
        return {TIME_HEADER: stamp, SIGNATURE_HEADER: self._signature(stamp, body)}

    def is_signed(self, body: bytes, stamp: str, signature: str, now: datetime) -> bool:
        if not re.fullmatch("[0-9]{1,12}", stamp) or abs(int(now.timestamp()) - int(stamp)) > WINDOW_SECONDS:
            return False
        return hmac.compare_digest(self._signature(stamp, body).encode(), signature.encode(errors="replace"))

    def _signature(self, stamp: str, body: bytes) -> str:
        return hmac.digest(self.secret.encode(), stamp.encode() + b"." + body, "sha256").hex()


def link_from(environment: Mapping[str, str] = os.environ) -> Link | None:
    """A `ValueError` names the variable at fault, and never its value."""
    url, secret = environment.get(URL_VARIABLE, ""), environment.get(SECRET_VARIABLE, "")
    if not url and not secret:
        return None
    if not is_secure(url):
        raise ValueError(
            f"{URL_VARIABLE} must be an https address with no user name or password;"
            " http will do only for a loopback address"
        )
    if not re.fullmatch(f"[!-~]{{{SHORTEST_SECRET},}}", secret):
        raise ValueError(
            f"{SECRET_VARIABLE} must be {SHORTEST_SECRET} or more ASCII characters, without spaces"
        )
    return Link(url, secret)
