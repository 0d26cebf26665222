"""Instructions, answers and comparisons. They name both sides, so they are for the staff alone."""

from datetime import datetime
from decimal import Decimal

import msgspec
from msgspec import Struct
from sqlmodel import col, select

from clearing.assets import amount_of
from clearing.settlement.answers import AWAITS_REVIEW
from clearing.settlement.instructions import SendInstruction, legs_of
from clearing.settlement.tables import (
    Answer,
    Comparison,
    Difference,
    InstructionState,
    SettlementInstruction,
    Verdict,
)
from clearing.tables import TransferKind
from core.base.access import STAFF, Role
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.members.tables import Account
from core.store.outbox import Lane
from core.store.paging import Page, PageQuery, page_of
from core.store.tables import OutboxJob

_READERS = STAFF | {Role.SYSTEM}


class LegView(Struct):
    from_account: str
    to_account: str
    asset: str
    amount: Decimal
    kind: TransferKind


class InstructionView(Struct):
    id: int
    number: str
    subject: str
    state: InstructionState
    attempt: int
    created_at: datetime
    delivered_at: datetime | None
    answered_at: datetime | None
    reference: str | None
    reason: str | None
    legs: list[LegView]
    failure: str | None
    """Why it could not be delivered, while it is being tried again."""
    is_final: bool = False
    """If so, it cannot be cancelled."""


class AnswerView(Struct):
    id: int
    at: datetime
    instruction_id: int
    attempt: int
    settled: bool
    reference: str
    reason: str
    verdict: Verdict
    grounds: str | None
    review: str | None


class ComparisonView(Struct):
    id: int
    at: datetime
    as_of: datetime
    lines: int
    differences: int


class DifferenceView(Struct):
    account: str
    asset: str
    ours: Decimal
    theirs: Decimal
    difference: Decimal


def show_instruction(context: Context, instruction_id: int) -> InstructionView:
    context.actor.require(_READERS)
    row, legs = context.get(SettlementInstruction, instruction_id), []
    for leg in legs_of(context, row.id):
        giver, taker = (context.get(Account, side).code for side in (leg.from_account_id, leg.to_account_id))
        legs.append(LegView(giver, taker, leg.asset, amount_of(leg.asset, leg.units), leg.kind))
    return InstructionView(
        row.id,
        number_of(Subject.SETTLEMENT.of(row.id)),
        row.subject,
        row.state,
        row.attempt,
        row.created_at,
        row.delivered_at,
        row.answered_at,
        row.reference,
        row.reason,
        legs,
        _failure(context, row) if row.state is InstructionState.SENT else None,
        bool(row.is_final),
    )


def _failure(context: Context, row: SettlementInstruction) -> str | None:
    content = msgspec.json.encode(SendInstruction(row.id, row.attempt)).decode()
    undone = (OutboxJob.lane == Lane.SETTLEMENT.value, col(OutboxJob.done_at).is_(None))
    query = select(OutboxJob.last_error).where(*undone, OutboxJob.content == content)
    return context.session.exec(query).first()


def list_instructions(
    context: Context, browse: PageQuery, state: InstructionState | None = None
) -> Page[InstructionView]:
    context.actor.require(_READERS)
    table = SettlementInstruction
    query = select(table).where(browse.matches(table.subject, table.reference, table.reason))
    query = query.where(table.state == state) if state else query
    return page_of(context, table, query, browse, lambda row: show_instruction(context, row.id))


def show_answer(context: Context, answer_id: int) -> AnswerView:
    context.actor.require(_READERS)
    return msgspec.convert(context.get(Answer, answer_id), AnswerView, from_attributes=True)


def list_answers(
    context: Context, browse: PageQuery, instruction_id: int | None = None, *, to_review: bool = False
) -> Page[AnswerView]:
    context.actor.require(_READERS)
    query = select(Answer).where(browse.matches(Answer.reference, Answer.reason))
    if instruction_id is not None:
        query = query.where(Answer.instruction_id == context.get(SettlementInstruction, instruction_id).id)
    query = query.where(AWAITS_REVIEW) if to_review else query
    return page_of(context, Answer, query, browse, lambda row: show_answer(context, row.id))


def show_comparison(context: Context, comparison_id: int) -> ComparisonView:
    context.actor.require(_READERS)
    row = context.get(Comparison, comparison_id)
    return ComparisonView(row.id, row.at, row.as_of, row.lines, row.differences)


def list_comparisons(context: Context, browse: PageQuery) -> Page[ComparisonView]:
    context.actor.require(_READERS)
    return page_of(
        context, Comparison, select(Comparison), browse, lambda row: show_comparison(context, row.id)
    )


def list_differences(context: Context, comparison_id: int, browse: PageQuery) -> Page[DifferenceView]:
    query = select(Difference).where(
        Difference.comparison_id == show_comparison(context, comparison_id).id,
        browse.matches(Difference.account, Difference.asset),
    )
    return page_of(context, Difference, query, browse, _difference)


def _difference(row: Difference) -> DifferenceView:
    ours, theirs = amount_of(row.asset, row.our_units), amount_of(row.asset, row.their_units)
    return DifferenceView(row.account, row.asset, ours, theirs, theirs - ours)
