"""A grain exchange is founded in its own country, and goes from a bank statement to a signed deal."""

import base64
import re
from contextlib import closing
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from stdnum.ua import edrpou

from app.cli.init import _rulebooks
from app.pages.frame import frame_of
from app.service.folder import DataFolder
from clearing.bank.accounts import SetBankAccount
from core.base.i18n import LANGUAGES, Localizer
from core.base.text import Text
from core.reference.countries import COUNTRIES
from core.reference.founding import FoundExchange
from core.reference.members.companies import Details, RegisterClient
from tests.support import bank
from tests.support.site import file_body, served
from tests.support.world import BUYER, OPERATOR, World

pytestmark = pytest.mark.rule("MEM-9", "GEN-7")

UKRAINIAN = [f"3285596{edrpou.calc_check_digit('3285596')}", f"2133890{edrpou.calc_check_digit('2133890')}"]
PLACES = {
    "KG": {
        "members": ["01204199610012", "02508200410023"],
        "clients": ["21502198500034", "00307201210045"],
        "account": {"iban": "1280010000123456", "bic": "128001"},
        "vat": "10714.29",
        "report": "Отчёт по биржевой сделке",
    },
    "UA": {
        "members": UKRAINIAN,
        "clients": ["1759013776", f"1436057{edrpou.calc_check_digit('1436057')}"],
        "account": {"iban": "UA213223130000026007233566001", "bic": "322313"},
        "vat": "16666.67",
        "report": "Exchange deal report",
    },
}
CATALOGUE = (
    "Каталог товаров на 2026 год\n\n"
    "Код;Наименование;ГОСТ;Ед. изм.;Базис;Товарная группа;Код ТН ВЭД;"
    "Lot;Tick;Opening price;Corridor;Price limit\n"
    + "".join(
        f"wheat-{n}_fca;Пшеница {n};Класс 3;т;FCA Ош;Зерно;1001990000;10;0,5;10 000,00;20;10\n"
        for n in range(200)
    )
)


@pytest.fixture(params=PLACES)
def founded(request, tmp_path, new_database):
    code, country = request.param, COUNTRIES[request.param]
    now = datetime(2026, 3, 17, 10, 30, tzinfo=ZoneInfo(country.timezone))
    with closing(World(DataFolder(tmp_path, *filter(None, [new_database()])), now)) as world:
        world.folder.make_keys("Grain Exchange", "An Officer")
        own = {"timezone": country.timezone, "currency": country.currency}
        world.do(
            None,
            FoundExchange("Grain Exchange", _rulebooks(code, "commodities", []), None, country=code, **own),
        )
        with served(world) as site:
            yield site, code


def done(reply):
    assert reply.is_success, reply.text
    return reply.json() if reply.content else None


def imported(api, kind, text, encoding="cp1251"):
    preview = done(
        api.post(
            f"/imports/{kind}/preview", json={"content": base64.b64encode(text.encode(encoding)).decode()}
        )
    )
    assert preview["faults"] == []
    return done(api.post(f"/imports/{kind}", json={"entries": preview["entries"]}))


def steps_left(api):
    return [one["name"] for one in done(api.get("/setup")) if not one["is_done"]]


