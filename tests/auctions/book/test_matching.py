from copy import copy

import pytest
from msgspec.structs import replace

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

ME = 0


class View:
    """A book that is told, and tells, everything as if the incoming order bought near a price of 100.

    For a seller, sides and prices are mirrored; `centre` is the real price that 100 stands for.
    """

    def __init__(self, side, centre):
        self.side, self.centre, self.book = side, centre, Book()

    def buy(self, order_id, quantity, price=None, kind=Kind.LIMIT, **terms):
        return self._place(order_id, self.side, quantity, price, kind, **terms)

    def sell(self, order_id, quantity, price=None, kind=Kind.LIMIT, **terms):
        return self._place(order_id, -self.side, quantity, price, kind, **terms)

    def asks(self, *prices):
        """Orders 1, 2 and so on, for 5 each."""
        for order_id, price in enumerate(prices, start=1):
            self.sell(order_id, 5, price)

    def limits(self, low, high):
        return self._told(self.book.resume(tuple(sorted((self._real(low), self._real(high))))))

    def depth(self):
        """The bids and the asks."""
        return tuple(
            [(self._shown(price), quantity) for price, quantity in self.book.depth(side)]
            for side in (self.side, -self.side)
        )

    def restart(self, set_off=()):
        old, self.book = self.book, Book(self.book.limits)
        self.book.halted = old.halted
        for order in sorted(old.orders.values(), key=lambda order: order.place):
            self.book.restore(copy(order), set_off=order.id in set_off)

    def _place(self, order_id, side, quantity, price, kind, owner=None, stop=None):
        owner = order_id if owner is None else owner
        order = Order(order_id, side, kind, self._real(price), quantity, owner, self._real(stop))
        return self._told(self.book.place(order))

    def _real(self, price):
        return None if price is None else self.centre + self.side * (price - 100)

    def _shown(self, price):
        return 100 + self.side * (price - self.centre)

    def _told(self, events):
        return [
            replace(event, price=self._shown(event.price)) if hasattr(event, "price") else event
            for event in events
        ]


@pytest.fixture(params=[(side, centre) for side in (BUY, SELL) for centre in (100, 0, -100)], ids=str)
def view(request):
    """Each test runs for both sides, and at prices above, around and below zero."""
    return View(*request.param)


@pytest.mark.rule("BOOK-1")
def test_the_best_price_trades_first_and_then_the_earliest(view):
    view.asks(101, 100, 100)
    assert view.buy(4, 12, 101) == [Fill(4, 2, 100, 5), Fill(4, 3, 100, 5), Fill(4, 1, 101, 2)]
    assert view.depth() == ([], [(101, 3)])


@pytest.mark.rule("BOOK-1")
def test_size_gives_no_priority(view):
    view.sell(1, 1, 100)
    view.sell(2, 50, 100)
    assert view.buy(3, 50, 100) == [Fill(3, 1, 100, 1), Fill(3, 2, 100, 49)]


@pytest.mark.rule("BOOK-1")
def test_a_partly_filled_order_keeps_its_place(view):
    view.asks(100, 100)
    assert view.buy(3, 2, 105) == [Fill(3, 1, 100, 2)]
    assert view.buy(4, 4, 105) == [Fill(4, 1, 100, 3), Fill(4, 2, 100, 1)]


@pytest.mark.rule("BOOK-1", "BOOK-3")
def test_a_limit_order_one_tick_short_rests(view):
    view.asks(100)
    assert view.buy(2, 5, 99) == [Rested(2, 99, 2)]
    assert view.depth() == ([(99, 5)], [(100, 5)])


@pytest.mark.rule("BOOK-3")
def test_the_remainder_of_a_limit_order_rests_at_its_own_price(view):
    view.asks(99, 101)
    assert view.buy(3, 8, 100) == [Fill(3, 1, 99, 5), Rested(3, 100, 3)]
    assert view.depth() == ([(100, 3)], [(101, 5)])


