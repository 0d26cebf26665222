import random
import select
import threading
from decimal import Decimal

import pytest
from sqlalchemy import event

from app.fix import client_ids, session
from app.fix.client_ids import ClientIds
from app.fix.outbound import Outbound
from app.service.limits import Throttle
from auctions.book.orders import AmendOrder, CancelOrder
from auctions.fix.queries import used_client_ids
from core.base.access import Scope
from core.reference.members.credentials import IssueToken
from core.reference.members.secrets import token_secret
from tests.support.fix import gateway, now
from tests.support.nodes import eventually
from tests.support.order_keys import registered, with_signature
from tests.support.site import served
from tests.support.trading import CLOSING, WHEAT, change_rules, depth, open_book, order, ticket
from tests.support.world import ALPHA, BETA, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("BOOK-3", "GEN-9")

STATE = "11 150 39 38 14 151"


def test_an_order_is_accepted_once_and_then_reported_deal_by_deal(fix):
    for price in ("100.00", "100.05"):
        order(fix.world, BETA, "sell", 1, price)
    client = fix.logged_on(ALPHA).order("A", 1, 5, "100.10")
    assert client.rest(f"{STATE} 32 31 6") == [
        "A 0 0 5 0 5 - - 0.00",
        "A F 1 5 1 4 1 100.00 100.00",
        "A F 1 5 2 3 1 100.05 100.025",
    ]
    assert fix.site.api(ALPHA.trader).get("/orders/3").json()["remaining"] == "3"
    assert fix.world.exchange.audit() == []


@pytest.mark.rule("BOOK-4", "BOOK-5")
@pytest.mark.parametrize(
    ("stated", "kind", "reports"),
    [
        ("40=2|59=3|44=100", "ioc", "0F4"),
        ("40=2|59=4|44=100", "fok", "04"),
        ("40=1", "market", "0F"),
        ("40=1|59=3", "market_ioc", "0F4"),
        ("40=1|59=4", "market_fok", "04"),
        ("40=K", "market_one_price", "0F"),
        ("40=3|99=101", "stop", "0"),
        ("40=4|99=101|44=102", "stop_limit", "0"),
    ],
)
def test_every_type_of_the_book(fix, stated, kind, reports):
    order(fix.world, BETA, "sell", 1, "100")
    assert "".join(fix.logged_on(ALPHA).order("A", 1, 2, more=stated).rest("150")) == reports
    assert fix.site.api(ALPHA.trader).get("/orders/2").json()["type"] == kind


@pytest.mark.rule("GEN-4", "GEN-7", "BOOK-8", "BOOK-9")
def test_a_refusal_gives_its_cause_and_leaves_the_others_standing(fix):
    client = fix.logged_on(ALPHA).order("A", 1, 1, 99).order("B", 1, 1, "99.001").order("C", 1, 10**7, 99)
    client.order("D", 1, 1, 99, "40=2|59=1").order("E", 1, 1, 99, "40=2|111=1").order(
        "F", 5, 1, 99
    ).firm = BETA
    client.order("G", 1, 1, 99).firm = ALPHA
    found = client.order("H", 1, 1, 98).rest("11 150 58")
    causes = ("A 0 -", "BOOK-9", "BOOK-8", "TimeInForce", "MaxFloor", "Side", "not yours", "H 0 -")
    assert all(cause in one for cause, one in zip(causes, found, strict=True)), found
    assert ([one.split()[1] for one in found[1:-1]], fix.world.count("refusal")) == (["8"] * 6, 3)


@pytest.mark.rule("BOOK-6")
def test_a_chain_of_replacements_keeps_its_totals(fix):
    client = fix.logged_on(ALPHA).order("A", 1, 10, 99)
    client.rest("35")
    order(fix.world, BETA, "sell", 4, "99")
    client.order("B", 1, 8, 99, "40=2|41=A", "G").order("C", 1, 9, 100, "40=2|41=B", "G")
    assert client.rest(f"{STATE} 41 37") == ["A F 1 10 4 6 - 1", "B 5 1 8 4 4 A 1", "C 5 1 9 4 5 B 3"]
    order(fix.world, BETA, "sell", 1, "100")
    client.order("D", 1, 5, 100, "40=2|41=C", "G").cancel("E", "A").cancel("F", "Z").cancel("G", "C", side=2)
    assert client.rest("35 11 39 6 102") == [
        "8 C 1 99.20 -",
        "9 D 1 - 0",
        "9 E 4 - 0",
        "9 F 8 - 1",
        "9 G 1 - 99",
    ]
    fix.world.do(ALPHA.trader, AmendOrder(3, Decimal(98)))
    assert client.cancel("H", "C").rest(f"{STATE} 41 6") == ["C D 1 9 5 4 - 99.20", "H 4 4 9 5 0 C 99.20"]
    assert (depth(fix.world), fix.world.exchange.audit()) == (([], []), [])


