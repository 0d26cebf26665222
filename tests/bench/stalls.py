"""How long an order waits while the exchange does each kind of long work."""

import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta
from datetime import time as clock_time
from functools import partial
from multiprocessing import get_context
from statistics import median

from msgspec import to_builtins

from app.service.folder import DataFolder
from auctions.book.orders import PlaceOrders
from auctions.placement.announcing import AnnouncePlacement
from auctions.procurement.applications import PlaceDeposit
from auctions.procurement.decisions import AnnounceAuction
from core.reference.instruments.listing import ListInstrument
from core.reference.sessions.decisions import AnnounceSession
from tests.bench.load import open_loop, request
from tests.bench.served_world import served_world
from tests.support import crowds, order_keys, procurement, securities
from tests.support.trading import WHEAT, commodity, ticket
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, FIRMS, GAMMA, OPERATOR, World, at

CLIENTS = WINNERS = 5000
DEALS, RESTING, AUCTIONS, SIGNED = 100_000, 20_000, 200, 1000
ORDERS_A_SECOND = 100
PROBE = "PROBE"


@dataclass
class Day:
    """What the set-up leaves for the measurement."""

    begins: datetime
    next_begins: datetime
    auctions: list[int]
    placement: int
    session: int
    signed: list[dict]

    def at(self, hours, minutes=0, *, next_day=False):
        return (self.next_begins if next_day else self.begins) + timedelta(hours=hours, minutes=minutes)


