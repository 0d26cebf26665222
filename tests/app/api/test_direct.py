"""One pass through the routes of quotes, negotiations, cross deals and voice deals."""

import pytest

from core.reference.members.companies import RegisterClient
from tests.support.site import file_body
from tests.support.trading import WHEAT, open_book
from tests.support.world import ALPHA, BETA, GAMMA, OPERATOR, REGISTRAR, details

TERMS = {"price": "95.50", "quantity": "10"}


def act(site, who, path, status, denied=OPERATOR, **body):
    """A command, which is first refused to somebody with another role."""
    refused = site.api(denied).post(path, json=body)
    assert (refused.status_code, refused.json()["code"]) == (403, "forbidden"), path
    reply = site.api(who).post(path, json=body)
    assert reply.status_code == status, reply.text
    return reply.json() if reply.content else None


def deal_of(site, who, made):
    deal = site.api(who).get(f"/deals/{made['deal_id']}").json()
    return deal["regime"], deal["buyer"]["account"], deal["seller"]["account"], deal["total"]


@pytest.mark.rule("DIR-1", "DIR-2", "GEN-7")
def test_a_quote_is_answered_and_haggled_into_a_deal(site):
    def offer(**more):
        stated = {"account": BETA.account, "to_member": ALPHA.member, "instrument": WHEAT, "side": "buy"}
        talk = act(site, BETA.trader, "/negotiations", 201, BETA.client, terms=TERMS, **stated, **more)
        return f"/negotiations/{talk['id']}", talk["offer_id"]

    open_book(site.world)
    alpha, beta = site.api(ALPHA.trader), site.api(BETA.trader)
    assert [one["code"] for one in beta.get("/counterparties").json()] == ["ALPHA", "BUY", "GAMMA"]
    quote = act(site, ALPHA.trader, "/quotes", 201, instrument=WHEAT, side="sell", **TERMS)
    [shown] = beta.get("/quotes").json()["items"]
    assert (shown["id"], shown["member"], shown["own"]) == (quote["id"], ALPHA.member, False)
    assert [site.api(BETA.client).get(path).status_code for path in ("/quotes", "/counterparties")] == [
        403
    ] * 2

    path, first = offer(quote_id=quote["id"])
    assert [one["moves"] for one in alpha.get("/negotiations?open=true").json()["items"]] == [
        ["counter", "accept", "decline"]
    ]
    dearer = {"offer_id": first, "account": ALPHA.account, "terms": TERMS | {"price": "97.00"}}
    latest = act(site, ALPHA.trader, f"{path}/counter", 200, **dearer)["offer_id"]
    stale = beta.post(f"{path}/accept", json={"offer_id": first})
    assert (stale.status_code, stale.json()["code"], stale.json()["rule"]) == (
        409,
        "not_latest_terms",
        "DIR-1",
    )
    made = act(site, BETA.trader, f"{path}/accept", 201, offer_id=latest)
    assert deal_of(site, ALPHA.trader, made) == ("addressed", BETA.account, ALPHA.account, "970.00")
    assert [step["move"] for step in beta.get(path).json()["steps"]] == ["offer", "counter", "accept"]
    assert site.api(GAMMA.trader).get(path).status_code == 404

    assert act(site, ALPHA.trader, f"{offer()[0]}/decline", 200, note="Too low")["state"] == "declined"
    assert beta.post(f"{offer()[0]}/withdraw").json()["state"] == "withdrawn"
    assert beta.get("/negotiations?open=true").json()["items"] == []
    withdrawals = [one.delete(f"/quotes/{quote['id']}") for one in (site.api(OPERATOR), beta, alpha)]
    assert [reply.status_code for reply in withdrawals] == [403, 404, 204]
    assert beta.get("/quotes").json()["items"] == []


@pytest.mark.rule("DIR-4")
def test_a_cross_deal_is_between_the_members_own_accounts(site):
    open_book(site.world)
    site.world.do(OPERATOR, RegisterClient(ALPHA.member, details("Second client", 90)))
    stated = {"buyer": ALPHA.account, "seller": "ALPHA-0002", "instrument": WHEAT, "terms": TERMS}
    foreign = site.api(ALPHA.trader).post("/cross-deals", json=stated | {"seller": BETA.account})
    assert (foreign.status_code, foreign.json()["field"]) == (404, "seller")
    made = act(site, ALPHA.trader, "/cross-deals", 201, ALPHA.admin, **stated)
    assert deal_of(site, ALPHA.trader, made) == ("cross", ALPHA.account, "ALPHA-0002", "955.00")


@pytest.mark.rule("DIR-5", "GEN-7")
def test_a_voice_deal_gets_its_sheet_and_its_contract_is_registered(site):
    open_book(site.world)
    alpha, stranger = site.api(ALPHA.trader), site.api(GAMMA.trader)
    stated = {"buyer": ALPHA.account, "seller": BETA.account, "instrument": WHEAT, "terms": TERMS}
    made = act(
        site, REGISTRAR, "/voice-deals", 201, ALPHA.trader, made_at="2026-03-16T09:30:00+05:00", **stated
    )
    path, sheet = f"/voice-deals/{made['id']}", f"/deals/{made['deal_id']}/sheet.pdf"
    assert deal_of(site, BETA.trader, made) == ("voice", ALPHA.account, BETA.account, "955.00")
    assert [alpha.get(one).status_code for one in (sheet, f"{path}/contract")] == [404, 404]

    act(site, ALPHA.trader, f"{path}/contract", 204, **file_body("wrong.txt", b"Wrong"))
    act(site, REGISTRAR, f"{path}/return", 204, ALPHA.trader, reason="Unsigned")
    assert [one["contract"] for one in alpha.get("/voice-deals?open=true").json()["items"]] == ["awaited"]
    act(site, BETA.trader, f"{path}/contract", 204, **file_body("contract.txt", b"Signed"))
    act(site, REGISTRAR, f"{path}/register", 204, BETA.trader)
    assert (alpha.get(path).json()["contract"], alpha.get(f"{path}/contract").content) == (
        "registered",
        b"Signed",
    )
    assert alpha.get("/voice-deals?open=true").json()["items"] == []

    site.sign_reports()
    assert alpha.get(sheet).content.startswith(b"%PDF")
    assert [stranger.get(one).status_code for one in (path, f"{path}/contract", sheet)] == [404] * 3
    assert stranger.get("/voice-deals").json()["items"] == []
