from datetime import date

import pytest

from auctions.direct.queries import show_negotiation
from auctions.repo.changes import RepayRepoEarly
from auctions.repo.queries import show_repo
from tests.support import securities
from tests.support.derivatives import gain
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, at

pytestmark = pytest.mark.rule("REPO-9")
COUPON = date(2026, 3, 27)
"""A Friday."""
TERMS = {"price": "1000", "rate": "16"}


def bonds(world, coupon=COUPON):
    """ALPHA has 1,000, each with a coupon of 60.00. BUYER is their issuer."""
    dates = {"issued_on": coupon.replace(year=2025), "matures_on": coupon.replace(year=2027)}
    securities.open_for_repo(world, "bond", holders={ALPHA: 1000}, **dates)


def income(view):
    return [(one.day, one.amount) for one in view.income]


def test_both_sides_see_the_coupon_before_they_agree_and_the_borrower_gets_it_that_day(world):
    bonds(world)
    accept = securities.acceptance(world, ALPHA, BETA, days=14, **TERMS)
    for firm in (ALPHA, BETA):
        assert income(world.ask(firm.trader, show_negotiation, 1).latest.repo) == [(COUPON, 60_000)]
    world.do(BETA.trader, accept)
    world.move_to(at("2026-03-26 23:59"))
    assert gain(world, ALPHA) == 1_000_000
    world.wait(minutes=1)
    assert (gain(world, ALPHA), gain(world, BETA)) == (1_060_000, -1_000_000)
    world.move_to(at("2026-03-30 12:00"))
    repo = world.ask(OPERATOR, show_repo, 1)
    assert (repo.state, gain(world, BETA)) == ("repaid", repo.second_leg.amount - 1_000_000)
    assert (gain(world, ALPHA) + gain(world, BETA), world.exchange.audit()) == (60_000, [])


@pytest.mark.parametrize(("days", "passed"), [(10, 0), (11, 60_000)])
def test_a_coupon_on_the_day_of_the_second_leg_is_inside_the_term(one_world, days, passed):
    world = one_world
    bonds(world)
    repo = securities.lend(world, ALPHA, BETA, days=days, **TERMS)
    assert sum(amount for _day, amount in income(world.ask(OPERATOR, show_repo, repo))) == passed
    for moment in ("2026-03-26 12:00", "2026-03-27 12:00"):
        world.move_to(at(moment))
    assert world.sql("SELECT coalesce(sum(units), 0) FROM transfer WHERE kind = 'repo_income'") == [
        (passed * 100,)
    ]
    assert gain(world, ALPHA) + gain(world, BETA) == 60_000


def test_a_coupon_that_the_issuer_pays_after_the_repo_has_ended_is_still_passed_on(one_world):
    world = one_world
    bonds(world, date(2026, 3, 18))
    securities.leave_free(world, BUYER)
    repo = securities.lend(world, ALPHA, BETA, days=30, **TERMS)
    world.move_to(at("2026-03-18 10:00"))
    world.do(ALPHA.trader, RepayRepoEarly(repo))
    world.move_to(at("2026-03-19 12:00"))
    before = gain(world, ALPHA), gain(world, BETA)
    securities.fund(world, BUYER, 60_000)
    world.move_to(at("2026-03-20 00:00"))
    assert world.ask(OPERATOR, show_repo, repo).state == "repaid"
    assert (gain(world, ALPHA) - before[0], gain(world, BETA) - before[1]) == (60_000, 0)


def test_the_forms_and_the_contract_state_it(site, pdftotext):
    bonds(site.world)
    stated = "The lender passes these coupons to the borrower: 60,000.00 on 27 Mar 2026."
    borrower, typed = site.reader(ALPHA.trader), {"quantity": "1000", "_preview": "1"}
    assert stated in borrower.send("/negotiations/new?repo=true", instrument="SEC", days="14", **typed).text
    assert stated in borrower.send("/repo-book", security="SEC", term="20d", **typed).text
    assert "No coupon falls" in borrower.send("/repo-book", security="SEC", term="1d", **typed).text
    accept = securities.acceptance(site.world, ALPHA, BETA, days=14, **TERMS)
    assert stated in site.reader(BETA.trader).get("/negotiations/1/accept").text
    site.world.do(BETA.trader, accept)
    site.sign_reports()
    assert stated in " ".join(
        pdftotext(borrower.get("/deals/1/paper.pdf?side=seller").content, "-raw").split()
    )
