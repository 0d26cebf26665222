"""One deal's performance as it stands: its row, its steps, and what follows from them."""

from collections import Counter
from datetime import date
from functools import cached_property

from sqlmodel import col, select

from clearing.deals import Side, account_id_of
from clearing.performance import dues, rules
from clearing.performance.dues import Due, History
from clearing.performance.history import history_of
from clearing.performance.rules import Duty, Progress, Terms
from clearing.performance.tables import Performance, State, Step, StepKind
from clearing.tables import Deal
from core.base.access import Role
from core.base.calendar import DAY
from core.base.refusal import conflict, forbidden, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context
from core.reference.members.parties import Party, party_of
from core.reference.rulebooks.schema import PerformanceRules
from core.reference.terms.figures import SettlementTerms

PARTIES = (Role.TRADER, Role.CLIENT)
OFFICERS = (Role.CLEARING_OFFICER,)
PROPOSALS = (StepKind.TERMS_PROPOSED, StepKind.UNDOING_PROPOSED)


class LoadedPerformance:
    def __init__(self, context: Context, row: Performance) -> None:
        self.context = context
        self.row = row
        self.deal = context.get(Deal, row.id)
        self.subject = Subject.DEAL.of(row.id)
        self.escrow = Subject.ESCROW.of(row.id)
        """What the pools back in which money and receipts wait to be passed on."""
        self._scheduled: dict[int, list[Due]] = {}
        """By the number of steps that they follow from."""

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
        if self.row.settlement is not None:
            return dues.next_days(self.row.settlement, self.dues)
        return Terms(self.row.method, self.row.payment_due, self.row.delivery_due)

    @property
    def history(self) -> History:
        return history_of(self.steps, self.context.calendar)

    @property
    def dues(self) -> list[Due]:
        if self.row.settlement is None:
            return dues.fixed_dues(self.terms, self.progress)
        if len(self.steps) not in self._scheduled:
            self._scheduled = {len(self.steps): self.dues_under(self.row.settlement, self.history)}
        return self._scheduled[len(self.steps)]

    def dues_under(self, figures: SettlementTerms, history: History) -> list[Due]:
        deal = self.deal
        return dues.scheduled_dues(figures, deal.day, deal.total_minor, deal.quantity_units, history)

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
    def duties(self) -> list[Duty]:
        """The next of each side that is bound, earliest first. One that is overdue takes in all that is."""
        found = []
        for side in Side if self.row.state is State.OPEN else ():
            if bound := [due for due in self.dues if due.side is side and due.binds and due.left]:
                until = max(bound[0].day, self.context.today - DAY)
                left = sum(due.left for due in bound if due.day <= until)
                found.append(Duty(side, rules.action_of(self.row.method, side), left, bound[0].day))
        return sorted(found, key=lambda duty: duty.due)

    @property
    def duty(self) -> Duty | None:
        return next(iter(self.duties), None)

    @property
    def overdue_duties(self) -> list[Duty]:
        return [duty for duty in self.duties if duty.due < self.context.today]

    @property
    def overdue(self) -> Duty | None:
        return next(iter(self.overdue_duties), None)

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
        return next(filter(None, map(self.claim_over, self.overdue_duties)), None)

    def claim_over(self, overdue: Duty) -> Step | None:
        """It stands while that side is overdue, and until an officer answers."""
        claims = (step for step in reversed(self.steps) if step.kind is StepKind.CLAIMED)
        last = next((step for step in claims if step.side is not overdue.side), None)
        if last is None or last.id in self._answered_by(StepKind.DISMISSED):
            return None
        return last if self.context.calendar.day_of(last.at) > overdue.due else None

    def _answered_by(self, *kinds: StepKind) -> set[int | None]:
        return {step.about_id for step in self.steps if step.kind in kinds}

    def _last_of(self, *kinds: StepKind) -> Step | None:
        return next((step for step in reversed(self.steps) if step.kind in kinds), None)

    def summary(self) -> dict[str, object]:
        """The columns of the row that follow from the steps."""
        due: dict[Side, list[date]] = {side: [] for side in Side}
        for duty in (duties := self.duties):
            due[duty.side].append(duty.due)
        if (proposal := self.proposal) and proposal.side and proposal.answer_due:
            due[proposal.side.other].append(proposal.answer_due)
        waiting = self.open_deliveries
        due[Side.BUYER] += [one.answer_due for one in waiting if one.answer_due and not self.is_objected(one)]
        for_officer = [*map(self.officer_decides_from, waiting), *(duty.due + DAY for duty in duties)]
        return {
            **vars(self.terms),
            "paid_minor": self.progress.paid_minor,
            "delivered_units": self.progress.delivered_units,
            "buyer_due": min(due[Side.BUYER], default=None),
            "seller_due": min(due[Side.SELLER], default=None),
            "officer_from": min(for_officer, default=None),
        }


def case_of(context: Context, deal_id: int) -> LoadedPerformance:
    """For the deal's parties and the exchange's staff."""
    deal, actor = context.get(Deal, deal_id), context.actor
    is_party = any(party_of(context, account_id_of(deal, side)).is_own(actor) for side in Side)
    if not (is_party or actor.is_staff or actor.role is Role.SYSTEM):
        raise not_found()
    row = context.session.get(Performance, deal_id)
    if row is None:
        text = _("Performance of a deal in the book begins when its session closes.")
        raise conflict("performance_not_begun", text, rule="CLR-4")
    return LoadedPerformance(context, row)


def open_case(context: Context, deal_id: int) -> LoadedPerformance:
    case = case_of(context, deal_id)
    if case.row.state is not State.OPEN:
        raise conflict("performance_ended", _("The performance of this deal has ended."), rule="CLR-5")
    return case
