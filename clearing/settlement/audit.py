"""Each instruction has held, or moved, exactly its legs, and ended as it was answered."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import col, select

from clearing.settlement.instructions import is_linked, legs_of, needed_units
from clearing.settlement.tables import (
    UNSETTLED,
    Answer,
    InstructionLeg,
    InstructionState,
    SettlementInstruction,
    Verdict,
)
from clearing.tables import IS_OPEN, Hold, Transfer
from core.base.subjects import Subject
from core.reference.context import Context

_STATES_AFTER = {
    None: (InstructionState.SENT,),
    True: (InstructionState.CONFIRMED,),
    False: (InstructionState.REJECTED, InstructionState.CANCELLED),
}


def audit_settlement(context: Context) -> Iterator[str]:
    session = context.session
    instructions = {row.id: row for row in session.exec(select(SettlementInstruction))}
    applied = session.exec(select(Answer).where(Answer.verdict == Verdict.APPLIED)).all()
    answers = {(one.instruction_id, one.attempt): one.settled for one in applied}
    for row in instructions.values():
        if row.state not in _STATES_AFTER[answers.get((row.id, row.attempt))]:
            yield f"settlement: instruction {row.id} is {row.state}, which its answers do not bear out"
    if not is_linked(context) and any(row.state in UNSETTLED for row in instructions.values()):
        yield "settlement: instructions are unsettled, and there is no link"

    to_hold: Counter[tuple[str, int, str]] = Counter()
    to_move: Counter[tuple[str | None, int, int, str]] = Counter()
    for row in (one for one in instructions.values() if one.state in UNSETTLED):
        for key, units in needed_units(legs_of(context, row.id)).items():
            to_hold[Subject.SETTLEMENT.of(row.id), *key] += units
    for leg in session.exec(select(InstructionLeg)):
        if (row := instructions[leg.instruction_id]).state is InstructionState.CONFIRMED:
            to_move[row.subject, leg.from_account_id, leg.to_account_id, leg.asset] += leg.units
    for hold in session.exec(
        select(Hold).where(IS_OPEN, col(Hold.backs).startswith(Subject.SETTLEMENT.prefix))
    ):
        to_hold[hold.backs, hold.account_id, hold.asset] -= hold.remaining_units
    for (backs, account_id, asset), units in sorted(to_hold.items()):
        if units:
            yield f"settlement: account {account_id}'s hold of {asset} for {backs} is off by {-units} units"

    # A subject may have moved more than this, before there was a link.
    of_subjects = col(Transfer.subject).in_(select(SettlementInstruction.subject))
    for one in session.exec(select(Transfer).where(of_subjects)):
        to_move[one.subject, one.from_account_id, one.to_account_id, one.asset] -= one.units
    for (subject, _from, _to, asset), units in to_move.items():
        if units > 0:
            yield f"settlement: {units} units of {asset} were confirmed for {subject} and never moved"
