"""Who gets what in an auction of many units, over plain values (PLC-4 to PLC-7). Quantities are lots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from core.base.money import Scale, divide_half_up
from core.reference.rulebooks.securities import Tie

BID_PRICE = Scale(decimals=6, whole_digits=12)


class Bid(NamedTuple):
    """One without a price is non-competitive, and names lots or a sum of money."""

    price: int | None
    lots: int | None
    money_minor: int | None = None


@dataclass(frozen=True, kw_only=True)
class Method:
    volume: int
    quota: int = 0
    """The part of the volume that is for non-competitive bids."""
    lowest_first: bool = False
    """In a buy-back, or where bids name a rate."""
    uniform: bool = False
    tie: Tie = Tie.PRO_RATA
    rollover: bool = False
    cut_off: int | None = None
    """The worst price that may be filled."""
    average_decimals: int = 4
    quota_pays_cut_off: bool = False
    lots_for: Callable[[int, int], int] = lambda _money_minor, _price: 0
    """How many whole lots a sum buys at a price."""


@dataclass(frozen=True)
class Allotment:
    lots: list[int]
    prices: list[int]
    """These two are for each bid, in order."""
    cut_off: int | None = None
    average: int | None = None
    """Of the competitive bids that were filled, at their own prices."""


def allot(bids: Sequence[Bid], method: Method) -> Allotment:
    """`bids` are in order of arrival."""
    levels = _levels(bids, method)
    others = [place for place, bid in enumerate(bids) if bid.price is None]
    filled = _fill(bids, levels, method.volume - method.quota, method.tie)
    # Where the quota is the whole volume nothing is filled yet, and a sum is reckoned at the best price.
    first = filled or ({levels[0][0]: 1} if levels and method.rollover else {})
    if not first:
        return Allotment([0] * len(bids), [0] * len(bids))
    price = _prices(bids, first, method)[2]
    shares = pro_rata([_wanted(bids[place], price, method) for place in others], method.quota)
    if method.rollover and not (filled := _fill(bids, levels, method.volume - sum(shares), method.tie)):
        return Allotment([0] * len(bids), [0] * len(bids))
    cut_off, average, price = _prices(bids, filled, method)
    for place, share in zip(others, shares, strict=True):
        filled[place] = min(share, _wanted(bids[place], price, method))
    prices = [price if bid.price is None else cut_off if method.uniform else bid.price for bid in bids]
    return Allotment([filled.get(place, 0) for place in range(len(bids))], prices, cut_off, average)


def pro_rata(wanted: Sequence[int], available: int) -> list[int]:
    """Shares are rounded down. Lots that are left go by the largest remainder, and then by order (PLC-5)."""
    total = sum(wanted)
    if total <= available:
        return list(wanted)
    exact = [divmod(lots * available, total) for lots in wanted]
    shares = [share for share, _remainder in exact]
    for place in sorted(range(len(wanted)), key=lambda place: -exact[place][1])[: available - sum(shares)]:
        shares[place] += 1
    return shares


def _by_time(wanted: Sequence[int], available: int) -> list[int]:
    shares = []
    for lots in wanted:
        shares.append(share := min(lots, available))
        available -= share
    return shares


def _levels(bids: Sequence[Bid], method: Method) -> list[list[int]]:
    """The places of the competitive bids at each price, best first, as far as the cut-off."""
    sign = 1 if method.lowest_first else -1
    ranked = sorted((sign * bid.price, place) for place, bid in enumerate(bids) if bid.price is not None)
    within = (one for one in ranked if method.cut_off is None or one[0] <= sign * method.cut_off)
    return [[place for _rank, place in level] for _rank, level in groupby(within, lambda one: one[0])]


def _fill(bids: Sequence[Bid], levels: list[list[int]], available: int, tie: Tie) -> dict[int, int]:
    """Lots by place, best price first."""
    filled: dict[int, int] = {}
    for level in levels:
        if not available:
            break
        shares = (pro_rata if tie is Tie.PRO_RATA else _by_time)(
            [bids[place].lots or 0 for place in level], available
        )
        filled.update(zip(level, shares, strict=True))
        available -= sum(shares)
    return filled


def _prices(bids: Sequence[Bid], filled: dict[int, int], method: Method) -> tuple[int, int, int]:
    """The cut-off, the weighted average, and which of them non-competitive bids pay."""
    step = 10 ** (BID_PRICE.decimals - method.average_decimals)
    cut_off = bids[next(reversed(filled))].price or 0
    weighted = sum((bids[place].price or 0) * lots for place, lots in filled.items())
    average = divide_half_up(weighted, sum(filled.values()) * step) * step
    return cut_off, average, cut_off if method.uniform or method.quota_pays_cut_off else average


def _wanted(bid: Bid, price: int, method: Method) -> int:
    return (bid.lots or 0) if bid.money_minor is None else method.lots_for(bid.money_minor, price)
