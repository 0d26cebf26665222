import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.service.actions import baskets
from app.service.limits import TooOften
from app.service.queues import WorkQueue
from core.store.writer import Unavailable
from tests.support.nodes import eventually
from tests.support.site import file_body
from tests.support.trading import open_book
from tests.support.world import ALPHA

BASKET = file_body("basket.csv", b"account,instrument,side,quantity,price\nALPHA-0001,WHEAT,buy,1,99\n")


def test_a_full_queue_refuses_at_once_and_a_caller_that_leaves_keeps_its_place_while_its_work_runs():
    queue, may_end = WorkQueue("tests", threads=3, most=3, most_of_one=2), threading.Event()

    async def fill():
        taken = [asyncio.create_task(queue.run(who, may_end.wait)) for who in "aab"]
        await asyncio.sleep(0.05)
        taken.pop(0).cancel()
        await asyncio.sleep(0)
        for who, refusal in (("a", TooOften), ("c", Unavailable)):
            with pytest.raises(refusal):
                await queue.run(who, may_end.wait)
        may_end.set()
        return await asyncio.gather(*taken)

    with ThreadPoolExecutor(1) as apart:
        assert apart.submit(asyncio.run, fill()).result() == [True, True]
    assert eventually(lambda: len(queue) == 0)


def test_one_traders_uploads_take_no_thread_from_queries_or_from_other_slow_work(site, monkeypatch):
    open_book(site.world)
    read, may_read, trader = baskets.read_basket, threading.Event(), site.api(ALPHA.trader)
    monkeypatch.setattr(baskets, "read_basket", lambda *arguments: may_read.wait() and read(*arguments))
    with ThreadPoolExecutor(7) as senders:
        replies = [senders.submit(trader.post, "/orders/basket", json=BASKET) for _ in range(7)]
        try:
            eventually(lambda: sum(reply.done() for reply in replies) == 3)
            assert site.api().get("/public/auctions").status_code == 200
            assert site.reader(ALPHA.trader).get("/orders?format=csv").status_code == 200
            assert site.reader().send("/verify", files={"file": ("a.pdf", b"%PDF-")}).status_code < 429
        finally:
            may_read.set()
    assert sorted(reply.result().status_code for reply in replies) == [200] * 4 + [429] * 3
