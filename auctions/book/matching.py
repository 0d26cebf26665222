"""The order book (BOOK-1 to BOOK-7, BOOK-11): integers in, events out, no clock and no I/O.

It knows nothing of what is traded, so a price may as well be a rate, and may be zero or negative.
"""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from enum import StrEnum
from heapq import heappop, heappush
from typing import TypeAlias

from msgspec import Struct

BUY, SELL = 1, -1


class Kind(StrEnum):
    LIMIT = "limit"
    IOC = "ioc"
    FOK = "fok"
    MARKET = "market"
    MARKET_IOC = "market_ioc"
    MARKET_FOK = "market_fok"
    MARKET_ONE_PRICE = "market_one_price"
    STOP = "stop"
    """A market order once it fires."""
    STOP_LIMIT = "stop_limit"


MARKET_KINDS = frozenset({Kind.MARKET, Kind.MARKET_IOC, Kind.MARKET_FOK, Kind.MARKET_ONE_PRICE})
PRICED_KINDS = frozenset({Kind.LIMIT, Kind.IOC, Kind.FOK, Kind.STOP_LIMIT})
STOP_KINDS = frozenset({Kind.STOP, Kind.STOP_LIMIT})
_ALL_OR_NOTHING = frozenset({Kind.FOK, Kind.MARKET_FOK})
_NEVER_RESTING = _ALL_OR_NOTHING | {Kind.IOC, Kind.MARKET_IOC}


class Cause(StrEnum):
    """Why the book itself cancelled what was left of an order."""

    UNFILLED = "unfilled"
    SELF_TRADE = "self_trade"
    PRICE_LIMIT = "price_limit"


class Order(Struct, gc=False):
    """The book takes it over and changes it."""

    id: int
    side: int
    kind: Kind
    price: int | None
    remaining: int
    owner: int
    """Orders of one owner never trade with each other."""
    stop: int | None = None
    """None once it has fired."""
    place: int = 0
    """Rises with time: of two orders in a queue, the lower is ahead."""


class Fill(Struct, frozen=True, gc=False):
    incoming: int
    resting: int
    price: int
    quantity: int


class Rested(Struct, frozen=True, gc=False):
    order: int
    price: int
    place: int


class StopAccepted(Struct, frozen=True, gc=False):
    """A stop order waits for its price."""

    order: int
    place: int


class StopTriggered(Struct, frozen=True, gc=False):
    """A deal has reached the stop. The order fires in its turn, or after a halt."""

    order: int


class Fired(Struct, frozen=True, gc=False):
    order: int


class Cancelled(Struct, frozen=True, gc=False):
    order: int
    cause: Cause


class Halted(Struct, frozen=True, gc=False):
    price: int
    """Of the deal that was not made."""


Event: TypeAlias = Fill | Rested | StopAccepted | StopTriggered | Fired | Cancelled | Halted


class _Level(Struct):
    orders: OrderedDict[int, Order]
    quantity: int


class _Queue:
    """Levels by key, in order of arrival within each. The highest key is the first to be served."""

    __slots__ = ("keys", "levels")

    def __init__(self) -> None:
        self.keys: list[int] = []
        self.levels: dict[int, _Level] = {}

    def add(self, key: int, order: Order) -> None:
        level = self.levels.get(key)
        if level is None:
            level = self.levels[key] = _Level(OrderedDict(), 0)
            insort(self.keys, key)
        level.orders[order.id] = order
        level.quantity += order.remaining

    def take(self, key: int, order: Order, quantity: int) -> None:
        level = self.levels[key]
        order.remaining -= quantity
        level.quantity -= quantity
        if not level.quantity:
            del self.levels[key], self.keys[bisect_left(self.keys, key)]
        elif not order.remaining:
            del level.orders[order.id]


