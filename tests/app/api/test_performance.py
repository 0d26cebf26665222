"""Each move once through the API and once through its form."""

import pytest

from tests.support.performance import voice_deal
from tests.support.receipts import deposited
from tests.support.site import file_body
from tests.support.trading import open_book
from tests.support.world import ALPHA, BUYER, CLEARING, at

B, S = BUYER.client, ALPHA.client
TERMS = {"method": "delivery_against_payment", "payment_due": "2026-03-20", "delivery_due": "2026-03-18"}
WHY = {"reason": "<b>Why</b>"}


@pytest.fixture(params=["api", "page"])
def act(request, site):
    def make(who, deal, move, papers=False, **values):
        path = f"/performance/{deal}"
        shown = site.api(who).get(path).json()
        waiting = [step["id"] for step in shown["steps"] if move in step["moves"]]
        assert waiting or move in shown["moves"], shown["moves"]
        target = f"{path}/steps/{waiting[0]}/{move}" if waiting else f"{path}/{move}"
        if request.param == "api":
            files = {"papers": [file_body("act.txt", b"Act")]} if papers else {}
            reply = site.api(who).post(target, json=values | files)
        else:
            assert f'href="{target}"' in site.reader(who).get(path).text
            reply = site.reader(who).send(
                target, {"papers": ("act.txt", b"Act")} if papers else None, **values
            )
            assert "<b>" not in reply.text
        assert reply.is_success, reply.text
        return site.api(who).get(path).json()

    return make


@pytest.mark.rule("CLR-4", "CLR-5")
def test_every_move(site, act):
    open_book(site.world)
    swapped, disputed, unpaid, undone = (voice_deal(site.world) for _ in range(4))
    act(S, swapped, "propose-terms", **TERMS)
    act(B, swapped, "accept")
    act(S, swapped, "commit-receipt", receipt_id=deposited(site.world, ALPHA, 5), quantity="3")
    assert act(B, swapped, "pay", amount="100.00")["state"] == "performed"

    for quantity in "12":
        act(S, disputed, "deliver", papers=True, quantity=quantity)
    assert "Confirm the delivery" in site.reader(B).get("/desk").text
    act(B, disputed, "object", **WHY)
    act(CLEARING, disputed, "reject", **WHY)
    act(B, disputed, "confirm")
    shown = act(CLEARING, disputed, "undo", papers=True, **WHY)
    assert (shown["state"], shown["delivered"], shown["steps"][-1]["amount"]) == ("undone", "2", "66.67")
    assert site.api(B).get(f"/performance/{disputed}/papers/1").content == b"Act"

    act(B, undone, "propose-undoing", **WHY)
    act(S, undone, "decline")
    act(CLEARING, unpaid, "set-terms", **TERMS, **WHY)
    site.world.move_to(at("2026-03-19 09:00"))
    act(B, unpaid, "claim", **WHY)
    act(CLEARING, unpaid, "dismiss", **WHY)
    assert act(CLEARING, unpaid, "confirm-default", side="seller", **WHY)["state"] == "defaulted"
    assert [one["deal_id"] for one in site.api(B).get("/performance?show=open").json()["items"]] == [undone]
    assert site.world.exchange.audit() == []
