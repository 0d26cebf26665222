"""In each regime, unusual terms go from the first form to the last payment, as people would take them."""

import html
import re
from datetime import timedelta
from decimal import Decimal

import pytest
from msgspec.structs import replace

from app.demo.passing import pass_time
from auctions.derivatives.listing import ListContract
from core.reference.instruments.listing import ListInstrument, ReviseInstrument
from reporting.contracts import announced
from reporting.printing.typesetter import attachment_of
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import check_pdf
from tests.support import derivatives, procurement
from tests.support.derivatives import gain
from tests.support.outsiders import PASSWORD, give_password
from tests.support.securities import today
from tests.support.site import file_body, plain
from tests.support.terms import PENALTY, figures
from tests.support.trading import CLOSING, OPENING, WHEAT, commodity, open_book, order, second_client
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, REGISTRAR, at

pytestmark = pytest.mark.rule("CLR-12", "DOC-6")

TYPED = {"method": "delivery_first", "payment_days": "4", "advance_percent": "12,5", "advance_days": "1"}
TYPED |= {"deliveries": ["3", "30", "", "", "8", "70"], "penalty_percent": "0,25", "penalty_cap_percent": "5"}
SAID = (
    "The buyer pays 12.5 % within 1 calendar day of the deal.",
    "30 % within 3 calendar days of the deal; 70 % within 8 calendar days of the deal.",
    "Once a delivery is confirmed, the buyer pays for it within 4 calendar days.",
    "0.25 % of the overdue value for each day, up to 5 % of the deal's total.",
)
PLAN = [
    ("buyer", 125, 1),
    ("seller", 3, 3),
    ("buyer", "262.50", 7),
    ("seller", 7, 8),
    ("buyer", "612.50", 12),
]
"""For 10 t at 1,000.00 in all: who owes what by which day."""
DEAL = {"instrument": WHEAT, "price": "100", "quantity": "10"}
WAYBILL = {"papers": ("waybill.txt", b"A waybill")}


class Person:
    """Logs in for each page, as days pass between them."""

    def __init__(self, site, who, language="en"):
        self._reader = lambda: site.reader(who, language)

    def get(self, path):
        return self._reader().get(path)

    def send(self, path, **fields):
        reply = self._reader().send(path, **fields)
        assert reply.status_code == 200, words(reply)
        return reply


def words(reply):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", reply.text)).split())


def unsaid(text, said=SAID):
    return [sentence for sentence in said if sentence not in " ".join(text.split())]


def go_to(world, day):
    pass_time(world.exchange, world.clock, max(at(f"{day} 12:00"), world.clock.now()))


def carry_through(site, pdftotext, buyer, seller, deal=1):
    """Compares the papers with the enforced dates. All is then done on its last day, but for one payment."""
    world, here = site.world, f"/performance/{deal}"
    paying, delivering, api = Person(site, buyer.trader), Person(site, seller.trader), site.api(CLEARING)
    case = api.get(here).json()
    made_on, before = at(case["deal"]["at"][:10]).date(), gain(world, seller)
    plan = [(side, Decimal(amount), made_on + timedelta(days=days)) for side, amount, days in PLAN]
    assert [(one["side"], Decimal(one["amount"]), one["due"]) for one in case["schedule"]] == [
        (side, amount, str(due)) for side, amount, due in plan
    ]
    site.sign_reports()
    contract, report = (
        pdftotext(api.get(f"/deals/{deal}/{paper}.pdf").content, "-raw") for paper in ("contract", "report")
    )
    assert unsaid(contract) == unsaid(report) == unsaid(words(paying.get(f"/deals/{deal}"))) == []
    assert (
        unsaid(contract, [f"{due:%d.%m.%Y}" for _side, _amount, due in plan] + ["They prevail over any note"])
        == []
    )
    assert "Escrow" not in contract
    for step, (side, amount, due) in enumerate(plan, 1):
        go_to(world, due)
        assert not any(duty["overdue"] for duty in api.get(here).json()["duties"])
        if side == "seller":
            delivering.send(f"{here}/deliver", quantity=str(amount), files=WAYBILL)
            paying.send(f"{here}/steps/{api.get(here).json()['steps'][-1]['id']}/confirm")
            continue
        if step == len(plan):
            go_to(world, due + timedelta(days=2))
            assert "The buyer's penalty for delay is 3.06" in words(delivering.get(here))
        paying.send(f"{here}/pay", amount=str(amount))
    assert (api.get(here).json()["state"], gain(world, seller) - before) == ("performed", Decimal("1003.06"))
    assert world.exchange.audit() == []


