"""A negotiated REPO, from the offer to each of its endings."""

import random
from datetime import date
from decimal import Decimal

import pytest

from auctions.direct.negotiations import CounterOffer
from auctions.direct.queries import show_negotiation
from auctions.direct.quotes import PostQuote, list_quotes
from auctions.direct.terms import DealTerms
from auctions.repo import changes
from auctions.repo.eligibility import RegisterForRepo, RepoTerms, SetRepoLimit
from auctions.repo.queries import show_repo
from auctions.repo.states import MOVES, RepoSide, State
from auctions.sides import OrderSide
from clearing.securities.custody import BlockSecurities
from core.reference.members.restrictions import list_restrictions
from core.store.paging import PageQuery
from tests.support.securities import (
    PRIVATE,
    acceptance,
    admit,
    charges,
    confirm,
    credit,
    fund,
    holding,
    leave_free,
    lend,
    link,
    open_for_repo,
    repo_offer,
    total,
)
from tests.support.trading import funded_firm
from tests.support.world import ALPHA, BETA, CLEARING, FUNDS, GAMMA, OPERATOR, at

BORROWER, LENDER = ALPHA, BETA
FIRST, SECOND = Decimal("931000.00"), Decimal("936088.62")
CONFIRMED = at("2026-03-30 11:00")


def government(world):
    open_for_repo(world, holders={BORROWER: 1000})
    world.do(OPERATOR, RegisterForRepo("SEC", Decimal(5)))
    return world


def shares(world, limit=10**7):
    open_for_repo(world, "share", PRIVATE, price=980, holders={BORROWER: 1000})
    world.do(OPERATOR, RegisterForRepo("SEC", Decimal(5)))
    world.do(OPERATOR, SetRepoLimit(BORROWER.member, RepoSide.BORROW, Decimal(limit)))
    world.do(OPERATOR, SetRepoLimit(LENDER.member, RepoSide.LEND, Decimal(limit)))
    return world


def seen(world, repo=1):
    return world.ask(OPERATOR, show_repo, repo)


def block(world, firm):
    world.do(CLEARING, BlockSecurities("SEC", firm.account, holding(world, firm)[1], "By a court"))


@pytest.mark.rule("REPO-1", "REPO-6")
def test_both_legs_of_the_worked_example(world):
    lend(government(world), BORROWER, LENDER)
    assert (total(world, BORROWER), holding(world, LENDER)) == (FUNDS + FIRST, (1000, 0))
    assert world.denied(GAMMA.trader, show_repo, 1).code == "not_found"
    world.restart()
    world.move_to(at("2026-03-30 10:59"))
    assert all(
        any("A leg is due today" in text for text in world.notices(firm.trader))
        for firm in (BORROWER, LENDER)
    )
    assert (world.money(BORROWER)[1], world.exchange.audit()) == (str(SECOND), [])
    world.move_to(CONFIRMED)
    assert (seen(world).state, total(world, LENDER), holding(world, BORROWER)) == (
        "repaid",
        FUNDS - FIRST + SECOND,
        (1000, 1000),
    )
    assert world.exchange.audit() == []
    assert world.audit_after("UPDATE repo SET state = 'not_repaid'")


@pytest.mark.rule("REPO-1", "REPO-2")
def test_a_quote_and_a_counter_offer_and_a_second_leg_on_a_day_off(one_world):
    world = government(one_world)
    world.do(
        LENDER.trader,
        PostQuote("SEC", OrderSide.BUY, Decimal(980), Decimal(1000), repo=RepoTerms(Decimal(15), 5)),
    )
    quoted = world.ask(GAMMA.trader, list_quotes, PageQuery()).items[0].repo
    assert (quoted.second_day, quoted.second_leg) == (date(2026, 3, 26), Decimal("934826.03"))
    offer = world.do(BORROWER.trader, repo_offer(BORROWER, LENDER))
    sale = DealTerms(price=Decimal(98), quantity=Decimal(1000))
    assert (
        world.refused(LENDER.trader, CounterOffer(offer.id, offer.offer_id, sale, LENDER.account)).code
        == "other_kind_of_deal"
    )
    world.do(
        LENDER.trader,
        CounterOffer(
            offer.id, offer.offer_id, repo_offer(BORROWER, LENDER, rate=15, days=5).terms, LENDER.account
        ),
    )
    latest = world.ask(BORROWER.trader, show_negotiation, offer.id).latest
    assert (latest.total, latest.repo) == (FIRST, quoted)


