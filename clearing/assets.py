"""What the ledger counts: money by its currency's code, a holding by a subject such as `receipt:3`."""

from decimal import Decimal

from core.base.money import MONEY, quantity_of


def is_money(asset: str) -> bool:
    return ":" not in asset


def amount_of(asset: str, units: int) -> Decimal:
    return MONEY.decimal(units) if is_money(asset) else quantity_of(units)