def test_the_best_prices_and_the_quantity_at_a_price_are_shown():
    book = Book()
    assert (book.best(BUY), book.best(SELL)) == (None, None)
    for order_id, (side, price) in enumerate([(BUY, -2), (BUY, -1), (SELL, 0), (SELL, 0), (SELL, 1)]):
        book.place(Order(order_id, side, Kind.LIMIT, price, 5, ME))
    assert (book.best(BUY), book.best(SELL)) == (-1, 0)
    assert (book.quantity_at(SELL, 0), book.quantity_at(BUY, -2), book.quantity_at(BUY, 0)) == (10, 5, 0)


@pytest.mark.rule("BOOK-3")
def test_immediate_or_cancel_never_rests(view):
    view.asks(100, 101)
    assert view.buy(3, 6, 100, Kind.IOC) == [Fill(3, 1, 100, 5), Cancelled(3, Cause.UNFILLED)]
    assert view.buy(4, 5, 100, Kind.IOC) == [Cancelled(4, Cause.UNFILLED)]
    assert view.buy(5, 5, 101, Kind.IOC) == [Fill(5, 2, 101, 5)]
    assert view.book.orders == {}


@pytest.mark.rule("BOOK-3")
def test_fill_or_kill_needs_every_unit_within_its_price(view):
    view.asks(100, 101, 102)
    assert view.buy(4, 11, 101, Kind.FOK) == [Cancelled(4, Cause.UNFILLED)]
    assert view.buy(5, 10, 101, Kind.FOK) == [Fill(5, 1, 100, 5), Fill(5, 2, 101, 5)]


@pytest.mark.rule("BOOK-4")
def test_the_remainder_of_a_market_order_rests_at_its_last_price(view):
    view.asks(98, 100)
    assert view.buy(3, 12, kind=Kind.MARKET) == [Fill(3, 1, 98, 5), Fill(3, 2, 100, 5), Rested(3, 100, 3)]
    assert view.sell(4, 2, 90) == [Fill(4, 3, 100, 2)]


@pytest.mark.rule("BOOK-4")
def test_a_market_order_can_be_all_or_nothing(view):
    view.asks(100, 150)
    assert view.buy(3, 11, kind=Kind.MARKET_FOK) == [Cancelled(3, Cause.UNFILLED)]
    assert view.buy(4, 10, kind=Kind.MARKET_FOK) == [Fill(4, 1, 100, 5), Fill(4, 2, 150, 5)]


@pytest.mark.rule("BOOK-4")
def test_a_one_price_order_takes_the_best_level_and_rests_there(view):
    view.asks(100, 100, 101)
    events = view.buy(4, 12, kind=Kind.MARKET_ONE_PRICE)
    assert events == [Fill(4, 1, 100, 5), Fill(4, 2, 100, 5), Rested(4, 100, 4)]
    assert view.depth() == ([(100, 2)], [(101, 5)])


@pytest.mark.rule("BOOK-4")
def test_a_market_order_can_drop_its_remainder(view):
    view.asks(100)
    assert view.buy(2, 6, kind=Kind.MARKET_IOC) == [Fill(2, 1, 100, 5), Cancelled(2, Cause.UNFILLED)]


@pytest.mark.rule("BOOK-4")
@pytest.mark.parametrize("kind", [Kind.MARKET, Kind.MARKET_IOC, Kind.MARKET_FOK, Kind.MARKET_ONE_PRICE])
def test_a_market_order_with_nothing_to_trade_against_never_rests(view, kind):
    view.buy(1, 5, 100)
    assert view.buy(2, 5, kind=kind) == [Cancelled(2, Cause.UNFILLED)]


@pytest.mark.rule("BOOK-5")
def test_a_stop_is_hidden_and_trades_with_nobody(view):
    assert view.buy(1, 5, 100, Kind.STOP_LIMIT, stop=100) == [StopAccepted(1, 1)]
    assert view.sell(2, 5, 100) == [Rested(2, 100, 2)]
    assert view.depth() == ([], [(100, 5)])


@pytest.mark.rule("BOOK-5")
@pytest.mark.parametrize("price", [100, 101])
def test_a_stop_fires_on_a_deal_at_or_through_its_price_and_not_before(view, price):
    view.asks(99, price)
    view.buy(3, 2, kind=Kind.STOP, stop=100)
    assert view.buy(4, 5, 99) == [Fill(4, 1, 99, 5)]
    assert view.buy(5, 1, price) == [Fill(5, 2, price, 1), StopTriggered(3), Fired(3), Fill(3, 2, price, 2)]


