"""The order routes, as a program sees them."""

import json

import pytest

from app.http import express
from app.service.limits import Limits, Throttle
from core.reference.members.users import RevokeUser
from tests.support.site import file_body, served
from tests.support.trading import WHEAT, open_book
from tests.support.world import ALPHA, BETA, GAMMA, OPERATOR


def body(firm=ALPHA, side="buy", quantity="1", price="100.00", **more):
    return {
        "account": firm.account,
        "instrument": WHEAT,
        "side": side,
        "quantity": quantity,
        "price": price,
    } | more


def place(site, firm, *details, **more):
    reply = site.api(firm.trader).post("/orders", json=body(firm, *details, **more))
    assert reply.status_code == 201, reply.text
    return reply.json()


def trouble(reply):
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == reply.status_code
    return reply.status_code, reply.json()["code"], reply.json().get("rule")


def brief(order):
    return order["status"], order["remaining"], [(deal["price"], deal["quantity"]) for deal in order["deals"]]


def open_ids(site, firm):
    return [order["id"] for order in site.api(firm.trader).get("/orders?open=true").json()["items"]]


@pytest.fixture
def market(site):
    open_book(site.world)
    return site


@pytest.mark.rule("BOOK-1", "BOOK-3", "BOOK-6", "GEN-7")
def test_an_order_is_placed_read_amended_and_cancelled_only_by_its_member(market):
    alpha, beta = market.api(ALPHA.trader), market.api(BETA.trader)
    resting = place(market, ALPHA, "sell", "10")
    taker, path = place(market, BETA, "buy", "3", "101.00"), f"/orders/{resting['id']}"
    assert brief(resting) == ("open", "10", [])
    assert brief(taker) == ("filled", "0", [("100.00", "3")])
    assert brief(place(market, BETA, "buy", "8", type="fok")) == ("cancelled", "8", [])
    assert alpha.get(path).json()["deals"] == taker["deals"]
    assert beta.get(f"/orders/{taker['id']}").json() == taker

    missing = beta.get("/orders/999")
    assert trouble(missing) == (404, "not_found", None)
    for foreign in (beta.get(path), beta.delete(path), beta.post(f"{path}/amend", json={"quantity": "1"})):
        assert (foreign.status_code, foreign.json()) == (404, missing.json())
    assert beta.post("/orders", json=body(ALPHA)).status_code == 404
    assert [market.api(who).delete(path).status_code for who in (ALPHA.client, OPERATOR)] == [403, 403]

    lowered = alpha.post(f"{path}/amend", json={"quantity": "5"}).json()
    assert (lowered["id"], *brief(lowered)) == (resting["id"], "open", "5", [("100.00", "3")])
    assert trouble(alpha.post(f"{path}/amend", json={"price": "100.001"})) == (422, "off_tick", "BOOK-9")
    assert trouble(alpha.post(f"{path}/amend", json={"side": "buy"})) == (400, "malformed", None)
    moved = alpha.post(f"{path}/amend", json={"price": "102.00"}).json()
    assert (moved["replaces"], moved["price"], moved["remaining"]) == (resting["id"], "102.00", "5")
    assert trouble(alpha.delete(path)) == (409, "order_ended", "BOOK-6")
    cancelled = alpha.delete(f"/orders/{moved['id']}")
    assert (cancelled.status_code, *brief(cancelled.json())) == (200, "cancelled", "5", [])
    listed = alpha.get("/orders", params={"instrument": "wheat"}).json()["items"]
    assert [order["ending"] for order in listed] == ["cancelled", "replaced"]


@pytest.mark.rule("BOOK-6")
def test_cancelling_all_takes_filters_and_a_slip_in_them_cancels_nothing(market):
    alpha = market.api(ALPHA.trader)
    open_book(market.world, "RYE")
    buy, sell = place(market, ALPHA), place(market, ALPHA, "sell", price="101.00")
    rye, foreign = place(market, ALPHA, instrument="RYE"), place(market, BETA)
    slips = {
        "?instrumnet=RYE": 400,
        "?side=null": 400,
        "?side=buy&side=sell": 400,
        "?instrument=": 404,
        "/": 404,
    }
    assert {slip: alpha.delete(f"/orders{slip}").status_code for slip in slips} == slips
    assert alpha.delete("/orders", params={"account": BETA.account}).status_code == 404
    assert open_ids(market, ALPHA) == [rye["id"], sell["id"], buy["id"]]
    assert alpha.delete("/orders", params={"instrument": WHEAT, "side": "buy"}).json() == {"cancelled": 1}
    assert open_ids(market, ALPHA) == [rye["id"], sell["id"]]
    assert alpha.delete("/orders").json() == {"cancelled": 2}
    assert (open_ids(market, ALPHA), open_ids(market, BETA)) == ([], [foreign["id"]])


