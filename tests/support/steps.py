"""Watching and interrupting work that is done in steps."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from core.reference.sequencer import Sequencer
from core.store.batch import Batch
from core.store.transaction import BatchLost

_SIZES = (
    "arbitration.incidents.handling.DEALS_IN_A_STEP",
    "auctions.book.days.ORDERS_IN_A_STEP",
    "auctions.placement.lifecycle.BIDS_IN_A_STEP",
    "auctions.placement.moves.POOLS_IN_A_STEP",
    "auctions.placement.stepping.DEALS_IN_A_STEP",
    "auctions.tenders.lots.LOTS_IN_A_STEP",
    "clearing.deals.DEALS_IN_A_STEP",
    "clearing.fees.charges.FEES_IN_A_STEP",
    "clearing.performance.reminders.ACCOUNTS_IN_A_STEP",
    "clearing.securities.payouts.HOLDERS_IN_A_STEP",
    "core.reference.members.importing.CLIENTS_IN_A_STEP",
    "core.reference.members.notices.NOTICES_IN_A_STEP",
)


@contextmanager
def steps_of(size):
    """So that a few records make many steps."""
    with ExitStack() as patches:
        for name in _SIZES:
            patches.enter_context(patch(name, size))
        yield


@contextmanager
def before_each_step(act):
    """`act` runs on the writer's thread, with all earlier steps committed. It must not wait for answers."""

    def one_step(_sequencer, due):
        act()
        due.run_next()

    with patch.object(Sequencer, "_take_steps", one_step):
        yield


@contextmanager
def killed_after(world, steps):
    """No later step is stored, and the writer is gone with its memory at the end."""
    left = iter(range(steps))

    def die():
        if next(left, None) is None:
            raise BatchLost("killed")

    with before_each_step(die):
        yield
        world.exchange.writer.stop()


@contextmanager
def queries_counted(world):
    """By the name of a command, the most that one of them has sent through SQLAlchemy."""
    most, sent, attempt = Counter(), [], Batch._attempt

    def counted(batch, command, *arguments, **options):
        connection, name = batch._workspace.connection, command.stored_name
        before = sent.count(connection)
        try:
            return attempt(batch, command, *arguments, **options)
        finally:
            most[name] = max(most[name], sent.count(connection) - before)

    def note(connection, *_statement):
        sent.append(connection)

    event.listen(world.engine, "before_cursor_execute", note)
    try:
        with patch.object(Batch, "_attempt", counted):
            yield most
    finally:
        event.remove(world.engine, "before_cursor_execute", note)


@contextmanager
def full_disk(world):
    def fail(_connection):
        raise OperationalError("COMMIT", None, OSError("The disk is full"))

    event.listen(world.engine, "commit", fail)
    try:
        yield
    finally:
        event.remove(world.engine, "commit", fail)


@contextmanager
def statements_sent(world):
    """Those of queries too."""
    sent = []

    def note(_connection, _cursor, statement, *_rest):
        sent.append(statement)

    event.listen(world.engine, "before_cursor_execute", note)
    try:
        yield sent
    finally:
        event.remove(world.engine, "before_cursor_execute", note)