def request_fields(world, **changes):
    stated = plain(
        procurement.terms(world, qualification="", qualification_papers="", deposit=None, **changes)
    )
    return {name: value for name, value in stated.items() if value or (value == 0 and value is not False)}


def hold_the_auction(site, prices):
    """Auction 1 is a draft. ALPHA and BETA bid these prices, and BETA's is accepted."""
    world, broker = site.world, Person(site, BUYER.trader)
    broker.send("/auctions/1/file")
    site.api(OPERATOR).post("/auctions/1/announce", json={}).raise_for_status()
    announcement = words(site.reader().get("/auctions/1"))
    for firm in (ALPHA, BETA):
        site.reader(firm.client).send("/auctions/1/apply", account=firm.account)
    times = procurement.view(world, 1).timetable
    world.move_to(times.opens_at)
    for firm, price in zip((ALPHA, BETA), prices, strict=True):
        site.api(firm.trader).post("/auctions/1/bids", json={"price": price}).raise_for_status()
    world.move_to(times.review_ends_at)
    assert broker.send("/auctions/1/accept").url.path == "/deals/1"
    return announcement


@pytest.mark.parametrize(
    ("direction", "start", "prices", "sides"),
    [
        pytest.param("descending", 1200, ("1100", "1000"), (BUYER, BETA)),
        pytest.param("ascending", 800, ("900", "1000"), (BETA, BUYER), marks=pytest.mark.long),
    ],
)
def test_an_auction(site, pdftotext, direction, start, prices, sides):
    fields = (
        request_fields(site.world, direction=direction, start_price=Decimal(start), quantity=Decimal(10))
        | TYPED
    )
    initiator = site.reader(BUYER.client)
    assert unsaid(words(initiator.send("/requests/new", **fields, _preview="1"))) == []
    assert site.world.count("auction") == 0
    initiator.send("/requests/new", **fields)
    assert unsaid(hold_the_auction(site, prices)) == []
    carry_through(site, pdftotext, *sides)


@pytest.mark.rule("DIR-1", "DIR-2")
def test_a_quote_that_is_answered_and_countered(site, pdftotext):
    open_book(site.world)
    seller, buyer = site.reader(ALPHA.trader), site.reader(BUYER.trader)
    assert unsaid(words(seller.send("/quotes/new", side="sell", **DEAL, **TYPED))) == []
    assert unsaid(words(buyer.get("/negotiations/new?quote=1"))) == []
    offer = (
        DEAL
        | TYPED
        | {"payment_days": "60", "to_member": ALPHA.member, "side": "buy", "account": BUYER.account}
    )
    buyer.send("/negotiations/new?quote=1", **offer)
    assert "within 60 calendar days" in words(seller.get("/negotiations/1/counter"))
    seller.send("/negotiations/1/counter", account=ALPHA.account, **DEAL, **TYPED)
    assert unsaid(words(buyer.get("/negotiations/1/accept"))) == []
    buyer.send("/negotiations/1/accept")
    carry_through(site, pdftotext, BUYER, ALPHA)


@pytest.mark.long
@pytest.mark.rule("DIR-4")
def test_a_cross_deal(site, pdftotext):
    open_book(site.world)
    other = second_client(site.world, ALPHA)
    site.reader(ALPHA.trader).send(
        "/cross-deals/new", buyer=other.account, seller=ALPHA.account, **DEAL, **TYPED
    )
    carry_through(site, pdftotext, other, ALPHA)


@pytest.mark.long
@pytest.mark.rule("DIR-5")
def test_a_voice_deal(site, pdftotext):
    open_book(site.world)
    made = {"buyer": BUYER.account, "seller": ALPHA.account, "made_at": "2026-03-16", "time": "09:30"}
    site.reader(REGISTRAR).send("/voice-deals/new", **made, **DEAL, **TYPED)
    carry_through(site, pdftotext, BUYER, ALPHA)


