"""What an order must have behind it, over plain values (BOOK-8).

Cover is rounded up lot by lot. However an order is split into deals, their collateral and fees then never
come to more than was held for it, and what it holds is always exactly what its remainder needs.
"""

from dataclasses import dataclass

from core.money import MONEY, PRICE, QUANTITY, RATE, divide_half_up

_PER_MINOR = PRICE.one * QUANTITY.one * RATE.one * 100 // MONEY.one


@dataclass(frozen=True, slots=True)
class Cover:
    lot_units: int
    collateral_rate_units: int
    fee_rate_units: int

    def collateral_minor(self, price_units: int, quantity_units: int) -> int:
        per_lot = -(-price_units * self.lot_units * self.collateral_rate_units // _PER_MINOR)
        return per_lot * (quantity_units // self.lot_units)

    def fee_minor(self, price_units: int, quantity_units: int) -> int:
        """What a deal costs each side, rounded half up, once."""
        return divide_half_up(price_units * quantity_units * self.fee_rate_units, _PER_MINOR)

    def needed_minor(self, price_units: int, quantity_units: int) -> int:
        lot = -price_units * self.lot_units
        per_lot = lot * self.collateral_rate_units // _PER_MINOR + lot * self.fee_rate_units // _PER_MINOR
        return -per_lot * (quantity_units // self.lot_units)
