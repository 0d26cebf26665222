"""The arithmetic of a broker's commission."""

from decimal import Decimal

from core.base.money import RATE, share_minor

LARGEST_PERCENT = Decimal(10)
"""Of a deal's total, whatever the tariff's least sum. A tariff needs no consent, so it has a bound."""


def commission_minor(total_minor: int, rate_units: int, least_minor: int, largest_minor: int | None) -> int:
    """A share of the total, rounded half up, and then kept between the least and the largest."""
    share = max(share_minor(total_minor, RATE.decimal(rate_units)), least_minor)
    return min(
        share, share if largest_minor is None else largest_minor, share_minor(total_minor, LARGEST_PERCENT)
    )