@pytest.mark.rule("BOOK-5")
def test_a_deal_from_before_a_stop_does_not_fire_it(view):
    view.asks(101)
    view.buy(2, 1, 101)
    assert view.buy(3, 1, kind=Kind.STOP, stop=100) == [StopAccepted(3, 2)]


@pytest.mark.rule("BOOK-5")
def test_stops_fire_after_the_order_is_done_and_oldest_first(view):
    view.asks(100, 101, 102)
    view.buy(4, 1, kind=Kind.STOP, stop=101)
    view.buy(5, 1, kind=Kind.STOP, stop=100)
    assert view.buy(6, 11, 101) == [
        *(Fill(6, 1, 100, 5), StopTriggered(5), Fill(6, 2, 101, 5), StopTriggered(4), Rested(6, 101, 6)),
        *(Fired(4), Fill(4, 3, 102, 1)),
        *(Fired(5), Fill(5, 3, 102, 1)),
    ]


@pytest.mark.rule("BOOK-5")
def test_an_older_stop_that_another_sets_off_goes_ahead_of_a_younger_one(view):
    view.asks(100, 101)
    for order_id, stop in [(3, 101), (4, 100), (5, 100)]:
        view.buy(order_id, 1, kind=Kind.STOP, stop=stop)
    assert view.buy(6, 5, 100) == [
        *(Fill(6, 1, 100, 5), StopTriggered(4), StopTriggered(5)),
        *(Fired(4), Fill(4, 2, 101, 1), StopTriggered(3)),
        *(Fired(3), Fill(3, 2, 101, 1)),
        *(Fired(5), Fill(5, 2, 101, 1)),
    ]


@pytest.mark.rule("BOOK-1", "BOOK-5")
def test_a_stop_limit_queues_from_the_moment_it_fires(view):
    view.asks(100)
    view.buy(2, 1, 98, Kind.STOP_LIMIT, stop=100)
    view.buy(3, 1, 98)
    assert view.buy(4, 5, 100) == [Fill(4, 1, 100, 5), StopTriggered(2), Fired(2), Rested(2, 98, 4)]
    assert view.sell(5, 2, 98) == [Fill(5, 3, 98, 1), Fill(5, 2, 98, 1)]


@pytest.mark.rule("BOOK-4", "BOOK-5")
def test_a_fired_stop_with_nothing_to_trade_against_is_cancelled(view):
    view.asks(100)
    view.buy(2, 1, kind=Kind.STOP, stop=100)
    assert view.buy(3, 5, 100) == [
        Fill(3, 1, 100, 5),
        StopTriggered(2),
        Fired(2),
        Cancelled(2, Cause.UNFILLED),
    ]
    assert view.book.orders == {}


@pytest.mark.rule("BOOK-5", "BOOK-6")
def test_a_cancelled_stop_does_not_fire(view):
    view.asks(100)
    view.buy(2, 1, kind=Kind.STOP, stop=100)
    view.buy(3, 3, kind=Kind.STOP, stop=100)
    view.book.cancel(2)
    view.book.reduce(3, 1)
    assert view.buy(4, 1, 100) == [Fill(4, 1, 100, 1), StopTriggered(3), Fired(3), Fill(3, 1, 100, 2)]


@pytest.fixture
def halted(view):
    """Stops 3 and 4, for 2 each, are set off and caught by a halt; order 2 offers 5 at 103."""
    view.limits(98, 102)
    view.asks(100, 103)
    view.buy(3, 2, kind=Kind.STOP, stop=100)
    view.buy(4, 2, kind=Kind.STOP, stop=99)
    events = view.buy(5, 6, 103)
    assert events == [
        Fill(5, 1, 100, 5),
        StopTriggered(4),
        StopTriggered(3),
        Halted(103),
        Cancelled(5, Cause.PRICE_LIMIT),
    ]
    return view


