from datetime import date

import pytest

from reporting.regulator.content import totals_of
from reporting.regulator.filing import PrepareReport
from reporting.regulator.tables import Report
from tests.support import securities
from tests.support.derivatives import CALL, FUTURE, contract_terms, next_day, open_contracts, thin_firm, trade
from tests.support.receipts import deposited
from tests.support.site import plain
from tests.support.trading import WHEAT, order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR


@pytest.mark.rule("DER-2", "DER-3", "PUB-1", "PUB-5")
def test_contracts_from_listing_to_the_results_and_the_regulators_report(site):
    world, alpha = site.world, site.api(ALPHA.trader)
    open_contracts(world)
    listed = site.api(OPERATOR).post("/derivatives", json={"code": "NEXT", "terms": plain(contract_terms())})
    assert listed.status_code == 201
    order(world, BETA, "sell", 20, 100, instrument="NEXT")
    body = {"account": ALPHA.account, "instrument": "NEXT", "side": "buy", "price": "100", "quantity": "20"}
    assert alpha.post("/orders", json=body).json()["status"] == "filled"
    site.api(OPERATOR).post("/derivatives/NEXT/settlement-price", json={"price": "103", "reason": "Spot"})
    [held] = alpha.get("/positions").json()
    assert (held["quantity"], held["margin"], held["profit"]) == ("20", "300.00", "60.00")

    deposited(world, BETA, 10)
    trade(world, ALPHA, BETA, 10, 5, CALL)
    exercised = alpha.post(f"/derivatives/{CALL}/exercise", json={"quantity": "10", "account": ALPHA.account})
    assert len(exercised.json()["deals"]) == 1

    next_day(world)
    world.run_errands()
    assert alpha.get("/variation-margin").json()["items"][0]["amount"] == "60.00"
    results = site.api().get("/public/results/2026-03-16").json()
    assert {
        "day": "2026-03-16",
        "instrument": "NEXT",
        "settlement_price": "103.00",
        "open_interest": "20",
        "reason": "Spot",
    } in results["contracts"]
    [tariff] = [one for one in site.api().get("/public/tariffs").json() if one["market"] == "derivatives"]
    assert [(line["percent"], line["held"]) for line in tariff["deals"]] == [("0.005", False)]
    assert "Settlement price" in site.reader().get("/results?day=2026-03-16").text
    report = world.do(OPERATOR, PrepareReport(date(2026, 3, 16), date(2026, 3, 16), "Asked for")).id
    totals = world.ask(OPERATOR, lambda context: totals_of(context, context.get(Report, report)))
    assert {regime: one.deals for regime, one in totals.by_regime.items()} == {
        "book": 2,
        "option_exercise": 1,
    }


@pytest.mark.rule("DER-4", "DOC-3")
def test_the_register_gives_signed_lists_and_statements(site, pdftotext):
    securities.admit_certificates(site.world, "OC")
    issuer, holder = site.api(BUYER.client), site.api(ALPHA.client)
    body = {"account": BUYER.account, "to_account": ALPHA.account, "ground": "owners_order"}
    assert issuer.post(
        "/option-register/OC/transfers", json=body | {"quantity": "123", "reason": "Placed"}
    ).is_success
    statement = holder.get(f"/option-register/OC/accounts/{ALPHA.account}/statement.pdf").content
    listed = issuer.get("/option-register/OC/holders.pdf").content
    for paper in (statement, listed):
        assert b"/ByteRange" in paper and "123" in pdftotext(paper) and ALPHA.name in pdftotext(paper)
    assert holder.get("/option-register/OC/holders.pdf").status_code == 403


@pytest.mark.rule("DER-2", "DER-3", "DER-4")
def test_the_forms_list_call_exercise_and_transfer(site):
    world = site.world
    open_contracts(world)
    thin, operator = thin_firm(world, 320), site.reader(OPERATOR)
    book = {"opening_price": "100", "tick": "0,05", "corridor_percent": "20", "limit_percent": "10"}
    terms = {"kind": "future", "name": "Next", "underlying": WHEAT, "lot": "10", "expires_on": "2026-04-01"}
    assert (
        "The contract is listed."
        in operator.send("/derivatives/new", code="NEXT", margin="150", **book | terms).text
    )
    trade(world, thin, ALPHA, 20, 100)
    operator.send(f"/derivatives/{FUTURE}/price", price="98", reason="Spot")
    next_day(world)
    trader = site.reader(thin.trader)
    assert all("Meet the margin call" in trader.get(path).text for path in ("/desk", "/positions"))
    assert "Pay in 20.00 more" in trader.send(f"/accounts/{thin.account}/margin-call").text

    deposited(world, BETA, 10)
    trade(world, ALPHA, BETA, 10, 5, CALL)
    assert (
        "The option is exercised."
        in site.reader(ALPHA.client).send(f"/derivatives/{CALL}/exercise", quantity="10").text
    )

    securities.admit_certificates(world, "OC")
    fields = {
        "account": BUYER.account,
        "to_account": ALPHA.account,
        "ground": "owners_order",
        "quantity": "7",
    }
    assert (
        ALPHA.name
        in site.reader(BUYER.client).send("/option-register/OC/transfer", reason="Placed", **fields).text
    )
