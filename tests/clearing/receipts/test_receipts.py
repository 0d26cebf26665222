from datetime import date
from decimal import Decimal

import pytest

from clearing.receipts import pledges, queries
from clearing.receipts.custody import (
    GrantReceiptRequest,
    RefuseReceiptRequest,
    RequestRedemption,
    WithdrawReceiptRequest,
)
from clearing.receipts.pledge_queries import list_pledges, show_pledge
from clearing.settlement.answers import CancelInstruction, Said, TakeAnswer
from clearing.settlement.link import SetLink
from core.store.paging import PageQuery
from tests.support.receipts import custody_faults, deposit_request, deposited, holdings
from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA, CLEARING, GAMMA, at

pytestmark = pytest.mark.rule("DER-1")


def redemption(quantity):
    return RequestRedemption(1, Decimal(quantity))


def pledged(world):
    open_book(world)
    deposited(world, ALPHA, 100)
    world.do(
        ALPHA.client, pledges.OfferPledge(1, BETA.account, Decimal(60), Decimal(5000), date(2026, 3, 17))
    )


def test_a_number_is_in_custody_once_until_all_is_redeemed(one_world):
    world = one_world
    open_book(world)
    world.do(ALPHA.trader, deposit_request(ALPHA, 100))
    assert world.refused(ALPHA.trader, deposit_request(ALPHA, 100)).code == "already_requested"
    world.do(BETA.trader, deposit_request(BETA, 100, warehouse="«TEST  elevator»", warehouse_number="ab-1"))
    assert world.refused(ALPHA.trader, GrantReceiptRequest(1)).code == "forbidden"
    world.do(CLEARING, GrantReceiptRequest(1))
    assert world.refused(CLEARING, GrantReceiptRequest(1)).code == "already_decided"
    assert world.refused(CLEARING, GrantReceiptRequest(2)).code == "already_in_custody"

    refused = world.do(ALPHA.client, redemption(30)).id
    assert world.refused(ALPHA.client, redemption("70.001")).code == "insufficient_holding"
    assert world.refused(ALPHA.client, WithdrawReceiptRequest(refused)).code == "officer_decides"
    world.do(CLEARING, GrantReceiptRequest(world.do(ALPHA.client, redemption(70)).id))
    assert (holdings(world, ALPHA), custody_faults(world)) == ([(30, 0)], [])
    world.do(CLEARING, RefuseReceiptRequest(refused, "Nobody came"))
    assert holdings(world, ALPHA) == [(30, 30)]
    assert world.refused(CLEARING, GrantReceiptRequest(2)).code == "already_in_custody"
    world.do(CLEARING, GrantReceiptRequest(world.do(ALPHA.client, redemption(30)).id))
    world.do(CLEARING, GrantReceiptRequest(2))
    assert (holdings(world, ALPHA), holdings(world, BETA), custody_faults(world)) == ([], [(100, 100)], [])


def test_an_overdue_pledge_goes_to_the_pledgee_and_each_sees_only_its_own(world):
    pledged(world)
    assert world.ask(ALPHA.client, show_pledge, 1).pledgee_name is None
    assert world.refused(ALPHA.client, pledges.AcceptPledge(1)).code == "not_your_move"
    assert world.refused(GAMMA.client, pledges.AcceptPledge(1)).code == "not_found"
    world.do(BETA.client, pledges.AcceptPledge(1))
    for command in (pledges.ReleasePledge(1), pledges.CallOffPledge(1)):
        assert world.refused(ALPHA.client, command).code == "not_your_move"
    assert world.refused(ALPHA.client, redemption(41)).code == "insufficient_holding"
    world.move_to(at("2026-03-17 23:59:59"))
    assert world.refused(BETA.client, pledges.DemandPledge(1, "Unpaid")).code == "not_due"
    world.wait(seconds=1)
    assert world.refused(CLEARING, pledges.HandOverPledge(1, "Unasked")).code == "not_your_move"
    world.do(BETA.client, pledges.DemandPledge(1, "Unpaid"))
    world.do(CLEARING, pledges.HandOverPledge(1, "The debt is proved"))
    assert (holdings(world, ALPHA), holdings(world, BETA)) == ([(40, 40)], [(60, 60)])

    [seen] = world.ask(BETA.client, queries.list_receipts, PageQuery()).items
    assert [one.account for one in seen.holdings] == [BETA.account]
    [moved] = world.ask(BETA.client, queries.list_movements, 1, PageQuery()).items
    assert (moved.from_account, moved.to_account, moved.quantity) == (None, BETA.account, 60)
    assert world.denied(BETA.client, queries.scan_of, 1).code == "not_found"
    assert world.denied(GAMMA.client, queries.show_receipt, 1).code == "not_found"
    for query in (queries.list_receipts, queries.list_requests, list_pledges):
        assert world.ask(GAMMA.client, query, PageQuery()).items == []
    assert custody_faults(world) == []


def test_the_audit_finds_an_orphan_hold_and_a_wrong_holding(one_world):
    pledged(one_world)
    one_world.sql("UPDATE pledge SET state = 'released'")
    one_world.sql("UPDATE balance SET total_units = 99000 WHERE asset = 'receipt:1' AND total_units > 0")
    holding, hold = custody_faults(one_world)
    assert "add up to 99000 units, not 100000" in holding
    assert "pledge:1 is off by 60000 units" in hold


@pytest.mark.rule("CLR-11")
def test_a_handover_that_fails_outside_leaves_the_receipt_pledged(world):
    pledged(world)
    world.do(None, SetLink(True))
    world.do(BETA.client, pledges.AcceptPledge(1))
    world.move_to(at("2026-03-18 00:00"))
    world.do(BETA.client, pledges.DemandPledge(1, "Unpaid"))
    world.do(CLEARING, pledges.HandOverPledge(1, "Proved"))
    world.do(None, TakeAnswer(Said(1, 1, False)))
    world.do(CLEARING, CancelInstruction(1, "The pledgee has no account there"))
    assert (holdings(world, ALPHA), custody_faults(world)) == ([(100, 40)], [])
    world.do(CLEARING, pledges.HandOverPledge(1, "It has one now"))
    world.do(None, TakeAnswer(Said(2, 1, True)))
    assert world.ask(BETA.client, show_pledge, 1).state == "handed_over"
    assert (holdings(world, BETA), custody_faults(world)) == ([(60, 60)], [])
