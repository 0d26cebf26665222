"""The book against a slow model that is written from the rules and scans one list."""

from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.book.matching import (
    BUY,
    SELL,
    Book,
    Cancelled,
    Cause,
    Fill,
    Fired,
    Halted,
    Kind,
    Order,
    Rested,
    StopAccepted,
    StopTriggered,
)

PRICES = range(-3, 4)
WITH_A_PRICE = ("limit", "ioc", "fok", "stop_limit")
WITH_A_STOP = ("stop", "stop_limit")


@dataclass
class Entry:
    id: int
    side: int
    kind: Kind
    price: int | None
    left: int
    owner: int
    stop: int | None
    place: int = 0
    set_off: bool = False


class Model:
    def __init__(self):
        self.entries = []
        """In the order in which they took their places."""
        self.limits, self.halted, self.places = None, False, 0

    def place(self, entry):
        if entry.stop is not None:
            return [StopAccepted(entry.id, self._queue(entry))]
        return self._trade(entry) + self._fire()

    def reduce(self, entry, quantity):
        entry.left -= quantity
        if entry.left == 0:
            self.entries.remove(entry)

    def resume(self, limits):
        self.limits, self.halted = limits, False
        return self._fire()

    def restart(self):
        """The places of orders that have ended are forgotten."""
        self.places = max((entry.place for entry in self.entries), default=0)

    def shown(self, side):
        """Python's sort is stable, also in reverse, so time decides among equal prices."""
        entries = [entry for entry in self.entries if entry.side == side and entry.stop is None]
        return sorted(entries, key=lambda entry: entry.price, reverse=side == BUY)

    def depth(self, side):
        totals = Counter()
        for entry in self.shown(side):
            totals[entry.price] += entry.left
        return list(totals.items())

    def _queue(self, entry):
        self.places = entry.place = self.places + 1
        self.entries.append(entry)
        return entry.place

    def _wanted(self, entry):
        """The deals that the order would make if it had no owner and the day no limits."""
        others = self.shown(SELL if entry.side == BUY else BUY)
        if entry.kind == "market_one_price":
            others = [other for other in others if other.price == others[0].price]
        elif entry.price is not None and entry.side == BUY:
            others = [other for other in others if other.price <= entry.price]
        elif entry.price is not None:
            others = [other for other in others if other.price >= entry.price]
        deals = []
        for other in others:
            if quantity := min(other.left, entry.left - sum(taken for _other, taken in deals)):
                deals.append((other, quantity))
        return deals

    def _allows(self, price):
        return self.limits is None or price in range(self.limits[0], self.limits[1] + 1)

    def _halt(self, entry, price):
        self.halted = True
        return [Halted(price), Cancelled(entry.id, Cause.PRICE_LIMIT)]

    def _killed(self, entry, deals):
        if any(other.owner == entry.owner for other, _quantity in deals):
            return [Cancelled(entry.id, Cause.SELF_TRADE)]
        if sum(quantity for _other, quantity in deals) < entry.left:
            return [Cancelled(entry.id, Cause.UNFILLED)]
        barred = [other.price for other, _quantity in deals if not self._allows(other.price)]
        return self._halt(entry, barred[0]) if barred else []

    def _trade(self, entry):
        deals, events = self._wanted(entry), []
        if entry.kind in ("fok", "market_fok") and (killed := self._killed(entry, deals)):
            return killed
        for other, quantity in deals:
            if other.owner == entry.owner:
                return [*events, Cancelled(entry.id, Cause.SELF_TRADE)]
            if not self._allows(other.price):
                return events + self._halt(entry, other.price)
            entry.left -= quantity
            self.reduce(other, quantity)
            events += [Fill(entry.id, other.id, other.price, quantity), *self._set_off(other.price)]
        if entry.left == 0:
            return events
        if entry.price is None and deals:
            entry.price = deals[-1][0].price
        if entry.kind in ("ioc", "market_ioc") or entry.price is None:
            return [*events, Cancelled(entry.id, Cause.UNFILLED)]
        return [*events, Rested(entry.id, entry.price, self._queue(entry))]

    def _set_off(self, price):
        waiting = [entry for entry in self.entries if entry.stop is not None and not entry.set_off]
        buys = [entry for entry in waiting if entry.side == BUY and price >= entry.stop]
        sells = [entry for entry in waiting if entry.side == SELL and price <= entry.stop]
        # The rules leave the order of these notices open; the order of firing does not depend on it.
        reached = sorted(buys, key=lambda entry: entry.stop) + sorted(sells, key=lambda entry: -entry.stop)
        for entry in reached:
            entry.set_off = True
        return [StopTriggered(entry.id) for entry in reached]

    def _fire(self):
        events = []
        while not self.halted and (due := [entry for entry in self.entries if entry.set_off]):
            oldest = due[0]
            self.entries.remove(oldest)
            oldest.stop, oldest.set_off = None, False
            events += [Fired(oldest.id), *self._trade(oldest)]
        return events


