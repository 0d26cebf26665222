"""Long work in short commands: each does a part and leaves the rest, so that orders go between them."""

from typing import Any

from core.base.access import Role
from core.store import command as commands
from core.store.command import Command
from core.store.outbox import Job, Lane, enqueue, finish_job
from core.store.tables import OutboxJob
from core.store.transaction import StoreTransaction


class DeferredCommand(Job):
    stored_name = "Errand"
    lane = Lane.ERRANDS

    command: str
    content: str


def run_later(tx: StoreTransaction, command: Command[Any]) -> None:
    """As the exchange itself, exactly once, also across a restart. A refusal is tried again."""
    enqueue(tx, DeferredCommand(command.stored_name, commands.encode(command).decode()))


class RunDeferredCommand(Command[None]):
    stored_name = "RunErrand"
    roles = (Role.SYSTEM,)

    errand: DeferredCommand
    job_id: int

    def run(self, tx: StoreTransaction) -> None:
        if tx.get(OutboxJob, self.job_id).done_at is None:
            finish_job(tx, self.job_id)
            commands.decode(self.errand.command, self.errand.content).run(tx)
