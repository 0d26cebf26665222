"""How a case is decided: by a majority of the panel, or by the parties' settlement."""

from decimal import Decimal

from msgspec import Struct

from arbitration.disputes.case import PARTY_ROLES, Case, case_for
from arbitration.disputes.enforcement import impossibility
from arbitration.disputes.lifecycle import LONGEST_TEXT, MOST_ENTRIES, Moved, enter, record
from arbitration.disputes.states import Move, State
from arbitration.disputes.tables import DealOutcome, Ruling, Vote
from clearing.deals import Side
from clearing.performance.freezes import freeze
from core.base import inputs
from core.base.access import Role
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify
from core.reference.rulebooks.signatures import SignableKind, needs_national_key
from core.store.command import Command, Created


class Remedy(Struct, forbid_unknown_fields=True):
    reasons: str
    fate: DealOutcome = DealOutcome.RELEASE
    payer: Side | None = None
    amount: Decimal | None = None
    """What `payer` pays the other side, beyond any collateral."""


class CaseDecided(Struct):
    """An event. Once the decision is signed, it is carried out."""

    case_id: int


class DraftAward(Command[Created]):
    """Only the panel sees it until a majority has signed."""

    caption = _("Draft the award")
    roles = (Role.ARBITRATOR,)
    confidential = True

    case_id: int
    remedy: Remedy

    def run(self, tx: Transaction) -> Created:
        case = case_for(tx, self.case_id, Move.DRAFT_AWARD)
        if len(case.drafts) >= MOST_ENTRIES:
            raise conflict(
                "too_many_steps", _("A side can make at most {most} entries in a case.", most=MOST_ENTRIES)
            )
        notify(
            tx,
            [seat.user_id for seat in case.seats],
            case.subject,
            case.deal.goods,
            _("A draft of the award waits for signatures."),
        )
        return Created(_add(tx, case, self.remedy).id)


class SignAward(Command[Moved]):
    """Sent for an arbitrator whose password has been checked."""

    caption = _("Sign the award")
    roles = (Role.ARBITRATOR,)
    confidential = True

    case_id: int
    ruling_id: int
    fingerprint: str
    """Of a key that the exchange holds. Empty for a national key."""

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.SIGN_AWARD)
        if (draft := next((one for one in case.drafts if one.id == self.ruling_id), None)) is None:
            raise not_found(field="ruling_id")
        rules = tx.reference.versions[case.deal.rulebook_id].rules.signatures
        if self.fingerprint and rules.requires(SignableKind.AWARD):
            raise needs_national_key()
        seat = next(one for one in case.seats if one.user_id == tx.user_id)
        tx.add(Vote(seat_id=seat.id, ruling_id=draft.id, at=tx.now, fingerprint=self.fingerprint))
        if 2 * len(case.votes_for(draft)) > case.row.panel_size:
            return _decide(tx, case, draft, Move.SIGN_AWARD, _("The award is made."))
        return Moved(case.row.id, case.row.state)


class OfferSettlement(Command[Created]):
    caption = _("Offer a settlement")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    remedy: Remedy

    def run(self, tx: Transaction) -> Created:
        case = case_for(tx, self.case_id, Move.OFFER_SETTLEMENT)
        record(tx, case, Move.OFFER_SETTLEMENT, _("A settlement is offered."))
        return Created(_add(tx, case, self.remedy).id)


class AcceptSettlement(Command[Moved]):
    """It names the offer, so that nobody accepts one that has replaced what they read."""

    caption = _("Accept the settlement")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    ruling_id: int

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.ACCEPT_SETTLEMENT)
        return _decide(
            tx, case, _offer(case, self.ruling_id), Move.ACCEPT_SETTLEMENT, _("The parties have settled.")
        )


class DeclineSettlement(Command[Moved]):
    caption = _("Decline the offer")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    ruling_id: int

    def run(self, tx: Transaction) -> Moved:
        offer = _offer(case := case_for(tx, self.case_id, Move.DECLINE_OFFER), self.ruling_id)
        return record(tx, case, Move.DECLINE_OFFER, _("The offer to settle is declined."), about_id=offer.id)


class WithdrawSettlement(Command[Moved]):
    caption = _("Withdraw the offer")
    roles = PARTY_ROLES
    confidential = True

    case_id: int
    ruling_id: int

    def run(self, tx: Transaction) -> Moved:
        offer = _offer(case := case_for(tx, self.case_id, Move.WITHDRAW_OFFER), self.ruling_id)
        return record(
            tx, case, Move.WITHDRAW_OFFER, _("The offer to settle is withdrawn."), about_id=offer.id
        )


def _offer(case: Case, ruling_id: int) -> Ruling:
    if case.offer is None or case.offer.id != ruling_id:
        raise conflict("proposal_gone", _("This proposal no longer stands."), rule="ARB-2")
    return case.offer


def _add(tx: Transaction, case: Case, remedy: Remedy) -> Ruling:
    if (remedy.payer is None) != (remedy.amount is None):
        raise inputs.required("amount" if remedy.payer else "payer")
    ruling = Ruling(
        dispute_id=case.row.id,
        at=tx.now,
        user_id=tx.user_id,
        offered_by=case.side,
        reasons=inputs.paragraph(remedy.reasons, "reasons", longest=LONGEST_TEXT),
        fate=remedy.fate,
        payer=remedy.payer,
        amount_minor=0 if remedy.amount is None else MONEY.positive_units(remedy.amount, "amount"),
    )
    _require_possible(case, ruling)
    return tx.add(ruling)


def _require_possible(case: Case, ruling: Ruling) -> None:
    if why := impossibility(case, ruling):
        raise Refusal(
            "impossible_remedy",
            why,
            rule="ARB-4" if ruling.fate is DealOutcome.ANNUL else "ARB-3",
            field="fate",
        )


def _decide(tx: Transaction, case: Case, ruling: Ruling, move: Move, title: Text) -> Moved:
    _require_possible(case, ruling)
    case.row.ruling_id = ruling.id
    freeze(tx, case.deal.id)
    enter(tx, case, State.DECIDED)
    tx.emit(CaseDecided(case.row.id))
    return record(tx, case, move, title)
