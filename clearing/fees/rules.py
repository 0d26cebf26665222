"""The arithmetic of fees."""

from collections import Counter
from collections.abc import Iterable

from core.base.money import MONEY, share_minor, vat_minor
from core.reference.rulebooks.schema import DealFee


def deal_fee_minor(fee: DealFee, total_minor: int) -> int:
    """A share of the deal's total, rounded half up, and then kept between the least and the largest."""
    share = max(share_minor(total_minor, fee.percent), MONEY.units(fee.least))
    return share if fee.largest is None else min(share, MONEY.units(fee.largest))


def vat_by_rate(charges: Iterable[tuple[int, int]]) -> dict[int, int]:
    """The VAT within amounts, each given with its rate. It is rounded once for each rate (CLR-10)."""
    gross = Counter[int]()
    for amount_minor, rate_units in charges:
        gross[rate_units] += amount_minor
    return {rate_units: vat_minor(minor, rate_units) for rate_units, minor in sorted(gross.items()) if minor}
