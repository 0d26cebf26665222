"""Net positions, and which deals are annulled when a party is short, over plain values."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from core.base.money import divide_half_up, share_minor

MONEY_ASSET = ""
FEES = 0
"""The account that the fees go to."""

Positions = Counter[tuple[int, str]]
"""By account and asset. What is below zero is owed."""


@dataclass(frozen=True)
class Trade:
    buyer: int
    seller: int
    asset: str
    agreed: int
    """Like `standing`, a count of securities."""
    total_minor: int
    fee_percent: Decimal
    standing: int
    buyer_short: bool = False
    seller_short: bool = False

    def price_minor(self, count: int) -> int:
        return divide_half_up(self.total_minor * count, self.agreed)

    def fee_minor(self, count: int) -> int:
        return share_minor(self.price_minor(count), self.fee_percent)

    def given(self, asset: str, count: int) -> int:
        """By the buyer if it is money, and else by the seller."""
        return self.price_minor(count) + self.fee_minor(count) if asset == MONEY_ASSET else count

    def positions(self) -> Positions:
        price, fee, found = self.price_minor(self.standing), self.fee_minor(self.standing), Positions()
        found.update({(self.buyer, MONEY_ASSET): -price - fee, (self.buyer, self.asset): self.standing})
        found.update(
            {
                (self.seller, MONEY_ASSET): price,
                (self.seller, self.asset): -self.standing,
                (FEES, MONEY_ASSET): fee,
            }
        )
        return found


def net(trades: Sequence[Trade]) -> Positions:
    positions = Positions()
    for trade in trades:
        positions.update(trade.positions())
    return positions


def cut_to_fit(trades: Sequence[Trade], available: Callable[[int, str], int | None]) -> list[Trade]:
    """`trades` are oldest first. A short party loses its newest, as far as it must, and all is netted again.

    An asset for which `available` gives None is not due yet.
    """
    cut, positions = list(trades), net(trades)
    while short := _first_short(positions, available):
        account, asset, lacking = short
        place = next(place for place in reversed(range(len(cut))) if _gives(cut[place], account, asset))
        trade = cut[place]
        most = trade.given(asset, trade.standing) - lacking
        standing = max(_first_above(trade, asset, most) - 1, 0)
        is_money = asset == MONEY_ASSET
        cut[place] = replace(
            trade,
            standing=standing,
            buyer_short=trade.buyer_short or is_money,
            seller_short=trade.seller_short or not is_money,
        )
        positions.subtract(trade.positions())
        positions.update(cut[place].positions())
    return cut


def _first_short(
    positions: Positions, available: Callable[[int, str], int | None]
) -> tuple[int, str, int] | None:
    for (account, asset), units in sorted(positions.items()):
        if units < 0 and (has := available(account, asset)) is not None and has < -units:
            return account, asset, -units - has
    return None


def _gives(trade: Trade, account: int, asset: str) -> bool:
    is_giver = (
        trade.buyer == account if asset == MONEY_ASSET else (trade.seller, trade.asset) == (account, asset)
    )
    return is_giver and trade.standing > 0


def _first_above(trade: Trade, asset: str, most: int) -> int:
    return bisect_left(range(trade.standing), True, key=lambda count: trade.given(asset, count) > most)
