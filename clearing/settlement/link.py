"""The exchange's own side of the link: whether there is one, and what has been sent over it."""

from sqlalchemy import func
from sqlmodel import col, select

from clearing.settlement.instructions import Linking, SendInstruction, is_linked
from clearing.settlement.tables import UNSETTLED, LinkChange, SettlementInstruction
from core.base.access import Role
from core.base.refusal import conflict
from core.base.text import _
from core.reference.context import Transaction
from core.store.command import Command
from core.store.outbox import finish_job


class SetLink(Command[None]):
    stored_name = "SetLink"
    roles = (Role.SYSTEM,)

    linked: bool

    def run(self, tx: Transaction) -> None:
        unsettled = select(func.count()).where(col(SettlementInstruction.state).in_(UNSETTLED))
        if not self.linked and (count := tx.session.exec(unsettled).one()):
            text = _("The link cannot be dropped while instructions are unsettled: {count}.", count=count)
            raise conflict("instructions_unsettled", text, rule="CLR-11")
        if self.linked != is_linked(tx):
            tx.add(LinkChange(at=tx.now, linked=self.linked))
            tx.forget(Linking)


class RecordDelivery(Command[None]):
    """The answer may have come first, so this leaves the state alone."""

    stored_name = "RecordDelivery"
    roles = (Role.SYSTEM,)

    job_id: int
    job: SendInstruction

    def run(self, tx: Transaction) -> None:
        instruction = tx.get(SettlementInstruction, self.job.instruction_id)
        if instruction.attempt == self.job.attempt:
            instruction.delivered_at = instruction.delivered_at or tx.now
        finish_job(tx, self.job_id)
