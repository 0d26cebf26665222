"""One deal's performance as it stands: its row, its steps, and what follows from them."""

from collections import Counter
from datetime import date
from functools import cached_property

from sqlmodel import col, select

from clearing.deals import Side, account_id_of
from clearing.performance import rules
from clearing.performance.rules import Duty, Progress, Terms
from clearing.performance.tables import Performance, State, Step, StepKind
from clearing.tables import Deal
from core.access import Role
from core.calendar import DAY
from core.members.parties import Party, party_of
from core.refusal import conflict, forbidden, not_found
from core.rulebooks.schema import PerformanceRules
from core.store.context import Context
from core.text import _

PARTIES = (Role.TRADER, Role.CLIENT)
OFFICERS = (Role.CLEARING_OFFICER,)
PROPOSALS = (StepKind.TERMS_PROPOSED, StepKind.UNDOING_PROPOSED)


class Case:
    def __init__(self, context: Context, row: Performance) -> None:
        self.context = context
        self.row = row
        self.deal = context.get(Deal, row.id)
        self.subject = f"deal:{row.id}"
        self.escrow = f"escrow:{row.id}"
        """What the pools back in which money and receipts wait to be passed on."""

    @cached_property
    def steps(self) -> list[Step]:
        query = select(Step).where(Step.deal_id == self.row.id).order_by(col(Step.id))
        return list(self.context.session.exec(query))

    @property
    def rules(self) -> PerformanceRules:
        found = self.context.reference.versions[self.deal.rulebook_id].rules.performance
        if found is None:
            raise ValueError("a deal keeps the rulebook that opened its performance")
        return found

    @property
    def terms(self) -> Terms:
        return Terms(self.row.method, self.row.payment_due, self.row.delivery_due)

    def account_id(self, side: Side) -> int:
        return account_id_of(self.deal, side)

    def party(self, side: Side) -> Party:
        return party_of(self.context, self.account_id(side))

    @property
    def own_sides(self) -> list[Side]:
        """A broker's trader has both sides of a cross deal."""
        return [side for side in Side if self.party(side).is_own(self.context.actor)]

    def require_side(self, side: Side) -> None:
        if side not in self.own_sides:
            raise forbidden(
                _("This step is for the other side of the deal."), code="other_side", rule="CLR-4"
            )

    @property
    def progress(self) -> Progress:
        money, units = Counter[StepKind](), Counter[StepKind]()
        for step in self.steps:
            money[step.kind] += step.amount_minor or 0
            units[step.kind] += step.quantity_units or 0
        shipped = units[StepKind.SHIPPED] - units[StepKind.REJECTED] + units[StepKind.RECEIPT_DEPOSITED]
        return Progress(
            self.deal.total_minor,
            self.deal.quantity_units,
            paid_minor=money[StepKind.PAID] - money[StepKind.RETURNED],
            passed_minor=money[StepKind.PASSED_ON] - money[StepKind.RETURNED],
            shipped_units=shipped - units[StepKind.RETURNED],
            delivered_units=units[StepKind.CONFIRMED] + units[StepKind.PASSED_ON] - units[StepKind.RETURNED],
        )

    @property
    def has_begun(self) -> bool:
        return bool(self.progress.paid_minor or self.progress.shipped_units)

    @property
    def duty(self) -> Duty | None:
        return rules.duty(self.terms, self.progress) if self.row.state is State.OPEN else None

    @property
    def overdue(self) -> Duty | None:
        duty = self.duty
        return duty if duty and duty.due < self.context.today else None

    @property
    def open_deliveries(self) -> list[Step]:
        """Declared, and neither confirmed nor rejected."""
        decided = self._answered_by(StepKind.CONFIRMED, StepKind.REJECTED)
        return [step for step in self.steps if step.kind is StepKind.SHIPPED and step.id not in decided]

    def is_objected(self, delivery: Step) -> bool:
        return delivery.id in self._answered_by(StepKind.OBJECTED)

    def officer_decides_from(self, delivery: Step) -> date:
        if self.is_objected(delivery) or delivery.answer_due is None:
            return self.context.calendar.day_of(delivery.at)
        return delivery.answer_due + DAY

    @property
    def proposal(self) -> Step | None:
        """The one that waits for an answer. Any new terms overtake it."""
        last = self._last_of(*PROPOSALS, StepKind.DECLINED, StepKind.TERMS_CHANGED)
        return last if last and last.kind in PROPOSALS and self.row.state is State.OPEN else None

    @property
    def claim(self) -> Step | None:
        """It stands while the other side is overdue, and until an officer answers."""
        last, overdue = self._last_of(StepKind.CLAIMED, StepKind.DISMISSED), self.overdue
        if last is None or overdue is None or last.kind is not StepKind.CLAIMED:
            return None
        is_about_it = last.side is not overdue.side and self.context.calendar.day_of(last.at) > overdue.due
        return last if is_about_it else None

    def _answered_by(self, *kinds: StepKind) -> set[int | None]:
        return {step.about_id for step in self.steps if step.kind in kinds}

    def _last_of(self, *kinds: StepKind) -> Step | None:
        return next((step for step in reversed(self.steps) if step.kind in kinds), None)

    def summary(self) -> dict[str, object]:
        """The columns of the row that follow from the steps."""
        due: dict[Side, list[date]] = {side: [] for side in Side}
        if duty := self.duty:
            due[duty.side].append(duty.due)
        if (proposal := self.proposal) and proposal.side and proposal.answer_due:
            due[proposal.side.other].append(proposal.answer_due)
        waiting = self.open_deliveries
        due[Side.BUYER] += [one.answer_due for one in waiting if one.answer_due and not self.is_objected(one)]
        for_officer = [*map(self.officer_decides_from, waiting), *([duty.due + DAY] if duty else [])]
        return {
            "paid_minor": self.progress.paid_minor,
            "delivered_units": self.progress.delivered_units,
            "buyer_due": min(due[Side.BUYER], default=None),
            "seller_due": min(due[Side.SELLER], default=None),
            "officer_from": min(for_officer, default=None),
        }


def case_of(context: Context, deal_id: int) -> Case:
    """For the deal's parties and the exchange's staff."""
    deal, actor = context.get(Deal, deal_id), context.actor
    is_party = any(party_of(context, account_id_of(deal, side)).is_own(actor) for side in Side)
    if not (is_party or actor.is_staff or actor.role is Role.SYSTEM):
        raise not_found()
    row = context.session.get(Performance, deal_id)
    if row is None:
        text = _("Performance of a deal in the book begins when its session closes.")
        raise conflict("performance_not_begun", text, rule="CLR-4")
    return Case(context, row)


def open_case(context: Context, deal_id: int) -> Case:
    case = case_of(context, deal_id)
    if case.row.state is not State.OPEN:
        raise conflict("performance_ended", _("The performance of this deal has ended."), rule="CLR-5")
    return case