def test_a_repeated_client_id_places_nothing_in_any_order_of_ids_and_after_a_reset(fix):
    client = fix.logged_on(ALPHA).order("20", 1, 1, 99).order("3", 1, 1, 99, "40=2|59=3").order("3", 1, 1, 99)
    assert client.order("20", 1, 1, 99, header="97=Y").rest("11 150 39 103") == [
        "20 0 0 -",
        "3 0 0 -",
        "3 4 4 -",
        "3 8 4 6",
    ]
    client.send("5").until("35")
    assert fix.logged_on(ALPHA, more="141=Y").order("3", 1, 1, 99).order("20", 1, 1, 99).rest("103") == [
        "6",
        "6",
    ]
    assert (
        fix.logged_on(ALPHA, "OTHER").order("3", 1, 1, 99).rest("150"),
        fix.world.count("book_order"),
    ) == (["0"], 3)


@pytest.mark.parametrize("is_stored", [True, False])
def test_a_report_that_is_ready_goes_out_only_if_and_when_its_commit_succeeds(
    fix, monkeypatch, caplog, is_stored
):
    client, is_ready, seen, prepare = fix.logged_on(ALPHA), threading.Event(), [], Outbound.prepare
    monkeypatch.setattr(Outbound, "prepare", lambda *given: (prepare(*given), is_ready.set()))

    def commit(_connection):
        seen.append((is_ready.wait(20), select.select([client.socket], [], [], 0.1)[0]))
        if not is_stored:
            raise OSError("the disk is full")

    with fix.world.one_batch():
        client.order("A", 1, 1, 99)
        eventually(lambda: fix.world.exchange.writer.waiting)
        # The batch that holds the writer up commits first.
        fix.world.exchange.writer.previewers.append(
            lambda _events: seen or event.listen(fix.world.engine, "commit", commit, once=True)
        )
    answer = client.take()
    assert (seen, answer and answer.pick("11 150")) == ([(True, [])], "A 0" if is_stored else None)
    assert fix.world.count("book_order") == is_stored
    caplog.clear()


@pytest.mark.rule("BOOK-11")
def test_an_order_after_a_replacement_that_halts_the_book_is_refused_even_in_the_same_command(fix):
    order(fix.world, BETA, "sell", 1, "115")
    client = fix.logged_on(ALPHA).order("A", 1, 1, 99)
    client.rest("35")
    stated = f"1={ALPHA.account}|55={WHEAT}|54=1|60={now()}|38=1|40=2"
    requests = (("D", "11=B|44=99.001"), ("G", "11=C|41=A|44=115"), ("D", "11=D|44=99"))
    client.socket.sendall(b"".join(client.message(kind, f"{own}|{stated}") for kind, own in requests))
    answers = client.rest("11 150 58")
    assert [one[:3] for one in answers] == ["B 8", "C 5", "C 4", "D 8"]
    assert "Trading is halted" in answers[-1]


@pytest.mark.rule("BOOK-6", "BOOK-7")
def test_a_replacement_that_trades_and_then_meets_its_own_order_is_reported_to_its_end(fix):
    order(fix.world, BETA, "sell", 1, "100")
    order(fix.world, ALPHA, "sell", 1, "101")
    client = fix.logged_on(ALPHA).order("A", 1, 3, 99).order("B", 1, 3, 101, "40=2|41=A", kind="G")
    assert client.rest(f"{STATE} 58") == [
        "A 0 0 3 0 3 -",
        "B 5 0 3 0 3 -",
        "B F 1 3 1 2 -",
        "B 4 4 3 1 0 self_trade",
    ]


def test_a_logon_is_answered_only_when_the_session_can_take_orders(fix, monkeypatch):
    client, early = fix.connect(ALPHA), []

    def slowly(*given):
        early.append(select.select([client.socket], [], [], 0.1)[0])
        return used_client_ids(*given)

    monkeypatch.setattr(session, "used_client_ids", slowly)
    client.send("A", f"98=0|108=30|554=token-of-{ALPHA.trader}")
    assert (client.take()["35"], early) == ("A", [[]])


def test_an_id_that_was_used_is_never_taken_for_new(monkeypatch):
    monkeypatch.setattr(client_ids, "MOST_REMEMBERED", 30)
    chance, used, ids = random.Random(1), set(), ClientIds(())
    for _id in range(500):
        name = str(chance.randrange(200))
        assert not (ids.take(name) and name in used)
        used.add(name)
        if chance.random() < 0.05:
            ids = ClientIds(sorted(used, key=lambda one: (len(one), one), reverse=True)[:31])


def test_status_and_mass_requests(fix):
    order(fix.world, ALPHA, "buy", 1, "97")
    client = fix.logged_on(ALPHA).order("A", 1, 1, 99).order("B", 2, 2, 101).order("C", 1, 3, 98)
    client.rest("35")
    client.send("H", f"11=B|55={WHEAT}|54=2|790=S").send("H", f"11=Z|55={WHEAT}|54=2").send(
        "AF", "584=M|585=7|54=1"
    )
    assert client.rest("11 150 39 790 584 911 912") == [
        "B I 0 S - - -",
        "Z I 8 - - - -",
        "A I 0 - M 2 N",
        "C I 0 - M 2 Y",
    ]
    client.send("q", f"11=D|530=1|55={WHEAT}|54=1|60={now()}").send("q", f"11=E|530=1|55=NONE|60={now()}")
    assert client.rest("35 11 150 531 533") == ["r D - 1 3", "8 A 4 - -", "8 C 4 - -", "r E - 0 -"]
    fix.world.move_to(CLOSING)
    assert client.send("AF", "584=N|585=7").rest("11 150 39 911") == ["B C C -", "- I 8 0"]


