"""The detectors, over plain values."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import datetime, timedelta
from ipaddress import ip_address
from typing import NamedTuple, TypeVar

from core.base.money import RATE
from core.reference.rulebooks.oversight import SurveillanceRules

T = TypeVar("T")


class Owner(NamedTuple):
    account_id: int
    company: str
    iban: str = ""
    address: str = ""

    def is_related(self, other: "Owner") -> bool:
        """One company under two accounts, or two that share a bank account or an address."""
        return any(own and own == theirs for own, theirs in zip(self[1:], other[1:], strict=True))


class Trade(NamedTuple):
    id: int
    at: datetime
    buyer: Owner
    seller: Owner
    price_units: int
    units: int


class Pulled(NamedTuple):
    """An order that its owner took back with nothing filled."""

    id: int
    at: datetime
    owner: Owner
    units: int
    lived: timedelta


class Finish(NamedTuple):
    auction_id: int
    at: datetime
    winner: Owner
    second: Owner


class SentBid(NamedTuple):
    at: datetime
    owner: Owner
    member_id: int
    address: str
    price_minor: int


def _groups(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: dict[Hashable, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def wash_trades(trades: Iterable[Trade], rules: SurveillanceRules) -> list[list[Trade]]:
    related = (one for one in trades if one.buyer.is_related(one.seller))
    return [
        some
        for some in _groups(related, lambda one: frozenset((one.buyer, one.seller)))
        if len(some) >= rules.wash_deals
    ]


def quick_cancels(
    pulled: Iterable[Pulled], median_units: int, rules: SurveillanceRules
) -> list[list[Pulled]]:
    soon, large = timedelta(seconds=rules.quick_cancel_seconds), rules.large_order_times * median_units
    return _groups((one for one in pulled if one.units >= large and one.lived <= soon), lambda one: one.owner)


def moved_close(
    trades: Sequence[Trade], reference_units: int, closes_at: datetime, rules: SurveillanceRules
) -> tuple[Owner, int, list[Trade]] | None:
    """Who pushed the price in the last minutes, the price before them, and that account's deals in them."""
    since = closes_at - timedelta(minutes=rules.close_minutes)
    before = next((one.price_units for one in reversed(trades) if one.at < since), reference_units)
    late = [one for one in trades if one.at >= since]
    move = late[-1].price_units - before if late else 0
    if not move or 100 * RATE.one * abs(move) < RATE.units(rules.close_move_percent) * before:
        return None
    pushers, sizes = [one.buyer if move > 0 else one.seller for one in late], Counter[Owner]()
    for owner, one in zip(pushers, late, strict=True):
        sizes[owner] += one.units
    [(most, units)] = sizes.most_common(1)
    if 100 * RATE.one * units < RATE.units(rules.close_share_percent) * sizes.total():
        return None
    return most, before, [one for owner, one in zip(pushers, late, strict=True) if owner == most]


def rotations(finishes: Iterable[Finish], rules: SurveillanceRules) -> list[list[Finish]]:
    """Two companies that keep coming first and second, in turn."""
    pairs = _groups(finishes, lambda one: frozenset((one.winner.company, one.second.company)))
    return [
        some
        for some in pairs
        if len(some) >= rules.rotation_auctions and len({one.winner.company for one in some}) > 1
    ]


def shared_addresses(bids: Iterable[SentBid]) -> list[list[SentBid]]:
    """In one auction, of different members."""
    groups = _groups((one for one in bids if _tells_apart(one.address)), lambda one: one.address)
    return [some for some in groups if len({one.member_id for one in some}) > 1]


def _tells_apart(address: str) -> bool:
    """Behind a proxy that does not pass addresses on, everybody has the machine's own."""
    try:
        return not ip_address(address).is_loopback
    except ValueError:
        return False
