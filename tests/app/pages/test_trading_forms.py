"""The trading forms, in a browser without scripts."""

import re
from decimal import Decimal
from html import unescape

import pytest

from auctions.book.state_purchases import ScheduleStatePurchase
from auctions.direct.negotiations import CounterOffer, MakeOffer
from auctions.direct.quotes import PostQuote
from auctions.direct.terms import DealTerms
from auctions.direct.voice import EnterVoiceDeal
from auctions.sides import OrderSide
from core.reference.members.companies import RegisterClient
from core.reference.sessions.halts import HaltTrading
from tests.support.trading import WHEAT, open_book, order
from tests.support.world import ALPHA, BETA, GAMMA, OPERATOR, REGISTRAR, at, details

TERMS = {"instrument": WHEAT, "price": "101,50", "quantity": "20"}


def words(reply):
    """What a reader sees in the page's main part."""
    main = reply.text.partition("<main")[2].partition(">")[2].partition("</main>")[0]
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", main)).split())


def link(reply, pattern):
    return re.search(f'href="({pattern})"', reply.text)[1]


@pytest.mark.rule("INS-1", "INS-2")
def test_the_operator_lists_a_commodity_and_revises_it(site):
    operator = site.reader(OPERATOR)
    sugar = {
        "code": "SUGAR",
        "name": "White sugar",
        "quality": "Beet",
        "unit": "t",
        "listed": "on",
        "delivery_terms": "FCA",
        "payment_terms": "Prepaid",
        "lot": "20",
        "opening_price": "1 000",
        "corridor_percent": "20",
        "limit_percent": "10",
    }
    refused = operator.send("/console/instruments/new", **sugar)
    assert re.search(r'name="tick"[^>]*aria-invalid', refused.text)
    assert 'value="White sugar"' in refused.text
    assert "The commodity is listed." in words(operator.send("/console/instruments/new", **sugar, tick="0,5"))

    site.world.move_to(at("2026-03-16 10:00"))
    operator.send("/instruments/SUGAR/revise", **sugar, tick="2")
    today, later = words(site.reader().get("/instruments/SUGAR")).split("From the next session")
    assert "Corridor 800.00 – 1,200.00" in today
    assert "Tick 0.50 KZT" in today
    assert "Tick 2.00 KZT" in later


@pytest.mark.rule("BOOK-10")
def test_the_operator_announces_calls_off_and_ends_sessions(site):
    open_book(site.world)
    order(site.world, ALPHA, "buy", 1, "100")
    operator = site.reader(OPERATOR)
    saturday = {"day": "2026-03-28", "opens": "10:00", "reason": "Harvest"}
    assert operator.send("/sessions/new", **saturday, closes="09:00").status_code == 422
    planned = link(operator.send("/sessions/new", **saturday, closes="15:00"), r"/sessions/\d+/end")
    form = words(operator.get(planned))
    assert "Call off the session" in form
    assert "28 Mar 2026" in form
    assert "open order" not in form
    assert "No harvest Called off" in words(operator.send(planned, reason="No harvest"))

    ending = link(operator.get("/console"), r"/sessions/\d+/end")
    assert "Every open order is cancelled" in words(operator.get(ending))
    assert "The session is ended." in words(operator.send(ending, reason="A storm"))
    assert "Ended with the session" in words(site.reader(ALPHA.trader).get("/orders/1"))


@pytest.mark.rule("BOOK-12")
def test_the_operator_enters_and_removes_orders_for_a_member(site):
    world, operator = site.world, site.reader(OPERATOR)
    open_book(world)
    asked = {"asked_by": world.id_of(ALPHA.trader), "instruction": "By phone at 10:00"}
    ticket = {**TERMS, "side": "buy", "type": "limit"}
    assert operator.send("/instructions/order", **asked, **ticket, account=BETA.account).is_client_error
    entered = operator.send("/instructions/order", **asked, **ticket, account=ALPHA.account)
    assert "Order 1: In the book." in words(entered)
    order(world, BETA, "buy", 1, "99")
    assert "Orders cancelled: 1." in words(operator.send("/instructions/removal", **asked))
    assert "By phone at 10:00" in words(site.reader(ALPHA.trader).get("/instructions"))
    assert (world.money(ALPHA)[1], world.money(BETA)[1]) == ("0.00", "1.00")


@pytest.mark.rule("BOOK-6")
def test_a_trader_orders_and_cancels_one_side_without_scripts(site):
    open_book(site.world)
    trader = site.reader(ALPHA.trader)
    order(site.world, ALPHA, "sell", 3, "105")
    ticket = {"account": ALPHA.account, "side": "buy", "type": "limit", "price": "99", "quantity": "2"}
    assert "105.00 3 99.00 2" in words(trader.send("/terminal/WHEAT", **ticket, stop_price="7"))
    assert "Orders cancelled: 1." in words(trader.send("/orders/cancel", side="sell"))
    assert re.findall(r'href="/orders/(\d+)"', trader.get("/orders?show=open").text) == ["2"]

    example = trader.get("/orders/basket/example").content
    preview = trader.send("/orders/basket", files={"file": ("basket.xlsx", example)})
    assert "Send the orders: 1" in words(preview)


@pytest.mark.rule("BOOK-13")
def test_a_state_purchase_is_published_and_called_off(site):
    open_book(site.world)
    operator = site.reader(OPERATOR)
    purchase = {"instrument": WHEAT, "customer": "The Reserve", "quantity": "500"}
    assert "BOOK-13" in words(operator.send("/state-purchases/new", **purchase, day="2026-03-20"))
    operator.send("/state-purchases/new", **purchase, day="2026-03-26")
    assert "26 Mar 2026 Wheat 500 t The Reserve" in words(site.reader().get("/state-purchases"))
    assert "The Reserve" in words(operator.get("/state-purchases/1/cancel"))
    operator.send("/state-purchases/1/cancel", reason="No budget")
    assert "Called off Note: No budget" in words(site.reader().get("/state-purchases"))


