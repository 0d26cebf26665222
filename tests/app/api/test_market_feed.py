"""The market feed, through a real WebSocket."""

import json
import random
import socket
from contextlib import contextmanager
from decimal import Decimal

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from app.http import market_feed
from app.service.feeds import market_hub
from app.service.limits import Limits
from arbitration.membership.decisions import SuspendMember
from arbitration.membership.tables import Cause
from auctions.book.orders import AmendOrder, CancelOrder, CancelOrders, PlaceOrders
from auctions.direct.negotiations import MakeOffer
from auctions.direct.terms import DealTerms
from auctions.sides import OrderSide
from core.base.access import Role
from core.reference.members.companies import RegisterClient
from core.reference.members.users import RevokeUser
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from tests.support.site import served
from tests.support.trading import CLOSING, WHEAT, open_book, order, ticket
from tests.support.world import ALPHA, BETA, GAMMA, OPERATOR, details


class Follower:
    """What a program would keep from the feed of one instrument."""

    def __init__(self, connection):
        self.connection = connection
        self.messages = []

    def read(self):
        message = json.loads(self.connection.recv(timeout=30))
        self.messages.append(message)
        assert message["seq"] == len(self.messages)
        if message["type"] == "snapshot":
            self.levels, self.tape, self.orders = {"bids": {}, "asks": {}}, [], {}
        for book in message.get("books", ()):
            for side, levels in book["depth"].items():
                self.levels[side].update(levels)
            self.tape += book["deals"]
        for state in (*message.get("books", ()), *message.get("states", ())):
            self.day, self.phase = state["day"], state.get("phase") or self.phase
        for own in message.get("orders", ()):
            self.orders[own["id"]] = own
        return message

    def until(self, is_there):
        while not is_there():
            self.read()

    @property
    def depth(self):
        def best_first(side):
            standing = ([price, quantity] for price, quantity in self.levels[side].items() if quantity != "0")
            return sorted(standing, key=lambda level: Decimal(level[0]), reverse=side == "bids")

        return {side: best_first(side) for side in self.levels}

    @property
    def ending(self):
        """The problem's code and the socket's."""
        with pytest.raises(ConnectionClosed) as closed:
            self.until(lambda: False)
        assert self.messages[-1]["type"] == "closed"
        return self.messages[-1]["problem"]["code"], closed.value.rcvd.code


@contextmanager
def following(site, who, codes=(WHEAT,), path="/api/v1/feed", headers=None, **options):
    query = "&".join(f"instrument={code}" for code in codes)
    headers = {"Authorization": site.api(who).headers["authorization"]} if who else headers
    address = f"{site.address.replace('http', 'ws')}{path}?{query}"
    options |= {"additional_headers": headers, "proxy": None, "max_size": None, "compression": None}
    with connect(address, **options) as connection:
        yield Follower(connection)


def catch_up(site, *followers):
    """A halt marks a place in every feed."""
    site.world.do(OPERATOR, HaltTrading("A mark"))
    for follower in followers:
        follower.until(lambda follower=follower: follower.messages and follower.phase == "halted")


def trade_at_random(world, chance, turns):
    for _turn in range(turns):
        firm, side = chance.choice((ALPHA, BETA, GAMMA)), chance.choice(("buy", "sell"))
        kind = chance.choice(("limit", "limit", "limit", "ioc", "stop_limit"))
        price, stop = chance.randint(95, 105), chance.randint(98, 102) if kind == "stop_limit" else None
        placed = order(world, firm, side, chance.randint(2, 9), price, kind, stop)
        if placed.remaining > 1 and placed.ending is None and chance.random() < 0.4:
            changes = ({"quantity": Decimal(1)}, {"price": Decimal("100.50")})
            commands = (CancelOrder(placed.id), *(AmendOrder(placed.id, **change) for change in changes))
            world.do(firm.trader, chance.choice(commands))


@pytest.fixture
def market(site, monkeypatch):
    monkeypatch.setattr(market_hub, "GATHER_SECONDS", 0.005)
    open_book(site.world)
    return site


