"""REPO in the book and at an auction."""

from datetime import time
from decimal import Decimal

import pytest

from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.decisions import DecidePlacement
from auctions.placement.queries import preview_decision
from auctions.repo.orders import CancelRepoOrder, PlaceRepoOrder
from auctions.repo.queries import list_repos, repo_depth, show_repo
from auctions.repo.states import RepoSide
from auctions.sides import OrderSide
from core.reference.members.restrictions import RestrictionKind, RestrictMember
from core.store.paging import PageQuery
from tests.support.securities import (
    PRIVATE,
    STATE,
    admit,
    announce,
    bid,
    holding,
    open_for_repo,
    placement_terms,
)
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at


def ticket(firm, side, rate, quantity, term="10d", code="SEC"):
    return PlaceRepoOrder(firm.account, code, term, RepoSide(side), Decimal(rate), Decimal(quantity))


def order(world, firm, *terms):
    return world.do(firm.trader, ticket(firm, *terms))


def made(world):
    found = world.ask(OPERATOR, list_repos, PageQuery()).items[::-1]
    return [
        (one.lender.split()[0], one.borrower.split()[0], one.quantity, str(one.second_leg.rate_percent))
        for one in found
    ]


@pytest.mark.rule("REPO-3", "BOOK-2", "BOOK-10")
def test_the_lowest_lender_comes_first_and_each_term_has_its_book(world):
    open_for_repo(world, holders={ALPHA: 500})
    order(world, BETA, "lend", 14, 100)
    order(world, GAMMA, "lend", 13, 100)
    order(world, BUYER, "lend", 12, 100, "1m")
    assert world.money(BETA)[1] == "98000.00"
    placed = order(world, ALPHA, "borrow", "14.5", 150)
    assert made(world) == [("Gamma", "Alpha", 100, "13.00"), ("Beta", "Alpha", 50, "14.00")]
    own = world.ask(ALPHA.trader, show_repo, placed.repos[0])
    assert (own.lender, own.first_leg, own.second_leg.amount) == (None, 98_000, Decimal("98349.04"))
    assert [(one.term, one.quantity) for one in world.ask(ALPHA.trader, repo_depth)] == [
        ("10d", 50),
        ("1m", 100),
    ]
    assert (world.money(BETA)[1], world.exchange.audit()) == ("49000.00", [])
    world.move_to(at("2026-03-16 15:00"))
    assert (world.money(BETA)[1], world.ask(ALPHA.trader, repo_depth)) == ("0.00", [])


@pytest.mark.rule("REPO-3", "BOOK-6", "BOOK-7", "BOOK-9")
def test_orders_that_are_refused_cancelled_or_removed(one_world):
    open_for_repo(world := one_world, holders={ALPHA: 500})
    admit(world, "share", PRIVATE, "SHARE")
    refused = {
        "insufficient_holding": ticket(ALPHA, "borrow", 14, 501),
        "insufficient_funds": ticket(ALPHA, "lend", 14, 1021),
        "no_such_term": ticket(ALPHA, "lend", 14, 1, "2d"),
        "not_outstanding": ticket(ALPHA, "lend", 14, 1, "12m"),
        "not_in_book": ticket(ALPHA, "lend", 14, 1, code="SHARE"),
    }
    assert [world.refused(ALPHA.trader, command).code for command in refused.values()] == list(refused)
    resting = order(world, ALPHA, "borrow", 14, 100)
    assert (order(world, ALPHA, "lend", 13, 100).state, made(world)) == ("cancelled", [])
    assert world.refused(BETA.trader, CancelRepoOrder(resting.id)).code == "not_found"
    world.do(ALPHA.trader, CancelRepoOrder(resting.id))
    assert world.refused(ALPHA.trader, CancelRepoOrder(resting.id)).code == "order_ended"
    order(world, ALPHA, "borrow", 14, 100)
    world.do(OPERATOR, RestrictMember(ALPHA.member, RestrictionKind.SUSPENDED, "A breach", STATE))
    assert holding(world, ALPHA) == (500, 500)


@pytest.mark.rule("REPO-5")
def test_in_securities_an_order_meets_one_of_its_own_size_and_there_is_no_auction(one_world):
    open_for_repo(world := one_world, "bill", PRIVATE, is_state=True, holders={ALPHA: 500, BUYER: 1000})
    order(world, BETA, "lend", 12, 200)
    order(world, GAMMA, "lend", 13, 100)
    assert order(world, ALPHA, "borrow", 14, 150).repos == []
    order(world, ALPHA, "borrow", 14, 100)
    assert made(world) == [("Gamma", "Alpha", 100, "13.00")]
    assert world.refused(OPERATOR, AnnouncePlacement(placement_terms(repo_days=7))).code == "no_such_regime"


@pytest.mark.rule("REPO-4")
@pytest.mark.parametrize(
    ("side", "expected"),
    [
        (
            "sell",
            [
                ("Alpha", "Buyer", 600, "13.00"),
                ("Beta", "Buyer", 300, "14.00"),
                ("Gamma", "Buyer", 100, "14.00"),
            ],
        ),
        (
            "buy",
            [
                ("Buyer", "Alpha", 200, "13.00"),
                ("Buyer", "Beta", 600, "14.00"),
                ("Buyer", "Gamma", 200, "14.00"),
            ],
        ),
    ],
)
def test_an_auction_fills_from_the_rate_best_for_its_initiator(one_world, side, expected):
    open_for_repo(world := one_world, holders=dict.fromkeys((BUYER, ALPHA, BETA, GAMMA), 1000))
    terms = {
        "repo_days": 14,
        "lowest_price": 10,
        "highest_price": 20,
        "settles_on": None,
        "side": OrderSide(side),
    }
    today = placement_terms(day="2026-03-16", opens=time(10, 10), **terms)
    assert world.refused(OPERATOR, AnnouncePlacement(today)).code == "notice_too_short"
    auction = announce(world, day="2026-03-17", **terms)
    for firm, step in ((ALPHA, (13, 600)), (BETA, (14, 600)), (GAMMA, (14, 200))):
        bid(world, auction, firm, step)
    world.move_to(at("2026-03-17 11:00"))
    assert {one.bidder for one in world.ask(BUYER.client, preview_decision, auction, None, None).bids} == {
        None
    }
    world.do(BUYER.client, DecidePlacement(auction))
    assert (made(world), world.exchange.audit()) == (expected, [])
    world.move_to(at("2026-03-31 11:00"))
    assert {holding(world, firm) for firm in (BUYER, ALPHA, BETA, GAMMA)} == {(1000, 1000)}
