"""Allotting a large placement."""

import random
import time
from statistics import median

from auctions.allocation import Bid, Method, allot

BIDS = 100_000


def allotment_seconds():
    """The median of five, with 200 prices, a tenth of the bids non-competitive, and
    the quota rolling over."""
    dice, times = random.Random(1), []
    bids = [
        Bid(None if dice.random() < 0.1 else dice.randrange(9700, 9900) * 10**4, dice.randint(1, 1000))
        for _bid in range(BIDS)
    ]
    for _round in range(5):
        started = time.perf_counter()
        placed = sum(allot(bids, Method(volume=40_000_000, quota=4_000_000, rollover=True)).lots)
        times.append(time.perf_counter() - started)
        assert placed == 40_000_000
    return median(times)
