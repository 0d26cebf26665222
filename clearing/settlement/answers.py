"""Confirmations and rejections, and what officers do about them. An attempt is answered once."""

from msgspec import Struct
from sqlmodel import col, select

from clearing.settlement.instructions import SendInstruction, end_instruction
from clearing.settlement.tables import Answer, InstructionState, SettlementInstruction, Verdict
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, users_in
from core.store.columns import LARGEST_INTEGER
from core.store.command import Command
from core.store.outbox import enqueue

OFFICERS = (Role.CLEARING_OFFICER,)
AWAITS_REVIEW = (col(Answer.verdict) != Verdict.APPLIED) & col(Answer.review).is_(None)

_OBJECTIONS = {
    Verdict.CONTRADICTORY: _("The answer contradicts an earlier one."),
    Verdict.STALE: _("The answer is to an attempt that has been replaced."),
    Verdict.UNKNOWN: _("The answer names an instruction or attempt that was never sent."),
}


class Said(Struct):
    instruction_id: int
    attempt: int
    settled: bool
    reference: str = ""
    reason: str = ""


class Heard(Struct):
    verdict: Verdict

    def refusal(self) -> Refusal | None:
        text = _OBJECTIONS.get(self.verdict)
        return None if text is None else conflict(f"{self.verdict}_answer", text, rule="CLR-11")


class TakeAnswer(Command[Heard]):
    """From the link. One that cannot be applied is an outcome, since a refusal would not keep it."""

    stored_name = "TakeAnswer"
    roles = (Role.SYSTEM,)

    said: Said

    def run(self, tx: Transaction) -> Heard:
        answer = _judged(tx, self.said, None)
        if answer.verdict is Verdict.APPLIED:
            _apply(tx, answer)
        elif answer.verdict in _OBJECTIONS and not _is_kept(tx, answer):
            subject = Subject.SETTLEMENT_ANSWER.of(tx.add(answer).id)
            _tell(tx, subject, answer.instruction_id, _OBJECTIONS[answer.verdict])
        return Heard(answer.verdict)


class EnterAnswer(Command[Heard]):
    """One that came by other means, such as a letter."""

    caption = _("Enter an answer")
    roles = OFFICERS

    said: Said
    grounds: str

    def run(self, tx: Transaction) -> Heard:
        answer = _judged(tx, self.said, inputs.paragraph(self.grounds, "grounds"))
        if refusal := Heard(answer.verdict).refusal():
            raise refusal
        if answer.verdict is Verdict.APPLIED:
            _apply(tx, answer)
        return Heard(answer.verdict)


class ReviewAnswer(Command[None]):
    caption = _("Record the findings")
    roles = OFFICERS

    answer_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        answer = tx.get(Answer, self.answer_id)
        if answer.verdict is Verdict.APPLIED or answer.review is not None:
            raise conflict("nothing_to_review", _("This answer does not wait for an officer."), rule="CLR-11")
        answer.review = inputs.paragraph(self.reason, "reason")


class ResendInstruction(Command[None]):
    caption = _("Send the instruction again")
    roles = OFFICERS

    instruction_id: int

    def run(self, tx: Transaction) -> None:
        row = _rejected(tx, self.instruction_id)
        row.state, row.attempt = InstructionState.SENT, row.attempt + 1
        row.delivered_at = row.answered_at = row.reference = row.reason = None
        enqueue(tx, SendInstruction(row.id, row.attempt))


class CancelInstruction(Command[None]):
    caption = _("Cancel the instruction")
    roles = OFFICERS

    instruction_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        row = _rejected(tx, self.instruction_id)
        if row.is_final:
            text = _("This instruction carries out an obligation that stands. Send it again.")
            raise conflict("final_instruction", text, rule="CLR-11")
        row.reason = inputs.paragraph(self.reason, "reason")
        end_instruction(tx, row, settled=False)


def _rejected(tx: Transaction, instruction_id: int) -> SettlementInstruction:
    """Only then is it certain that the outside party has moved nothing."""
    row = tx.get(SettlementInstruction, instruction_id)
    if row.state is not InstructionState.REJECTED:
        text = _("Only a rejected instruction can be sent again or cancelled.")
        raise conflict("not_rejected", text, rule="CLR-11")
    if tx.session.exec(select(Answer.id).where(Answer.instruction_id == row.id, AWAITS_REVIEW)).first():
        text = _("An answer to this instruction was refused. Record the findings on it first.")
        raise conflict("answer_in_doubt", text, rule="CLR-11")
    return row


def _judged(tx: Transaction, said: Said, grounds: str | None) -> Answer:
    return Answer(
        at=tx.now,
        instruction_id=inputs.within(said.instruction_id, "instruction", 1, LARGEST_INTEGER),
        attempt=inputs.within(said.attempt, "attempt", 1, LARGEST_INTEGER),
        settled=said.settled,
        reference=inputs.line(said.reference, "reference", optional=True),
        reason=inputs.paragraph(said.reason, "reason", optional=True),
        verdict=_verdict(tx.session.get(SettlementInstruction, said.instruction_id), said),
        user_id=tx.actor.user_id,
        grounds=grounds,
    )


def _verdict(row: SettlementInstruction | None, said: Said) -> Verdict:
    if row is None or said.attempt > row.attempt:
        return Verdict.UNKNOWN
    if said.attempt < row.attempt:
        # Every earlier attempt ended in a rejection.
        return Verdict.STALE if said.settled else Verdict.REPEATED
    if row.state is InstructionState.SENT:
        return Verdict.APPLIED
    is_same = said.settled == (row.state is InstructionState.CONFIRMED)
    return Verdict.REPEATED if is_same else Verdict.CONTRADICTORY


def _is_kept(tx: Transaction, answer: Answer) -> bool:
    same = select(Answer.id).filter_by(
        instruction_id=answer.instruction_id,
        attempt=answer.attempt,
        settled=answer.settled,
        verdict=answer.verdict,
    )
    return tx.session.exec(same).first() is not None


def _apply(tx: Transaction, answer: Answer) -> None:
    row = tx.get(SettlementInstruction, tx.add(answer).instruction_id)
    row.answered_at, row.reference, row.reason = tx.now, answer.reference or None, answer.reason or None
    if answer.settled:
        end_instruction(tx, row, settled=True)
    else:
        row.state = InstructionState.REJECTED
        _tell(
            tx,
            Subject.SETTLEMENT.of(row.id),
            row.id,
            _("The instruction is rejected. Send it again.")
            if row.is_final
            else _("The instruction is rejected. Send it again or cancel it."),
        )


def _tell(tx: Transaction, subject: str, instruction_id: int, text: Text) -> None:
    notify(
        tx,
        users_in(tx, Role.CLEARING_OFFICER),
        subject,
        number_of(Subject.SETTLEMENT.of(instruction_id)),
        text,
    )
