"""Moving the sandbox's clock so that each deadline on the way runs at its own time."""

from collections.abc import Callable
from datetime import datetime

from app.service.exchange import Exchange
from core.base.access import SYSTEM
from core.base.clock import MovableClock
from core.reference.context import Context
from core.store.deadlines import Agenda
from core.store.tables import Deadline


def pass_time(
    exchange: Exchange, clock: MovableClock, until: datetime, before_each: Callable[[str], None] | None = None
) -> None:
    """`before_each` is told the subject of each deadline before the clock gets there."""
    while (first := exchange.read(SYSTEM, _first_deadline)) is not None and first.due_at <= until:
        if before_each is not None:
            before_each(first.subject)
        clock.move_to(max(first.due_at, clock.now()))
        exchange.writer.wake().result()
    clock.move_to(max(until, clock.now()))


def _first_deadline(context: Context) -> Deadline | None:
    return Agenda.load(context.session).first
