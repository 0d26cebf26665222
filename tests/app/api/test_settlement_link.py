import json
from datetime import timedelta
from decimal import Decimal

import pytest

from app.service.outbox.link import SECRET_VARIABLE, URL_VARIABLE, Link, link_from
from app.service.outbox.settlement import SettlementSender
from app.service.outbox.worker import Worker
from clearing.performance.steps import Pay
from core.store.outbox import Lane
from tests.support.depository import SECRET, depository, linked_deal, signed
from tests.support.receipts import custody_faults, holdings
from tests.support.site import file_body
from tests.support.world import ALPHA, CLEARING

pytestmark = pytest.mark.rule("CLR-11")


def tell(site, path, message, age=0, secret=SECRET):
    body = json.dumps(message).encode()
    headers = signed(body, site.world.clock.now() - timedelta(seconds=age), secret)
    return site.api().post(f"/settlement-link/{path}", content=body, headers=headers)


def answer(instruction, attempt=1, result="settled"):
    return {"instruction": instruction, "attempt": attempt, "result": result}


def test_a_deal_settles_once_through_a_slow_and_failing_depository(site, caplog):
    world, officer = site.world, site.api(CLEARING)
    buyer = linked_deal(world, 400)

    def send():
        courier = SettlementSender(world.exchange, Link(outside.url, SECRET))
        return Worker(world.exchange, Lane.SETTLEMENT, courier.deliver).run_due()

    def confirm_first(message):
        assert tell(site, "answers", answer(message["instruction"])).json() == {"verdict": "applied"}
        return 200

    with depository() as outside:
        site.service.link = Link(outside.url, SECRET)
        outside.replies = [500, 307, 202, 202, confirm_first]
        assert (send(), send()) == (1, 0)
        assert "HTTP status 500" in officer.get("/settlements/1").json()["failure"]
        world.wait(seconds=5)
        assert send() == 1
        with depository() as slow:
            slow.replies = [slow.stall]
            world.wait(seconds=10)
            Worker(
                world.exchange,
                Lane.SETTLEMENT,
                SettlementSender(world.exchange, Link(slow.url, SECRET, 0.1)).deliver,
            ).run_due()
        assert "TimeoutError" in officer.get("/settlements/1").json()["failure"]

        world.restart()
        site.service.exchange = world.exchange
        world.wait(seconds=20)
        assert (send(), send()) == (1, 0)
        [(path, key, body)] = {(path, sent["Idempotency-Key"], body) for path, sent, body in outside.received}
        assert (path, key) == ("/instructions", "1-1")
        assert (
            outside.received[-1][1]["Birzha-Signature"] == signed(body, world.clock.now())["Birzha-Signature"]
        )
        money, goods = json.loads(body)["legs"]
        assert money == {
            "from_account": buyer.account,
            "to_account": ALPHA.account,
            "asset": "KZT",
            "amount": "400.00",
            "details": {},
        }
        assert (goods["amount"], goods["details"]["warehouse_number"]) == ("4", "AB 1")

        assert tell(site, "answers", answer(1, result="rejected")).status_code == 200
        assert officer.post("/settlements/1/resend").status_code == 204
        assert send() == 1
        world.do(ALPHA.trader, Pay(1, Decimal(600)))
        assert send() == 1

    assert (holdings(world, buyer), world.sql("SELECT state FROM performance")) == ([(6, 6)], [("open",)])
    assert tell(site, "answers", answer(1)).json()["code"] == "stale_answer"
    verdicts = [
        tell(site, "answers", one).json()["verdict"] for one in (answer(1, 2), answer(2), answer(1, 2))
    ]
    assert verdicts == ["applied", "repeated", "repeated"]
    assert (holdings(world, buyer), world.money(ALPHA)) == ([(10, 10)], ("1001000.00", "0.00"))
    assert world.sql("SELECT state FROM performance") == [("performed",)]
    assert [one["verdict"] for one in officer.get("/settlement-answers?to_review=true").json()["items"]] == [
        "stale"
    ]
    assert world.exchange.audit() == custody_faults(world) == []
    assert SECRET not in caplog.text + str(world.sql("SELECT * FROM journal"))


def test_only_a_fresh_signed_message_counts_and_balances_are_compared(site):
    linked_deal(site.world, 1000)
    assert tell(site, "answers", answer(1)).status_code == 403
    site.service.link = Link("http://127.0.0.1/unused", SECRET)
    for wrong in ({"age": 301}, {"age": -301}, {"secret": "another"}):
        assert tell(site, "answers", answer(1), **wrong).json()["code"] == "bad_signature"
    assert site.api(CLEARING).post("/settlement-link/answers", json=answer(1)).status_code == 403
    for bad, status in (
        (answer(1, result="maybe"), 400),
        (answer(2**70), 422),
        (answer(1) | {"reason": "x" * 40_000}, 413),
    ):
        assert tell(site, "answers", bad).status_code == status
    assert site.world.count("settlement_answer") == 0
    assert tell(site, "answers", answer(1), age=300).status_code == 200

    lines = [{"account": "ALPHA-0002", "asset": "receipt:1", "amount": "9.5"}]
    report = {"as_of": site.world.clock.now().isoformat(), "balances": lines}
    assert [tell(site, "balances", report).json() for _ in range(2)] == [{"id": 1, "differences": 1}] * 2
    [found] = site.api(CLEARING).get("/settlement-comparisons/1/differences").json()["items"]
    assert (found["ours"], found["theirs"], found["difference"]) == ("10", "9.5", "-0.5")
    table = {"file": file_body("b.csv", b"account,asset,amount\nALPHA-0002,receipt:1,10\n")}
    assert site.api(CLEARING).post("/settlement-comparisons", json=table).json()["differences"] == 0


def test_bad_settings_are_refused_by_name():
    good = {URL_VARIABLE: "https://depository.example/in", SECRET_VARIABLE: SECRET}
    assert link_from({}) is None
    assert SECRET not in repr(link_from(good))
    urls = (
        "",
        "depository.example",
        "http://depository.example",
        "https://a:b@depository.example",
        "https://a:x",
    )
    for name, value in [
        *((URL_VARIABLE, url) for url in urls),
        (SECRET_VARIABLE, ""),
        (SECRET_VARIABLE, "x" * 31),
    ]:
        with pytest.raises(ValueError, match=name):
            link_from(good | {name: value})
