"""What a tour is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from app.demo.cast import Persona
from app.demo.stage import Stage
from core.base.text import Text
from core.reference.context import Context


@dataclass(frozen=True)
class Place:
    path: str
    not_before: datetime | None = None
    """The clock is moved on to it."""


@dataclass(frozen=True)
class Stop:
    persona: Persona | None
    find: Callable[[Context], Place | None]
    """None until the stop before it has been done."""
    text: Text | None = None
    """Without it, the page's own hints take over."""
    before: Callable[[Stage], None] | None = None
    after: Callable[[Stage], None] | None = None
    """What the others do before the place is found, and once the clock has moved."""


@dataclass(frozen=True)
class Tour:
    title: Text
    about: Text
    stops: Sequence[Stop]


def at(path: str) -> Callable[[Context], Place]:
    return lambda _context: Place(path)
