"""`settle` moves all legs or none: at once, or when the outside party confirms."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from msgspec import Struct
from msgspec.structs import asdict
from sqlmodel import Session, col, select

from clearing import ledger
from clearing.settlement.tables import (
    UNSETTLED,
    InstructionLeg,
    InstructionState,
    LinkChange,
    SettlementInstruction,
)
from clearing.tables import TransferKind
from core.base.subjects import Subject
from core.reference.context import Context, Transaction
from core.store.outbox import Job, Lane, enqueue


class Leg(Struct, frozen=True):
    from_account_id: int
    to_account_id: int
    asset: str
    units: int
    kind: TransferKind


class SendInstruction(Job):
    stored_name = "SendInstruction"
    lane = Lane.SETTLEMENT

    instruction_id: int
    attempt: int


class InstructionEnded(Struct):
    """An event. If it did not settle, the assets are free again where they were."""

    instruction_id: int
    subject: str
    settled: bool


@dataclass(frozen=True)
class Linking:
    """The writer keeps one, so that a deal in the book costs no query."""

    is_linked: bool

    @classmethod
    def load(cls, session: Session) -> Self:
        latest = select(LinkChange.linked).order_by(col(LinkChange.id).desc()).limit(1)
        return cls(bool(session.exec(latest).first()))


def is_linked(context: Context) -> bool:
    known = context.memory(Linking) if isinstance(context, Transaction) else Linking.load(context.session)
    return known.is_linked


def settle(tx: Transaction, subject: str, legs: Iterable[Leg]) -> int | None:
    """The assets must be free. Returns the instruction's id if they have yet to move."""
    legs = [leg for leg in legs if leg.units]
    if not (legs and is_linked(tx)):
        _transfer(tx, subject, legs)
        return None
    row = tx.add(SettlementInstruction(subject=subject, created_at=tx.now, state=InstructionState.SENT))
    for leg in legs:
        ledger.change_pool(tx, leg.from_account_id, leg.asset, Subject.SETTLEMENT.of(row.id), leg.units)
        tx.add(InstructionLeg(instruction_id=row.id, **asdict(leg)))
    enqueue(tx, SendInstruction(row.id, row.attempt))
    return row.id


def end_instruction(tx: Transaction, instruction: SettlementInstruction, *, settled: bool) -> None:
    """The caller has checked that it is unsettled."""
    ledger.release_pools(tx, Subject.SETTLEMENT.of(instruction.id))
    instruction.state = InstructionState.CONFIRMED if settled else InstructionState.CANCELLED
    if settled:
        _transfer(tx, instruction.subject, legs_of(tx, instruction.id))
    tx.emit(InstructionEnded(instruction.id, instruction.subject, settled))


def _transfer(tx: Transaction, subject: str, legs: Sequence[Leg]) -> None:
    for leg in legs:
        ledger.transfer(
            tx, leg.from_account_id, leg.to_account_id, leg.asset, leg.units, leg.kind, subject=subject
        )


def legs_of(context: Context, instruction_id: int) -> list[Leg]:
    query = select(InstructionLeg).where(InstructionLeg.instruction_id == instruction_id)
    rows = context.session.exec(query.order_by(col(InstructionLeg.id)))
    return [Leg(row.from_account_id, row.to_account_id, row.asset, row.units, row.kind) for row in rows]


def is_unsettled(context: Context, subject: str) -> bool:
    waiting = (SettlementInstruction.subject == subject, col(SettlementInstruction.state).in_(UNSETTLED))
    return context.session.exec(select(SettlementInstruction.id).where(*waiting)).first() is not None