@pytest.mark.rule("BOOK-2", "BOOK-10")
def test_a_snapshot_and_its_updates_rebuild_the_book_the_tape_and_own_orders(market):
    world, chance, alpha = market.world, random.Random(1), market.api(ALPHA.trader)
    trade_at_random(world, chance, 20)
    with following(market, ALPHA.trader) as early:
        assert early.read()["type"] == "snapshot"
        trade_at_random(world, chance, 60)
        with following(market, ALPHA.trader) as late:
            trade_at_random(world, chance, 60)
            catch_up(market, early, late)
        depth = alpha.get(f"/instruments/{WHEAT}/depth").json()
        tape = alpha.get(f"/instruments/{WHEAT}/tape?limit=500").json()["items"][::-1]
        standing = {own["id"]: own for own in alpha.get("/orders?open=true&limit=500").json()["items"]}
        assert all((depth["bids"], depth["asks"], standing, len(tape) > 30))
        assert (early.tape, late.tape) == (tape, tape[-len(late.tape) :])
        for follower in (early, late):
            assert follower.depth == depth
            assert follower.day == alpha.get(f"/public/instruments/{WHEAT}").json()["day"]
            still_open = (own for own in follower.orders.values() if own["status"] == "open")
            assert {own["id"]: own | {"deals": []} for own in still_open} == standing
        world.move_to(CLOSING)
        early.until(lambda: early.phase == "closed")
    assert (early.depth, early.day) == ({"bids": [], "asks": []}, None)
    assert {early.orders[number]["ending"] for number in standing} == {"session_ended"}


@pytest.mark.rule("BOOK-2", "BOOK-5", "GEN-7")
def test_own_events_reach_only_their_owner_and_the_rest_names_nobody(market):
    world = market.world
    world.do(OPERATOR, RegisterClient(ALPHA.member, details("Second client", 90)))
    world.add_user("second.client", Role.CLIENT, account=f"{ALPHA.member}-0002")
    early = order(world, ALPHA, "sell", 5, 101)
    with (
        following(market, ALPHA.trader, codes=()) as trader,
        following(market, ALPHA.client) as client,
        following(market, "second.client") as other_client,
        following(market, GAMMA.trader) as stranger,
    ):
        for follower in (trader, client, other_client, stranger):
            follower.read()
        stop = order(world, ALPHA, "buy", 7, kind="stop", stop=109)
        trader.until(lambda: stop.id in trader.orders)
        taker = order(world, BETA, "buy", 2, 101)
        terms = DealTerms(price=Decimal(100), quantity=Decimal(1))
        talk = world.do(BETA.trader, MakeOffer(BETA.account, ALPHA.member, WHEAT, OrderSide.BUY, terms))
        catch_up(market, client, other_client, stranger)
        trader.until(lambda: "negotiations" in trader.messages[-1])
    assert trader.messages[-1]["negotiations"] == [
        {"id": talk.id, "state": "open", "offer_id": talk.offer_id}
    ]
    assert not any(message.get("books") for message in trader.messages)
    assert (set(trader.orders), client.orders) == ({early.id, stop.id}, trader.orders)
    assert trader.orders[early.id]["deals"] == [{"id": taker.deals[0].id, "price": "101.00", "quantity": "2"}]
    for outsider in (other_client, stranger):
        told = json.dumps(outsider.messages)
        assert not any(word in told for word in (ALPHA.member, BETA.member, "negotiations"))
        assert (outsider.orders, set(outsider.tape[0])) == ({}, {"id", "at", "price", "quantity"})
        # The hidden stop has caused no message.
        assert outsider.messages[1]["books"][0]["depth"] == {"bids": [], "asks": [["101.00", "3"]]}


def test_a_client_that_stops_reading_is_told_to_resync_and_delays_nobody(market, monkeypatch):
    monkeypatch.setattr(market_hub, "MOST_WAITING_MESSAGES", 3)
    world, narrow = market.world, socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    narrow.connect(("127.0.0.1", int(market.address.rpartition(":")[2])))
    with (
        following(market, ALPHA.trader, sock=narrow, max_queue=1) as slow,
        following(market, BETA.trader) as quick,
    ):
        slow.read()
        quick.read()
        for _turn in range(100):
            if not all(subscriber.in_step for subscriber in market.service.market.subscribers):
                break
            for command in (PlaceOrders([ticket(ALPHA, "buy", 1, 99)] * 1000), CancelOrders()):
                world.do(ALPHA.trader, command)
                quick.read()
        last = order(world, ALPHA, "sell", 4, 101)
        slow.until(lambda: last.id in slow.orders)
        order(world, BETA, "buy", 1, 101)
        catch_up(market, slow, quick)
    kinds = [message["type"] for message in slow.messages if message["type"] != "heartbeat"]
    assert [kind for kind in kinds if kind != "update"] == ["snapshot", "resync", "snapshot"]
    assert kinds[kinds.index("resync") + 1] == "snapshot"
    assert slow.depth == quick.depth == {"bids": [], "asks": [["101.00", "3"]]}
    assert "resync" not in [message["type"] for message in quick.messages]


