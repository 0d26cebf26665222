"""What a market keeps behind an account's orders besides each order's own money, and how its deals settle
at once.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from auctions.sides import OrderSide
from clearing import ledger
from clearing.deals import Agreed
from clearing.ledger import Ledger, too_few
from clearing.securities.delivery import deliver_against_payment
from core.base.subjects import Subject
from core.reference.context import Transaction
from core.reference.members.holders import Holder, holder_by_id


class Backing(Protocol):
    def check(self, tx: Transaction, holder: Holder, side: OrderSide, more_units: int) -> int:
        """Refuses unless the account may have so much more on order. Returns the money that this will
        hold.
        """

    def only_closes(self, tx: Transaction, account_id: int, side: OrderSide, more_units: int) -> bool:
        """Whether the account's orders on this side, with so much more, would only close its position."""

    def follow_order(self, tx: Transaction, account_id: int, side: OrderSide, by_units: int) -> None:
        """What the account has on order has changed."""

    def settle(self, tx: Transaction, deals: Sequence[tuple[int, Agreed]], accounts: Iterable[int]) -> None:
        """After each execution, with its deals by id and the accounts whose orders it has changed."""


@dataclass(frozen=True, slots=True)
class Delivery:
    """A seller's securities are held, and go against the payment."""

    asset: str

    def check(self, tx: Transaction, holder: Holder, side: OrderSide, more_units: int) -> int:
        if (
            side is OrderSide.SELL
            and (free := tx.memory(Ledger).free_units(holder.id, self.asset)) < more_units
        ):
            raise too_few(more_units, free, "BOOK-8")
        return 0

    def only_closes(self, tx: Transaction, account_id: int, side: OrderSide, more_units: int) -> bool:
        """Securities are owned, and leave no position open."""
        return False

    def follow_order(self, tx: Transaction, account_id: int, side: OrderSide, by_units: int) -> None:
        if side is OrderSide.SELL:
            ledger.change_pool(
                tx, account_id, self.asset, Subject.ORDERS.of(holder_by_id(tx, account_id).code), by_units
            )

    def settle(self, tx: Transaction, deals: Sequence[tuple[int, Agreed]], accounts: Iterable[int]) -> None:
        for deal_id, agreed in deals:
            deliver_against_payment(tx, deal_id, agreed, self.asset)
