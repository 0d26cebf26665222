"""Cutting a stream into messages, and putting a message into its envelope."""

import re
import time
from functools import lru_cache
from zlib import adler32

BEGIN_STRING, EXCHANGE = "FIX.4.4", "BIRZHA"
LARGEST_MESSAGE_BYTES = 8192
SOH = "\x01"

Pairs = list[list[str]]
"""Tags with their values. Each character is one byte of the wire, so that any value can be sent back."""

_SUMMED_BY_ADLER = 65_520 // 255
_LENGTH = re.compile(rb"\x019=([^\x01]*)\x01")
_TAG = re.compile(r"-?[0-9]{1,9}")


class TooLarge(Exception):
    pass


class Frames:
    """A message ends at the first checksum past its stated length, as QuickFIX has it."""

    def __init__(self) -> None:
        self._buffer, self._at = b"", 0

    def add(self, data: bytes) -> None:
        self._buffer, self._at = self._buffer[self._at :] + data, 0

    def next(self) -> bytes | None:
        """None until a whole one has come. What it returns may be garbled. Raises `TooLarge`."""
        buffer = self._buffer
        if (start := buffer.find(b"8=", self._at)) < 0:
            self._at = max(self._at, len(buffer) - 1)
            return None
        self._at, end = start, -1
        if length := _LENGTH.search(buffer, start):
            if not (length[1].isdigit() and len(length[1]) < 10):
                self._at = length.end()
                return buffer[start : self._at]
            if (stated := int(length[1])) > LARGEST_MESSAGE_BYTES:
                raise TooLarge
            if (last_field := buffer.find(b"\x0110=", length.end() + stated - 1)) >= 0:
                end = buffer.find(b"\x01", last_field + 4)
        if (end if end >= 0 else len(buffer)) - start > 2 * LARGEST_MESSAGE_BYTES:
            raise TooLarge
        if end < 0:
            return None
        self._at = end + 1
        return buffer[start : self._at]


def pairs_of(frame: bytes) -> Pairs | None:
    """None if it is garbled: in its checksum, its length, its first three fields or any tag."""
    if frame[-8:] != b"\x0110=%03d\x01" % checksum(frame[:-7]):
        return None
    pairs = [field.split("=", 1) for field in frame[:-8].decode("latin-1").split(SOH)]
    if len(pairs) < 3 or min(map(len, pairs)) < 2:
        return None
    (begin, version), (length, stated), (kind, _type) = pairs[:3]
    body = len(frame) - 13 - len(version) - len(stated)
    is_whole = (
        (begin, length, kind) == ("8", "9", "35")
        and stated.isascii()
        and stated.isdigit()
        and int(stated) == body
    )
    return pairs if is_whole and _are_tags(tuple([pair[0] for pair in pairs])) else None


@lru_cache(maxsize=256)
def _are_tags(tags: tuple[str, ...]) -> bool:
    return all(map(_TAG.fullmatch, tags))


def framed(kind: str, target: str, number: int, sent_at: str, body: str, *, is_resent: bool = False) -> bytes:
    """`body` may begin with further fields of the header."""
    again = f"43=Y\x01122={sent_at}\x01" if is_resent else ""
    rest = f"35={kind}\x0134={number}\x0149={EXCHANGE}\x0152={sent_at}\x0156={target}\x01{again}{body}"
    message = f"8={BEGIN_STRING}\x019={len(rest)}\x01{rest}".encode("latin-1")
    return b"%b10=%03d\x01" % (message, checksum(message))


def checksum(data: bytes) -> int:
    """The sum of the bytes. Adler's has that, plus one, in its low half until it wraps at 65,521."""
    return (adler32(data) - 1 if len(data) <= _SUMMED_BY_ADLER else sum(data)) & 255


def body_of(*fields: tuple[int, object]) -> str:
    """Without the fields that have no value."""
    return "".join(f"{tag}={value}\x01" for tag, value in fields if value not in (None, ""))


def wire_text(text: object) -> str:
    """Words of ours or of a user's, as UTF-8 in one field."""
    return " ".join(str(text).replace(SOH, " ").split()).encode(errors="replace").decode("latin-1")


def sending_time() -> str:
    """By the machine's clock: clients compare it with their own, and a sandbox's clock is elsewhere."""
    seconds, milliseconds = divmod(time.time_ns() // 10**6, 1000)
    return f"{_second(seconds)}.{milliseconds:03}"


@lru_cache(maxsize=2)
def _second(seconds: int) -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds))
