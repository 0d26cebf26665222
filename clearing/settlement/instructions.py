"""`settle` and `discharge` move all legs or none: at once, or when the outside party confirms."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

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


class ObligationSettled(Struct):
    """An event: the outside party has confirmed what `discharge` sent."""

    subject: str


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


def settle(tx: Transaction, subject: str, legs: Iterable[Leg], *, is_final: bool = False) -> int | None:
    """The assets must be free. Returns the instruction's id if they have yet to move."""
    legs = [leg for leg in legs if leg.units]
    if not (legs and is_linked(tx)):
        _transfer(tx, subject, legs)
        return None
    row = tx.add(
        SettlementInstruction(
            subject=subject, created_at=tx.now, state=InstructionState.SENT, is_final=is_final or None
        )
    )
    for (account_id, asset), units in needed_units(legs).items():
        ledger.change_pool(tx, account_id, asset, Subject.SETTLEMENT.of(row.id), units)
    for leg in legs:
        tx.append(InstructionLeg, instruction_id=row.id, **asdict(leg))
    tx.write_rows()
    enqueue(tx, SendInstruction(row.id, row.attempt))
    return row.id


def discharge(tx: Transaction, subject: str, legs: Iterable[Leg]) -> int | None:
    """Like `settle`, for what is owed whatever the outside party answers, such as an award or a day's margin.

    The payer has done its part once the assets are held. Such an instruction is sent until it is confirmed.
    """
    return settle(tx, subject, legs, is_final=True)


def needed_units(legs: Iterable[Leg]) -> Counter[tuple[int, str]]:
    """What each account must have beforehand. It can pass on what an earlier leg brings it."""
    needed, brought = Counter[tuple[int, str]](), Counter[tuple[int, str]]()
    for leg in legs:
        payer = leg.from_account_id, leg.asset
        passed_on = min(brought[payer], leg.units)
        brought[payer] -= passed_on
        needed[payer] += leg.units - passed_on
        brought[leg.to_account_id, leg.asset] += leg.units
    return +needed


def end_instruction(tx: Transaction, instruction: SettlementInstruction, *, settled: bool) -> None:
    """The caller has checked that it is unsettled."""
    ledger.release_pools(tx, Subject.SETTLEMENT.of(instruction.id))
    instruction.state = InstructionState.CONFIRMED if settled else InstructionState.CANCELLED
    if settled:
        _transfer(tx, instruction.subject, legs_of(tx, instruction.id))
    ended = InstructionEnded(instruction.id, instruction.subject, settled)
    tx.emit(ObligationSettled(instruction.subject) if instruction.is_final else ended)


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
    """Whether an instruction is under way that may still be cancelled."""
    waiting = (SettlementInstruction.subject == subject, col(SettlementInstruction.state).in_(UNSETTLED))
    query = select(SettlementInstruction.id).where(*waiting, col(SettlementInstruction.is_final).is_(None))
    return context.session.exec(query).first() is not None


def legs_on_their_way(context: Context, *conditions: Any) -> Sequence[InstructionLeg]:
    """Of what `discharge` has sent, and is not yet confirmed."""
    waiting = (
        col(SettlementInstruction.state).in_(UNSETTLED),
        col(SettlementInstruction.is_final).is_not(None),
    )
    return context.session.exec(
        select(InstructionLeg).join(SettlementInstruction).where(*waiting, *conditions)
    ).all()
