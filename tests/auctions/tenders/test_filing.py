from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.procurement.decisions import AnnounceAuction, CancelAuction
from auctions.procurement.requests import RepeatRequest, WithdrawRequest
from auctions.procurement.states import Ending
from auctions.procurement.terms import Security
from auctions.tenders import drafts, filing
from auctions.tenders.applying import ApplyToPurchase
from auctions.tenders.queries import show_purchase
from tests.support import procurement, tenders
from tests.support.steps import killed_after, steps_of
from tests.support.tenders import auction_of, item, states, view
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR


@pytest.mark.rule("TND-1", "TND-2")
def test_lots_are_filed_announced_and_postponed_as_one_and_close_in_turn(world):
    purchase = tenders.drafted(world, minutes_apart=5, security=Security.DEPOSIT)
    assert world.denied(OPERATOR, show_purchase, purchase).code == "not_found"
    world.do(BUYER.trader, filing.FilePurchase(purchase))
    assert world.money(BUYER)[1] == "1000.00"
    assert world.denied(None, show_purchase, purchase).code == "not_found"
    assert world.refused(OPERATOR, AnnounceAuction(auction_of(world, purchase, 1))).code == "part_of_purchase"
    world.do(OPERATOR, filing.AnnouncePurchase(purchase))
    later = view(world, purchase).terms.day + timedelta(days=7)
    world.do(OPERATOR, filing.PostponePurchase(purchase, later, "More time"))
    shown = view(world, purchase, None)
    closes = [(one.closes_at - shown.timetable.opens_at).seconds // 60 for one in shown.lots]
    assert (closes, [one.start_price for one in shown.lots]) == ([60, 65, 70, 75], [1000, 2000, 3000, 4000])
    assert shown.timetable.opens_at.date() == later
    assert [text.startswith("The purchase") for text in world.notices(BUYER.client)] == [True] * 3 + [False]
    assert world.exchange.audit() == []


@pytest.mark.rule("TND-1")
def test_a_lot_is_cancelled_and_repeated_alone(one_world):
    purchase = tenders.announced(one_world)
    one_world.do(OPERATOR, CancelAuction(auction_of(one_world, purchase, 2), Ending.BUDGET_CUT, "No money"))
    assert states(one_world, purchase) == ["announced", "cancelled", "announced", "announced"]
    again = one_world.do(BUYER.client, drafts.CopyPurchase(purchase, [2])).id
    one_world.do(BUYER.trader, filing.FilePurchase(again))
    assert [(one.number, one.name, one.state) for one in view(one_world, again).lots] == [
        (1, "Cable", "filed")
    ]


@pytest.mark.rule("TND-1", "GEN-12")
def test_a_kill_between_two_lots_loses_none_and_holds_each_deposit_once(world):
    purchase = tenders.drafted(world, security=Security.DEPOSIT)
    with steps_of(1), killed_after(world, 1):
        world.send(BUYER.trader, filing.FilePurchase(purchase)).exception()
    world.restart()
    world.wait(seconds=1)
    assert (states(world, purchase), world.money(BUYER)[1]) == (["filed"] * 4, "1000.00")
    assert world.exchange.audit() == []


@pytest.mark.rule("TND-1", "PRO-8")
@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"deposit_percent": Decimal("100.01")}, "deposit_percent"),
        ({"minutes_apart": 31}, "minutes_apart"),
        ({"signing_working_days": 0}, "signing_working_days"),
    ],
)
def test_terms_have_their_limits(one_world, change, field):
    command = drafts.SetPurchaseTerms(tenders.drafted(one_world), tenders.terms(one_world, **change))
    assert one_world.refused(BUYER.client, command).field == field


@pytest.mark.rule("TND-7")
def test_a_replacement_shows_what_changed_and_applications_are_carried_over(world):
    old = tenders.announced(world)
    world.do(ALPHA.client, ApplyToPurchase(old, [1, 3], papers=[procurement.Upload("ours.txt", b"Ours")]))
    world.wait(days=2)
    new = world.do(BUYER.trader, filing.WithdrawPurchase(old, "A typo in a quantity")).id
    assert (view(world, old, None).withdrawn_for, set(states(world, old))) == (
        "A typo in a quantity",
        {"cancelled"},
    )
    world.do(
        BUYER.client, drafts.ChangeItems(new, [drafts.ItemChange(8, 2, item("Cable", 2732, 100, "200"))])
    )
    world.do(BUYER.trader, filing.FilePurchase(new))
    assert world.refused(OPERATOR, filing.AnnouncePurchase(new, view(world, old).terms.day)).rule == "PRO-3"
    world.do(OPERATOR, filing.AnnouncePurchase(new))
    shown = view(world, new, None)
    assert (shown.replaces_id, view(world, old, None).replaced_by_id) == (old, new)
    assert [str(one.what) for one in shown.changes] == ["Proposed date", "Item", "Item"]
    assert "100 pcs" in str(shown.changes[-1].now)
    assert "carry your application over" in world.notices(ALPHA.client)[0]
    world.do(ALPHA.client, ApplyToPurchase(new, carries_over=True))
    carried = tenders.applicant(world, new, ALPHA)
    assert (sorted(carried.lots), [one.name for one in carried.papers]) == ([1, 3], ["ours.txt"])
    assert world.refused(BETA.client, ApplyToPurchase(new, carries_over=True)).code == "no_application"


@pytest.mark.rule("TND-7")
def test_withdrawal_releases_deposits_and_ends_when_bidding_opens(world):
    purchase = tenders.listed(world)
    world.move_to(view(world, purchase).timetable.opens_at - timedelta(seconds=1))
    world.do(BUYER.trader, WithdrawRequest(auction_of(world, purchase, 4), "Not needed"))
    assert world.money(ALPHA)[1] == "600.00"
    world.wait(seconds=1)
    assert world.refused(BUYER.trader, filing.WithdrawPurchase(purchase, "Too late")).code == "bidding_begun"


@pytest.mark.rule("TND-7")
def test_an_auction_alone_is_withdrawn_and_drafted_again(one_world):
    auction = procurement.listed(one_world)
    assert one_world.refused(ALPHA.trader, WithdrawRequest(auction, "Mine")).code == "forbidden"
    one_world.do(BUYER.trader, WithdrawRequest(auction, "A typo"))
    again = one_world.do(BUYER.trader, RepeatRequest(auction)).id
    assert (procurement.view(one_world, auction, None).ending, one_world.money(ALPHA)[1]) == (
        "withdrawn",
        "0.00",
    )
    assert procurement.view(one_world, again, BUYER.trader).repeats_id == auction
