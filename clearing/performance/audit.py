"""Checks performances against their sealed steps, and against what is held for them."""

from collections import Counter
from collections.abc import Iterator

from sqlalchemy import String, cast, literal
from sqlmodel import col, or_, select

from clearing.assets import is_money
from clearing.deals import deal_view
from clearing.performance.freezes import frozen_deals
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.tables import Freeze, Performance, State, Step, StepKind
from clearing.tables import IS_OPEN, Hold
from core.base.subjects import Subject
from core.reference.context import Context

_PERFORMED_WHILE_FROZEN = (
    frozen_deals()
    .join(Step, col(Step.deal_id) == Freeze.deal_id)
    .where(Step.kind == StepKind.PERFORMED, Step.seq > Freeze.seq)
)
ENDED = select(Performance.id).where(
    Performance.state != State.OPEN, col(Performance.id).not_in(_PERFORMED_WHILE_FROZEN)
)
"""Those whose collateral is gone."""
_ENDINGS = {
    StepKind.PERFORMED: State.PERFORMED,
    StepKind.DEFAULTED: State.DEFAULTED,
    StepKind.UNDONE: State.UNDONE,
}


def audit_performances(context: Context) -> Iterator[str]:
    session, escrowed = context.session, Counter[tuple[str, bool]]()
    touched = or_(
        col(Performance.id).in_(select(Step.deal_id)),
        Performance.state != State.OPEN,
        col(Performance.settlement).is_not(None),
        Performance.paid_minor != 0,
        Performance.delivered_units != 0,
    )
    for deal_id in session.exec(select(Performance.id).where(touched)).all():
        case = LoadedPerformance(context, context.get(Performance, deal_id))
        if not _follows_from_steps(case):
            yield f"performance: deal {deal_id} is not where its steps lead"
        if case.row.state is State.OPEN:
            progress, in_transit = case.progress, sum(one.quantity_units or 0 for one in case.open_deliveries)
            escrowed[case.escrow, True] = progress.paid_minor - progress.passed_minor
            escrowed[case.escrow, False] = progress.shipped_units - progress.delivered_units - in_transit
    for hold in session.exec(select(Hold).where(IS_OPEN, col(Hold.backs).startswith(Subject.ESCROW.prefix))):
        escrowed[hold.backs, is_money(hold.asset)] -= hold.remaining_units
    yield from (
        f"hold: what is held for {key[0]} is not what it needs" for key, rest in escrowed.items() if rest
    )
    ended = ENDED.with_only_columns(literal("deal:") + cast(col(Performance.id), String))
    for hold_id in session.exec(select(Hold.id).where(IS_OPEN, col(Hold.backs).in_(ended))):
        yield f"hold: hold {hold_id} backs a deal that has ended"


def _follows_from_steps(case: LoadedPerformance) -> bool:
    state = next((_ENDINGS[step.kind] for step in case.steps if step.kind in _ENDINGS), State.OPEN)
    changes = [step for step in case.steps if step.kind is StepKind.TERMS_CHANGED]
    figures = [deal_view(case.context, case.deal).settlement, *(step.settlement for step in changes)]
    expected = case.summary() | {"state": state, "settlement": next(filter(None, reversed(figures)), None)}
    if changes and case.row.settlement is None:
        expected |= {name: getattr(changes[-1], name) for name in vars(case.terms)}
    return all(getattr(case.row, name) == value for name, value in expected.items())
