import pytest

from tests.support.site import plain
from tests.support.world import ALPHA, BETA, OPERATOR, at, details

PASSWORD = "a long enough password"


def bearer(site, login, password=PASSWORD):
    reply = site.api().post("/tokens", json={"login": login, "password": password, "label": "Robot"})
    return {"Authorization": f"Bearer {reply.raise_for_status().json()['token']}"}


def new_trader(site, **changes):
    user = {"login": "new.trader", "name": "New Trader", "role": "trader", "password": PASSWORD}
    user |= {"member": ALPHA.member, "authority_until": "2026-03-17"} | changes
    return site.api(ALPHA.admin).post("/users", json=user)


@pytest.mark.rule("MEM-2", "MEM-8", "CLR-1", "GEN-5")
def test_the_operator_opens_and_funds_an_account(site):
    operator = site.api(OPERATOR)
    member = {"code": "new", "kind": "dealer", "details": plain(details("New Dealers", 50))}
    assert operator.post("/members", json=member).json() == {"account": "NEW"}
    bad = operator.post(
        "/members/NEW/clients", json=plain(details("Client", 51, tax_id="090840000907"))
    ).json()
    assert (bad["rule"], bad["field"]) == ("MEM-8", "tax_id")
    assert operator.post("/members/NEW/clients", json=plain(details("Client", 51))).json() == {
        "account": "NEW-0001"
    }
    operator.post(
        "/accounts/NEW-0001/details", json={"name": "Renamed", "address": "2 Test Street"}
    ).raise_for_status()
    credit = operator.post("/accounts/NEW-0001/credits", json={"amount": "70.50", "reason": "Order 1"}).json()
    account = operator.get("/accounts/NEW-0001").json()
    assert (account["party"]["name"], account["free"]) == ("Renamed", "70.50")
    operator.post(f"/transfers/{credit['id']}/reversal", json={"reason": "Wrong client"}).raise_for_status()
    transfers = operator.get("/accounts/NEW-0001/transfers").json()["items"]
    assert [transfer["amount"] for transfer in transfers] == ["-70.50", "70.50"]
    assert [found["code"] for found in operator.get("/members?search=new+deal").json()["items"]] == ["NEW"]
    assert site.api(ALPHA.admin).get("/accounts/NEW-0001").status_code == 404


@pytest.mark.rule("MEM-3")
def test_a_token_is_stored_hashed_and_ends_when_revoked(site):
    new_trader(site).raise_for_status()
    headers = bearer(site, "New.Trader")
    token = headers["Authorization"].split()[1]
    stored = str(site.world.sql("SELECT * FROM credential") + site.world.sql("SELECT * FROM journal"))
    assert token not in stored
    assert PASSWORD not in stored
    [listed] = site.api().get("/me/tokens", headers=headers).json()
    assert site.api(BETA.trader).delete(f"/me/tokens/{listed['id']}").status_code == 404
    assert site.api().delete(f"/me/tokens/{listed['id']}", headers=headers).status_code == 204
    assert site.api().get("/me", headers=headers).status_code == 401


@pytest.mark.rule("MEM-3")
def test_a_traders_access_follows_its_authority(site):
    user = new_trader(site).json()["id"]
    headers, admin = bearer(site, "new.trader"), site.api(ALPHA.admin)
    site.world.move_to(at("2026-03-17 23:59:59"))
    assert site.api().get("/me", headers=headers).json()["company"] == "ALPHA Brokers"
    site.world.move_to(at("2026-03-18 00:00"))
    assert site.api().get("/me", headers=headers).status_code == 401
    admin.post(
        f"/users/{user}/authority", json={"authority_until": "2026-12-31", "mode": "view"}
    ).raise_for_status()
    assert (
        site.api().post("/auctions/1/bids", json={"price": "1"}, headers=headers).json()["code"]
        == "view_only"
    )
    assert site.api(BETA.admin).post(f"/users/{user}/revoke").status_code == 404
    admin.post(f"/users/{user}/revoke").raise_for_status()
    assert site.api().get("/me", headers=headers).status_code == 401


@pytest.mark.rule("GEN-9")
def test_a_request_with_a_password_can_be_repeated_with_its_key(site):
    site.api(ALPHA.admin).headers["Idempotency-Key"] = "once"
    first, again = new_trader(site), new_trader(site)
    assert (again.status_code, again.json()) == (201, first.json())
    assert new_trader(site, password="another long password").json()["rule"] == "GEN-9"


def test_passwords_are_changed_and_reset(site):
    user = new_trader(site).json()["id"]
    headers = bearer(site, "new.trader")
    change = {"old_password": "not the password", "password": "the second password"}
    assert site.api().post("/me/password", json=change, headers=headers).json()["field"] == "old_password"
    site.api().post(
        "/me/password", json=change | {"old_password": PASSWORD}, headers=headers
    ).raise_for_status()
    assert bearer(site, "new.trader", "the second password")
    assert (
        site.api(ALPHA.admin).post(f"/users/{user}/password", json={"password": "short"}).status_code == 422
    )
    site.api(ALPHA.admin).post(f"/users/{user}/password", json={"password": PASSWORD}).raise_for_status()
    assert bearer(site, "new.trader")


@pytest.mark.rule("GEN-2", "GEN-8")
def test_the_operator_changes_the_calendar_and_the_rulebook(site):
    operator, public = site.api(OPERATOR), site.api()
    operator.post(
        "/calendar", json={"day": "2026-03-28", "working": True, "reason": "Moved"}
    ).raise_for_status()
    assert {"day": "2026-03-28", "working": True, "reason": "Moved", "is_short_notice": True} in public.get(
        "/public/calendar/2026"
    ).json()
    assert public.get("/public/auction-dates").json()["earliest"] == "2026-03-30"
    source = public.get("/public/rulebooks").json()[0]["source"]
    assert (
        operator.post("/rulebooks", json={"source": source, "applies_from": "2026-03-18"}).json()["rule"]
        == "GEN-8"
    )
    operator.post("/rulebooks", json={"source": source, "applies_from": "2026-03-19"}).raise_for_status()
    assert [version["in_force"] for version in public.get("/public/rulebooks").json()[:2]] == [False, True]
