from datetime import date
from decimal import Decimal
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from icalendar import Calendar

from auctions.procurement.decisions import PostponeAuction
from auctions.procurement.queries.listing import Phase
from auctions.search import indexing
from auctions.search.invitations import InviteSuppliers, list_invited
from auctions.search.queries import find_lots, find_purchases
from auctions.search.tables import LotCriteria
from core.store.paging import PageQuery
from tests.support import procurement, tenders
from tests.support.steps import statements_sent
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, tax_id

pytestmark = pytest.mark.rule("PUB-4")
BUYERS_BIN, ALPHAS_BIN, BETAS_BIN = tax_id(3), tax_id(5), tax_id(7)


def found(world, search="", **more):
    return [one.id for one in world.ask(None, find_lots, LotCriteria(search, **more), PageQuery()).items]


def test_a_lot_is_found_by_any_form_a_typo_a_code_or_its_buyer(world):
    pipes = procurement.announced(world, lot="Трубы стальные", description="ГОСТ 10704-91")
    coal = procurement.announced(
        world, lot="Тас көмір", delivery_place="Қарағанды", start_price=Decimal(5000)
    )
    procurement.filed(world, lot="Трубы тайные")
    tenders.announced(world)
    bends, cable, valve, pump = 4, 5, 6, 7
    expected = {
        "труба": [pipes],
        "СТАЛЬНОЙ трубой": [pipes],
        "трупы стальные": [pipes],
        "сталных": [pipes],
        "10704": [pipes],
        "10704-91": [pipes],
        "көмірдің": [coal],
        "bends": [bends],
        "cabel": [cable],
        "valv": [valve],
        "альны": [pipes],
        "273200.100.000001": [cable],
        "2732": [cable],
        "281": [pump, valve],
        "281400.1": [valve],
        "buyer works трубы": [pipes],
        BUYERS_BIN: [pump, valve, cable, bends, coal, pipes],
        "a-2": [coal],
        "PU-000001": [pump, valve, cable, bends],
        "тайные": [],
        "трубы көмір": [],
        ALPHAS_BIN: [],
        "\"*' OR & !(": [],
        "%": [],
    }
    assert {search: found(world, search) for search in expected} == expected
    assert found(world, region="35") == found(world, least_price=Decimal(5000)) == [coal]
    assert found(world, "көмір", region="75") == found(world, "a-2", region="75") == []
    assert found(world, largest_price=Decimal(1000)) == [bends, pipes]
    day = procurement.view(world, pipes).terms.day
    assert len(on_that_day := found(world, first_day=day, last_day=day)) == 6
    with patch("auctions.search.matching._FEW", 1):
        assert found(world, first_day=day, last_day=day) == on_that_day
    assert found(world, last_day=date(2026, 3, 17)) == found(world, phase=Phase.ENDED) == []
    assert [one.id for one in world.ask(None, find_purchases, PageQuery("pumps")).items] == [1]
    assert world.denied(None, find_lots, LotCriteria(region="00"), PageQuery()).field == "region"


@pytest.mark.rule("TND-5")
def test_a_lot_whose_list_was_filed_early_still_takes_applications(one_world):
    auction = procurement.listed(one_world)
    assert found(one_world, phase=Phase.OPEN) == [auction]
    one_world.move_to(procurement.view(one_world, auction).timetable.list_due_at)
    assert found(one_world, phase=Phase.OPEN) == []


def test_a_lot_of_many_items_is_indexed_in_steps(world, monkeypatch):
    monkeypatch.setattr(indexing, "ITEMS_IN_A_STEP", 2)
    items = [tenders.item(name, 2221, 1, "10") for name in ("Pipe", "Bend", "Tee", "Flange", "Gasket")]
    items[-1].description = "Paronite"
    tenders.announced(world, items=items)
    assert found(world, "pipes paronite") == [1]


def test_a_page_of_lots_takes_as_many_queries_as_one_lot(one_world):
    def queries():
        with statements_sent(one_world) as counted:
            found(one_world, "cement")
        return len(counted)

    procurement.concluded(one_world)
    few = queries()
    procurement.concluded(one_world)
    procurement.announced(one_world)
    assert queries() == few


def test_the_feeds_and_the_page_have_what_the_api_finds(site):
    procurement.announced(site.world, lot="Трубы <b>")
    procurement.announced(site.world, delivery_place="Шымкент")
    assert [
        one["id"] for one in site.api().get("/public/auctions?search=труба&region=75").json()["items"]
    ] == [1]

    def titles(path):
        feed = ElementTree.fromstring(site.api().get(path).content)
        return sorted(one.text for one in feed.iterfind("{*}entry/{*}title"))

    assert titles("/public/auctions.atom?search=труба") == ["A-000001 · Трубы <b>"]
    assert titles("/public/feed.atom") == ["A-000001 · Трубы <b>", "A-000002 · Cement"]
    page = site.reader().get("/auctions", params={"region": "79", "least_price": "1 000,00"}).text
    assert ("A-000002" in page, "A-000001" in page) == (True, False)


def test_a_calendar_moves_its_entries_with_the_auction(site):
    world, auction = site.world, procurement.announced(site.world, lot="Cement; grade, 400")
    procurement.apply(world, auction, ALPHA)

    def entries(who):
        events = Calendar.from_ical(site.api(who).get("/me/deadlines.ics").content).walk("VEVENT")
        return {str(one["uid"]): one for one in events}

    before, times = entries(ALPHA.trader), procurement.view(world, auction).timetable
    assert [one.start for one in before.values()] == [
        times.list_due_at,
        times.deposits_due_at,
        times.opens_at,
    ]
    bidding = "A-000001-bidding@exchange.example"
    assert (before[bidding]["summary"], before[bidding].end) == (
        "Bidding: A-000001 · Cement; grade, 400",
        times.closes_at,
    )
    assert (len(entries(BUYER.trader)), entries(BETA.trader)) == (4, {})
    world.do(OPERATOR, PostponeAuction(auction, date(2026, 4, 15), "The buyer asks"))
    after = entries(ALPHA.trader)
    assert after.keys() == before.keys()
    assert after[bidding].start.date() == date(2026, 4, 15)
    assert after[bidding]["sequence"] > before[bidding]["sequence"]


@pytest.mark.rule("GEN-7", "PRO-5")
def test_a_buyer_invites_each_company_once_and_learns_nothing_of_brokers_clients(world):
    procurement.concluded(world)
    auction, stranger = procurement.announced(world, lot="Sand"), tax_id(999)
    assert [(one.name, one.invited_at) for one in world.ask(BUYER.client, list_invited, auction)] == [
        (BETA.name, None)
    ]
    assert world.refused(BUYER.client, InviteSuppliers(auction, [ALPHAS_BIN, "123"])).field == "tax_ids"
    assert world.refused(ALPHA.client, InviteSuppliers(auction, [BETAS_BIN])).code == "forbidden"
    for _twice in range(2):
        world.do(BUYER.client, InviteSuppliers(auction, [ALPHAS_BIN, stranger]))
    for who in (ALPHA.client, ALPHA.trader):
        assert sum("Buyer Works invites Alpha Supply" in text for text in world.notices(who)) == 1
    invited = [one for one in world.ask(BUYER.client, list_invited, auction) if one.invited_at]
    assert [(one.tax_id, one.name) for one in invited] == [(ALPHAS_BIN, None), (stranger, None)]
    world.move_to(procurement.view(world, auction).timetable.list_due_at)
    assert world.refused(BUYER.client, InviteSuppliers(auction, [BETAS_BIN])).code == "wrong_stage"