@pytest.mark.rule("GEN-4", "BOOK-9")
def test_a_batch_answers_for_each_order_in_turn_and_holds_a_thousand(market):
    def batch(orders, who=ALPHA.trader):
        return market.api(who).post("/orders/batch", json={"orders": orders})

    faulty = [body(side="hold"), body(price="130.00"), 7, body(BETA), body(colour="red")]
    reply = batch([body(price="99.00"), *faulty, body(price="98.00")])
    first, *problems, last = reply.json()["results"]
    assert (reply.status_code, first["price"], last["price"]) == (200, "99.00", "98.00")
    assert [(one["status"], one["code"], one.get("field")) for one in problems] == [
        (400, "malformed", "side"),
        (422, "outside_corridor", "price"),
        (400, "malformed", None),
        (404, "not_found", "account"),
        (400, "malformed", None),
    ]
    assert problems[:2] == [market.api(ALPHA.trader).post("/orders", json=one).json() for one in faulty[:2]]
    assert batch([]).json() == {"results": []}
    assert trouble(batch([body()], ALPHA.client)) == (403, "forbidden", None)
    assert trouble(batch([body()] * 1001)) == (422, "too_many_orders", None)
    assert open_ids(market, ALPHA) == [last["id"], first["id"]]
    ids = [one["id"] for one in batch([body()] * 1000).json()["results"]]
    assert ids == list(range(last["id"] + 1, last["id"] + 1001))


@pytest.mark.rule("GEN-9")
def test_a_retried_order_or_batch_trades_once(market):
    def send(path, content, key, firm=ALPHA, padding=""):
        headers = {"Idempotency-Key": key}
        return market.api(firm.trader).post(path, content=json.dumps(content) + padding, headers=headers)

    resting = place(market, GAMMA, "sell", "10")
    replies = [send("/orders", body(), "one", padding=padding) for padding in ("", "", " " * 5000)]
    assert {(reply.status_code, reply.text) for reply in replies} == {(201, replies[0].text)}
    assert trouble(send("/orders", body(quantity="2"), "one")) == (409, "idempotency_key_reused", "GEN-9")
    assert trouble(send("/orders", body(), "k" * 201)) == (422, "bad_idempotency_key", "GEN-9")
    assert send("/orders", body(BETA), "one", BETA).json()["id"] != replies[0].json()["id"]
    orders = {"orders": [body(), body(side="hold"), body(price="1.00"), body()]}
    first, again = (send("/orders/batch", orders, "many") for _attempt in range(2))
    assert (again.status_code, again.text) == (200, first.text)
    assert market.api(GAMMA.trader).get(f"/orders/{resting['id']}").json()["remaining"] == "6"


@pytest.mark.rule("GEN-1")
def test_a_figure_is_read_exactly_or_refused_alone_and_in_a_batch(market):
    def outcomes(price):
        order, alpha = json.dumps(body(price="?")).replace('"?"', price), market.api(ALPHA.trader)
        in_batch = alpha.post("/orders/batch", content=f'{{"orders": [{order}]}}').json()
        answers = (alpha.post("/orders", content=order).json(), in_batch.get("results", [in_batch])[0])
        return {answer.get("code") or answer["price"] for answer in answers}

    expected = {
        "100.01": "100.01",
        '"1e2"': "100.00",
        "100.010000000000000001": "too_many_decimals",
        '"1e-999999999"': "too_many_decimals",
        "1e999999999": "too_large",
        "1e99999999999999999999": "malformed",
        "NaN": "malformed",
        '"NaN"': "not_a_number",
        '"sNaN"': "not_a_number",
        '"-Infinity"': "not_a_number",
        '"-100"': "outside_corridor",
        '"100,00"': "malformed",
        "true": "malformed",
        "null": "required",
    }
    assert {price: outcomes(price) for price in expected} == {price: {one} for price, one in expected.items()}
    assert len(open_ids(market, ALPHA)) == 4