class Book:
    """An order's key is its side times its price, so one code path serves buying and selling."""

    def __init__(self, limits: tuple[int, int] | None = None) -> None:
        self.limits = limits
        """The lowest and highest price of a deal."""
        self.halted = False
        self.orders: dict[int, Order] = {}
        """Those that rest, and stops that have not fired."""
        self._sides = {BUY: _Queue(), SELL: _Queue()}
        self._stops = {BUY: _Queue(), SELL: _Queue()}
        self._set_off: list[tuple[int, int]] = []
        self._last_place = 0

    def best(self, side: int) -> int | None:
        keys = self._sides[side].keys
        return side * keys[-1] if keys else None

    def quantity_at(self, side: int, price: int) -> int:
        level = self._sides[side].levels.get(side * price)
        return level.quantity if level else 0

    def depth(self, side: int) -> Iterator[tuple[int, int]]:
        """Prices and their quantities, best first. Stops are not shown."""
        queue = self._sides[side]
        return ((side * key, queue.levels[key].quantity) for key in reversed(queue.keys))

    def place(self, order: Order) -> list[Event]:
        """Not while halted. The events include those of the stops that it sets off."""
        if self.halted or order.remaining <= 0 or order.id in self.orders:
            raise ValueError("a book that is trading takes new orders with a quantity")
        if order.stop is not None:
            self._last_place = order.place = self._last_place + 1
            self.restore(order)
            return [StopAccepted(order.id, order.place)]
        events: list[Event] = []
        self._run(order, events)
        if self._set_off:
            self._fire_stops(events)
        return events

    def reduce(self, order_id: int, quantity: int) -> None:
        """The order keeps its place. With nothing left, it goes."""
        order = self.orders[order_id]
        if not 0 < quantity <= order.remaining:
            raise ValueError("an order is reduced by no more than it has")
        if order.stop is None:
            self._sides[order.side].take(order.side * (order.price or 0), order, quantity)
        elif self._is_waiting(order):
            self._stops[order.side].take(-order.side * order.stop, order, quantity)
        else:
            order.remaining -= quantity
        if not order.remaining:
            del self.orders[order_id]

    def cancel(self, order_id: int) -> None:
        self.reduce(order_id, self.orders[order_id].remaining)

    def resume(self, limits: tuple[int, int] | None) -> list[Event]:
        """End a halt. The stops that it caught now fire."""
        self.limits, self.halted = limits, False
        events: list[Event] = []
        self._fire_stops(events)
        return events

    def restore(self, order: Order, *, set_off: bool = False) -> None:
        """Put an order back as it stood, without matching. Orders must come in the order of their places."""
        if order.place < self._last_place or order.id in self.orders:
            raise ValueError("orders are restored once each, in the order of their places")
        self.orders[order.id] = order
        self._last_place = order.place
        if order.stop is None:
            self._sides[order.side].add(order.side * (order.price or 0), order)
        elif set_off:
            heappush(self._set_off, (order.place, order.id))
        else:
            self._stops[order.side].add(-order.side * order.stop, order)

    def _run(self, order: Order, events: list[Event]) -> None:
        side, price = order.side, order.price
        keys = self._sides[-side].keys
        if price is None and keys:
            # A market order is a limit order at the worst price on offer, or at the best for one price only.
            price = -side * keys[-1 if order.kind is Kind.MARKET_ONE_PRICE else 0]
        cause = None
        if price is not None and keys and keys[-1] >= -side * price:
            cause = self._cross(order, -side * price, events)
        if not order.remaining:
            return
        if cause or order.price is None or order.kind in _NEVER_RESTING:
            events.append(Cancelled(order.id, cause or Cause.UNFILLED))
            return
        self._last_place = order.place = self._last_place + 1
        self.orders[order.id] = order
        self._sides[side].add(side * order.price, order)
        events.append(Rested(order.id, order.price, order.place))

    def _cross(self, order: Order, worst_key: int, events: list[Event]) -> Cause | None:
        """Trade down to `worst_key`. Returns what stopped the order short of that, if anything."""
        opposite, is_market = self._sides[-order.side], order.price is None
        if order.kind in _ALL_OR_NOTHING and (cause := self._obstacle(order, worst_key, events)):
            return cause
        while order.remaining and opposite.keys and (key := opposite.keys[-1]) >= worst_key:
            resting, price = next(iter(opposite.levels[key].orders.values())), -order.side * key
            if resting.owner == order.owner:
                return Cause.SELF_TRADE
            if self._is_beyond_limits(price):
                return self._halt(price, events)
            quantity = min(order.remaining, resting.remaining)
            order.remaining -= quantity
            opposite.take(key, resting, quantity)
            if not resting.remaining:
                del self.orders[resting.id]
            if is_market:
                order.price = price
            events.append(Fill(order.id, resting.id, price, quantity))
            self._set_off_stops(price, events)
        return None

    def _obstacle(self, order: Order, worst_key: int, events: list[Event]) -> Cause | None:
        """Why an order cannot be filled whole. It halts the book only if the limit is its one obstacle."""
        opposite, needed, beyond = self._sides[-order.side], order.remaining, None
        for key in reversed(opposite.keys):
            if key < worst_key:
                break
            if beyond is None and self._is_beyond_limits(-order.side * key):
                beyond = -order.side * key
            for resting in opposite.levels[key].orders.values():
                if resting.owner == order.owner:
                    return Cause.SELF_TRADE
                needed -= resting.remaining
                if needed <= 0:
                    return None if beyond is None else self._halt(beyond, events)
        return Cause.UNFILLED

    def _is_beyond_limits(self, price: int) -> bool:
        return self.limits is not None and not self.limits[0] <= price <= self.limits[1]

    def _halt(self, price: int, events: list[Event]) -> Cause:
        self.halted = True
        events.append(Halted(price))
        return Cause.PRICE_LIMIT

    def _set_off_stops(self, price: int, events: list[Event]) -> None:
        """Buy stops up to the price, from the lowest; then sell stops down to it, from the highest."""
        for side, stops in self._stops.items():
            while stops.keys and stops.keys[-1] >= -side * price:
                for order in stops.levels.pop(stops.keys.pop()).orders.values():
                    heappush(self._set_off, (order.place, order.id))
                    events.append(StopTriggered(order.id))

    def _is_waiting(self, order: Order) -> bool:
        level = self._stops[order.side].levels.get(-order.side * (order.stop or 0))
        return level is not None and order.id in level.orders

    def _fire_stops(self, events: list[Event]) -> None:
        while self._set_off and not self.halted:
            _place, order_id = heappop(self._set_off)
            # One that was cancelled during a halt is no longer among the orders.
            if (order := self.orders.pop(order_id, None)) is not None:
                order.stop = None
                events.append(Fired(order_id))
                self._run(order, events)
