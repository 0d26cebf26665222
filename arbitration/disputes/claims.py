"""What the parties do, from the notice of a dispute to the response."""

from collections.abc import Sequence

from sqlmodel import col, select

from arbitration.disputes.case import PARTY_ROLES, Case, case_for, side_of
from arbitration.disputes.lifecycle import LONGEST_TEXT, Moved, enter, record
from arbitration.disputes.states import ENDED, Move, State
from arbitration.disputes.tables import Dispute
from clearing.deals import Side, account_id_of, show_deal
from clearing.performance.freezes import freeze
from clearing.tables import Deal
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict, forbidden, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.parties import party_of
from core.reference.securities.tables import Security
from core.store.command import Command
from core.store.files import Upload

PANEL_SIZES = (1, 3)


def hindrance(context: Context, deal: Deal) -> Refusal | None:
    """What keeps the actor from opening a case on this deal."""
    rules = context.reference.versions[deal.rulebook_id].rules.arbitration
    if context.actor.role not in PARTY_ROLES or side_of(context, deal) is None:
        return forbidden(
            _("Where a broker has both sides, each client speaks for itself."),
            code="both_sides",
            rule="ARB-1",
        )
    if rules is None:
        return conflict("no_arbitration", _("Disputes in this market go to court."), rule="ARB-1")
    if not rules.hears_state_bodies and _has_state_body(context, deal):
        return conflict("state_body", _("A dispute with a state body goes to court."), rule="ARB-1")
    barring = [state for state in State if state not in ENDED or state is State.AWARDED]
    if context.session.exec(
        select(Dispute.id).where(Dispute.deal_id == deal.id, col(Dispute.state).in_(barring))
    ).first():
        return conflict("already_disputed", _("This deal has an open case, or an award."), rule="ARB-2")
    return None


def _has_state_body(context: Context, deal: Deal) -> bool:
    """The exchange knows one by the state's securities that it has issued."""
    issuers = context.session.exec(
        select(Security.issuer_account_id).where(Security.is_state).distinct()
    ).all()
    parties = [party_of(context, account_id_of(deal, side)) for side in Side]
    return any(party.is_same_company(party_of(context, issuer)) for issuer in issuers for party in parties)


def _statement(typed: str) -> str:
    return inputs.paragraph(typed, "text", longest=LONGEST_TEXT)


class OpenDispute(Command[Moved]):
    caption = _("Give notice of a dispute")
    roles = PARTY_ROLES
    confidential = True

    deal_id: int
    text: str

    def run(self, tx: Transaction) -> Moved:
        deal = tx.get(Deal, show_deal(tx, self.deal_id).id)
        refusal, side = hindrance(tx, deal), side_of(tx, deal)
        if refusal or side is None:
            raise refusal or not_found()
        case = Case(
            tx, tx.add(Dispute(deal_id=deal.id, claimant=side, opened_at=tx.now, state=State.AMICABLE))
        )
        enter(tx, case, State.AMICABLE)
        return record(tx, case, None, _("Notice of a dispute is given."), _statement(self.text))


class BringClaim(Command[Moved]):
    caption = _("Bring the claim")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    text: str
    papers: Sequence[Upload]
    agreement: Upload | None = None
    panel_size: int = 1

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.CLAIM)
        if case.rules.needs_agreement and self.agreement is None:
            raise Refusal(
                "agreement_required",
                _("Attach the parties' written arbitration agreement."),
                rule="ARB-1",
                field="agreement",
            )
        if not self.papers:
            raise Refusal("required", _("Attach the evidence."), rule="ARB-2", field="papers")
        case.row.claimed_at, case.row.panel_size = tx.now, _panel_size(self.panel_size)
        freeze(tx, case.deal.id)
        enter(tx, case, State.RESPONSE)
        if self.agreement is not None:
            record(tx, case, None, _("The arbitration agreement is filed."), papers=[self.agreement])
        return record(
            tx,
            case,
            Move.CLAIM,
            _("A claim is brought, and the deal's collateral is frozen."),
            _statement(self.text),
            self.papers,
        )


class Respond(Command[Moved]):
    """The panel has three if either side asks for that."""

    caption = _("Respond to the claim")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    text: str
    papers: Sequence[Upload] = ()
    panel_size: int = 1

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.RESPOND)
        case.row.panel_size = max(case.row.panel_size, _panel_size(self.panel_size))
        enter(tx, case, State.PANEL)
        return record(tx, case, Move.RESPOND, _("The response is filed."), _statement(self.text), self.papers)


def _panel_size(asked: int) -> int:
    if asked not in PANEL_SIZES:
        raise Refusal(
            "bad_panel", _("A panel has one arbitrator or three."), rule="ARB-2", field="panel_size"
        )
    return asked


class Submit(Command[Moved]):
    caption = _("Add a statement or evidence")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    text: str
    papers: Sequence[Upload] = ()

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.SUBMIT)
        return record(tx, case, Move.SUBMIT, _("A statement is added."), _statement(self.text), self.papers)


class WithdrawCase(Command[Moved]):
    caption = _("Withdraw the case")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    text: str

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.WITHDRAW)
        enter(tx, case, State.WITHDRAWN)
        return record(tx, case, Move.WITHDRAW, _("The case is withdrawn."), _statement(self.text))


class RefuseClaim(Command[Moved]):
    """For one that the arbitration may not hear, such as for want of a valid agreement."""

    caption = _("Turn the claim away")
    roles = (Role.SECRETARY,)
    confidential = True

    case_id: int
    text: str

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.REFUSE)
        enter(tx, case, State.REFUSED)
        return record(
            tx, case, Move.REFUSE, _("The arbitration cannot hear this claim."), _statement(self.text)
        )
