"""A short cut for requests. A client sends the same few sequences of tags over and over.

One regular expression for such a sequence checks and cuts a whole message at once. Whatever it does not take
goes the long way, which finds the fault if there is one.
"""

import re
from collections import deque
from functools import lru_cache
from typing import NamedTuple

from app.fix.framing import BEGIN_STRING, Pairs, checksum
from app.fix.orders import REQUEST_TYPES, Fields
from app.fix.validation import is_flat, pattern_of, unix_time

LEARNS_EVERY = 50
"""Of the requests that go the long way. Compiling an expression costs about as much as they do."""
_MOST_SHAPES = 8
_OF_REPEATS = frozenset({"43", "122"})


class _Shape(NamedTuple):
    tags: tuple[str, ...]
    """From MsgType on."""
    pattern: re.Pattern[str]


class Shapes:
    """Those of one connection."""

    def __init__(self) -> None:
        self._known: deque[_Shape] = deque(maxlen=_MOST_SHAPES)
        self._missed = 0

    def fields_of(self, frame: bytes) -> Fields | None:
        """None unless it is whole and as the dictionary has it. The caller checks its SendingTime's date."""
        text = frame.decode("latin-1")
        for tags, pattern in self._known:
            if (found := pattern.fullmatch(text)) is not None:
                length, *values, stated_sum = found.groups()
                fields = dict(zip(tags, values, strict=False))
                is_sound = (
                    int(length) == len(frame) - found.end(1) - 8
                    and int(stated_sum) == checksum(frame[:-7])
                    and ("60" not in fields or unix_time(fields["60"]) is not None)
                )
                return fields if is_sound else None
        return None

    def note(self, pairs: Pairs) -> None:
        """A message that went the long way."""
        if (kind := pairs[2][1]) in REQUEST_TYPES:
            self._missed += 1
            if self._missed % LEARNS_EVERY == 0:
                shape = _shape_of(kind, tuple(tag for tag, _value in pairs))
                if shape is not None and shape not in self._known:
                    self._known.appendleft(shape)


@lru_cache(maxsize=256)
def _shape_of(kind: str, tags: tuple[str, ...]) -> _Shape | None:
    if not is_flat(kind, tags) or not _OF_REPEATS.isdisjoint(tags):
        return None
    body = "".join(f"{tag}=({pattern_of(tag)})\x01" for tag in tags[3:])
    head = f"8={re.escape(BEGIN_STRING)}\x019=([0-9]{{1,9}})\x0135=({kind})\x01"
    return _Shape(tags[2:], re.compile(f"{head}{body}10=([0-9]{{3}})\x01"))
