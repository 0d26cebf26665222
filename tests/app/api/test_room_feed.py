import json
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import pytest
from sqlalchemy import event

from app.service.limits import Limits
from auctions.procurement.terms import Visibility
from core.reference.members.users import RevokeUser
from tests.support.procurement import bid, opened
from tests.support.site import served
from tests.support.world import ALPHA, BETA, GAMMA, OPERATOR


@contextmanager
def listening(site, who, auction):
    """The feed's events, without the clock's."""

    def events(lines):
        name = None
        for line in lines:
            field, _colon, value = line.partition(": ")
            name = value if field == "event" else name
            if field == "data" and name != "clock":
                yield json.loads(value) if name == "room" else name

    with site.api(who).stream("GET", f"/auctions/{auction}/room/feed") as reply:
        yield events(reply.iter_lines())


@pytest.mark.rule("PRO-9")
def test_the_room_is_pushed_and_is_whole_after_a_reconnect(site):
    auction = opened(site.world)
    with listening(site, ALPHA.trader, auction) as feed:
        assert next(feed)["best_price"] is None
        bid(site.world, auction, ALPHA, "900.00")
        assert next(feed)["rank"] == 1
    bid(site.world, auction, BETA, "800.00")
    with listening(site, ALPHA.trader, auction) as feed:
        room = next(feed)
    assert (room["best_price"], room["rank"], room["own_bids"][0]["price"]) == ("800.00", 2, "900.00")
    assert BETA.name not in str(room)


@pytest.mark.rule("PRO-9", "GEN-7")
def test_a_sealed_room_does_not_stir_at_a_rivals_bid(site):
    auction = opened(site.world, visibility=Visibility.SEALED)
    with listening(site, ALPHA.trader, auction) as feed:
        next(feed)
        bid(site.world, auction, BETA, "800.00")
        bid(site.world, auction, ALPHA, "900.00")
        room = next(feed)
    assert (room["best_price"], room["rank"], len(room["own_bids"])) == (None, None, 1)


@pytest.mark.rule("MEM-3")
def test_an_open_feed_ends_with_its_traders_authority(site):
    auction = opened(site.world)
    with listening(site, ALPHA.trader, auction) as feed:
        next(feed)
        site.world.do(OPERATOR, RevokeUser(site.world.id_of(ALPHA.trader)))
        assert list(feed) == ["closed"]


@pytest.mark.rule("GEN-7")
def test_feeds_are_for_participants_and_limited_in_number(one_world):
    auction = opened(one_world, suppliers=(ALPHA, BETA))
    with (
        served(one_world, Limits(feeds_per_user=1)) as site,
        listening(site, ALPHA.trader, auction) as feed,
    ):
        next(feed)
        assert site.api(ALPHA.trader).get(f"/auctions/{auction}/room/feed").status_code == 429
        assert site.api(GAMMA.trader).get(f"/auctions/{auction}/room/feed").status_code == 403


def test_a_bid_costs_as_many_queries_with_twenty_rooms_open_as_with_one(site):
    auction, counts, sent = opened(world := site.world), [], []

    def note(_connection, _cursor, statement, *_rest):
        sent.extend([statement] * ("auction_bid" in statement))

    with ExitStack() as rooms, patch("app.http.room_feed.HEARTBEAT_SECONDS", 600):
        feeds = []
        event.listen(world.engine, "before_cursor_execute", note)
        rooms.callback(event.remove, world.engine, "before_cursor_execute", note)
        for more, price in ((1, "900.00"), (19, "800.00")):
            for _room in range(more):
                feeds.append(rooms.enter_context(listening(site, ALPHA.trader, auction)))
                next(feeds[-1])
            sent.clear()
            bid(world, auction, BETA, price)
            assert {next(feed)["best_price"] for feed in feeds} == {price}
            counts.append(len(sent))
    assert 0 < counts[1] <= counts[0] <= 4
