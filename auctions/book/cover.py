"""What an order must have behind it, over plain values (BOOK-8).

Cover is rounded up lot by lot. However an order is split into deals, their collateral and fees then never
come to more than was held for it, and what it holds is always exactly what its remainder needs.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from core.base.money import MONEY, PRICE, QUANTITY, RATE, divide_half_up, price_of, total_minor
from core.reference.securities.valuation import Pricing, rounded

_PER_MINOR = PRICE.one * QUANTITY.one * RATE.one * 100 // MONEY.one


@dataclass(frozen=True, slots=True)
class Cover:
    lot_units: int
    collateral_rate_units: int
    fee_rate_units: int

    def total_minor(self, price_units: int, quantity_units: int) -> int:
        return total_minor(price_units, quantity_units)

    def collateral_minor(self, price_units: int, quantity_units: int) -> int:
        per_lot = -(-price_units * self.lot_units * self.collateral_rate_units // _PER_MINOR)
        return per_lot * (quantity_units // self.lot_units)

    def fee_minor(self, price_units: int, quantity_units: int) -> int:
        """What a deal costs each side, rounded half up, once."""
        return divide_half_up(price_units * quantity_units * self.fee_rate_units, _PER_MINOR)

    def needed_minor(self, price_units: int, quantity_units: int, buys: bool = True) -> int:
        lot = -price_units * self.lot_units
        per_lot = lot * self.collateral_rate_units // _PER_MINOR + lot * self.fee_rate_units // _PER_MINOR
        return -per_lot * (quantity_units // self.lot_units)


@dataclass(frozen=True, slots=True)
class FullCover:
    """For a security: the buyer has all the money, the seller the securities, and both the fee.

    Where deals are netted and paid later, nothing is needed.
    """

    lot_units: int
    fee_rate_units: int
    pricing: Pricing
    paid_later: bool = False

    def total_minor(self, price_units: int, quantity_units: int) -> int:
        return self.pricing.total_minor(price_of(price_units), quantity_units)

    def collateral_minor(self, price_units: int, quantity_units: int) -> int:
        return 0

    def fee_minor(self, price_units: int, quantity_units: int) -> int:
        return rounded(self._fee(self.pricing.value_minor(price_of(price_units), quantity_units)))

    def needed_minor(self, price_units: int, quantity_units: int, buys: bool = True) -> int:
        if self.paid_later:
            return 0
        lot = self.pricing.value_minor(price_of(price_units), self.lot_units)
        return ((ceil(lot) if buys else 0) + ceil(self._fee(lot))) * (quantity_units // self.lot_units)

    def _fee(self, value_minor: Fraction) -> Fraction:
        return value_minor * self.fee_rate_units / (100 * RATE.one)