def as_order(entry):
    return Order(
        entry.id, entry.side, entry.kind, entry.price, entry.left, entry.owner, entry.stop, entry.place
    )


def random_entry(random, order_id):
    """Half are limit orders that mostly rest, so that the others meet a book with some depth."""
    side, kind, price = random.choice((BUY, SELL)), random.choice(list(Kind)), random.choice(PRICES)
    if random.random() < 0.5:
        kind, price = Kind.LIMIT, -side * random.randint(-1, 3)
    elif random.random() < 0.25:
        kind = Kind(random.choice(WITH_A_STOP))
    stop = random.choice(PRICES) if kind in WITH_A_STOP else None
    price = price if kind in WITH_A_PRICE else None
    return Entry(order_id, side, kind, price, random.randint(1, 6), random.randrange(5), stop)


def rebuilt(model):
    model.restart()
    book = Book(model.limits)
    book.halted = model.halted
    for entry in model.entries:
        book.restore(as_order(entry), set_off=entry.set_off)
    return book


def run_command(random, order_id, book, model):
    """The book's events and the model's."""
    if random.random() < (0.4 if model.halted else 0.04):
        limits = random.choice([None, (-2, 2), (-1, 1), (0, 0), (0, 3), (-3, -1)])
        return book.resume(limits), model.resume(limits)
    if not model.halted and random.random() < 0.85:
        entry = random_entry(random, order_id)
        return book.place(as_order(entry)), model.place(entry)
    if model.entries:
        entry = random.choice(model.entries)
        if random.random() < 0.5:
            quantity = entry.left
            book.cancel(entry.id)
        else:
            quantity = random.randint(1, entry.left)
            book.reduce(entry.id, quantity)
        model.reduce(entry, quantity)
    return [], []


@pytest.mark.rule("BOOK-1", "BOOK-3", "BOOK-4", "BOOK-5", "BOOK-6", "BOOK-7", "BOOK-11")
@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(random=st.randoms(use_true_random=True), commands=st.integers(1, 300))
def test_the_book_agrees_with_a_plain_model(random, commands):
    book, model = Book(), Model()
    # Ids are in no order, so that nothing can take an id for a place.
    for order_id in random.sample(range(300), 300)[:commands]:
        if random.random() < (0.5 if model.halted else 0.04):
            book = rebuilt(model)
        events, expected = run_command(random, order_id, book, model)
        assert events == expected
        assert book.halted == model.halted
        assert book.orders == {entry.id: as_order(entry) for entry in model.entries}
        for side in (BUY, SELL):
            depth = model.depth(side)
            assert list(book.depth(side)) == depth
            assert book.best(side) == (depth[0][0] if depth else None)
            assert {price: left for price in PRICES if (left := book.quantity_at(side, price))} == dict(depth)
