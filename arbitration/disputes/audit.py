"""Checks cases against their sealed timelines, the freezes and the debts."""

from collections.abc import Iterator

from sqlmodel import select

from arbitration.disputes.case import Case
from arbitration.disputes.states import ENDED, Move, State
from arbitration.disputes.tables import Dispute
from clearing.performance.freezes import frozen_deals
from core.reference.context import Context


def audit_cases(context: Context) -> Iterator[str]:
    frozen = set()
    for row in context.session.exec(select(Dispute)).all():
        moves = [entry.move for entry in Case(context, row).entries]
        if moves.count(Move.CARRY_OUT) != (row.state in (State.AWARDED, State.SETTLED)):
            yield f"dispute: case {row.id} was not carried out exactly as often as its state says"
        if row.state not in ENDED and (Move.CLAIM in moves or row.state is State.DECIDED):
            frozen.add(row.deal_id)
    for deal_id in sorted(frozen ^ set(context.session.exec(frozen_deals()))):
        yield f"collateral_freeze: the freeze of deal {deal_id} does not follow from its case"
