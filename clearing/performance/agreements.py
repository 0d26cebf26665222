"""What the two parties can change together: the method, the dates, or the deal itself (CLR-4, CLR-5)."""

from datetime import date

from clearing.deals import Side
from clearing.performance.case import OFFICERS, PARTIES, Case, open_case
from clearing.performance.endings import undo
from clearing.performance.moves import Stepped, change_terms, go_on, record
from clearing.performance.rules import Terms
from clearing.performance.tables import Step, StepKind
from core import inputs
from core.refusal import Refusal, conflict
from core.rulebooks.schema import Method
from core.store.command import Command
from core.store.transaction import Transaction
from core.text import _


class ProposeTerms(Command[Stepped]):
    """It replaces any earlier proposal. The terms in force stand until the other side accepts."""

    caption = _("Propose other terms")
    roles = PARTIES

    deal_id: int
    method: Method
    payment_due: date
    delivery_due: date
    note: str = ""

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        terms = _checked(case, Terms(self.method, self.payment_due, self.delivery_due))
        note = inputs.paragraph(self.note, "note", optional=True)
        step = _propose(tx, case, StepKind.TERMS_PROPOSED, note=note, **vars(terms))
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


def _propose(tx: Transaction, case: Case, kind: StepKind, **values: object) -> Step:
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
        if proposal.method and proposal.payment_due and proposal.delivery_due:
            terms = _checked(case, Terms(proposal.method, proposal.payment_due, proposal.delivery_due))
            step = change_terms(tx, case, terms, side=side, about_id=proposal.id)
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
    method: Method
    payment_due: date
    delivery_due: date
    reason: str

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        terms = _checked(case, Terms(self.method, self.payment_due, self.delivery_due))
        step = change_terms(tx, case, terms, note=reason)
        return go_on(tx, case, step, _("The terms of performance have changed."))


def _standing(case: Case, proposal_id: int) -> Step:
    if case.proposal is None or case.proposal.id != proposal_id:
        raise conflict("proposal_gone", _("This proposal no longer stands."), rule="CLR-5")
    return case.proposal


def _checked(case: Case, terms: Terms) -> Terms:
    old = case.terms
    if terms == old:
        raise Refusal("nothing_changed", _("These are the terms in force."))
    if terms.method not in case.rules.methods:
        text = _("This market's rulebook does not provide for this.")
        raise conflict("no_such_method", text, rule="CLR-4", field="method")
    if terms.method is not old.method and case.has_begun:
        text = _("Performance has begun, so the method cannot change.")
        raise conflict("method_fixed", text, rule="CLR-4", field="method")
    for side, field in ((Side.BUYER, "payment_due"), (Side.SELLER, "delivery_due")):
        if terms.due(side) != old.due(side):
            inputs.coming_day(terms.due(side), field, case.context.today)
    if terms.due(terms.first) > terms.due(terms.first.other):
        text = _("The side that goes first cannot have the later date.")
        raise Refusal("dates_out_of_order", text, rule="CLR-4", field="delivery_due")
    return terms
