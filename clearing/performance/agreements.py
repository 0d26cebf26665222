"""What the two parties can change together: the terms, or the deal itself (CLR-4, CLR-5, CLR-12)."""

from datetime import date

from clearing.deals import Side
from clearing.performance.changes import Change, checked_change, postponement
from clearing.performance.endings import undo
from clearing.performance.loaded import OFFICERS, PARTIES, LoadedPerformance, open_case
from clearing.performance.moves import Stepped, change_terms, go_on, record
from clearing.performance.tables import Step, StepKind
from core.base import inputs
from core.base.refusal import conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms
from core.store.command import Command


class ProposeTerms(Command[Stepped]):
    """It replaces any earlier proposal. The terms in force stand until the other side accepts."""

    caption = _("Propose other terms")
    roles = PARTIES

    deal_id: int
    method: Method | None = None
    payment_due: date | None = None
    delivery_due: date | None = None
    note: str = ""
    settlement: SettlementTerms | None = None
    """New figures, in place of a method and dates."""

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        change = checked_change(case, self.method, self.payment_due, self.delivery_due, self.settlement)
        note = inputs.paragraph(self.note, "note", optional=True)
        step = _propose(tx, case, StepKind.TERMS_PROPOSED, note=note, **change.columns)
        return go_on(tx, case, step, _("Other terms of performance are proposed."))


class ProposeUndoing(Command[Stepped]):
    caption = _("Propose to undo the deal")
    roles = PARTIES

    deal_id: int
    reason: str

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        step = _propose(tx, case, StepKind.UNDOING_PROPOSED, note=reason)
        return go_on(tx, case, step, _("It is proposed to undo the deal: {reason}", reason=reason))


def _propose(tx: Transaction, case: LoadedPerformance, kind: StepKind, **values: object) -> Step:
    due = tx.calendar.add_working_days(tx.today, case.rules.confirmation_working_days)
    return record(tx, case, kind, (), side=case.own_sides[0], answer_due=due, **values)


class AcceptProposal(Command[Stepped]):
    """It names the proposal, so that nobody accepts one that has replaced what they read."""

    caption = _("Accept the proposal")
    roles = PARTIES

    deal_id: int
    proposal_id: int

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        proposal = _standing(case, self.proposal_id)
        side = Side.BUYER if proposal.side is Side.SELLER else Side.SELLER
        case.require_side(side)
        if proposal.kind is StepKind.TERMS_PROPOSED:
            step = change_terms(tx, case, _still_valid(case, proposal), side=side, about_id=proposal.id)
            return go_on(tx, case, step, _("The terms of performance have changed."))
        step = undo(tx, case, in_full=True, side=side, about_id=proposal.id)
        return go_on(tx, case, step, _("The deal is undone by agreement."))


class DeclineProposal(Command[Stepped]):
    """Either side may: the one that made it takes it back."""

    caption = _("Decline the proposal")
    roles = PARTIES

    deal_id: int
    proposal_id: int

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        proposal = _standing(case, self.proposal_id)
        step = record(tx, case, StepKind.DECLINED, side=case.own_sides[0], about_id=proposal.id)
        return go_on(tx, case, step, _("The proposal is off, and the terms stand."))


class SetTerms(Command[Stepped]):
    """An officer brings the terms into line with the deal's own, or gives back time that was lost."""

    caption = _("Set the terms")
    roles = OFFICERS

    deal_id: int
    method: Method | None = None
    payment_due: date | None = None
    delivery_due: date | None = None
    reason: str = ""
    settlement: SettlementTerms | None = None

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        change = checked_change(case, self.method, self.payment_due, self.delivery_due, self.settlement)
        step = change_terms(tx, case, change, note=reason)
        return go_on(tx, case, step, _("The terms of performance have changed."))


def _standing(case: LoadedPerformance, proposal_id: int) -> Step:
    if case.proposal is None or case.proposal.id != proposal_id:
        raise conflict("proposal_gone", _("This proposal no longer stands."), rule="CLR-5")
    return case.proposal


def _still_valid(case: LoadedPerformance, proposal: Step) -> Change:
    if proposal.settlement is not None:
        return checked_change(case, None, None, None, proposal.settlement)
    if case.row.settlement is None:
        return checked_change(case, proposal.method, proposal.payment_due, proposal.delivery_due, None)
    days = zip(Side, (proposal.payments_not_before, proposal.deliveries_not_before), strict=True)
    return postponement(case, {side: day for side, day in days if day})