@pytest.mark.rule("MEM-3")
def test_a_feed_ends_with_its_token_or_its_user(market):
    alpha = market.api(ALPHA.trader)
    with following(market, ALPHA.trader) as first, following(market, BETA.trader) as second:
        first.read()
        second.read()
        alpha.delete(f"/me/tokens/{alpha.get('/me/tokens').json()[0]['id']}").raise_for_status()
        catch_up(market, second)
        market.world.do(OPERATOR, RevokeUser(market.world.id_of(BETA.trader)))
        market.world.do(OPERATOR, ResumeTrading("Unseen"))
        assert first.ending == second.ending == ("not_logged_in", 4401)
    assert (first.phase, second.phase) == ("open", "halted")


@pytest.mark.rule("MEM-3")
def test_a_quiet_feed_beats_and_ends_when_the_authority_runs_out(market, monkeypatch):
    monkeypatch.setattr(market_feed, "HEARTBEAT_SECONDS", 0.05)
    world = market.world
    world.add_user("brief.trader", Role.TRADER, member=ALPHA.member, authority_until=CLOSING.date())
    with following(market, "brief.trader") as follower:
        follower.until(lambda: {"snapshot", "heartbeat"} <= {one["type"] for one in follower.messages})
        world.wait(days=1)
        assert follower.ending == ("not_logged_in", 4401)


@pytest.mark.rule("GEN-7")
def test_a_cookie_opens_a_feed_only_from_the_exchanges_own_pages(market):
    [(name, secret)] = market.login_cookie(ALPHA.trader).items()
    cookie = {"Cookie": f"{name}={secret}"}
    with following(market, None, path="/terminal-feed", headers=cookie, origin=market.address) as follower:
        assert follower.read()["type"] == "snapshot"
    for path, headers, origin in (
        ("/terminal-feed", cookie, "https://other.example"),
        ("/terminal-feed", cookie, "http://127.0.0.1:1"),
        ("/terminal-feed", cookie, "null"),
        ("/terminal-feed", cookie, None),
        ("/api/v1/feed", cookie, market.address),
        ("/api/v1/feed", {"Authorization": "Bearer guessed"}, None),
    ):
        with following(market, None, path=path, headers=headers, origin=origin) as follower:
            assert (follower.ending, len(follower.messages)) == (("not_logged_in", 4401), 1)


def test_feeds_and_their_instruments_are_limited(one_world):
    codes = [open_book(one_world, f"C{number}") for number in range(21)]
    with served(one_world, Limits(feeds_per_user=1)) as site:
        for asked, ending in ((codes, ("too_many_instruments", 4422)), (["OATS"], ("not_found", 4404))):
            with following(site, ALPHA.trader, asked) as follower:
                assert follower.ending == ending
        with following(site, ALPHA.trader, [*codes[:20], "c0"]) as first:
            assert len(first.read()["books"]) == 20
            with following(site, ALPHA.trader, ()) as second, following(site, BETA.trader, ()) as another:
                assert (second.ending, another.read()["type"]) == (("too_often", 4429), "snapshot")


@pytest.mark.rule("MEM-5")
def test_a_suspended_members_orders_vanish_and_its_feed_closes(site):
    open_book(site.world)
    order(site.world, ALPHA, "sell", 5, "101")
    with following(site, ALPHA.trader) as own, following(site, BETA.trader) as other:
        site.world.do(OPERATOR, SuspendMember(ALPHA.member, Cause.LICENCE, "Its licence is suspended"))
        assert own.ending[0] == "member_suspended"
        other.until(lambda: other.messages[1:] and not other.depth["asks"])
