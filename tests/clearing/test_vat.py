from decimal import Decimal

import pytest
from msgspec.structs import replace

from arbitration.sanctions import proceedings
from arbitration.sanctions.tables import Kind
from auctions.procurement.requests import DraftRequest
from auctions.procurement.terms import Direction
from clearing.deals import show_deal
from clearing.fees.invoices import InvoiceMember
from clearing.fees.queries import show_invoice
from core.reference.instruments.listing import ListInstrument
from core.reference.members.client_files import read_clients
from core.reference.members.companies import CorrectDetails
from tests.support import procurement
from tests.support.performance import voice_deal
from tests.support.trading import OPENING, WHEAT, commodity, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, IBAN, OPERATOR, at, tax_id

pytestmark = pytest.mark.rule("CLR-13")


def register(world, firm, is_registered):
    world.do(
        firm.admin,
        CorrectDetails(firm.account, firm.name, "1 Test Street", IBAN, vat_registered=is_registered),
    )


def vat(world, deal_id):
    deal = world.ask(OPERATOR, show_deal, deal_id)
    return deal.total, deal.vat_percent, deal.vat, deal.vat_exempt


def test_a_seller_that_is_not_registered_sells_without_vat_from_then_on(world):
    open_book(world)
    order(world, ALPHA, "sell", 3, 100)
    before = order(world, BUYER, "buy", 1, 100).deals[0].id
    register(world, ALPHA, False)
    register(world, ALPHA, None)
    after = order(world, BUYER, "buy", 1, 100).deals[0].id
    assert [vat(world, deal) for deal in (before, after)] == [
        (100, 16, Decimal("13.79"), False),
        (100, 0, 0, True),
    ]
    assert vat(world, voice_deal(world, 116, 1, buyer=ALPHA, seller=BUYER)) == (116, 16, 16, False)
    assert world.exchange.audit() == []


def test_the_report_and_the_contract_say_that_there_is_no_vat(site, pdftotext):
    open_book(site.world)
    register(site.world, ALPHA, False)
    voice_deal(site.world)
    site.sign_reports()
    for paper in ("report", "contract"):
        text = " ".join(
            pdftotext(site.api(BUYER.trader).get(f"/deals/1/{paper}.pdf").content, "-raw").split()
        )
        assert "No VAT: the seller is not registered for it" in text
        assert "Including VAT" not in text


@pytest.mark.parametrize(("rate", "in_110"), [(10, 10), (0, 0)])
def test_goods_have_a_rate_of_their_own(one_world, rate, in_110):
    world, goods = one_world, replace(commodity(), vat_percent=Decimal(rate))
    assert (
        world.refused(OPERATOR, ListInstrument(WHEAT, replace(goods, vat_percent=Decimal(101)))).field
        == "vat_percent"
    )
    world.do(OPERATOR, ListInstrument(WHEAT, goods))
    world.move_to(OPENING)
    order(world, ALPHA, "sell", 1, 110)
    deals = (order(world, BUYER, "buy", 1, 110).deals[0].id, voice_deal(world, 110, 1))
    assert [vat(world, deal) for deal in deals] == [(110, rate, in_110, False)] * 2


@pytest.mark.parametrize(
    ("net", "winner_is_registered", "expected"),
    [
        (False, True, (850, 12, Decimal("91.07"), False)),
        (True, True, (952, 12, 102, False)),
        (True, False, (850, 0, 0, True)),
    ],
)
def test_bids_are_compared_as_paid_unless_the_terms_say_net(one_world, net, winner_is_registered, expected):
    world = one_world
    register(world, BETA, winner_is_registered)
    auction = procurement.concluded(world, net_of_vat=net, vat_percent=Decimal(12))
    assert ("net of VAT" in str(procurement.view(world, auction, None).terms_in_words[-1].text)) == net
    assert (vat(world, 1), world.exchange.audit()) == (expected, [])


def test_a_sale_cannot_be_net_of_vat(one_world):
    terms = procurement.terms(one_world, net_of_vat=True, direction=Direction.ASCENDING)
    assert one_world.refused(BUYER.client, DraftRequest(terms)).field == "net_of_vat"


def test_an_invoice_has_vat_on_its_fees_and_none_on_a_fine(one_world):
    world = one_world
    open_book(world)
    charge = world.do(OPERATOR, proceedings.OpenProceeding(ALPHA.member, "A breach")).id
    world.do(ALPHA.admin, proceedings.AnswerCharge(charge, "We deny it"))
    world.do(OPERATOR, proceedings.ImposeSanction(charge, Kind.FINE, "Proven", fine=Decimal(5000)))
    world.move_to(at("2026-04-03 10:00"))
    voice_deal(world)
    detail = world.ask(CLEARING, show_invoice, world.do(CLEARING, InvoiceMember(ALPHA.member)).id)
    assert (detail.invoice.total, detail.invoice.vat) == (6000, Decimal("137.93"))
    assert [(part.percent, part.amount) for part in detail.vat] == [(16, Decimal("137.93"))]


def test_a_file_of_clients_says_who_is_registered():
    rows = (
        f"Firm {place};{tax_id(place)};Almaty;{answer}"
        for place, answer in enumerate(("Да", "НЕТ", "", "maybe"))
    )
    lines = read_clients(
        "\r\n".join(["Наименование;БИН;Адрес;Плательщик НДС", *rows]).encode("cp1251"), "KZ"
    ).lines
    assert [one.vat_registered for _line, one in lines[:3]] == [True, False, None]
    assert lines[3][1].code == "not_yes_or_no"
