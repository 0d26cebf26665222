from datetime import date, time
from decimal import Decimal

import pytest

from auctions.procurement.bids import AcceptBid
from auctions.procurement.decisions import PostponeAuction
from clearing.deals import list_deals
from clearing.tables import Regime
from core.store.paging import PageQuery
from reporting.results.figures import PublicDeal
from reporting.results.queries import day_results, list_public_deals
from tests.support.procurement import bid, listed
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, at


@pytest.mark.rule("PUB-2", "GEN-2", "GEN-7")
def test_a_deal_is_public_on_its_local_day_with_its_brokers_and_without_its_clients(world):
    auction, day = listed(world, (ALPHA, BETA)), date(2026, 4, 1)
    world.do(OPERATOR, PostponeAuction(auction, day, "To an hour that is still March in UTC", time(1)))
    world.move_to(at("2026-04-01 01:00"))
    bid(world, auction, ALPHA, "900")
    bid(world, auction, BETA, "850")
    world.move_to(at("2026-04-01 02:30"))
    world.do(BUYER.trader, AcceptBid(auction, Decimal(850)))

    assert world.ask(None, day_results, date(2026, 3, 31)).deals == []
    assert world.ask(None, day_results, day).deals == [
        PublicDeal(
            number="D-000001",
            day=day,
            at=at("2026-04-01 02:30"),
            regime=Regime.DESCENDING_AUCTION,
            origin="auction:1",
            buyer_broker="BUY Brokers",
            seller_broker="BETA Brokers",
            goods="Cement",
            quantity=Decimal(3),
            unit="t",
            price=Decimal("283.3333"),
            total=Decimal("850.00"),
            currency="KZT",
            delivery_terms="DDP\nAlmaty\nBy the end of April",
        )
    ]
    searches = ("CEMENT", "d-1", BETA.name)
    assert [len(world.ask(None, list_public_deals, PageQuery(s)).items) for s in searches] == [1, 1, 0]
    readers = (BUYER.client, BETA.admin, OPERATOR, ALPHA.trader)
    assert [len(world.ask(who, list_deals, PageQuery()).items) for who in readers] == [1, 1, 1, 0]
