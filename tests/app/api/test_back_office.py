import csv
import io
from decimal import Decimal
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest

from clearing.brokers.commissions import SetCommission
from clearing.deals import show_deal
from tests.support import procurement
from tests.support.trading import CLOSING, open_book, order, second_client
from tests.support.world import ALPHA, BETA, BUYER, tax_id

pytestmark = pytest.mark.rule("MEM-11")


def journal(site, who, **wanted):
    return site.api(who).get("/deal-journal", params=wanted).json()["items"]


@pytest.mark.rule("BOOK-2")
def test_a_book_deals_counterparty_is_named_once_the_session_is_closed(site):
    world = site.world
    open_book(world)
    order(world, BUYER, "buy", 3, 100)
    order(world, ALPHA, "sell", 3, 100)
    assert (journal(site, ALPHA.trader)[0]["counterparty"], world.ask(ALPHA.trader, show_deal, 1).buyer) == (
        None,
        None,
    )
    assert BUYER.name not in site.api(ALPHA.trader).get("/deal-journal/file?format=1c").text
    world.move_to(CLOSING)
    [line] = journal(site, ALPHA.trader)
    assert (line["counterparty"], line["counterparty_tax_id"]) == (BUYER.name, tax_id(3))
    assert world.ask(ALPHA.trader, show_deal, 1).buyer.name == BUYER.name
    assert Decimal(line["fee"]) == world.ask(ALPHA.trader, show_deal, 1).fee > 0
    assert journal(site, BETA.trader) == []


def test_the_journal_its_table_and_the_file_for_1c_agree(site):
    world = site.world
    other = second_client(world, BETA)
    world.do(BETA.admin, SetCommission([BETA.account], Decimal(1)))
    procurement.concluded(world, lot="=Cement & <sand>")
    world.wait(days=40)
    assert (
        journal(site, BETA.trader) == journal(site, BETA.trader, auction="A-1", account=other.account) == []
    )
    [line] = journal(site, BETA.trader, auction="a-000001")
    figures = ("auction", "tax_id", "side", "unit_price", "total", "vat", "commission")
    assert [line[name] for name in figures] == [
        "A-000001",
        tax_id(7),
        "seller",
        "283.3333",
        "850.00",
        "117.24",
        "8.50",
    ]
    [(charged,)] = world.sql("SELECT DISTINCT amount_minor FROM charge WHERE subject = 'deal:1'")
    assert Decimal(line["fee"]) * 100 == charged
    program = site.api(BETA.trader)
    [row] = csv.DictReader(
        io.StringIO(program.get("/deal-journal/file?auction=1").content.decode("utf-8-sig"))
    )
    assert (row["Total"], row["VAT"], row["Goods"][0]) == ("850.00", "117.24", "'")
    [document] = ElementTree.fromstring(program.get("/deal-journal/file?auction=1&format=1c").content)
    paths = (
        "Номер",
        "Роль",
        "Сумма",
        "Контрагенты/Контрагент/ИНН",
        "Товары/Товар/Наименование",
        "Налоги/Налог/Сумма",
    )
    assert list(map(document.findtext, paths)) == [
        "D-000001",
        "Продавец",
        "850.00",
        tax_id(3),
        "=Cement & <sand>",
        "117.24",
    ]
    assert program.get("/deal-journal?auction=cement").json()["field"] == "auction"
    assert program.get("/deal-journal", params={"account": ALPHA.account}).status_code == 404


def test_one_download_has_the_statement_of_every_client(site):
    second_client(site.world, ALPHA)
    program = site.api(ALPHA.admin)
    archive = ZipFile(io.BytesIO(program.get("/all-statements").content))
    period = "2026-03-01-2026-03-16"
    assert archive.namelist() == [
        f"statement-{code}-{period}.csv" for code in ("ALPHA", "ALPHA-0001", "ALPHA-0002")
    ]
    assert (
        archive.read(archive.namelist()[1])
        == program.get("/accounts/ALPHA-0001/statement/file?format=csv").content
    )
    assert site.api(ALPHA.client).get("/all-statements").status_code == 403
