"""A receipt secures a debt that the parties settle themselves. For a double one this is its warrant."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from sqlmodel import col, select

from clearing import ledger
from clearing.receipts.holders import HOLDERS, OFFICERS, acting_party, held_receipt, tell, tell_officers
from clearing.receipts.tables import Pledge, PledgeState, Receipt
from clearing.settlement.instructions import InstructionEnded, Leg, settle
from clearing.tables import TransferKind
from core.base import inputs
from core.base.inputs import lookup_code
from core.base.money import MONEY, QUANTITY
from core.base.refusal import Refusal, conflict, not_found
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.parties import party_of
from core.reference.members.tables import Account
from core.store.command import Command, Created

MOST_OFFERS = 50
"""Unanswered ones, of one account."""


class Move(StrEnum):
    ACCEPT = "accept"
    CALL_OFF = "call-off"
    RELEASE = "release"
    DEMAND = "demand"
    HAND_OVER = "hand-over"
    REFUSE_DEMAND = "refuse-demand"


def moves_on(context: Context, pledge: Pledge) -> list[Move]:
    """What the actor may do now. A pledge runs to the end of its last day."""
    actor, state, is_due = context.actor, pledge.state, context.today > pledge.until
    pledgor, pledgee = (
        actor.role in HOLDERS and party_of(context, account_id).is_own(actor) for account_id in _sides(pledge)
    )
    deciding = actor.role in OFFICERS and state is PledgeState.DEMANDED
    allowed = {
        Move.ACCEPT: pledgee and state is PledgeState.OFFERED and not is_due,
        Move.CALL_OFF: (pledgor or pledgee) and state is PledgeState.OFFERED,
        Move.RELEASE: pledgee and state in (PledgeState.ACTIVE, PledgeState.DEMANDED),
        Move.DEMAND: pledgee and state is PledgeState.ACTIVE and is_due,
        Move.HAND_OVER: deciding,
        Move.REFUSE_DEMAND: deciding,
    }
    return [move for move in Move if allowed[move]]


def visible_pledge(context: Context, pledge_id: int) -> Pledge:
    pledge, actor = context.get(Pledge, pledge_id), context.actor
    if not (actor.is_staff or any(party_of(context, side).is_own(actor) for side in _sides(pledge))):
        raise not_found()
    return pledge


class OfferPledge(Command[Created]):
    """The quantity is held from now on."""

    caption = _("Pledge the receipt")
    roles = HOLDERS

    receipt_id: int
    pledgee: str
    quantity: Decimal
    amount: Decimal
    until: date
    account: str | None = None

    def run(self, tx: Transaction) -> Created:
        own = acting_party(tx, self.account).account.id
        receipt = held_receipt(tx, own, self.receipt_id)
        named = (Account.code == lookup_code(self.pledgee), col(Account.member_id).is_not(None))
        pledgee = tx.session.exec(select(Account.id).where(*named)).first()
        if pledgee is None or pledgee == own:
            text = _("Name the account of another member or client.")
            raise Refusal("bad_pledgee", text, rule="DER-1", field="pledgee")
        offers = select(Pledge.id).where(
            Pledge.pledgor_account_id == own, Pledge.state == PledgeState.OFFERED
        )
        if len(tx.session.exec(offers).all()) >= MOST_OFFERS:
            text = _("At most {most} requests of one account can wait at a time.", most=MOST_OFFERS)
            raise conflict("too_many_requests", text)
        pledge = Pledge(
            receipt_id=receipt.id,
            pledgor_account_id=own,
            pledgee_account_id=pledgee,
            quantity_units=QUANTITY.positive_units(self.quantity, "quantity"),
            secured_minor=MONEY.positive_units(self.amount, "amount"),
            until=inputs.coming_day(self.until, "until", tx.today),
            state=PledgeState.OFFERED,
            offered_at=tx.now,
        )
        _hold(tx, tx.add(pledge))
        _become(tx, pledge, PledgeState.OFFERED, _("A warehouse receipt is offered as a pledge."))
        return Created(pledge.id)


class AcceptPledge(Command[None]):
    caption = _("Accept the pledge")
    roles = HOLDERS

    pledge_id: int

    def run(self, tx: Transaction) -> None:
        pledge = _open_to(tx, self.pledge_id, Move.ACCEPT)
        pledge.accepted_at = tx.now
        _become(tx, pledge, PledgeState.ACTIVE, _("The pledge is accepted."))


class CallOffPledge(Command[None]):
    """By either side, until it is accepted."""

    caption = _("Call the pledge off")
    roles = HOLDERS

    pledge_id: int

    def run(self, tx: Transaction) -> None:
        pledge = _open_to(tx, self.pledge_id, Move.CALL_OFF)
        _free(tx, pledge)
        _become(tx, pledge, PledgeState.CALLED_OFF, _("The pledge is called off."))


class ReleasePledge(Command[None]):
    caption = _("Release the pledge")
    roles = HOLDERS

    pledge_id: int

    def run(self, tx: Transaction) -> None:
        pledge = _open_to(tx, self.pledge_id, Move.RELEASE)
        _free(tx, pledge)
        _become(tx, pledge, PledgeState.RELEASED, _("The pledge is released."))


class DemandPledge(Command[None]):
    caption = _("Demand the receipt")
    roles = HOLDERS

    pledge_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        pledge = _open_to(tx, self.pledge_id, Move.DEMAND)
        pledge.note = inputs.paragraph(self.reason, "reason")
        text = _("The pledgee demands the receipt: {reason}", reason=pledge.note)
        _become(tx, pledge, PledgeState.DEMANDED, text)
        tell_officers(tx, pledge.subject, tx.get(Receipt, pledge.receipt_id).goods, text)


class RefusePledgeDemand(Command[None]):
    """The pledge stays in force."""

    caption = _("Refuse the demand")
    roles = OFFICERS

    pledge_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        pledge = _open_to(tx, self.pledge_id, Move.REFUSE_DEMAND)
        pledge.note = inputs.paragraph(self.reason, "reason")
        _become(tx, pledge, PledgeState.ACTIVE, _("The demand is refused: {reason}", reason=pledge.note))


class HandOverPledge(Command[None]):
    caption = _("Hand over to the pledgee")
    roles = OFFICERS

    pledge_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        pledge = _open_to(tx, self.pledge_id, Move.HAND_OVER)
        pledge.note = inputs.paragraph(self.reason, "reason")
        ledger.release_pools(tx, pledge.subject)
        asset = tx.get(Receipt, pledge.receipt_id).asset
        leg = Leg(*_sides(pledge), asset, pledge.quantity_units, TransferKind.FORFEIT)
        if settle(tx, pledge.subject, [leg]) is None:
            _handed_over(tx, pledge)
        else:
            pledge.state = PledgeState.HANDING_OVER


def record_handover(tx: Transaction, event: InstructionEnded) -> None:
    """A handover that the outside party did not make leaves the receipt pledged."""
    if (pledge_id := Subject.PLEDGE.id_in(event.subject)) is None:
        return
    pledge = tx.get(Pledge, pledge_id)
    if event.settled:
        _handed_over(tx, pledge)
    else:
        _hold(tx, pledge)
        text = _("The handover did not go through. The receipt stays pledged.")
        _become(tx, pledge, PledgeState.DEMANDED, text)


def _sides(pledge: Pledge) -> tuple[int, int]:
    return pledge.pledgor_account_id, pledge.pledgee_account_id


def _open_to(tx: Transaction, pledge_id: int, move: Move) -> Pledge:
    pledge = visible_pledge(tx, pledge_id)
    if move in moves_on(tx, pledge):
        return pledge
    if move is Move.DEMAND and tx.today <= pledge.until:
        text = _("The receipt can be demanded only after {day}.", day=pledge.until)
        raise conflict("not_due", text, rule="DER-1")
    text = _("As the pledge now stands, this step is not yours to take.")
    raise conflict("not_your_move", text, rule="DER-1")


def _hold(tx: Transaction, pledge: Pledge) -> None:
    asset = tx.get(Receipt, pledge.receipt_id).asset
    ledger.change_pool(tx, pledge.pledgor_account_id, asset, pledge.subject, pledge.quantity_units)


def _free(tx: Transaction, pledge: Pledge) -> None:
    ledger.release_pools(tx, pledge.subject)
    pledge.ended_at = tx.now


def _handed_over(tx: Transaction, pledge: Pledge) -> None:
    pledge.ended_at = tx.now
    _become(tx, pledge, PledgeState.HANDED_OVER, _("The pledged receipt is handed over to the pledgee."))


def _become(tx: Transaction, pledge: Pledge, state: PledgeState, news: Text) -> None:
    pledge.state = state
    tell(tx, _sides(pledge), pledge.subject, tx.get(Receipt, pledge.receipt_id).goods, news)