@pytest.mark.rule("BOOK-2", "GEN-7")
def test_a_drop_copy_has_all_the_members_deals_and_no_others_even_while_it_is_away(fix):
    fix.logged_on(ALPHA, "COPY", "8014=Y").send("5").until("35")
    own = fix.logged_on(ALPHA).order("A", 1, 1, 99)
    own.rest("35")
    order(fix.world, ALPHA, "buy", 1, "99")
    order(fix.world, GAMMA, "buy", 1, "99")
    order(fix.world, BETA, "sell", 3, "99")
    copy = fix.logged_on(ALPHA, "COPY", "8014=Y", number=3)
    assert copy.send("2", "7=3|16=4").rest("150 11 17 797 43") == ["F A 1B Y Y", "F - 2B Y Y"]
    assert own.rest("150 17 797") == ["F 1B -"]


def test_what_happens_while_a_session_is_away_waits_for_it_across_a_restart(world):
    open_book(world)
    with served(world) as site, gateway(site) as fix:
        fix.logged_on(ALPHA).order("A", 1, 3, 100).order("B", 1, 1, 90).send("5").until("35")
    order(world, BETA, "sell", 1, "100")
    world.restart()
    order(world, BETA, "sell", 1, "100")
    world.do(ALPHA.trader, CancelOrder(1))
    with served(world) as site, gateway(site) as fix:
        client = fix.logged_on(ALPHA, number=5).send("2", "7=5|16=7")
        assert client.rest(f"34 {STATE} 6") == [
            "5 A F 1 3 1 2 100.00",
            "6 A F 1 3 2 1 100.00",
            "7 A 4 4 3 2 0 100.00",
        ]


def test_cancel_on_disconnect_is_for_that_sessions_orders_and_outlives_the_gateway(fix):
    order(fix.world, ALPHA, "buy", 1, "97")
    for name, options, price in (("STAYS", "", 98), ("GOES", "8013=Y", 99)):
        (client := fix.logged_on(ALPHA, name, options).order("A", 1, 1, price)).rest("35")
        client.socket.close()
    eventually(lambda: len(depth(fix.world)[0]) == 2)
    client = fix.logged_on(ALPHA, "GOES", "8013=Y|141=Y").order("B", 1, 1, 99)
    client.rest("35")
    fix.world.sql("UPDATE fix_session SET alive_seconds = alive_seconds - 61")
    fix.site.service.fix_sweep.run()
    assert (client.take(), len(depth(fix.world)[0]), fix.world.exchange.audit()) == (None, 2, [])


@pytest.mark.rule("MEM-3")
def test_a_market_that_requires_signed_orders(site):
    change_rules(site.world, ("signed_orders = false", "signed_orders = true"))
    open_book(site.world)
    site.world.move_to(at("2026-03-19 10:00"))
    signed = with_signature(ticket(ALPHA, "buy", 1, "99"), registered(site.world, ALPHA)[0])
    with gateway(site) as fix:
        client, carried = (
            fix.logged_on(ALPHA).order("A", 1, 1, 99),
            f"40=2|8015={signed.nonce}|8016={signed.signature}",
        )
        found = client.order("B", 1, 2, 99, carried).order("C", 1, 1, 99, carried).rest("150 58")
    assert ("only signed orders" in found[0], "does not fit" in found[1], found[2]) == (True, True, "0 -")


@pytest.mark.rule("GEN-7")
def test_a_tokens_scope_and_the_members_rate_hold(fix):
    fix.world.do(ALPHA.trader, IssueToken("reads", token_secret("reads"), [Scope.READ]))
    assert "limited to: read" in fix.logged_on(ALPHA, token="reads").order("A", 1, 1, 99).take()["58"]
    fix.site.service.orders = Throttle(1, 600)
    assert fix.logged_on(BETA).order("A", 1, 1, 99).order("B", 1, 1, 99).rest("150") == ["0", "8"]


@pytest.mark.rule("GEN-7")
def test_a_member_sees_its_sessions_and_closes_one(fix):
    client = fix.logged_on(ALPHA, "<b>DESK</b>", "8014=Y")
    page = fix.site.reader(ALPHA.admin).get("/fix-sessions").text
    assert all(part in page for part in ("&lt;b&gt;DESK", "Connected", "Drop copy"))
    assert (
        fix.site.api(BETA.trader).get("/fix-sessions").json()["items"],
        fix.site.api(BETA.admin).delete("/fix-sessions/1").status_code,
    ) == ([], 404)
    fix.site.reader(ALPHA.admin).send("/fix-sessions/1/close")
    assert (client.take(), fix.site.api(OPERATOR).get("/fix-sessions").json()["items"]) == (None, [])