@pytest.mark.rule("BOOK-5", "BOOK-11")
def test_stops_that_a_halt_caught_fire_on_resuming(halted):
    assert halted.limits(97, 103) == [Fired(3), Fill(3, 2, 103, 2), Fired(4), Fill(4, 2, 103, 2)]
    assert not halted.book.halted


@pytest.mark.rule("BOOK-5", "BOOK-11")
def test_a_stop_cancelled_during_a_halt_after_it_was_set_off_does_not_fire(halted):
    halted.book.cancel(3)
    halted.book.reduce(4, 1)
    assert halted.limits(97, 103) == [Fired(4), Fill(4, 2, 103, 1)]


@pytest.mark.rule("BOOK-5", "BOOK-11")
def test_a_stop_can_halt_the_book_again_and_the_next_one_waits(halted):
    assert halted.limits(98, 102) == [Fired(3), Halted(103), Cancelled(3, Cause.PRICE_LIMIT)]
    assert halted.limits(97, 103) == [Fired(4), Fill(4, 2, 103, 2)]


@pytest.mark.rule("BOOK-11")
def test_a_halted_book_takes_cancellations_and_no_orders(halted):
    with pytest.raises(ValueError, match="trading"):
        halted.buy(6, 1, 100)
    halted.book.cancel(2)
    assert halted.depth() == ([], [])


@pytest.mark.rule("BOOK-6")
def test_lowering_the_quantity_keeps_the_place(view):
    view.asks(100, 100)
    view.book.reduce(1, 4)
    assert view.depth() == ([], [(100, 6)])
    assert view.buy(3, 2, 100) == [Fill(3, 1, 100, 1), Fill(3, 2, 100, 1)]


@pytest.mark.rule("BOOK-6")
def test_a_cancel_and_a_new_order_lose_the_place(view):
    view.asks(100, 100)
    view.book.cancel(1)
    view.sell(3, 5, 100, owner=1)
    assert view.buy(4, 6, 100) == [Fill(4, 2, 100, 5), Fill(4, 3, 100, 1)]


@pytest.mark.rule("BOOK-6")
def test_only_the_unfilled_part_can_be_taken_away(view):
    view.asks(100)
    view.buy(2, 2, 100)
    for quantity in (4, 0, -1):
        with pytest.raises(ValueError, match="reduced"):
            view.book.reduce(1, quantity)
    view.book.reduce(1, 3)
    assert (view.depth(), view.book.orders) == (([], []), {})
    with pytest.raises(KeyError):
        view.book.cancel(1)


@pytest.mark.parametrize(("order_id", "quantity"), [(1, 5), (2, 0), (2, -1)])
def test_an_order_needs_a_quantity_and_an_id_of_its_own(view, order_id, quantity):
    view.asks(100)
    with pytest.raises(ValueError, match="new orders"):
        view.buy(order_id, quantity, 100)
    assert view.depth() == ([], [(100, 5)])


@pytest.mark.rule("BOOK-7")
@pytest.mark.parametrize(("kind", "price"), [(Kind.LIMIT, 100), (Kind.IOC, 100), (Kind.MARKET, None)])
def test_an_order_fills_against_those_ahead_of_its_owners_and_is_then_cancelled(view, kind, price):
    view.asks(100, 100, 100)
    assert view.buy(4, 15, price, kind, owner=2) == [Fill(4, 1, 100, 5), Cancelled(4, Cause.SELF_TRADE)]
    assert view.depth() == ([], [(100, 10)])


@pytest.mark.rule("BOOK-7")
@pytest.mark.parametrize(("kind", "price"), [(Kind.FOK, 100), (Kind.MARKET_FOK, None)])
@pytest.mark.parametrize(("owner", "quantity"), [(1, 10), (1, 5), (2, 6)])
def test_fill_or_kill_does_not_count_its_owners_orders(view, kind, price, owner, quantity):
    view.asks(100, 100)
    assert view.buy(3, quantity, price, kind, owner=owner) == [Cancelled(3, Cause.SELF_TRADE)]
    assert view.depth() == ([], [(100, 10)])


@pytest.mark.rule("BOOK-7")
def test_an_owners_order_that_is_not_reached_is_no_obstacle(view):
    view.asks(100, 100)
    assert view.buy(3, 5, 100, Kind.FOK, owner=2) == [Fill(3, 1, 100, 5)]
    assert view.buy(4, 5, 99, owner=2) == [Rested(4, 99, 3)]


