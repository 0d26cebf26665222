"""The rules of lots and of a day's price bands, over plain values (INS-2, BOOK-11)."""

from decimal import Decimal

from core.base.money import PRICE, QUANTITY, RATE, divide_up, quantity_of
from core.base.refusal import Refusal
from core.base.text import _

_WHOLE = 100 * RATE.one


def band(reference_units: int, rate_units: int, tick_units: int) -> tuple[int, int]:
    """The lowest and highest price on the tick within a percentage of the reference.

    It always takes in the ticks next to the reference, so that a coarse tick cannot leave it empty.
    """
    low = divide_up(reference_units * (_WHOLE - rate_units), _WHOLE * tick_units)
    high = reference_units * (_WHOLE + rate_units) // (_WHOLE * tick_units)
    low, high = min(low, reference_units // tick_units), max(high, divide_up(reference_units, tick_units))
    return max(low, 1) * tick_units, min(high, PRICE.largest // tick_units) * tick_units


def whole_lots(quantity: Decimal, lot_units: int | None) -> int:
    """A quantity in units. Where there is a lot, it must be a multiple of it (BOOK-9)."""
    units = QUANTITY.positive_units(quantity, "quantity", rule="BOOK-9")
    if lot_units and units % lot_units:
        text = _("The quantity must be a multiple of the lot, {lot}.", lot=quantity_of(lot_units))
        raise Refusal("off_lot", text, rule="BOOK-9", field="quantity")
    return units
