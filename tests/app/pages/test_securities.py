"""The forms of the securities markets that no browser test goes through."""

import pytest

from tests.support.pledges import in_default
from tests.support.securities import (
    DEPOSITS,
    ISSUER,
    add_issuer,
    admission,
    bid,
    fund,
    holding,
    leave_free,
    open_for_repo,
)
from tests.support.trading import order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at

BOOK = {"opening_price": "100", "lot": "1", "tick": "0,01", "corridor_percent": "20", "limit_percent": "10"}


def sent(reader, path, told, **fields):
    reply = reader.send(path, **fields)
    assert (reply.status_code, told in reply.text) == (200, True), reply.text[reply.text.find("<main") :]
    return reply.text


@pytest.mark.rule("INS-3", "INS-4", "INS-5", "CLR-7", "PLC-10")
def test_from_an_issuers_admission_to_a_netted_deal(site):
    add_issuer(world := site.world)
    operator, officer = site.reader(OPERATOR), site.reader(CLEARING)
    sent(operator, "/rates/new", "500.00", name="currency", currency="usd", day="2026-03-16", value="500")
    sent(operator, "/issuers/new", "The issuer is admitted.", account=BUYER.account, code="bank")
    terms = {
        "market": DEPOSITS,
        "kind": "deposit_certificate",
        "name": "<b>CD</b>",
        "issuer": BUYER.account,
        "isin": admission().prospectus.isin,
    }
    terms |= {
        "par": "2",
        "currency": "USD",
        "issue_size": "1 000",
        "issued_on": "2026-03-26",
        "matures_on": "2027-01-15",
        "day_count": "actual/365",
    }
    assert "<b>CD" not in sent(operator, "/securities/new", "BANKU150127P", **terms, **BOOK)
    path = "/securities/BANKU150127"
    sent(
        operator,
        f"{path}/figures",
        "The figures are saved.",
        founded_on="2020-01-01",
        net_assets="1",
        revenue="1",
        profitable_years="1",
        shareholders="1",
    )
    assert "does not provide for this" in operator.send(f"{path}/level", level="first", reason="Asked").text
    for movement, quantity in (("credit", "1 000"), ("write-off", "5"), ("block", "7")):
        sent(
            officer,
            f"{path}/custody/{movement}",
            "is recorded",
            account=BUYER.account,
            quantity=quantity,
            reason="Asked",
        )
    sent(officer, "/blocks/1/lift", "The block is lifted.")
    timetable = {"day": "2026-03-18", "told_on": "2026-03-13", "opens": "10:00", "closes": "11:00"}
    sent(
        operator,
        f"{path}/placement",
        "All pay the cut-off",
        account=BUYER.account,
        volume="995",
        lot="1",
        lowest_price="5",
        highest_price="15",
        disclosure="own",
        delegated="on",
        **timetable,
    )
    world.move_to(at("2026-03-18 10:00"))
    bid(world, 1, BETA, (9, 1))
    sent(site.reader(BETA.trader), "/placements/1/bids/1/withdraw", "Withdrawn")
    bid(world, 1, ALPHA, (10, 100))
    for moment in ("2026-03-18 11:00", "2026-03-20 17:00", "2026-03-26 10:00"):
        world.move_to(at(moment))
    order(world, ALPHA, "sell", 10, 100, instrument="BANKU150127")
    order(world, BETA, "buy", 10, 100, instrument="BANKU150127")
    world.move_to(at("2026-03-27 18:00"))
    sent(site.reader(ISSUER, "kk"), "/nettings/1/pay", "Эмитент сатушыларға ақша төледі.")
    sent(
        site.reader(CLEARING),
        "/deals/2/penalty",
        "A penalty of 5.00 is charged.",
        breach="late_registration",
        culprit="seller",
        days="1",
    )


@pytest.mark.rule("REPO-2", "REPO-3", "REPO-5", "REPO-8")
def test_the_register_a_quote_the_book_and_a_late_repayment(site):
    open_for_repo(world := site.world, holders={ALPHA: 100})
    operator, borrower, lender = (site.reader(who) for who in (OPERATOR, ALPHA.trader, BETA.trader))
    sent(operator, "/repo-register/change", "7.5", security="SEC", haircut_percent="7,5")
    sent(operator, "/repo-register/limit", "2,000.00", member=BETA.member, side="lend", amount="2000")
    terms = {
        "instrument": "SEC",
        "side": "buy",
        "price": "980",
        "quantity": "10",
        "rate_percent": "12",
        "days": "3",
    }
    sent(lender, "/quotes/new?repo=true", "12.00 % until 19 Mar 2026", **terms)
    assert 'value="12.00"' in borrower.get("/negotiations/new?quote=1&repo=true").text
    ticket = {"security": "SEC", "term": "1d", "rate_percent": "12"}
    sent(lender, "/repo-book", "Not filled: 20", account=BETA.account, side="lend", quantity="20", **ticket)
    sent(
        borrower,
        "/repo-book",
        "REPO against SEC",
        account=ALPHA.account,
        side="borrow",
        quantity="10",
        **ticket,
    )
    sent(lender, "/repo-book/1/cancel", "Nobody is offering")
    leave_free(world, ALPHA)
    world.move_to(at("2026-03-17 11:00"))
    borrower = site.reader(ALPHA.trader)
    assert "The borrower is late" in borrower.get("/desk").text
    fund(world, ALPHA, 10_000)
    sent(borrower, "/repos/1/repay", "Compensation of 4.97 is paid.")


@pytest.mark.rule("PLC-11")
def test_a_pledge_is_sold_down_to_the_surplus(site):
    world, officer = in_default(site.world), site.reader(CLEARING)
    assert "its pledge can be sold" in officer.get("/desk").text
    assert 'value="2026-03-27"' in officer.get("/security-pledges/1/sell").text
    timetable = {
        "day": "2026-03-27",
        "opens": "11:00",
        "closes": "12:00",
        "settles_on": "2026-03-27",
        "pay_by": "16:00",
    }
    sent(
        officer,
        "/security-pledges/1/sell",
        "Sale of a pledge",
        volume="4",
        lowest_price="90",
        highest_price="100",
        **timetable,
    )
    world.move_to(at("2026-03-27 11:00"))
    buyer = site.reader(BETA.trader)
    sent(buyer, "/placements/1/bid", "The bid is placed.", account=BETA.account, price="95", quantity="4")
    world.move_to(at("2026-03-27 12:00"))
    assert "Pay for the securities" in buyer.get("/desk").text
    sent(buyer, "/placements/1/pay/2", "Settled")
    assert "1,800.00" in sent(officer, "/security-pledges/1/release", "The pledge is released.")
    sent(
        site.reader(ALPHA.admin),
        "/security-pledges/new",
        "The securities are pledged.",
        security="SEC",
        quantity="6",
    )
    assert holding(world, ALPHA.member) == (6, 0)
