from datetime import date
from decimal import Decimal

import pytest

from auctions.brokerage.applying import ApplyToLots, list_open_lots, preview_application
from auctions.brokerage.console import show_console
from auctions.procurement.applications import AdmitApplicant, Apply
from auctions.procurement.bidding import Direction
from auctions.procurement.bids import SetFloor, preview_bid
from auctions.procurement.paper_store import (
    RemovePaper,
    StorePaper,
    download_stored_paper,
    list_stored_papers,
)
from auctions.procurement.queries.duties import list_tasks
from auctions.procurement.queries.room import show_room
from auctions.procurement.terms import Visibility
from auctions.search.tables import LotCriteria
from auctions.tenders.applying import ApplyToPurchase
from clearing.bank.withdrawals import RequestWithdrawal
from core.store.files import Upload
from core.store.paging import PageQuery
from tests.support import procurement, tenders
from tests.support.procurement import bid, view
from tests.support.steps import killed_after
from tests.support.trading import second_client
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at

OPEN_TO_ALL = {"qualification": "", "qualification_papers": ""}


def store(world, title, until=None, firm=ALPHA):
    return world.do(
        firm.trader, StorePaper(firm.account, title, Upload(f"{title}.txt", b"A paper"), until)
    ).id


def papers_seen(world, auction):
    return [paper.name for one in view(world, auction, BUYER.client).applications for paper in one.papers]


@pytest.mark.rule("PRO-5", "GEN-7")
def test_a_stored_paper_is_attached_until_its_last_day_has_passed(world):
    licence, certificate = store(world, "Licence", date(2026, 4, 1)), store(world, "Tax", date(2026, 3, 17))
    other = store(world, "Other", firm=second_client(world, ALPHA))
    first, second, third = (procurement.announced(world) for _three in range(3))
    world.move_to(at("2026-03-17 23:59"))
    world.do(ALPHA.client, ApplyToLots([first], stored_papers=[licence, certificate]))
    assert not any("is valid until" in text for text in world.notices(ALPHA.client))
    world.move_to(at("2026-03-18 00:00"))
    assert world.notices(ALPHA.client)[0].startswith("The paper “Licence” is valid until")
    assert (
        world.refused(ALPHA.client, ApplyToLots([second], stored_papers=[certificate])).code
        == "paper_expired"
    )
    assert (
        world.refused(ALPHA.trader, ApplyToLots([second], ALPHA.account, stored_papers=[other])).code
        == "not_found"
    )
    world.do(ALPHA.client, Apply(third, with_stored_papers=True))
    listed = world.ask(ALPHA.client, list_stored_papers, PageQuery()).items
    assert [(one.title, one.expired, one.expires_soon) for one in listed] == [
        ("Tax", True, False),
        ("Licence", False, True),
    ]
    for who in (BETA.trader, BUYER.client, OPERATOR):
        assert world.denied(who, download_stored_paper, licence).code == "not_found"
    world.do(ALPHA.client, RemovePaper(licence))
    assert [papers_seen(world, one) for one in (first, second, third)] == [
        ["Licence.txt", "Tax.txt"],
        [],
        ["Licence.txt"],
    ]


@pytest.mark.rule("PRO-5", "PRO-8")
def test_one_step_applies_to_many_lots_and_says_what_is_short(world):
    large = procurement.announced(world, deposit=Decimal("999999.99"), **OPEN_TO_ALL)
    small = procurement.announced(world, deposit=Decimal("0.01"), **OPEN_TO_ALL)
    extra = procurement.announced(world, deposit=Decimal("0.01"), **OPEN_TO_ALL)
    cost = world.ask(ALPHA.trader, preview_application, ALPHA.account, [large, small, extra])
    assert (str(cost.deposits), str(cost.free), str(cost.short)) == ("1000000.01", "1000000.00", "0.01")
    refusal = world.refused(
        ALPHA.trader, ApplyToLots([large, small, extra], ALPHA.account, places_deposit=True)
    )
    assert str(refusal.text).endswith("0.01 is short.")
    assert world.refused(ALPHA.client, ApplyToLots([small], places_deposit=True)).rule == "PRO-8"
    assert world.count("auction_application") == 0
    world.do(ALPHA.trader, ApplyToLots([large, small], ALPHA.account, places_deposit=True))
    assert world.money(ALPHA) == ("1000000.00", "1000000.00")
    assert (
        world.refused(ALPHA.trader, Apply(extra, ALPHA.account, places_deposit=True)).code
        == "insufficient_funds"
    )
    other = second_client(world, ALPHA)
    assert [
        one.auction_id for one in world.ask(ALPHA.trader, list_open_lots, other.account, LotCriteria())
    ] == [extra]
    assert "A-000002" in str(world.refused(ALPHA.trader, ApplyToLots([extra, small], other.account)).text)
    assert world.ask(BUYER.client, list_open_lots, None, LotCriteria()) == []
    assert (world.count("auction_application"), world.exchange.audit()) == (2, [])


