"""Bids while their rooms are open: what one costs, and how soon the bidder and every screen hear of it."""

import asyncio
import os
import random
import re
import time
from contextlib import closing
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import httpx
import uvloop
from websockets.asyncio.client import connect

from app.service.folder import DataFolder
from auctions.procurement.terms import Visibility
from core.reference.members.credentials import LogIn
from core.reference.members.secrets import token_secret
from tests.bench.load import HOST
from tests.bench.served_world import served_world
from tests.support import crowds, procurement
from tests.support.world import OPERATOR, World

BIDDERS, AUCTIONS, BIDS_EACH, WATCHED_BY = 500, 20, 3, 195
START_PRICE, BIDS_TIMED = 1_000_000, 40
_BEST = re.compile(r'data-best="(\d+)')


def _set_up(world):
    """Every room shows all names and prices, which is the most to draw and to send."""
    world.found()
    firms, terms = (
        crowds.brokers(world, BIDDERS),
        {"start_price": Decimal(START_PRICE), "visibility": Visibility.NAMES},
    )
    rooms = {
        crowds.auction_of(world, group, **terms): group
        for group in (firms[n::AUCTIONS] for n in range(AUCTIONS))
    }
    crowded = crowds.auction_of(world, firms[:WATCHED_BY], **terms)
    times = procurement.view(world, crowded).timetable
    world.move_to(times.opens_at)
    crowds.give_tokens(world, [OPERATOR, *(firm.trader for firm in firms)])
    crowds.do_all(world, [(firm.trader, LogIn(token_secret(f"login-of-{firm.trader}"))) for firm in firms])
    return rooms, (crowded, firms[:WATCHED_BY]), times.closes_at


class _Screens:
    """As browsers have them. Each notes when it first showed each best price."""

    def __init__(self, served, cookie):
        self._origin, self._cookie, self._tasks, self.shown = f"{HOST}:{served.port}", cookie, [], []

    async def open(self, auction, firms):
        for firm in firms:
            socket = await connect(
                f"ws://{self._origin}/auctions/{auction}/room/socket",
                origin=f"http://{self._origin}",
                additional_headers={"Cookie": f"{self._cookie}=login-of-{firm.trader}"},
                proxy=None,
                max_size=None,
            )
            while not (await socket.recv()).startswith("room"):
                pass
            self.shown.append((auction, prices := []))
            self._tasks.append(asyncio.create_task(self._watch(socket, prices)))

    async def _watch(self, socket, prices):
        async with socket:
            async for message in socket:
                if best := _BEST.search(message, 0, 100):
                    prices.append((int(best[1]), time.perf_counter()))

    async def close(self):
        assert not any(task.done() for task in self._tasks), "a screen was cut off"
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)


class _Bidding:
    def __init__(self, served):
        address = f"http://{HOST}:{served.port}/api/v1"
        self._client, self._price = (
            httpx.AsyncClient(base_url=address, trust_env=False, timeout=60),
            START_PRICE,
        )

    async def bid(self, auction, firm, due=0):
        """Each is the best so far. Returns its auction and price, and when it was due and answered."""
        await asyncio.sleep(max(due - time.perf_counter(), 0))
        price = self._price = self._price - 1
        token = {"Authorization": f"Bearer token-of-{firm.trader}"}
        reply = await self._client.post(
            f"/auctions/{auction}/bids", json={"price": str(price)}, headers=token
        )
        assert reply.is_success, reply.text
        return auction, price, due, time.perf_counter()


def _cpu_seconds(process):
    user, system = Path(f"/proc/{process.pid}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


async def _cost_of_a_bid(bidding, process, auction, firms):
    """In ms of the server's processor time, less what it uses meanwhile anyway. No two share a reading."""
    await asyncio.sleep(1)
    used, began = _cpu_seconds(process), time.perf_counter()
    for number, firm in enumerate(firms[:BIDS_TIMED]):
        await bidding.bid(auction, firm, began + number * 0.2)
    await asyncio.sleep(0.2)
    busy, seconds = _cpu_seconds(process) - used, time.perf_counter() - began
    await asyncio.sleep(seconds)
    return 1000 * (2 * busy - (_cpu_seconds(process) - used)) / BIDS_TIMED


def _p99(seconds):
    return 1000 * sorted(seconds)[len(seconds) * 99 // 100]


async def _last_minute(bidding, screens, rooms):
    chance, began = random.Random(1), time.perf_counter() + 1
    planned = [(auction, firm) for auction, firms in rooms.items() for firm in firms] * BIDS_EACH
    bids = await asyncio.gather(*(bidding.bid(*one, began + 55 * chance.random()) for one in planned))
    await asyncio.sleep(1)
    to_all_screens = [
        max(
            next(at for best, at in prices if best <= price)
            for room, prices in screens.shown
            if room == auction
        )
        - due
        for auction, price, due, _answered in bids
    ]
    return _p99([answered - due for _auction, _price, due, answered in bids]), _p99(to_all_screens)


async def _run(served, process, rooms, crowded, closes_at, report):
    cookies = served.call(OPERATOR, "GET", "/login").cookies
    cookie, bidding = next(iter(cookies)).replace("csrf", "login"), _Bidding(served)
    for firm in crowded[1]:
        await bidding.bid(crowded[0], firm)
    # As each has logged in before the last minute.
    for firm in (firm for firms in rooms.values() for firm in firms):
        served.call(firm.trader, "GET", "/api/v1/me")
    alone = await _cost_of_a_bid(bidding, process, *crowded)
    report("A bid with no room open", f"{alone:.1f} ms of processor time")
    for count in (50, WATCHED_BY):
        await (screens := _Screens(served, cookie)).open(crowded[0], crowded[1][:count])
        cost = await _cost_of_a_bid(bidding, process, *crowded)
        report(
            f"With {count} rooms open",
            f"{cost:.1f} ms, {cost / alone:.1f} times",
            "10 times",
            cost <= 10 * alone,
        )
        await screens.close()
    screens = _Screens(served, cookie)
    for auction, firms in rooms.items():
        await screens.open(auction, firms)
    served.move_to(closes_at - timedelta(minutes=1))
    answer, screen = await _last_minute(bidding, screens, rooms)
    await screens.close()
    report(
        f"{BIDDERS} bidders in the last minute: p99 to the answer",
        f"{answer:.0f} ms",
        "under 100 ms",
        answer < 100,
    )
    report("p99 to the last of a room's screens", f"{screen:.0f} ms", "under 250 ms", screen < 250)


def measure(path, report):
    path.mkdir()
    with closing(World(DataFolder(path))) as world:
        stage = _set_up(world)
    with served_world(path) as (served, process):
        uvloop.run(_run(served, process, *stage, report))
