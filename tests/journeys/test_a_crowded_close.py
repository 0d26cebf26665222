"""The last second of an auction, while a broker imports 1,200 clients and a session of 700 deals closes."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, time, timedelta

import pytest

from auctions.book.orders import PlaceOrders
from auctions.procurement.decisions import AnnounceAuction
from tests.support import crowds, procurement
from tests.support.nodes import eventually
from tests.support.site import plain
from tests.support.trading import open_book, ticket
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR

pytestmark = pytest.mark.rule("GEN-11", "PRO-12", "BOOK-10", "MEM-2")


def closing_with_the_session(world):
    auction = procurement.filed(world, qualification="", qualification_papers="", deposit=None)
    world.do(OPERATOR, AnnounceAuction(auction, opens=time(16), bidding_minutes=60))
    for firm in procurement.SUPPLIERS:
        procurement.apply(world, auction, firm)
    open_book(world)
    times = procurement.view(world, auction).timetable
    world.move_to(times.opens_at)
    for firm, side, count in ((ALPHA, "sell", 1000), (GAMMA, "buy", 700)):
        world.do(firm.trader, PlaceOrders([ticket(firm, side, 1, 100)] * count))
    return auction, times


def test_the_bid_that_the_page_said_was_in_time_is_the_deal_in_the_signed_report(site, pdftotext):
    auction, times = closing_with_the_session(world := site.world)
    room, bids, writer = f"/auctions/{auction}/room", f"/auctions/{auction}/bids", world.exchange.writer
    procurement.bid(world, auction, ALPHA, "900.00")
    world.move_to(times.closes_at - timedelta(seconds=2))
    winner, loser, importer = site.reader(BETA.trader), site.api(ALPHA.trader), site.api(GAMMA.admin)
    confirmation = winner.hidden_fields(room) | {"price": "899,99", "confirmed": "yes"}
    clients = {"clients": plain(crowds.companies(1200))}

    with ThreadPoolExecutor(3) as people:
        with world.one_batch():
            imported = people.submit(importer.post, "/members/GAMMA/clients/batch", json=clients)
            eventually(lambda: writer.waiting == 1)
            world.clock.move_to(times.closes_at - timedelta(milliseconds=250))
            in_time = people.submit(winner.client.post, room, data=confirmation, follow_redirects=True)
            eventually(lambda: writer.waiting == 2)
            world.clock.move_to(times.closes_at)
            late = people.submit(loser.post, bids, json={"price": "800.00"})
            eventually(lambda: writer.waiting == 3)
            world.clock.move_to(times.closes_at + timedelta(seconds=11))
        assert "16:59:59.750" in in_time.result().text
        problem = late.result().json()
        assert (problem["code"], datetime.fromisoformat(problem["arrived_at"])) == (
            "bid_late",
            times.closes_at,
        )
        accounts = imported.result().json()
    assert (len(accounts), importer.get(f"/accounts/{accounts[-1]}").status_code) == (1200, 200)
    assert (world.count("performance"), world.count("book_order WHERE ending IS NULL")) == (700, 0)

    world.sql("UPDATE outbox SET done_at = try_at")
    world.move_to(times.review_ends_at)
    deal = site.api(BUYER.trader).post(f"/auctions/{auction}/accept", json={"price": "899.99"}).json()
    site.sign_reports()
    report = pdftotext(site.api(BUYER.trader).get(f"/deals/{deal['deal_id']}/report.pdf").content)
    assert ("899,99" in report, BETA.name in report) == (True, True)
    assert (world.count("outage"), world.exchange.audit()) == (0, [])
