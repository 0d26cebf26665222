"""Long work in short steps, with orders between them.

The command that starts the work checks all of it, so that no step can be refused. A step is a deadline that
is due and yields: it survives a kill, and one that fails is put off and shown to the operator.
"""

from sqlmodel import col, select

from core.base.access import Role
from core.store import command as commands
from core.store.command import Command
from core.store.context import StoreContext
from core.store.deadlines import Agenda
from core.store.tables import Deadline
from core.store.transaction import StoreTransaction


class WorkStep(Command[None]):
    roles = (Role.SYSTEM,)
    yields = True


def add_step(tx: StoreTransaction, work: str, step: WorkStep) -> None:
    """`work` names the whole, such as `closing:12`. Work that a deadline began keeps its place."""
    step_id = tx.next_id(Deadline)
    tx.append(
        Deadline,
        step_id,
        due_at=tx.due_at or tx.now,
        subject=f"{work}:step:{step_id}",
        command=step.stored_name,
        content=commands.encode(step).decode(),
        failures=0,
    )
    tx.write_rows()
    tx.forget(Agenda)


def has_steps(context: StoreContext, work: str) -> bool:
    """Other than the one that is running."""
    query = select(Deadline.id).where(col(Deadline.subject).startswith(f"{work}:step:", autoescape=True))
    return context.session.exec(query.limit(1)).first() is not None