def test_from_a_bank_statement_to_a_signed_deal_and_its_results(founded, pdftotext):
    site, code = founded
    world, api, place, country = site.world, site.api(OPERATOR), PLACES[code], COUNTRIES[code]
    assert len(steps_left(api)) == 9
    done(
        api.post(
            "/legal-documents",
            json={"kind": "rules", "title": "Rules", "files": [file_body("rules.txt", b"Rules")]},
        )
    )
    assert imported(api, "catalogue", CATALOGUE)[:2] == ["WHEAT-0_FCA", "WHEAT-1_FCA"]
    firms = list(zip(("BUY", "SELL"), place["members"], place["clients"], strict=True))
    imported(
        api,
        "members",
        "code,kind,name,tax_id,address\n" + "".join(f"{m},Брокер,{m} Ltd,{t},Ош\n" for m, t, _c in firms),
    )
    users = "login\tname\trole\taccount\tauthority_until\nclearing\tAn Officer\tClearing officer\t\t\n"
    imported(
        api,
        "users",
        users + "".join(f"{m.lower()}\tA Trader\ttrader\t{m}\t31.12.2027\n" for m, *_ids in firms),
        "utf-16",
    )
    for member, _own, tax_id in firms:
        world.do(
            OPERATOR,
            RegisterClient(
                member, Details(name=f"{member} Farm", tax_id=tax_id, address="1 Field Road", country=code)
            ),
        )
    world.do(OPERATOR, SetBankAccount(bank="A Bank", **place["account"]))
    assert steps_left(api) == ["money", "deal"]

    statement = "Date;Amount;Currency;Purpose\n" + "".join(
        f"17.03.2026;200000,00;{country.currency};{m}-0001\n" for m, *_ids in firms
    )
    bank.post(world, statement.encode(), place["account"]["iban"])
    order = {"instrument": "WHEAT-199_FCA", "price": "10000", "quantity": "10"}
    for who in ("sell", "buy"):
        placed = done(
            site.api(who).post("/orders", json=order | {"account": f"{who.upper()}-0001", "side": who})
        )
    deal = done(site.api("buy").get(f"/deals/{placed['deals'][0]['id']}"))
    assert (deal["total"], deal["currency"], deal["vat"], steps_left(api)) == (
        "100000.00",
        country.currency,
        place["vat"],
        [],
    )

    world.wait(days=1)
    site.sign_reports()
    report = " ".join(pdftotext(site.api("buy").get("/deals/1/report.pdf").content).split())
    own_title = Localizer(country.languages[0]).say(Text("Exchange deal report"))
    assert own_title in report and place["report"] in report and "Биржалық" not in report
    results = done(site.api().get("/public/results/2026-03-17"))
    assert results["markets"] == [
        {"market": "commodities", "is_repo": False, "deals": 1, "turnover": "100000.00"}
    ]
    assert results["instruments"][0]["delivery_terms"] == "FCA Ош"

    page = site.reader(OPERATOR, "kk").get("/desk").text
    assert re.findall(r'href="/language/(\w+)', page) == [
        one for one in LANGUAGES if one in country.languages
    ]
    assert not re.search(
        r'href="/(repos|positions|securities|placements|holdings)',
        page + site.reader("buy").get("/terminal").text,
    )
    assert world.exchange.audit() == []


@pytest.mark.parametrize("markets", ["commodities", "securities"])
def test_every_page_of_the_menus_opens_with_one_market_and_another_can_be_opened(
    markets, tmp_path, new_database
):
    with closing(World(DataFolder(tmp_path, *filter(None, [new_database()])))) as world:
        world.folder.make_keys("One Market", "An Officer")
        world.do(None, FoundExchange("One Market", _rulebooks("KZ", markets, []), None))
        world.add_firm(BUYER, 1)
        with served(world) as site:
            for who in (None, OPERATOR, BUYER.trader):
                reader, frame = site.reader(who), world.ask(who, frame_of)
                own = [link for section in frame.own_menu for link in section.links]
                paths = {"/", *(link.path for link in (*frame.public_menu, *frame.foot_menu, *own))}
                forms = (
                    {"/filings/new", "/members/BUY", "/members/BUY/suspend", "/proceedings/new"}
                    if who == OPERATOR
                    else set()
                )
                assert [path for path in sorted(paths | forms) if reader.get(path).status_code != 200] == []
                assert ("/securities" in paths, "/tenders" in paths) == (
                    markets == "securities",
                    markets == "commodities",
                )
            api, opening = site.api(OPERATOR), {"market": "government-securities"}
            assert (
                api.post("/markets", json={"market": "pledged-securities"}).json()["code"] == "market_needed"
            )
            done(api.post("/markets", json=opening))
            assert api.post("/markets", json=opening).json()["code"] == "market_open"
            assert 'href="/securities"' in site.reader().get("/").text