@pytest.mark.rule("DIR-4")
def test_a_cross_deal_needs_two_clients(site):
    open_book(site.world)
    site.world.do(OPERATOR, RegisterClient(ALPHA.member, details("Second Mill", 77)))
    trader, deal = site.reader(ALPHA.trader), {**TERMS, "buyer": ALPHA.account}
    assert "DIR-4" in words(trader.send("/cross-deals/new", **deal, seller=ALPHA.account))
    made = words(trader.send("/cross-deals/new", **deal, seller="ALPHA-0002"))
    assert all(part in made for part in ("The deal is made.", "Cross deal", "2,030.00", "Second Mill"))


@pytest.mark.rule("DIR-1")
def test_terms_that_changed_behind_an_open_form_are_not_accepted(site):
    world, buyer = site.world, site.reader(BETA.trader)
    open_book(world)

    def at_price(price):
        return DealTerms(price=Decimal(price), quantity=Decimal(1))

    world.do(ALPHA.trader, MakeOffer(ALPHA.account, BETA.member, WHEAT, OrderSide.SELL, at_price(100)))
    stale = buyer.hidden_fields("/negotiations/1/accept") | {"account": BETA.account}
    world.do(BETA.trader, CounterOffer(1, 1, at_price(90), BETA.account))
    world.do(ALPHA.trader, CounterOffer(1, 2, at_price(110)))
    refused = buyer.client.post("/negotiations/1/accept", data=stale)
    assert (refused.status_code, world.count("deal")) == (409, 0)
    assert "110.00" in words(refused)
    # The refusal shows the new terms, so its button must accept those.
    again = dict(re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', refused.text))
    assert "110.00" in words(buyer.client.post("/negotiations/1/accept", data=again, follow_redirects=True))
    assert world.count("deal") == 1


@pytest.mark.rule("DIR-5")
def test_a_voice_deal_gets_its_sheet_and_its_contract_is_registered(site):
    open_book(site.world)
    registrar, broker = site.reader(REGISTRAR), site.reader(BETA.trader)
    deal = {**TERMS, "buyer": ALPHA.account, "seller": BETA.account, "made_at": "2026-03-16"}
    assert "DIR-5" in words(registrar.send("/voice-deals/new", **deal, time="10:01"))
    assert "Contract awaited" in words(registrar.send("/voice-deals/new", **deal, time="09:30"))

    bring = link(broker.get("/desk"), r"/voice-deals/1/bring")
    broker.send(bring, files={"contract": ("menu.txt", b"Soup")})
    assert "Contract awaited" in words(registrar.send("/voice-deals/1/return", reason="A wrong file"))
    broker.send(bring, files={"contract": ("contract.txt", b"Signed")})
    assert registrar.get("/voice-deals/1/contract").content == b"Signed"
    assert site.reader(GAMMA.trader).get("/voice-deals/1/contract").status_code == 404
    assert "Contract registered" in words(registrar.send("/voice-deals/1/register"))
    assert site.sign_reports() == 3
    assert broker.get(link(broker.get("/deals/1"), r"[^\"]*sheet[^\"]*")).content.startswith(b"%PDF")


def test_the_forms_are_shown_only_to_the_role_that_may_send_them(site):
    open_book(site.world)
    forms = {
        OPERATOR: "/console /console/halt /console/resume /console/instruments/new /instruments/WHEAT/revise "
        "/sessions/new /sessions/1/end /state-purchases/new /instructions/order /instructions/removal",
        REGISTRAR: "/voice-deals/new",
        ALPHA.trader: "/orders/basket /orders/cancel /quotes/new /negotiations/new /cross-deals/new",
        ALPHA.client: "",
    }
    for who in forms:
        reader = site.reader(who)
        assert ('id="ticket"' in reader.get("/terminal").text) == (who == ALPHA.trader)
        for owner, paths in forms.items():
            for path in paths.split():
                assert reader.get(path).status_code == (200 if who == owner else 403), (who, path)


def test_what_people_type_stays_text_on_the_trading_pages(site):
    world, typed = site.world, "<script>alert(1)</script>\"'{0}"
    open_book(world, name=typed)
    terms = DealTerms(price=Decimal(100), quantity=Decimal(1), payment_terms=typed, delivery_terms=typed)
    world.do(ALPHA.trader, PostQuote(WHEAT, OrderSide.BUY, Decimal(100), Decimal(1), note=typed))
    world.do(ALPHA.trader, MakeOffer(ALPHA.account, BETA.member, WHEAT, OrderSide.SELL, terms, typed))
    world.do(REGISTRAR, EnterVoiceDeal(ALPHA.account, BETA.account, WHEAT, terms))
    world.do(OPERATOR, ScheduleStatePurchase(WHEAT, at("2026-04-01 10:00").date(), typed, Decimal(1)))
    world.do(OPERATOR, HaltTrading(typed, WHEAT))
    pages = {
        BETA.trader: "/terminal/WHEAT /negotiations /negotiations/1 /negotiations/1/accept "
        "/negotiations/1/counter /negotiations/new /voice-deals /voice-deals/1 /deals/1 /desk",
        OPERATOR: "/console /desk /instruments/WHEAT/revise /state-purchases/1/cancel",
        None: "/instruments /instruments/WHEAT /halts /state-purchases",
    }
    for who, paths in pages.items():
        reader = site.reader(who)
        for path in paths.split():
            page = reader.get(path).text
            assert "<script>alert" not in page, path
            assert typed in unescape(page), path
