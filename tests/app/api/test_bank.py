import pytest

from app.demo.cast import BANK_IBAN
from tests.support.bank import entry, one_c
from tests.support.world import ALPHA, CLEARING


@pytest.mark.rule("CLR-2", "CLR-3")
def test_money_comes_in_and_goes_out_through_the_api(site):
    officer, client = site.api(CLEARING), site.api(ALPHA.client)
    officer.post("/bank/accounts", json={"iban": BANK_IBAN, "bank": "Test Bank", "bic": "TESTKZKA"})
    assert client.get("/bank/accounts").json()[0]["iban"] == BANK_IBAN
    content = one_c(entry("100", ALPHA.account), entry("5", "?"))
    assert client.post("/bank/statements", content=content).status_code == 403
    assert officer.post("/bank/statements", content=b"\x00nonsense").status_code == 422
    for _again in range(2):
        assert (
            officer.post("/bank/statements", content=content, headers={"Idempotency-Key": "k"}).json()["id"]
            == 1
        )
    assert officer.get("/bank/statements/1/preview").json()["counts"] == {
        "booked": 1,
        "waits": 1,
        "repeat": 0,
    }
    assert officer.post("/bank/statements/1/posting").json()["state"] == "posted"
    assert officer.get("/bank/statements/1/file").content == content
    [waiting] = officer.get("/bank/entries", params={"waiting": True}).json()["items"]
    decision = {"decision": "assign", "account": ALPHA.account, "reason": "By letter"}
    assert officer.post(f"/bank/entries/{waiting['id']}/decisions", json=decision).json() == {
        "carried_out": True
    }
    assert (
        officer.get("/bank/reconciliation", params={"day": "2026-03-16"}).json()[0]["bank_balance"]
        == "105.00"
    )

    assert client.post("/withdrawals", json={"account": ALPHA.account, "amount": "40"}).json() == {"id": 1}
    assert officer.post("/withdrawals/1/approval").status_code == 204
    assert officer.post("/payment-batches", json={}).json() == {"id": 1}
    assert b"pain.001" in officer.get("/payment-batches/1/file", params={"format": "pain.001"}).content
    assert client.post("/withdrawals/1/cancellation").json()["rule"] == "CLR-3"
    assert client.get("/withdrawals", params={"status": "exported"}).json()["items"][0]["amount"] == "40.00"
    assert site.world.money(ALPHA) == ("1000105.00", "40.00")
