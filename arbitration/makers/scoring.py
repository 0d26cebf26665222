"""For how long a member's orders made a two-sided quote, over plain values."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from core.base.money import RATE

Span = tuple[datetime, datetime]


class Shift(NamedTuple):
    """So much was added at a price or, below zero, taken away."""

    at: datetime
    is_buy: bool
    price_units: int
    units: int


def without(spans: Iterable[Span], gap: Span) -> list[Span]:
    parts = (part for start, end in spans for part in ((start, min(end, gap[0])), (max(start, gap[1]), end)))
    return [(start, end) for start, end in parts if start < end]


def length(spans: Iterable[Span]) -> timedelta:
    return sum((end - start for start, end in spans if start < end), timedelta())


def quoted_time(
    shifts: Iterable[Shift], trading: Sequence[Span], size_units: int, spread_rate_units: int
) -> timedelta:
    """Each side counts at the price at which its orders reach the size. The spread is of their middle."""
    levels: dict[bool, dict[int, int]] = {True: {}, False: {}}
    quoted, since = timedelta(), None
    for shift in sorted(shifts, key=lambda one: one.at):
        quoted += (
            length((max(start, since), min(end, shift.at)) for start, end in trading)
            if since
            else timedelta()
        )
        side = levels[shift.is_buy]
        if left := side.pop(shift.price_units, 0) + shift.units:
            side[shift.price_units] = left
        bid, ask = (_price_at(levels[is_buy], size_units, is_buy) for is_buy in (True, False))
        is_tight = bid and ask and 200 * RATE.one * (ask - bid) <= spread_rate_units * (ask + bid)
        since = shift.at if is_tight else None
    return quoted + (length((max(start, since), end) for start, end in trading) if since else timedelta())


def _price_at(levels: dict[int, int], size_units: int, is_buy: bool) -> int | None:
    for price in sorted(levels, reverse=is_buy):
        size_units -= levels[price]
        if size_units <= 0:
            return price
    return None