def test_the_express_path_answers_as_the_ordinary_route_does(market, monkeypatch):
    """A long body goes the ordinary way, and the key makes the two the same order."""
    cases = [
        (ALPHA.trader, body(), 201),
        (ALPHA.trader, body(price="100.001"), 422),
        (ALPHA.trader, body(quantity="9999999"), 409),
        (ALPHA.trader, body(instrument="OATS"), 404),
        (ALPHA.client, body(), 403),
        (BETA.trader, {"orders": [body(BETA, "sell", 2, 100), body(BETA, "sell", price=100.05)]}, 200),
        (ALPHA.trader, {"orders": [body(price="100.001"), body(), body(BETA)]}, 200),
        (ALPHA.client, {"orders": [body()]}, 403),
    ]
    sent, answer_to = [], express.answer_to
    monkeypatch.setattr(express, "answer_to", lambda *arguments: sent.append(1) or answer_to(*arguments))
    for number, (who, order, status) in enumerate(cases, 1):
        headers, answers = {"Idempotency-Key": str(number), "Accept-Language": "ru"}, []
        for padding in (" " * 2**18, ""):
            path = "/orders/batch" if "orders" in order else "/orders"
            reply = market.api(who).post(path, content=json.dumps(order) + padding, headers=headers)
            named = [
                reply.headers[name] for name in ("content-type", "cache-control", "x-content-type-options")
            ]
            answers.append((reply.status_code, reply.text, named))
        assert (answers[0][0], answers[0], len(sent)) == (status, answers[1], number)
    market.world.exchange.writer.stop()
    stopped = market.api(ALPHA.trader).post("/orders", json=body())
    assert (*trouble(stopped), stopped.headers["retry-after"]) == (503, "unavailable", None, "1")


@pytest.mark.rule("MEM-3")
def test_a_remembered_token_stops_as_soon_as_it_or_its_user_is_revoked(market):
    alpha, beta = market.api(ALPHA.trader), market.api(BETA.trader)
    place(market, ALPHA)
    [token] = alpha.get("/me/tokens").json()
    assert alpha.delete(f"/me/tokens/{token['id']}").status_code == 204
    assert trouble(alpha.post("/orders", json=body())) == (401, "not_logged_in", None)
    place(market, BETA)
    market.world.do(OPERATOR, RevokeUser(market.world.id_of(BETA.trader)))
    assert trouble(beta.post("/orders", json=body(BETA))) == (401, "not_logged_in", None)
    assert market.world.count("book_order") == 2


def test_each_order_counts_against_its_users_rate(one_world):
    open_book(one_world)
    with served(one_world, Limits()) as site:
        # A window that no slow machine outlasts.
        site.service.orders = Throttle(4, window_seconds=3600)
        alpha, path = site.api(ALPHA.trader), f"/orders/{place(site, ALPHA)['id']}"
        assert alpha.post("/orders/batch", json={"orders": [body()] * 4}).status_code == 429
        assert alpha.post("/orders/batch", json={"orders": [body()] * 3}).status_code == 200
        amended = alpha.post(f"{path}/amend", json={"price": "99.00"})
        for reply in (alpha.post("/orders", json=body()), alpha.delete(path), amended):
            assert trouble(reply) == (429, "too_often", None)
            assert int(reply.headers["retry-after"]) > 0
        place(site, BETA)
        assert alpha.delete("/orders").json() == {"cancelled": 4}


@pytest.mark.rule("BOOK-8")
def test_an_order_or_a_basket_is_previewed_without_being_placed(market):
    def basket(text, who=ALPHA.trader):
        file = file_body("basket.csv", text.encode())
        return market.api(who).post("/orders/basket", json=file | {"account": ALPHA.account})

    alpha = market.api(ALPHA.trader)
    estimate = alpha.post("/orders/preview", json=body(quantity="10")).json()
    assert estimate == {"value": "1000.00", "needed": "10.10", "free": "1000000.00"}
    table = "instrument;side;price;quantity\nWHEAT;buy;100,00;10\nWHEAT;hold;100,00;1\nWHEAT;sell;500,00;1\n"
    good, *bad = basket(table).json()["lines"]
    assert (good["line"], good["estimate"], good["problem"]) == (2, estimate, None)
    assert [(one["line"], one["problem"]["code"]) for one in bad] == [
        (3, "unknown_word"),
        (4, "outside_corridor"),
    ]
    assert [basket(table, ALPHA.client).status_code, basket("price\n1\n").status_code] == [403, 422]
    assert open_ids(market, ALPHA) == []
    [placed] = alpha.post("/orders/batch", json={"orders": [good["order"]]}).json()["results"]
    assert brief(placed) == ("open", "10", [])