@pytest.mark.rule("BOOK-11")
def test_deals_are_made_at_both_limits_and_not_past_them(view):
    view.limits(98, 102)
    view.asks(98, 102, 103)
    events = view.buy(4, 11, 103)
    assert events == [Fill(4, 1, 98, 5), Fill(4, 2, 102, 5), Halted(103), Cancelled(4, Cause.PRICE_LIMIT)]
    assert (view.book.halted, view.depth()) == (True, ([], [(103, 5)]))


@pytest.mark.rule("BOOK-11")
def test_a_price_that_is_too_good_halts_the_book_as_well(view):
    view.limits(98, 102)
    view.asks(97, 100)
    assert view.buy(3, 1, 100) == [Halted(97), Cancelled(3, Cause.PRICE_LIMIT)]


@pytest.mark.rule("BOOK-11")
def test_an_order_priced_past_the_limit_halts_nothing_until_a_deal_would_be(view):
    view.limits(98, 102)
    view.asks(100)
    assert view.buy(2, 6, 110) == [Fill(2, 1, 100, 5), Rested(2, 110, 2)]


@pytest.mark.rule("BOOK-7", "BOOK-11")
def test_an_owners_order_past_the_limit_halts_nothing(view):
    view.limits(98, 102)
    view.asks(103)
    assert view.buy(2, 1, 103, owner=1) == [Cancelled(2, Cause.SELF_TRADE)]


@pytest.mark.rule("BOOK-3", "BOOK-11")
def test_all_or_nothing_halts_the_book_only_if_the_limit_is_its_one_obstacle(view):
    view.limits(98, 102)
    view.asks(100, 103, 104)
    assert view.buy(4, 16, 104, Kind.FOK) == [Cancelled(4, Cause.UNFILLED)]
    assert view.buy(5, 11, 104, Kind.FOK, owner=3) == [Cancelled(5, Cause.SELF_TRADE)]
    assert view.buy(6, 11, 104, Kind.FOK) == [Halted(103), Cancelled(6, Cause.PRICE_LIMIT)]
    assert view.depth() == ([], [(100, 5), (103, 5), (104, 5)])


@pytest.mark.rule("BOOK-1", "BOOK-5")
def test_restoring_a_book_does_not_change_priority(view):
    """The stop has the lower id, and the later place."""
    view.asks(100)
    view.buy(2, 1, 98, Kind.STOP_LIMIT, stop=100)
    view.buy(3, 3, 98)
    view.buy(4, 5, 100)
    view.sell(5, 1, 98)
    view.restart()
    assert view.buy(6, 1, 98) == [Rested(6, 98, 5)]
    assert view.sell(7, 4, 98) == [Fill(7, 3, 98, 2), Fill(7, 2, 98, 1), Fill(7, 6, 98, 1)]


@pytest.mark.rule("BOOK-5", "BOOK-11")
@pytest.mark.parametrize("restarted", [False, True])
def test_stops_caught_by_a_halt_fire_by_age_and_not_by_id_also_after_restoring(view, restarted):
    view.limits(98, 102)
    view.asks(100, 103)
    view.buy(4, 2, kind=Kind.STOP, stop=100)
    view.buy(3, 2, kind=Kind.STOP, stop=100)
    view.buy(5, 6, 103)
    if restarted:
        view.restart(set_off={3, 4})
    assert view.limits(97, 103) == [Fired(4), Fill(4, 2, 103, 2), Fired(3), Fill(3, 2, 103, 2)]


@pytest.mark.rule("BOOK-1")
@pytest.mark.parametrize(("order_id", "place"), [(2, 6), (1, 8)])
def test_an_order_cannot_be_restored_out_of_turn_or_twice(order_id, place):
    book = Book()
    book.restore(Order(1, SELL, Kind.LIMIT, 100, 5, ME, place=7))
    with pytest.raises(ValueError, match="restored"):
        book.restore(Order(order_id, SELL, Kind.LIMIT, 100, 5, ME, place=place))
    assert list(book.depth(SELL)) == [(100, 5)]
