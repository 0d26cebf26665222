import re

import pytest

from app.service.outbox.searches import match_searches
from auctions.search import alerts
from auctions.search.alerts import MatchSearches
from auctions.search.saved import RemoveSearch, SaveSearch, list_searches
from auctions.search.tables import LotCriteria, Mailing
from core.store.outbox import Lane
from tests.support import procurement, tenders
from tests.support.mail import mail_server
from tests.support.site import PUBLIC_URL, served
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, at

pytestmark = pytest.mark.rule("PUB-4")


def work_through(site):
    site.world.wait(seconds=10)
    for lane in (Lane.SEARCHES, Lane.MAIL):
        if lane in site.service.workers:
            site.service.workers[lane].run_due()


def test_a_saved_search_tells_once_of_what_is_announced_after_it(world, monkeypatch):
    monkeypatch.setattr(alerts, "SEARCHES_IN_A_COMMAND", 2)
    procurement.announced(world, lot="Old pipes")
    world.do(ALPHA.trader, SaveSearch("Pipes", LotCriteria("pipe"), ALPHA.account))
    world.do(BUYER.trader, SaveSearch("Ours", LotCriteria()))
    world.do(BETA.client, SaveSearch("All", LotCriteria(region="75")))
    world.do(GAMMA.trader, RemoveSearch(world.do(GAMMA.trader, SaveSearch("Gone", LotCriteria())).id))
    tenders.announced(world)
    with served(world) as site:
        work_through(site)
    [(job,)] = world.sql("SELECT id FROM outbox WHERE lane = 'searches'")
    match_searches(world.exchange, MatchSearches(2, 5), job)
    told = {
        who: [text for text in world.notices(who) if "search" in text]
        for firm in (ALPHA, BETA, BUYER, GAMMA)
        for who in (firm.trader, firm.client)
    }
    assert {who: texts for who, texts in told.items() if texts} == {
        ALPHA.trader: ["A new lot matches the search “Pipes”."],
        ALPHA.client: ["A new lot matches the search “Pipes”."],
        BETA.client: ["4 new lots match this search, such as “Pipe; Bend”."],
    }
    assert [[one.name for one in world.ask(who, list_searches)] for who in (ALPHA.client, BETA.trader)] == [
        ["Pipes"],
        [],
    ]
    assert world.refused(BETA.trader, RemoveSearch(1)).code == "not_found"
    assert world.refused(BETA.trader, SaveSearch("Theirs", LotCriteria(), ALPHA.account)).field == "account"


def link_in(message, word):
    return re.search(rf"{PUBLIC_URL}(/search-mail/\S+/{word})", message.get_content())[1]


def test_mail_goes_only_to_a_confirmed_address_and_stops_by_its_link(one_world):
    world = one_world
    with mail_server() as box, served(world, smtp=box.url, mail_from="a@exchange.example") as site:
        trader, stranger = site.reader(ALPHA.trader, "ru"), site.reader()
        trader.send(
            "/searches/new?search=труба", name="Трубы\nBcc: x", mailing="at_once", address="b@alpha.example"
        )
        procurement.announced(world, lot="Трубы первые")
        work_through(site)
        [asking] = box.received
        assert "Трубы" not in asking.get_content()
        confirm = link_in(asking, "confirm")
        assert stranger.get(confirm.replace("/1/", "/2/")).status_code == 404
        stranger.get(confirm)
        assert not world.ask(ALPHA.trader, list_searches)[0].confirmed
        stranger.send(confirm)
        world.do(
            ALPHA.trader, SaveSearch("Daily", LotCriteria("трубы"), None, Mailing.DAILY, "b@alpha.example")
        )
        for lot in ("Трубы вторые", "Трубы третьи"):
            procurement.announced(world, lot=lot)
            work_through(site)
        assert [one["Subject"] for one in box.received[1:]] == ["Трубы Bcc: x: 1 новый лот"] * 2
        stop = link_in(box.received[-1], "stop")
        assert box.received[-1]["List-Unsubscribe"].strip() == f"<{PUBLIC_URL}{stop}>"
        assert site.api().post(f"/public{stop}").status_code == 204
        assert site.api().post(f"/public{confirm}").json()["code"] == "mail_stopped"
        procurement.announced(world, lot="Трубы четвёртые")
        work_through(site)
        world.move_to(at("2026-03-17 07:59:40"))
        work_through(site)
        assert len(box.received) == 3
        work_through(site)
        assert box.received[3]["Subject"] == "Daily: 3 new lots"
        assert re.findall(r"Трубы (\w+)", box.received[3].get_content()) == ["вторые", "третьи", "четвёртые"]
