"""What the order book needs to know of a contract."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from msgspec.structs import replace

from auctions.derivatives import calls, fund, positions
from auctions.derivatives.positions import Positions
from auctions.derivatives.tables import CallState, ContractKind
from auctions.sides import OrderSide
from clearing.deals import Agreed
from clearing.fees.charges import charge
from clearing.fees.tables import ChargeKind
from clearing.ledger import Ledger
from clearing.settlement.instructions import Leg, discharge
from clearing.tables import TransferKind
from core.base.money import quantity_of, share_minor, total_minor
from core.base.refusal import Refusal, conflict, forbidden
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.holders import Holder
from core.reference.members.tables import Account


@dataclass(frozen=True, slots=True)
class PremiumCover:
    """An order holds only an option's premium. Margin is held for an account's orders and position
    together.
    """

    is_option: bool

    def total_minor(self, price_units: int, quantity_units: int) -> int:
        return total_minor(price_units, quantity_units)

    def collateral_minor(self, price_units: int, quantity_units: int) -> int:
        return 0

    def fee_minor(self, price_units: int, quantity_units: int) -> int:
        return 0

    def needed_minor(self, price_units: int, quantity_units: int, buys: bool = True) -> int:
        return total_minor(price_units, quantity_units) if buys and self.is_option else 0


@dataclass(frozen=True, slots=True)
class Margining:
    """A `Backing`."""

    derivative_id: int
    fee_percent: Decimal
    least_contribution_minor: int

    def only_closes(self, tx: Transaction, account_id: int, side: OrderSide, more_units: int) -> bool:
        known, (field, sign) = tx.memory(Positions), _FIELDS[side]
        row = known.of(known.contracts[self.derivative_id], account_id)
        return bool(getattr(row, field) + more_units <= -sign * row.units)

    def check(self, tx: Transaction, holder: Holder, side: OrderSide, more_units: int) -> int:
        known = tx.memory(Positions)
        contract = known.contracts[self.derivative_id]
        row = known.of(contract, holder.id)
        field = _FIELDS[side][0]
        ordered = getattr(row, field) + more_units
        if self.only_closes(tx, holder.id, side, more_units):
            return 0
        if known.calls.get(holder.id) is CallState.CLOSING_ONLY:
            text = _("A margin call has not been met, so this account can only close its positions.")
            raise forbidden(text, code="closing_only", rule="DER-2")
        fund.require_contribution(tx, holder, self.least_contribution_minor)
        held = positions.held_of(tx, contract, holder.id)
        lacking = max(
            positions.needed_units(contract, replace(row, **{field: ordered})) - sum(held.values()), 0
        )
        if contract.kind is not ContractKind.CALL:
            return lacking
        if (free := sum(tx.memory(Ledger).free_units(holder.id, asset) for asset in held)) < lacking:
            raise too_few_receipts(lacking, free)
        return 0

    def follow_order(self, tx: Transaction, account_id: int, side: OrderSide, by_units: int) -> None:
        positions.change(
            tx, tx.memory(Positions).contracts[self.derivative_id], account_id, **{_FIELDS[side][0]: by_units}
        )

    def settle(self, tx: Transaction, deals: Sequence[tuple[int, Agreed]], accounts: Iterable[int]) -> None:
        contract = tx.memory(Positions).contracts[self.derivative_id]
        for deal_id, deal in deals:
            subject, buyer, seller = Subject.DEAL.of(deal_id), deal.buyer_account_id, deal.seller_account_id
            for account_id, sign in ((buyer, 1), (seller, -1)):
                positions.change(
                    tx,
                    contract,
                    account_id,
                    units=sign * deal.quantity_units,
                    cost_minor=sign * deal.total_minor,
                )
                if fee := share_minor(deal.total_minor, self.fee_percent):
                    charge(tx, tx.get(Account, account_id), deal.rulebook_id, ChargeKind.DEAL, subject, fee)
            if contract.kind is not ContractKind.FUTURE:
                discharge(
                    tx,
                    subject,
                    [Leg(buyer, seller, tx.reference.currency, deal.total_minor, TransferKind.PREMIUM)],
                )
        for account_id in accounts:
            positions.adjust_cover(tx, contract, account_id)
            calls.review(tx, account_id)


_FIELDS = {OrderSide.BUY: ("buying_units", 1), OrderSide.SELL: ("selling_units", -1)}


def too_few_receipts(needed_units: int, free_units: int) -> Refusal:
    text = _(
        "This takes warehouse receipts for {needed} of the commodity, and {free} is free.",
        needed=quantity_of(needed_units),
        free=quantity_of(free_units),
    )
    return conflict("insufficient_holding", text, rule="DER-3")
