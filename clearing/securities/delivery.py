"""A deal in securities settles delivery against payment: both legs or neither (CLR-6)."""

from clearing.assets import is_money
from clearing.deals import Agreed
from clearing.ledger import Ledger, shortfall, too_few
from clearing.settlement.instructions import Leg, settle
from clearing.tables import Deal, TransferKind
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.parties import party_of


def deliver_against_payment(tx: Transaction, deal_id: int, deal: Agreed | Deal, asset: str) -> None:
    """The money and the securities must be free."""
    buyer, seller = deal.buyer_account_id, deal.seller_account_id
    payment = Leg(buyer, seller, tx.reference.currency, deal.total_minor, TransferKind.PAYMENT)
    settle(
        tx,
        Subject.DEAL.of(deal_id),
        [payment, Leg(seller, buyer, asset, deal.quantity_units, TransferKind.DELIVERY)],
    )


def require_free(tx: Transaction, account_id: int, asset: str, units: int, rule: str = "DIR-3") -> None:
    """How much the other side has is its own affair (GEN-7)."""
    if (free := tx.memory(Ledger).free_units(account_id, asset)) >= units:
        return
    if tx.actor.is_staff or party_of(tx, account_id).is_own(tx.actor):
        raise (shortfall if is_money(asset) else too_few)(units, free, rule)
    raise conflict("other_side_short", _("The other side cannot cover this deal at present."), rule=rule)
