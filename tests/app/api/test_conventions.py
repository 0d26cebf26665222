"""What holds for every route of the API."""

import re

import pytest

from app.service.limits import LARGEST_BODY_BYTES, Limits
from tests.support.procurement import opened
from tests.support.site import served
from tests.support.world import ALPHA, BETA, OPERATOR

CREDITS = f"/accounts/{ALPHA.account}/credits"


def operations(site):
    schema = site.api().get(f"{site.address}/schema/openapi.json").json()
    return [
        (method, path, details) for path, item in schema["paths"].items() for method, details in item.items()
    ]


def filled(path, value="1"):
    return re.sub(r"\{\w+\}", value, path.replace("{day}", "2026-03-16")).removeprefix("/api/v1")


@pytest.mark.rule("GEN-7")
def test_only_the_public_routes_answer_without_a_token(site):
    without_token = "/public/|/healthz|/readyz|/metrics|v1/tokens$|/settlement-link/"
    private = [(m, p) for m, p, _details in operations(site) if not re.search(without_token, p)]
    assert len(private) > 40
    for method, path in private:
        for headers in ({}, {"Authorization": "Bearer guessed"}):
            reply = site.api().request(method, filled(path), headers=headers)
            assert (reply.status_code, reply.json()["code"]) == (401, "not_logged_in"), path


def test_every_route_describes_its_reply_and_its_errors(site):
    document = site.api().get(f"{site.address}/schema/openapi.json")
    components = document.json()["components"]
    for part, name in re.findall(r'"#/components/(\w+)/([^"]+)"', document.text):
        assert name in components[part]
    for _method, path, details in operations(site):
        (status, reply), *errors = details["responses"].items()
        assert errors and all(
            error == {"$ref": f"#/components/responses/{code}"} for code, error in errors
        ), path
        assert ("401" in details["responses"]) == ("security" in details), path
        if status != "204":
            [(media_type, content)] = reply["content"].items()
            assert content["schema"], path
            assert media_type != "application/json" or content["schema"] != {"type": "string"}, path


def test_a_browser_login_is_no_token(site):
    assert site.reader(OPERATOR).get("/api/v1/me").status_code == 401


@pytest.mark.long
def test_every_route_has_a_summary_and_survives_odd_ids_and_bodies(site):
    for method, path, details in operations(site):
        assert details["summary"], path
        for value, body in (("0", b"{}"), ("9" * 30, b"[1]"), ("%00", b"\xff{")):
            for who in (OPERATOR, ALPHA.trader):
                assert site.api(who).request(method, filled(path, value), content=body).status_code < 500, (
                    path
                )


@pytest.mark.rule("GEN-4", "PRO-9")
def test_a_refusal_is_a_problem_document_in_the_callers_language(site):
    auction = opened(site.world)
    reply = site.api(ALPHA.trader).post(f"/auctions/{auction}/bids", json={"price": "1000.00"})
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json() == {
        "arrived_at": "2026-03-31T05:00:00Z",
        "type": "/rules#PRO-9",
        "title": "Unprocessable Entity" if "Entity" in reply.json()["title"] else "Unprocessable Content",
        "status": 422,
        "detail": "A bid must be below the start price of 1,000.00.",
        "code": "not_below_start",
        "rule": "PRO-9",
        "field": "price",
    }
    register = site.api(ALPHA.trader).get("/refusals", headers={"Accept-Language": "ru-RU"}).json()["items"]
    assert [entry["code"] for entry in register] == ["not_below_start"]
    assert re.search(r"[а-я]+ .*1\s000,00", register[0]["text"])
    assert site.api(BETA.trader).get("/refusals").json()["items"] == []


@pytest.mark.rule("GEN-1")
def test_amounts_are_read_exactly_or_refused(site):
    def credit(amount):
        return site.api(OPERATOR).post(CREDITS, content=f'{{"amount": {amount}, "reason": "Test"}}')

    for amount in (
        '"NaN"',
        '"Infinity"',
        '"1.001"',
        "0.30000000000000004",
        '"-1"',
        '"1e999999"',
        "true",
        '"x"',
    ):
        assert credit(amount).status_code in (400, 422), amount
    assert site.world.money(ALPHA)[0] == "1000000.00"
    assert credit("99999998999999.99").status_code == 201
    assert site.api(ALPHA.client).get(f"/accounts/{ALPHA.account}").json()["total"] == "99999999999999.99"


def test_a_malformed_request_names_its_fault(site):
    misspelt = site.api(OPERATOR).post(CREDITS, json={"amount": "1", "reason": "Test", "raeson": ""})
    assert (misspelt.status_code, misspelt.json()["code"]) == (400, "malformed")
    assert "raeson" in misspelt.json()["detail"]
    assert "reason" in site.api(OPERATOR).post(CREDITS, json={"amount": "1"}).json()["detail"]
    too_large = site.api(OPERATOR).post(CREDITS, content=b" " * (LARGEST_BODY_BYTES + 1))
    assert (too_large.status_code, too_large.json()["code"]) == (413, "request_too_large")
    assert site.api(OPERATOR).get("/no-such-route").json()["code"] == "not_found"


@pytest.mark.rule("GEN-9")
def test_a_post_sent_again_with_its_key_changes_nothing(site):
    def credit(amount):
        body = {"amount": amount, "reason": "Test"}
        return site.api(OPERATOR).post(CREDITS, json=body, headers={"Idempotency-Key": "one"})

    first, again, other = credit("5.00"), credit("5.00"), credit("6.00")
    assert (again.status_code, again.json()) == (201, first.json())
    assert (other.status_code, other.json()["rule"]) == (409, "GEN-9")
    assert site.world.money(ALPHA)[0] == "1000005.00"


def test_lists_are_paged_by_id(site):
    first = site.api(OPERATOR).get("/accounts", params={"limit": 5}).json()
    second = site.api(OPERATOR).get("/accounts", params={"limit": 5, "before": first["next"]}).json()
    assert len({account["party"]["account"] for account in first["items"] + second["items"]}) == 8
    assert second["next"] is None
    assert site.api(OPERATOR).get("/accounts", params={"limit": 501}).json()["code"] == "out_of_range"


def test_password_guesses_are_throttled(one_world):
    with served(one_world, Limits(logins_per_minute=2)) as site:
        guess = {"login": OPERATOR, "password": "a wrong guess", "label": "x"}
        replies = [site.api().post("/tokens", json=guess) for _attempt in range(3)]
    assert [reply.status_code for reply in replies] == [422, 422, 429]
    assert int(replies[-1].headers["retry-after"]) > 0


def test_a_stopped_writer_answers_503(site):
    operator = site.api(OPERATOR)
    site.world.exchange.writer.stop()
    assert operator.post(CREDITS, json={"amount": "1", "reason": "Test"}).json()["code"] == "unavailable"
    assert operator.get(f"{site.address}/healthz").status_code == 503
