"""Margin, cover and who pays whom, over plain values."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from auctions.allocation import pro_rata
from core.base.money import MONEY, PRICE, QUANTITY, divide_half_up

_PER_MINOR = PRICE.one * QUANTITY.one // MONEY.one


def is_exact(tick_units: int, lot_units: int) -> bool:
    """If a tick on a lot is whole minor units, no mark is ever rounded, and the marks sum to zero."""
    return tick_units * lot_units % _PER_MINOR == 0


def worth_minor(units: int, price_units: int) -> int:
    return units * price_units // _PER_MINOR


def on_tick(weighted_units: int, units: int, tick_units: int) -> int:
    """A weighted average, half up."""
    return divide_half_up(weighted_units, units * tick_units) * tick_units


def exposed_units(units: int, buying_units: int, selling_units: int, *, is_future: bool) -> int:
    """The most that can need backing, whichever open orders fill. An option needs it only where it is
    written.
    """
    shortest = max(selling_units - units, 0)
    return max(shortest, units + buying_units) if is_future else shortest


def pair_off(givers: Mapping[int, int], takers: Mapping[int, int]) -> Iterator[tuple[int, int, int]]:
    """Giver, taker and amount, each side in its order, as far as both go."""
    waiting = deque([taker, amount] for taker, amount in takers.items() if amount)
    for giver, left in givers.items():
        while left and waiting:
            amount = min(left, waiting[0][1])
            yield giver, waiting[0][0], amount
            left, waiting[0][1] = left - amount, waiting[0][1] - amount
            if not waiting[0][1]:
                waiting.popleft()


def shares(weights: Mapping[int, int], total: int, step: int = 1) -> dict[int, int]:
    """Pro rata in whole steps, and never more than a weight."""
    parts = pro_rata([weight // step for weight in weights.values()], total // step)
    return {key: part * step for key, part in zip(weights, parts, strict=True) if part}


@dataclass(frozen=True)
class Waterfall:
    from_fund: dict[int, int]
    """By the account that has paid in."""
    withheld: dict[int, int]
    """By the account that has gained."""


def waterfall(unpaid: int, own_account: int, fund: Mapping[int, int], gains: Mapping[int, int]) -> Waterfall:
    """A loss beyond a defaulter's money: its own member's part of the fund, the other parts, and the day's
    gains.
    """
    own = min(fund.get(own_account, 0), unpaid)
    from_fund = {own_account: own} if own else {}
    from_fund |= shares(
        {account: minor for account, minor in fund.items() if account != own_account}, unpaid - own
    )
    return Waterfall(from_fund, shares(gains, unpaid - sum(from_fund.values())))