def _set_up(world):
    """The orders that are timed trade a share, whose session stays open throughout."""
    world.found()
    securities.admit(world, "share", securities.PRIVATE, PROBE, holders={ALPHA: 100_000})
    securities.admit(world, holders={BUYER: 100_000})
    securities.add_issuer(world)
    world.do(OPERATOR, ListInstrument(WHEAT, commodity()))
    for firm in FIRMS:
        securities.fund(world, firm, 10**9)
    accounts, day = crowds.funded_clients(world, GAMMA, WINNERS), procurement.terms(world).day
    auctions = [_auction(world) for _auction_number in range(AUCTIONS)]
    following = world.ask(None, lambda context: context.calendar.add_working_days(day, 1))
    terms = securities.placement_terms(day=str(day), volume=2 * WINNERS, settles_on=following)
    placement = world.do(OPERATOR, AnnouncePlacement(terms)).id
    # A placement settles at 00:01, when only a special session can be open.
    world.do(
        OPERATOR, AnnounceSession(following, clock_time(0), clock_time(9), "At night", securities.PRIVATE)
    )
    world.move_to(at(f"{day} 10:00"))
    crowds.bid_for_each(world, placement, GAMMA, accounts)
    # The first deal alone has the day's highest price, so undoing it makes the exchange look for the next.
    for price, count in [(101, 1), (100, 999), *[(100, 1000)] * (DEALS // 1000 - 1)]:
        for firm, side in ((ALPHA, "sell"), (BETA, "buy")):
            world.do(firm.trader, PlaceOrders([ticket(firm, side, 1, price)] * count))
    for _round in range(RESTING // 1000):
        world.do(BETA.trader, PlaceOrders([ticket(BETA, "buy", 1, 95)] * 1000))
    key, _key_id = order_keys.registered(world, BETA)
    signed = [
        order_keys.with_signature(ticket(BETA, "buy", 1, 96), key, f"nonce-{n:05}") for n in range(SIGNED)
    ]
    crowds.give_tokens(world, [OPERATOR, CLEARING, securities.ISSUER, BETA.admin, *(f.trader for f in FIRMS)])
    [(session,)] = world.sql("SELECT id FROM trading_session WHERE market = 'commodities' AND state = 'open'")
    assert world.count("deal") == DEALS
    return Day(
        at(f"{day} 00:00"), at(f"{following} 00:00"), auctions, placement, session, to_builtins(signed)
    )


def _auction(world):
    auction = procurement.filed(world, qualification="", qualification_papers="")
    world.do(OPERATOR, AnnounceAuction(auction, opens=clock_time(12), bidding_minutes=60))
    for firm in procurement.SUPPLIERS:
        procurement.apply(world, auction, firm)
        world.do(firm.trader, PlaceDeposit(auction))
    return auction


def _bid_in_half(served, day):
    """So that half of the auctions close with a winner, and half fail and release their deposits."""
    for auction in day.auctions[::2]:
        for firm, price in ((ALPHA, "900"), (BETA, "850")):
            served.post(firm.trader, f"/auctions/{auction}/bids", {"price": price})


def _work(served, day):
    """In turn: a title, what comes before the measurement, and the work."""
    post, go = served.post, served.move_to
    clients = {"clients": to_builtins(crowds.companies(CLIENTS, 100_000))}
    ruling = {"reason": "A court has ruled", "papers": [{"name": "ruling.txt", "content": "QQ=="}]}
    return [
        ("Nothing", None, partial(time.sleep, 5)),
        (
            f"Importing {CLIENTS:,} clients",
            None,
            partial(post, BETA.admin, "/members/BETA/clients/batch", clients),
        ),
        (
            f"{SIGNED:,} signed orders in a batch",
            None,
            partial(post, BETA.trader, "/orders/batch", {"orders": day.signed}),
        ),
        (f"Covering {WINNERS:,} bids", None, partial(go, day.at(11))),
        (
            f"Allotting {WINNERS:,} winners",
            None,
            partial(post, securities.ISSUER, f"/placements/{day.placement}/decision", {}),
        ),
        (f"Opening {AUCTIONS} auctions", None, partial(go, day.at(12))),
        (f"Closing {AUCTIONS} auctions", partial(_bid_in_half, served, day), partial(go, day.at(13))),
        (
            f"Closing a session of {DEALS:,} deals",
            None,
            partial(post, OPERATOR, f"/sessions/{day.session}/end", {"reason": "A benchmark"}),
        ),
        (
            f"Settling {WINNERS:,} winners",
            partial(go, day.at(0, next_day=True)),
            partial(go, day.at(0, 1, next_day=True)),
        ),
        (
            "Undoing one deal of that day",
            None,
            partial(post, CLEARING, "/performance/1/undo", ruling),
        ),
    ]


def _timed(work):
    time.sleep(0.3)
    began = time.perf_counter()
    work()
    seconds = time.perf_counter() - began
    # What follows the answer, such as a correction of the results, counts too.
    time.sleep(1)
    return seconds


def longest_wait(port, work):
    """Of an order in ms, and the seconds that the work took."""
    tickets = [
        (firm, ticket(firm, side, 1, 98, instrument=PROBE)) for firm, side in ((ALPHA, "sell"), (BETA, "buy"))
    ]
    orders = [
        request("POST", "/api/v1/orders", to_builtins(one), f"token-of-{firm.trader}")
        for firm, one in tickets
    ]
    with ProcessPoolExecutor(1, get_context("fork")) as other:
        working, longest = other.submit(_timed, work), 0
        while not working.done():
            longest = max(longest, open_loop(port, orders, ORDERS_A_SECOND, 2, connections=16)[-1])
        return longest, working.result()


def measure(path, report):
    path.mkdir()
    with closing(World(DataFolder(path))) as world:
        day = _set_up(world)
    with served_world(path) as (served, _process):
        batch = {"orders": to_builtins([ticket(BETA, "buy", 1, 95)] * 1000)}
        batch_ms = median(
            1000 * served.post(BETA.trader, "/orders/batch", batch).elapsed.total_seconds() for _ in range(5)
        )
        aim = max(100, 2 * batch_ms)
        report("A batch of 1,000 orders", f"{batch_ms:.0f} ms")
        for title, before, work in _work(served, day):
            if before:
                before()
            longest, seconds = longest_wait(served.port, work)
            report(title, f"{longest:.0f} ms, in {seconds:.1f} s", f"at most {aim:.0f} ms", longest <= aim)
        report(
            "The longest commands",
            ", ".join(f"{name} {ms:.0f} ms" for name, ms in served.longest_commands()[:8]),
        )
