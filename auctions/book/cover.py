"""What an order must have behind it, over plain values (BOOK-8).

Cover is rounded up lot by lot. However an order is split into deals, their collateral and fees then never
come to more than was held for it, and what it holds is always exactly what its remainder needs.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil

from core.base.money import MONEY, PRICE, QUANTITY, RATE, divide_half_up, divide_up, price_of, total_minor
from core.reference.securities.valuation import Pricing, rounded

_PER_MINOR = PRICE.one * QUANTITY.one * RATE.one * 100 // MONEY.one
_MOST_REMEMBERED = 1000


@dataclass(frozen=True, slots=True)
class Cover:
    lot_units: int
    collateral_rate_units: int
    fee_rate_units: int
    _by_price: dict[int, tuple[int, int]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def _for_a_lot(self, price_units: int) -> tuple[int, int]:
        """Its collateral, and that with its fee. Orders crowd at a few prices, so these are remembered."""
        if len(self._by_price) >= _MOST_REMEMBERED:
            self._by_price.clear()
        lot = price_units * self.lot_units
        collateral = divide_up(lot * self.collateral_rate_units, _PER_MINOR)
        self._by_price[price_units] = (
            collateral,
            collateral + divide_up(lot * self.fee_rate_units, _PER_MINOR),
        )
        return self._by_price[price_units]

    def total_minor(self, price_units: int, quantity_units: int) -> int:
        return total_minor(price_units, quantity_units)

    def collateral_minor(self, price_units: int, quantity_units: int) -> int:
        per_lot, _with_fee = self._by_price.get(price_units) or self._for_a_lot(price_units)
        return per_lot * (quantity_units // self.lot_units)

    def fee_minor(self, price_units: int, quantity_units: int) -> int:
        """What a deal costs each side, rounded half up, once."""
        return divide_half_up(price_units * quantity_units * self.fee_rate_units, _PER_MINOR)

    def needed_minor(self, price_units: int, quantity_units: int, buys: bool = True) -> int:
        _collateral, per_lot = self._by_price.get(price_units) or self._for_a_lot(price_units)
        return per_lot * (quantity_units // self.lot_units)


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
