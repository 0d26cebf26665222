import pytest

from app.pages.custody import tasks
from clearing.settlement.answers import Said, TakeAnswer
from tests.support.depository import linked_deal
from tests.support.receipts import holdings
from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA, CLEARING


def waiting(site, who):
    return [task.page for task in site.world.ask(who, lambda context: list(tasks(context)))]


@pytest.mark.rule("DER-1")
def test_a_receipt_is_deposited_pledged_and_redeemed_in_the_browser(site):
    open_book(site.world)
    holder, lender, officer = (site.reader(who) for who in (ALPHA.client, BETA.client, CLEARING))
    own = {"account": ALPHA.account}
    paper = {"kind": "double", "warehouse": "<b>Depot</b>", "warehouse_number": "7", "instrument": "WHEAT"}
    page = holder.send("/receipts/new", {"scan": ("scan.pdf", b"A scan")}, quantity="100", **own, **paper)
    assert "&lt;b&gt;Depot" in page.text
    assert waiting(site, CLEARING) == ["/receipt-requests/1"]
    assert "Carried out" in officer.send("/receipt-requests/1/grant").text
    holder.send(
        "/receipts/1/pledge", pledgee=BETA.account, quantity="60", amount="500", until="2026-04-01", **own
    )
    assert (waiting(site, BETA.client), waiting(site, ALPHA.client)) == (["/pledges/1"], [])
    assert "Warrant of a double receipt" in lender.send("/pledges/1/accept").text
    assert "41 is needed and 40 is free" in holder.send("/receipts/1/redeem", quantity="41", **own).text
    holder.send("/receipts/1/redeem", quantity="40", **own)
    for path in ("/receipts", "/receipts/1", "/receipt-requests", "/pledges"):
        assert "Wheat" in holder.get(path).text
    officer.send("/receipt-requests/2/grant")
    assert holdings(site.world, ALPHA) == [(60, 0)]
    assert [lender.get(path).status_code for path in ("/receipts/1", "/settlements")] == [404, 403]


@pytest.mark.rule("CLR-11")
def test_an_officer_sees_a_rejected_instruction_through(site):
    buyer, officer = linked_deal(site.world, 1000), site.reader(CLEARING)
    assert (
        "Not settled"
        in officer.send("/settlements/1/attempts/1/answer", settled="False", grounds="Letter 1").text
    )
    site.world.do(None, TakeAnswer(Said(1, 1, True)))
    assert waiting(site, CLEARING) == ["/settlements/1", "/settlement-answers/2"]
    assert "Record the findings on it first" in officer.send("/settlements/1/resend").text
    assert "A slip" in officer.send("/settlement-answers/2/review", reason="A slip").text
    officer.send("/settlements/1/resend")
    officer.send("/settlements/1/attempts/2/answer", settled="True", grounds="Letter 2", reference="X-77")
    assert (holdings(site.world, buyer), waiting(site, CLEARING)) == ([(10, 10)], [])
    assert "X-77" in officer.get("/settlements").text
    table = {"file": ("b.csv", b"account,asset,amount\nNOBODY,receipt:1,10\n")}
    assert "NOBODY" in officer.send("/settlement-comparisons/new", table).text
    assert {officer.get(path).status_code for path in ("/settlement-comparisons", "/settlement-answers")} == {
        200
    }
