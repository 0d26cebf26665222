"""What every step goes through: record it, pass on what is earned, and see if the deal is performed."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from msgspec import Struct

from clearing import ledger
from clearing.assets import is_money
from clearing.deals import Side
from clearing.debts import owe
from clearing.performance import owing, rules
from clearing.performance.changes import Change, postponement
from clearing.performance.freezes import is_frozen
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.rules import Terms
from clearing.performance.tables import Evidence, Performance, State, Step, StepKind
from clearing.settlement.instructions import InstructionEnded, Leg, is_unsettled, settle
from clearing.tables import TransferKind
from core.base.access import Role
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.incidents import awaits_lost_time
from core.reference.members.notices import notify, people_of, users_in
from core.store import files
from core.store.files import Upload

MOST_STEPS = 500
"""Of the parties. The exchange can always go on."""


class Stepped(Struct):
    step_id: int
    state: State


class PerformanceEnded(Struct):
    """An event."""

    deal_id: int
    state: State
    delivered_units: int


def record(
    tx: Transaction, case: LoadedPerformance, kind: StepKind, papers: Sequence[Upload] = (), **values: Any
) -> Step:
    if len(case.steps) >= MOST_STEPS and kind in _OPEN_ENDED:
        text = _("A deal is performed in at most {most} steps. Ask a clearing officer.", most=MOST_STEPS)
        raise conflict("too_many_steps", text)
    files.check_count(len(papers), "papers")
    if kind in _PERFORMING:
        _excuse_lost_time(tx, case)
    # With figures, the dates that follow from a step are worked out, and not stored.
    awaits_first = case.row.settlement is None and not rules.is_first_done(case.terms, case.progress)
    step = tx.add(Step(deal_id=case.row.id, at=tx.now, kind=kind, user_id=tx.actor.user_id, **values))
    case.steps.append(step)
    for paper in papers:
        tx.add(Evidence(step_id=step.id, file_id=files.store_file(tx, paper, "papers").id))
    if awaits_first and rules.is_first_done(case.terms, case.progress):
        moved = rules.after_first(tx.calendar, case.terms, tx.today)
        if moved != case.terms:
            change_terms(tx, case, moved, about_id=step.id)
    return step


_PERFORMING = (StepKind.PAID, StepKind.SHIPPED, StepKind.RECEIPT_DEPOSITED)
_OPEN_ENDED = (*_PERFORMING, StepKind.TERMS_PROPOSED, StepKind.UNDOING_PROPOSED)


def change_terms(tx: Transaction, case: LoadedPerformance, terms: Terms | Change, **values: Any) -> Step:
    change = terms if isinstance(terms, Change) else Change(terms)
    step = record(tx, case, StepKind.TERMS_CHANGED, **change.columns, **values)
    case.row.sqlmodel_update(vars(change.terms) | {"settlement": change.settlement or case.row.settlement})
    return step


def give_time(tx: Transaction, case: LoadedPerformance, sides: Iterable[Side]) -> None:
    """As long as an answer may take, for a step that the exchange itself has held up."""
    least = tx.calendar.add_working_days(tx.today, case.rules.confirmation_working_days)
    change = postponement(case, dict.fromkeys(sides, least))
    if change.terms != case.terms:
        change_terms(tx, case, change)


def _excuse_lost_time(tx: Transaction, case: LoadedPerformance) -> None:
    """No penalty runs from a day that a failure took, while the operator has yet to give it back (ARB-8)."""
    hit = [
        duty.side for duty in case.overdue_duties if case.row.settlement and awaits_lost_time(tx, duty.due)
    ]
    if hit:
        change_terms(tx, case, postponement(case, dict.fromkeys(hit, tx.today)))


def go_on(tx: Transaction, case: LoadedPerformance, step: Step, news: Text) -> Stepped:
    """The last thing that a command does."""
    tell(tx, case, news)
    _review(tx, case)
    return Stepped(step.id, case.row.state)


def tell(tx: Transaction, case: LoadedPerformance, text: Text, *, officers: bool = False) -> None:
    people = [user for side in Side for user in people_of(tx, case.party(side))]
    people = users_in(tx, Role.CLEARING_OFFICER) if officers else people
    notify(tx, people, Subject.PERFORMANCE.of(case.row.id), case.deal.goods, text)


def _review(tx: Transaction, case: LoadedPerformance) -> None:
    if case.row.state is State.OPEN:
        _pass_on(tx, case)
        if case.progress.is_complete and not is_unsettled(tx, case.subject):
            record(tx, case, StepKind.PERFORMED)
            end(tx, case, State.PERFORMED)
            owe(tx, case.subject, owing.penalties_left(case))
            tell(
                tx,
                case,
                _("The deal is performed. Its collateral stays frozen.")
                if is_frozen(tx, case.row.id)
                else _("The deal is performed, and any collateral is released."),
            )
        elif case.row.settlement and not is_frozen(tx, case.row.id):
            owing.take_penalties(tx, case)
    case.row.sqlmodel_update(case.summary())


def _pass_on(tx: Transaction, case: LoadedPerformance) -> None:
    minor, units = rules.passable(case.terms.method, case.progress)
    if minor or units:
        buyer, seller = map(case.account_id, Side)
        legs = [
            Leg(buyer, seller, case.deal.currency, minor, TransferKind.PAYMENT),
            *_receipts(tx, case, units),
        ]
        for leg in (leg for leg in legs if leg.units):
            ledger.change_pool(tx, leg.from_account_id, leg.asset, case.escrow, -leg.units)
        sent = settle(tx, case.subject, legs)
        record(
            tx,
            case,
            StepKind.PASSED_ON,
            amount_minor=minor,
            quantity_units=units or None,
            instruction_id=sent,
        )


def _receipts(tx: Transaction, case: LoadedPerformance, units: int) -> Iterator[Leg]:
    """In the order in which they were deposited."""
    for pool in ledger.pools_for(tx, case.escrow):
        if not is_money(pool.asset) and (taken := min(units, pool.remaining_units)):
            yield Leg(pool.account_id, case.account_id(Side.BUYER), pool.asset, taken, TransferKind.DELIVERY)
            units -= taken


def end(tx: Transaction, case: LoadedPerformance, state: State) -> dict[Side, int]:
    """Frees all that is held for the deal and not frozen. Returns each side's collateral, in minor units."""
    case.row.state, case.row.ended_at = state, tx.now
    ledger.release_pools(tx, case.escrow)
    freed = dict.fromkeys(Side, 0) if is_frozen(tx, case.row.id) else free_collateral(tx, case)
    tx.emit(PerformanceEnded(case.row.id, state, case.progress.delivered_units))
    return freed


def free_collateral(tx: Transaction, case: LoadedPerformance) -> dict[Side, int]:
    freed = {side: ledger.release_all(tx, case.account_id(side), case.subject) for side in Side}
    return {side: sum(hold.remaining_units for hold in holds) for side, holds in freed.items()}


def record_settlement(tx: Transaction, event: InstructionEnded) -> None:
    deal_id = Subject.DEAL.id_in(event.subject)
    row = tx.session.get(Performance, deal_id) if deal_id else None
    if row is None or row.state is not State.OPEN:
        return
    case = LoadedPerformance(tx, row)
    if not event.settled:
        [sent] = [step for step in case.steps if step.instruction_id == event.instruction_id]
        amounts = {"amount_minor": sent.amount_minor, "quantity_units": sent.quantity_units}
        record(tx, case, StepKind.RETURNED, (), about_id=sent.id, **amounts)
        give_time(tx, case, Side)
        tell(
            tx,
            case,
            _("A settlement did not go through. What it was to move is free, and must be given again."),
        )
    _review(tx, case)
