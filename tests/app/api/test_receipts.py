import pytest

from tests.support.site import file_body
from tests.support.world import ALPHA, BETA, CLEARING


@pytest.mark.rule("DER-1")
def test_unlisted_goods_are_deposited_pledged_released_and_redeemed(site):
    holder, lender, officer = site.api(ALPHA.client), site.api(BETA.client), site.api(CLEARING)
    paper = {
        "kind": "simple",
        "warehouse": "Depot",
        "warehouse_number": "7",
        "quantity": "12.5",
        "scan": file_body("scan.pdf", b"A scan"),
    }
    assert holder.post("/receipt-requests", json=paper).json()["field"] == "goods"
    assert holder.post("/receipt-requests", json=paper | {"goods": "Flax", "unit": "t"}).json() == {"id": 1}
    assert officer.get("/receipt-requests/1/scan").content == b"A scan"
    assert officer.post("/receipt-requests/1/grant", json={}).json() == {"id": 1}

    offer = {"pledgee": BETA.account, "quantity": "10", "amount": "900", "until": "2026-04-01"}
    assert (
        holder.post("/receipts/1/pledges", json=offer | {"pledgee": ALPHA.account}).json()["field"]
        == "pledgee"
    )
    assert lender.post("/receipts/1/pledges", json=offer).status_code == 404
    assert holder.post("/receipts/1/pledges", json=offer).json() == {"id": 1}
    assert lender.get("/pledges/1").json()["moves"] == ["accept", "call-off"]
    assert lender.post("/pledges/1/accept").status_code == 204
    assert holder.get("/receipts/1").json()["free"] == "2.5"
    assert lender.post("/pledges/1/release").status_code == 204
    assert holder.post("/receipts/1/redemptions", json={"quantity": "12.5"}).json() == {"id": 2}
    officer.post("/receipt-requests/2/grant", json={})
    assert holder.get(f"/accounts/{ALPHA.account}/receipts").json() == []
    assert [one["kind"] for one in holder.get("/receipts/1/movements").json()["items"]] == [
        "redemption",
        "deposit",
    ]
