import json
from contextlib import contextmanager

import pytest

from app.web.limits import Limits
from auctions.procurement.terms import Visibility
from core.members.users import RevokeUser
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