def list_wheat(site):
    goods = {
        "code": WHEAT,
        "name": "Wheat",
        "quality": "Class 3",
        "unit": "t",
        "delivery_terms": "EXW",
        "listed": "on",
    }
    assert (
        unsaid(
            words(
                site.reader(OPERATOR).send(
                    "/console/instruments/new", **goods, **plain(commodity().book), **TYPED
                )
            )
        )
        == []
    )
    site.world.move_to(OPENING)


@pytest.mark.rule("INS-1")
def test_the_book_keeps_the_specification_that_its_session_began_with(site, pdftotext):
    list_wheat(site)
    site.world.do(OPERATOR, ReviseInstrument(WHEAT, commodity()))
    order(site.world, ALPHA, "sell", 10, 100)
    order(site.world, BUYER, "buy", 10, 100)
    site.world.move_to(CLOSING)
    carry_through(site, pdftotext, BUYER, ALPHA)


@pytest.mark.long
@pytest.mark.rule("DER-2")
def test_a_future_is_delivered_on_the_terms_that_it_was_listed_with(site, pdftotext):
    world = site.world
    list_wheat(site)
    world.do(OPERATOR, ListContract(derivatives.FUTURE, derivatives.contract_terms(delivered=True)))
    world.do(OPERATOR, ReviseInstrument(WHEAT, commodity()))
    assert unsaid(words(site.reader().get(f"/derivatives/{derivatives.FUTURE}"))) == []
    derivatives.trade(world, *(derivatives.join_fund(world, firm) for firm in (BUYER, ALPHA)), 10, 100)
    go_to(world, derivatives.EXPIRY + timedelta(days=1))
    carry_through(site, pdftotext, BUYER, ALPHA, deal=2)


def test_a_call_without_figures_keeps_the_rulebooks_dates_and_announces_them(site, pdftotext):
    site.api(BUYER.client).post("/auctions", json={"terms": request_fields(site.world)}).raise_for_status()
    usual = (
        "The buyer pays within 5 working days of the deal.",
        "Note on payment Within 10 days of delivery",
    )
    assert unsaid(hold_the_auction(site, ("900", "850")), usual) == []
    terms = site.api(BUYER.client).get("/performance/1").json()["terms"]
    assert terms == {"method": "escrow", "payment_due": "2026-04-07", "delivery_due": "2026-04-21"}
    contract = pdftotext(site.api(BUYER.client).get("/deals/1/contract.pdf").content, "-raw")
    assert unsaid(contract, ("07.04.2026", "21.04.2026", "They prevail over any note", "A-000001")) == []


def test_an_offer_takes_the_specifications_figures_unless_it_states_its_own(site):
    site.world.do(OPERATOR, ListInstrument(WHEAT, replace(commodity(), settlement=figures("prepayment", 3))))
    site.world.move_to(OPENING)
    offer = {"account": ALPHA.account, "to_member": BUYER.member, "instrument": WHEAT, "side": "sell"}
    found = []
    for own in ({}, {"settlement": plain(figures(**PENALTY))}):
        made = site.api(ALPHA.trader).post(
            "/negotiations", json=offer | {"terms": {"price": "1", "quantity": "1"} | own}
        )
        latest = site.api(BUYER.trader).get(f"/negotiations/{made.json()['id']}").json()["latest"]
        found.append((latest["settlement"]["method"], latest["payment_terms"]))
    assert found == [("prepayment", "Prepaid"), ("delivery_first", "")]