@pytest.mark.rule("REPO-5")
def test_the_register_limits_and_coupons(one_world):
    world = shares(one_world, limit=FIRST)
    lend(world, BORROWER, LENDER, quantity=999)
    assert (
        world.refused(LENDER.trader, acceptance(world, BORROWER, LENDER, quantity=1, price="980.02")).code
        == "over_the_limit"
    )
    assert (
        world.refused(GAMMA.trader, acceptance(world, BORROWER, GAMMA, quantity=1)).code == "over_the_limit"
    )
    lend(world, BORROWER, LENDER, quantity=1)
    world.do(OPERATOR, RegisterForRepo("SEC", None))
    assert world.refused(BORROWER.trader, repo_offer(BORROWER, LENDER)).code == "not_in_register"
    # Its coupon is on 10 April, which is 10 days after 31 March.
    admit(world, "bond", PRIVATE, "GOV", is_state=True, matures_on=date(2027, 4, 10))
    assert (
        world.refused(BORROWER.trader, repo_offer(BORROWER, LENDER, code="GOV", days=16)).code
        == "pays_too_soon"
    )
    assert world.do(BORROWER.trader, repo_offer(BORROWER, LENDER, code="GOV", days=15)).state == "open"
    assert (
        world.refused(BORROWER.trader, repo_offer(BORROWER, LENDER, code="GOV", starts_next_day=True)).code
        == "settles_today"
    )


@pytest.mark.rule("REPO-6")
@pytest.mark.parametrize(("is_short", "state", "fees"), [(False, "open", 2), (True, "annulled", 0)])
def test_a_first_leg_on_the_next_day(one_world, is_short, state, fees):
    lend(world := shares(one_world), BORROWER, LENDER, starts_next_day=True)
    assert (holding(world, BORROWER), seen(world).second_leg.day) == ((1000, 1000), date(2026, 3, 31))
    if is_short:
        leave_free(world, LENDER, FIRST - Decimal("0.01"))
    world.move_to(at("2026-03-17 11:00"))
    assert (seen(world).state, holding(world, BORROWER if is_short else LENDER), len(charges(world))) == (
        state,
        (1000, 1000),
        fees,
    )
    assert world.exchange.audit() == []


@pytest.mark.rule("REPO-7")
def test_a_change_needs_both_sides_and_early_repayment_only_the_borrower(one_world):
    lend(world := government(one_world), BORROWER, LENDER)
    world.do(LENDER.trader, changes.ProposeRepoChange(1, Decimal(15), date(2026, 4, 1)))
    proposal = seen(world).proposal
    assert seen(world).second_leg.amount == SECOND
    assert world.refused(LENDER.trader, changes.AcceptRepoChange(1, proposal.id)).code == "not_offered"
    assert (
        world.refused(BORROWER.trader, changes.AcceptRepoChange(1, proposal.id - 1)).code
        == "not_latest_terms"
    )
    world.do(BORROWER.trader, changes.AcceptRepoChange(1, proposal.id))
    assert (seen(world).second_leg.day, seen(world).second_leg.amount) == (
        date(2026, 4, 1),
        Decimal("937121.64"),
    )
    assert world.refused(LENDER.trader, changes.RepayRepoEarly(1)).code == "not_offered"
    world.move_to(at("2026-03-18 16:00"))
    world.do(BORROWER.trader, changes.RepayRepoEarly(1))
    world.move_to(at("2026-03-19 11:00"))
    assert (seen(world).state, total(world, LENDER), world.exchange.audit()) == (
        "repaid",
        FUNDS + Decimal("1147.81"),
        [],
    )


@pytest.mark.rule("REPO-8")
def test_a_late_borrower_pays_twice_the_central_banks_rate(one_world):
    lend(world := government(one_world), BORROWER, LENDER)
    leave_free(world, BORROWER)
    world.move_to(at("2026-04-02 12:00"))
    assert (seen(world).state, seen(world).penalty) == ("late", Decimal("1538.78"))
    fund(world, BORROWER, SECOND)
    assert world.refused(BORROWER.trader, changes.RepayRepo(1)).code == "insufficient_funds"
    fund(world, BORROWER, "1538.78")
    world.do(BORROWER.trader, changes.RepayRepo(1))
    assert (seen(world).state, total(world, LENDER)) == (
        "repaid",
        FUNDS - FIRST + SECOND + Decimal("1538.78"),
    )


