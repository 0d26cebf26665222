"""The sandbox's market: what `demo.json` promises, and the bots."""

import json
from contextlib import ExitStack, closing
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

import httpx
import pytest
from websockets.sync.client import connect

from app.demo.cast import BUYER, RIVALS
from app.demo.commodities import FOR_PROGRAMS, TRADED
from app.demo.market_makers import MarketMakers
from app.demo.market_story import DAYS_OF_HISTORY
from app.demo.stage import Stage
from app.service.exchange import last_alive_at
from app.service.folder import DataFolder
from auctions.book.market_data import list_days, show_listed
from auctions.book.memory_queries import show_depth
from auctions.book.queries import list_orders
from auctions.direct.negotiations import CounterOffer, MakeOffer
from auctions.direct.queries import show_negotiation
from auctions.direct.terms import DealTerms
from auctions.sides import OrderSide
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.reference.sessions.queries import show_market
from core.store.database import open_database
from core.store.paging import PageQuery
from tests.support.processes import running
from tests.support.world import OPERATOR, World


@pytest.fixture
def sandbox(sandbox_folder):
    folder = DataFolder.at(sandbox_folder)
    engine = open_database(folder.database)
    now = last_alive_at(engine)
    engine.dispose()
    with closing(World(folder, now)) as world:
        yield world


def bots_of(world):
    bots = MarketMakers(Stage(world.exchange))
    world.exchange.writer.listeners.append(bots.hear)
    return bots


@pytest.mark.long
def test_the_traders_and_the_instrument_of_demo_json_are_ready_for_a_program(sandbox_folder):
    stated = json.loads((sandbox_folder / "demo.json").read_text())
    traders, code = stated["traders"], stated["instrument"]["code"]
    price, tick, lot = (stated["instrument"][name] for name in ("price", "tick", "lot"))

    def token(trader):
        return {"Authorization": f"Bearer {trader['token']}"}

    def send(trader, side, ticks, path="/orders"):
        order = {"account": trader["account"], "instrument": code, "side": side, "quantity": lot}
        order["price"] = str(Decimal(price) + ticks * Decimal(tick))
        return api.post(path, json=order, headers=token(trader)).raise_for_status().json()

    # The feed outlasts the server, which must stop cleanly all the same.
    with ExitStack() as feeds, running("demo", "--data", sandbox_folder, "--no-bots") as address:
        api = feeds.enter_context(httpx.Client(base_url=f"{address}/api/v1", trust_env=False, timeout=60))
        now = datetime.fromisoformat(api.get("/sandbox/clock", headers=token(traders[0])).json()["now"])
        closes_at = datetime.fromisoformat(api.get("/public/market").json()["hours"]["closes_at"])
        assert closes_at - now > timedelta(hours=1)
        feed = f"{address.replace('http', 'ws')}/api/v1/feed?instrument={code}"
        feed = feeds.enter_context(connect(feed, additional_headers=token(traders[0]), proxy=None))
        [book] = json.loads(feed.recv(timeout=60))["books"]
        assert (book["phase"], book["depth"], book["deals"]) == ("open", {"bids": [], "asks": []}, [])

        assert len({trader["account"].partition("-")[0] for trader in traders}) >= 14
        for trader in traders:
            estimate = send(trader, "buy", 20, "/orders/preview")
            assert Decimal(estimate["free"]) >= 100_000 * Decimal(estimate["needed"])
        for turn, (seller, buyer) in enumerate(zip(traders[::2], traders[1::2], strict=True)):
            ticks = 20 if turn % 2 else -20
            assert (send(seller, "sell", ticks)["status"], send(buyer, "buy", ticks)["status"]) == (
                "open",
                "filled",
            )
        assert api.get(f"/public/instruments/{code}").json()["phase"] == "open"


def test_bots_keep_their_commodities_trading_day_after_day_and_leave_the_programs_alone(sandbox):
    def deals():
        return [sandbox.ask(None, show_listed, code).day.deals for code in TRADED]

    assert all(
        len(sandbox.ask(None, list_days, code, PageQuery()).items) > DAYS_OF_HISTORY for code in TRADED
    )
    bots = bots_of(sandbox)
    for _day in range(2):
        before = deals()
        for _turn in range(60):
            bots.act()
            if all(now > then for now, then in zip(deals(), before, strict=True)):
                break
        else:
            pytest.fail("a commodity has had no deal")
        for code in TRADED:
            depth = sandbox.do(OPERATOR, partial(show_depth, code=code, most_levels=1))
            assert depth.bids[0][0] < depth.asks[0][0]
            assert sandbox.ask(None, show_listed, code).phase == "open"
        sandbox.wait(hours=8)
        bots.act()
        sandbox.move_to(sandbox.ask(None, show_market).hours.opens_at)
    assert sandbox.ask(OPERATOR, partial(list_orders, instrument=FOR_PROGRAMS), PageQuery()).items == []


@pytest.mark.rule("DIR-1")
def test_bots_haggle_once_wait_out_a_halt_and_ignore_the_programs_instrument(sandbox):
    def offer(code, lot):
        terms = DealTerms(price=Decimal(100_000), quantity=Decimal(lot))
        return sandbox.do(
            BUYER.trader, MakeOffer(BUYER.account, RIVALS[0].code, code, OrderSide.BUY, terms)
        ).id

    def after_bots():
        bots.act()
        return [sandbox.ask(BUYER.trader, show_negotiation, talk) for talk in talks]

    bots, talks = bots_of(sandbox), [offer("SUGAR", 20), offer("WHEAT3", 70), offer(FOR_PROGRAMS, 1)]
    sandbox.do(OPERATOR, HaltTrading("A check", "WHEAT3"))
    assert [talk.latest.price for talk in after_bots()] == [101_000, 100_000, 100_000]
    assert after_bots()[1].latest.price == 100_000
    sandbox.do(OPERATOR, ResumeTrading("Checked", "WHEAT3"))
    sugar, wheat, ignored = after_bots()
    assert (wheat.latest.price, len(ignored.steps)) == (101_000, 1)
    lower = DealTerms(price=Decimal(100_500), quantity=Decimal(20))
    sandbox.do(BUYER.trader, CounterOffer(sugar.id, sugar.latest.id, lower))
    assert after_bots()[0].deal_id is not None