@pytest.mark.rule("PRO-8")
def test_an_ordered_deposit_is_held_on_admission_or_else_stays_due(world):
    first, second = procurement.announced(world), procurement.announced(world)
    world.do(ALPHA.trader, ApplyToLots([first, second], ALPHA.account, places_deposit=True))
    assert world.money(ALPHA)[1] == "0.00"
    assert world.ask(ALPHA.trader, preview_application, ALPHA.account, []).ordered_before == 200
    world.do(BUYER.client, AdmitApplicant(first, 1))
    assert world.notices(ALPHA.trader)[0] == "The application is admitted, and its deposit of 100.00 is held."
    world.do(ALPHA.client, RequestWithdrawal(ALPHA.account, Decimal("999800.01")))
    world.do(BUYER.client, AdmitApplicant(second, 2))
    assert [(task.auction_id, task.action) for task in world.ask(ALPHA.trader, list_tasks)] == [
        (second, "deposit")
    ]


@pytest.mark.rule("TND-4", "GEN-11")
def test_applying_goes_on_after_a_kill_and_the_buyer_is_told_once(one_world):
    world, purchase = one_world, tenders.announced(one_world, **OPEN_TO_ALL)
    with killed_after(world, 1):
        world.send(ALPHA.trader, ApplyToLots([1, 2, 3, 4], ALPHA.account, places_deposit=True)).exception()
    world.restart()
    world.wait(seconds=1)
    assert world.money(ALPHA)[1] == "1000.00"
    assert world.notices(BUYER.client).count("Alpha Supply has applied.") == 1
    store(world, "Licence", firm=BETA)
    world.do(
        BETA.trader,
        ApplyToPurchase(purchase, [2], BETA.account, with_stored_papers=True, places_deposit=True),
    )
    assert (world.money(BETA)[1], papers_seen(world, 2)) == ("200.00", ["Licence.txt"])


@pytest.mark.rule("PRO-9", "GEN-7")
@pytest.mark.parametrize(
    ("direction", "floor", "beyond"),
    [(Direction.DESCENDING, "900", "899.99"), (Direction.ASCENDING, "1100", "1100.01")],
)
def test_a_floor_warns_only_beyond_it_and_only_its_own_side(one_world, direction, floor, beyond):
    world, auction = one_world, procurement.opened(one_world, direction=direction)
    world.do(ALPHA.client, SetFloor(auction, Decimal(floor)))

    def warns(firm, price):
        return world.ask(firm.trader, preview_bid, auction, Decimal(price)).passes_floor

    assert (warns(ALPHA, floor), warns(ALPHA, beyond), warns(BETA, beyond)) == (False, True, False)
    assert [world.ask(firm.trader, show_console)[0].floor for firm in (ALPHA, BETA)] == [Decimal(floor), None]
    assert world.refused(BUYER.trader, SetFloor(auction, Decimal(1))).code == "no_application"
    world.do(ALPHA.trader, SetFloor(auction, None))
    assert not warns(ALPHA, beyond)


@pytest.mark.rule("PRO-10", "PRO-11")
def test_bidders_are_told_of_an_extension_and_of_the_close(one_world):
    world, auction = one_world, procurement.opened(one_world, extension=True)
    bid(world, auction, ALPHA, "900")
    world.wait(minutes=58)
    bid(world, auction, BETA, "800")
    assert world.notices(ALPHA.trader)[0].startswith("Bidding is extended until")
    world.wait(minutes=7)
    assert world.notices(ALPHA.trader)[0].startswith("Bidding has closed. The outcome")
    assert [one.room.rank for one in world.ask(ALPHA.trader, show_console)] == [2]
    world.wait(minutes=61)
    assert world.ask(ALPHA.trader, show_console) == []


@pytest.mark.rule("PRO-9", "PRO-10")
@pytest.mark.parametrize("rivals_price", ["500", "990"])
def test_a_sealed_auctions_clock_is_the_same_whoever_leads(one_world, rivals_price):
    world, auction = one_world, procurement.opened(one_world, extension=True, visibility=Visibility.SEALED)
    bid(world, auction, BETA, rivals_price)
    bid(world, auction, ALPHA, "950")
    world.wait(minutes=58)
    extensions = []
    for price in ("950", "960", "900"):
        bid(world, auction, ALPHA, price)
        extensions.append(world.ask(GAMMA.trader, show_room, auction).extensions)
    assert extensions == [0, 0, 1]
