"""Moving the sandbox's clock so that each deadline on the way runs at its own time."""

from collections.abc import Callable
from datetime import datetime

from app.exchange import Exchange
from core.access import SYSTEM
from core.clock import MovableClock
from core.store.deadlines import next_due


def pass_time(
    exchange: Exchange, clock: MovableClock, until: datetime, before_each: Callable[[], None] = lambda: None
) -> None:
    while (due := exchange.read(SYSTEM, next_due)) is not None and due <= until:
        before_each()
        clock.move_to(max(due, clock.now()))
        exchange.writer.wake().result()
    clock.move_to(max(until, clock.now()))