@pytest.mark.rule("REPO-8")
def test_after_the_grace_the_lender_keeps_the_securities_and_owes_the_excess(one_world):
    lend(world := government(one_world), BORROWER, LENDER)
    leave_free(world, BORROWER)
    leave_free(world, LENDER)
    world.move_to(at("2026-04-04 23:59"))
    assert seen(world).state == "late"
    world.move_to(at("2026-04-05 00:00"))
    assert (seen(world).state, holding(world, LENDER)) == ("not_repaid", (1000, 1000))
    assert [(debt.debtor, str(debt.unpaid)) for debt in seen(world).debts] == [
        ("lend", "43911.38"),
        ("borrow", "2564.63"),
    ]
    assert [one.ground for one in world.ask(OPERATOR, list_restrictions, LENDER.member)] == ["overdue"]
    fund(world, LENDER, "43911.38")
    world.do(LENDER.trader, changes.PayRepoDebt(1))
    assert not any(debt.unpaid for debt in seen(world).debts)
    assert (world.ask(OPERATOR, list_restrictions, LENDER.member), world.exchange.audit()) == ([], [])


@pytest.mark.rule("REPO-8")
@pytest.mark.parametrize(
    ("both", "state", "excess"), [(False, "not_returned", "43911.38"), (True, "both_defaulted", "0")]
)
def test_a_lender_that_does_not_return_the_securities(one_world, both, state, excess):
    lend(world := shares(one_world), BORROWER, LENDER)
    block(world, LENDER)
    if both:
        leave_free(world, BORROWER)
    world.move_to(CONFIRMED)
    assert (seen(world).state, total(world, BORROWER), holding(world, LENDER)[0]) == (
        state,
        FUNDS + FIRST + Decimal(excess),
        1000,
    )
    assert (world.sql("SELECT fate FROM deal_failure"), world.exchange.audit()) == ([("defaulted",)], [])


@pytest.mark.rule("REPO-8")
def test_two_defaults_in_a_year_end_access(one_world):
    world = shares(one_world)
    for day in (17, 18):
        lend(world, BORROWER, LENDER, quantity=10, days=1)
        block(world, LENDER)
        world.move_to(at(f"2026-03-{day} 11:00"))
    assert (
        world.refused(LENDER.trader, acceptance(world, BORROWER, LENDER, quantity=10)).code == "repo_barred"
    )


@pytest.mark.rule("GEN-3")
def test_nobody_defaults_through_an_outage(one_world):
    lend(world := government(one_world), BORROWER, LENDER, days=1)
    leave_free(world, BORROWER)
    world.restart(down_until=at("2026-03-17 12:00"))
    fund(world, BORROWER, SECOND)
    world.move_to(at("2026-03-18 11:00"))
    assert (seen(world).state, world.count("repo_default")) == ("repaid", 0)


@pytest.mark.rule("CLR-11")
def test_each_leg_waits_for_the_depository(one_world):
    link(world := government(one_world))
    lend(world, BORROWER, LENDER, days=1)
    assert (seen(world).state, holding(world, LENDER), world.exchange.audit()) == ("opening", (0, 0), [])
    confirm(world, 1)
    world.move_to(at("2026-03-17 11:00"))
    confirm(world, 2, settled=False)
    assert (seen(world).state, holding(world, LENDER), world.exchange.audit()) == ("open", (1000, 0), [])
    world.move_to(at("2026-03-18 11:00"))
    confirm(world, 3)
    assert (seen(world).state, holding(world, BORROWER), world.exchange.audit()) == (
        "repaid",
        (1000, 1000),
        [],
    )


@pytest.mark.rule("REPO-8", "CLR-1")
def test_money_and_securities_are_conserved_through_every_ending(world):
    dice, firms = random.Random(6), []
    shares(world)
    for number in range(10):
        borrower, lender = pair = [funded_firm(world, f"F{number}{side}", 10**5) for side in "BL"]
        credit(world, borrower.account, 50)
        for firm, side in zip(pair, (RepoSide.BORROW, RepoSide.LEND), strict=True):
            world.do(OPERATOR, SetRepoLimit(firm.member, side, Decimal(10**6)))
        terms = {
            "quantity": dice.randint(1, 50),
            "price": Decimal(dice.randint(9000000, 11000000)) / 10**4,
            "rate": dice.randint(1, 40),
        }
        lend(world, borrower, lender, days=dice.randint(1, 3), starts_next_day=number % 5 == 4, **terms)
        if number % 5 in (1, 3):
            leave_free(world, borrower)
        if number % 5 in (2, 3, 4):
            block(world, borrower if number % 5 == 4 else lender)
        firms += pair
    for day in range(17, 30):
        world.move_to(at(f"2026-03-{day} 10:45"))
        assert sum(total(world, firm) for firm in firms) == 20 * 10**5
        assert sum(holding(world, firm)[0] for firm in firms) == 10 * 50
    endings = {seen(world, repo).state for repo in range(1, 11)}
    assert (endings, world.exchange.audit()) == (set(State) - set(MOVES), [])