@pytest.mark.long
@pytest.mark.rule("CLR-13", "CLR-15", "GEN-10")
def test_a_years_supply_with_a_late_month_and_a_default(site, pdftotext, monkeypatch):
    """Net of VAT, in 12 odd parts, edited by two people at once, with files as people name them."""
    monkeypatch.setattr(announced, "MOST_ATTACHED_MB", 12)
    world, buyer, broker = site.world, Person(site, BUYER.client, "ru"), Person(site, BUYER.trader)
    yearly = {
        "method": "delivery_first",
        "delivery_days": "365",
        "delivery_count": "12",
        "payment_days": "45",
    }
    yearly |= {"advance_percent": "10", "advance_days": "5", **PENALTY, "net_of_vat": "on"}
    fields = request_fields(world, local_content_percent=35, liability="A warranty of 24 months <b>#1</b>")
    fields |= yearly | {
        "quantity": "1 000",
        "start_price": "800 000,00",
        "contract": "Clause 7: $no *markup*",
    }
    draft, drawings = "Договор №7 (проект) 😀.DOCX", bytes(range(256)) * 36_000
    papers = [
        ("contract_files", (draft, "Текст".encode("cp1251"))),
        *(("other_files", ("frame.typ", drawings)),) * 2,
    ]
    buyer.send("/requests/new", files=papers, **fields)

    open_tab = site.reader(BUYER.trader)
    brokers_form = open_tab.hidden_fields("/auctions/1/edit")
    buyer.send("/auctions/1/edit", **fields | {"quantity": "1 003"})
    assert open_tab.client.post("/auctions/1/edit", data=brokers_form | fields).status_code == 409
    announcement = hold_the_auction(site, ("790000", "777777.77"))
    said = (
        "calendar days of the deal: 30, 61, 91, 122, 152, 183, 213, 243, 274, 304, 335, 365.",
        "within 45 calendar days",
    )
    assert unsaid(announcement, (*said, "1,003", "net of VAT")) == []

    give_password(world, BUYER.client, BETA.trader)
    for who in (BUYER.client, BETA.trader):
        site.api(who).post("/deals/1/contract/signature", json={"password": PASSWORD}).raise_for_status()
    site.sign_reports()
    pdf = site.api(BETA.trader).get("/deals/1/contract.pdf").content
    assert check_pdf(pdf, ca_certificate(world.folder.keys)).passed
    assert site.api().post("/public/verify", json=file_body("c.pdf", pdf)).json()["passed"]
    held = (
        "A-000001",
        "35 %",
        "A warranty of 24 months <b>#1</b>",
        "Clause 7: $no *markup*",
        "902 222,21",
        "124 444,44",
    )
    assert unsaid(pdftotext(pdf, "-raw"), (*said, *held, "their digests bind the parties: 3-frame.typ")) == []
    assert attachment_of(pdf, "1-Договор №7 (проект) _.DOCX").content == "Текст".encode("cp1251")
    assert attachment_of(pdf, "2-frame.typ").content == drawings

    api, seller, made_on = site.api(CLEARING), Person(site, BETA.trader), today(world)
    plan = api.get("/performance/1").json()["schedule"]
    assert (len(plan), sum(Decimal(one["amount"]) for one in plan if one["side"] == "buyer")) == (
        25,
        Decimal("902222.21"),
    )
    for one in sorted(plan[:8], key=lambda one: one["due"]):
        late = 3 if (one["side"], one["tranche"]) == ("seller", 4) else 0
        world.move_to(at(f"{one['due']} 18:00") + timedelta(days=late))
        if one["side"] == "buyer":
            broker.send("/performance/1/pay", amount=one["amount"])
        else:
            seller.send("/performance/1/deliver", quantity=one["amount"], files=WAYBILL)
            buyer.send(f"/performance/1/steps/{api.get('/performance/1').json()['steps'][-1]['id']}/confirm")
    # Delivery 4 was 83 t, worth 74,660.46, and 3 days late. Delivery 5 is 84 t, and now 10 days late.
    world.move_to(at(f"{made_on + timedelta(days=162)} 12:00"))
    officer = site.reader(CLEARING)
    form = words(officer.get("/performance/1/confirm-default"))
    paid = sum(Decimal(one["amount"]) for one in plan[:8] if one["side"] == "buyer")
    delivered = round(Decimal("902222.21") * 334 / 1003, 2)
    moved = (
        f"Payment for what was delivered: {delivered - paid:,} from the buyer",
        "Penalty for delay: 755.60 from the seller",
    )
    assert unsaid(form, moved) == []
    officer.send("/performance/1/confirm-default", side="seller", reason="It has stopped")
    assert gain(world, BETA) == paid - Decimal("223.98") - Decimal("755.60")
    world.move_to(at(f"{made_on + timedelta(days=125 + 45 + 1)} 00:00"))
    assert (gain(world, BETA), world.exchange.audit()) == (delivered - Decimal("979.58"), [])
