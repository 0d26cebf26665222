"""Banks' files, from the upload to the balance."""

import html
import json
import random
import re
import shutil
from contextlib import ExitStack, closing
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from app.demo import cast
from app.demo.cast import BANK_IBAN
from app.service.folder import DataFolder
from clearing.bank.accounts import SetBankAccount
from clearing.bank.formats.reading import read_bank_file
from core.base.sheets.decoding import decode
from core.reference.members.companies import RegisterClient
from tests.support.bank import entries, export, faults, open_bank, request
from tests.support.bank_tables import Payment, as_csv, as_xlsx, random_table
from tests.support.site import served
from tests.support.world import ALPHA, BETA, CLEARING, FUNDS, GAMMA, OPERATOR, REGISTRAR, Firm, World, at

pytestmark = pytest.mark.rule("CLR-14")
FILES = Path(__file__).with_name("bank_files")
DECEMBER = at("2026-12-23 09:00")
ALFA = Firm("ALFA", "Alfa Trading")


@pytest.fixture(scope="module")
def sqlite_in_december(founded_sqlite, tmp_path_factory):
    """The files are of December, and nine months take seconds to pass."""
    folder = DataFolder(shutil.copytree(founded_sqlite.path, tmp_path_factory.mktemp("december") / "data"))
    with closing(World(folder)) as world:
        world.move_to(DECEMBER)
    return folder


@pytest.fixture
def late_site(request, new_database, tmp_path):
    with ExitStack() as stack:
        if address := new_database():
            world = stack.enter_context(closing(World(DataFolder(tmp_path, address), DECEMBER)))
            world.found()
        else:
            copy = shutil.copytree(request.getfixturevalue("sqlite_in_december").path, tmp_path / "data")
            world = stack.enter_context(closing(World(DataFolder(copy), DECEMBER)))
        yield stack.enter_context(served(world))


def post_by_api(site, content, name="statement", **query):
    officer = site.api(CLEARING)
    answer = officer.post(
        "/bank/statements", content=content, params={"name": name, "iban": BANK_IBAN} | query
    )
    assert answer.status_code == 201, answer.text
    officer.post(f"/bank/statements/{answer.json()['id']}/posting")
    site.world.run_errands()
    return " ".join(answer.json()["warnings"])


def upload_by_page(officer, content, name="statement"):
    return officer.send("/bank/statements/new", files={"file": (name, content)}, iban=BANK_IBAN)


def post_by_page(site, content, name="statement"):
    officer = site.reader(CLEARING)
    preview = upload_by_page(officer, content, name)
    assert "Post the statement" in preview.text
    officer.send(preview.url.path)
    site.world.run_errands()
    return html.unescape(preview.text)


def change(world, firm):
    return Decimal(world.money(firm)[0]) - FUNDS


def turnover(world):
    amounts = [one.amount for one in entries(world)]
    return sum(one for one in amounts if one > 0), -sum(one for one in amounts if one < 0)


@pytest.mark.parametrize("post", [post_by_api, post_by_page])
@pytest.mark.parametrize(
    ("name", "came", "went", "credited", "warning"),
    [
        ("cp1251.csv", "1234.50", 0, "1234.50", "Windows-1251"),
        ("two-accounts.txt", 700, 0, 700, "is not of an account of the exchange"),
        ("totals-off.xml", 0, 140, 0, "do not add up"),
        ("plusminus.csv", 500_000, 120_000, 500_000, ""),
        ("typeword.csv", 500_000, 120_000, 500_000, ""),
        ("status.csv", 500_000, 0, 500_000, "left out: 2"),
        ("two-currencies.csv", 541_000, 0, 541_000, ""),
        ("negdebit.csv", 1_500, 81_500, 0, ""),
        ("partial-batch.xml", 1_000, 0, 0, ""),
        ("two-row-header.xlsx", 500_000, 1_500, 500_000, ""),
        ("html.xls", 500_000, 0, 500_000, ""),
        ("sepa.sta", 512_345, 0, 512_345, ""),
    ],
)
def test_a_file_that_went_wrong_posts_its_right_sums(late_site, post, name, came, went, credited, warning):
    world = open_bank((site := late_site).world)
    world.add_firm(ALFA, 9)
    assert warning in post(site, (FILES / name).read_bytes(), name)
    assert turnover(world) == (Decimal(came), Decimal(went))
    assert (change(world, ALFA), change(world, ALPHA), faults(world)) == (Decimal(credited), 0, [])


@pytest.mark.parametrize("post", [post_by_api, post_by_page])
def test_payers_are_known_by_the_bin_in_their_names_cell(late_site, post):
    world = open_bank((site := late_site).world)
    payers = [cast.details("Payer", number) for number in (101, 102)]
    accounts = [world.do(OPERATOR, RegisterClient("ALPHA", one)).account for one in payers]
    post(site, (FILES / "kaspi.xlsx").read_bytes())
    assert [(one.account, one.amount) for one in entries(world)] == [(one, 300_000) for one in accounts]
    [checked] = site.api(CLEARING).get("/bank/reconciliation").json()
    assert (checked["is_stated"], checked["missing_entries"]) == (True, "0.00")


@pytest.mark.parametrize("post", [post_by_api, post_by_page])
def test_a_booking_in_utc_is_credited_once_and_a_refused_order_pays_nothing(site, post):
    world = open_bank(site.world)
    request(world, BETA, "1")
    export(world, request(world, BETA, "77"))
    for name in ("booked-in-utc.xml", "booked-in-utc.sta", "refused-order.txt"):
        post(site, (FILES / name).read_bytes())
    assert [(one.day, one.amount) for one in entries(world)] == [(date(2026, 3, 16), 7)]
    assert site.api(CLEARING).get("/withdrawals/2").json()["withdrawal"]["state"] == "exported"


@pytest.mark.parametrize("post", [post_by_api, post_by_page])
def test_every_real_sample_posts_its_totals(site, post, reference_data):
    """Each is made over to the exchange's account and currency."""
    world, folder = open_bank(site.world), reference_data / "bank"
    came = went = 0
    for name, totals in json.loads((folder / "totals.json").read_text()).items():
        content = (folder / name).read_bytes()
        text = decode(content)[0]
        for statement in read_bank_file(content).statements:
            text = text.replace(statement.account, BANK_IBAN).replace(statement.currency or "KZT", "KZT")
        post(site, re.sub(r"(?m)^:25:.*$", f":25:{BANK_IBAN}", text).encode())
        came, went = came + Decimal(totals["in"]), went + Decimal(totals["out"])
        assert turnover(world) == (came, went), name
    assert faults(world) == []


def test_tables_in_random_layouts_post_their_balances_or_nothing(site):
    world, officer, expected = open_bank(site.world), site.api(CLEARING), dict.fromkeys((ALPHA, BETA), 0)
    for seed in range(20):
        rng, day = random.Random(seed), date(2026, 3, 16)
        paid = {firm: Decimal(rng.randint(1, 10**7)) / 100 for firm in expected}
        payments = [Payment(day, amount, f"Счёт {firm.account}") for firm, amount in paid.items()]
        content = random_table(rng, [*payments, Payment(day, Decimal(-1 - seed), f"Возврат {ALPHA.account}")])
        answer = officer.post("/bank/statements", content=content, params={"iban": BANK_IBAN})
        if answer.status_code == 201:
            officer.post(f"/bank/statements/{answer.json()['id']}/posting")
            expected = {firm: expected[firm] + paid[firm] for firm in expected}
        else:
            assert answer.json()["code"] == "mapping_needed"
        assert {firm: change(world, firm) for firm in expected} == expected, seed
    assert all(expected.values())


HEADER = ["Дата", "Сумма", "Этап", "Назначение"]
MAPPING = {"columns": {"Этап": "status"}, "words": {"Этап": {"Готов": "booked", "Ждёт": "skipped"}}}


def staged(*stages, amount=100):
    return as_csv([HEADER, *(["16.03.2026", amount + n, one, ALPHA.account] for n, one in enumerate(stages))])


def test_the_api_refuses_a_doubtful_table_takes_its_mapping_and_remembers_it_for_that_bank(site):
    world, officer = open_bank(site.world), site.api(CLEARING)
    other = cast.details("Another", 77).iban
    world.do(CLEARING, SetBankAccount(other, "Another Bank", "OTHRKZKA"))

    def upload(content, **query):
        return officer.post("/bank/statements", content=content, params={"iban": BANK_IBAN} | query).json()

    refused = upload(staged("Готов", "Ждёт"))
    assert (refused["code"], refused["rule"], "“Этап”" in refused["detail"]) == (
        "mapping_needed",
        "CLR-14",
        True,
    )
    assert upload(staged("Готов"), mapping='{"columns": {"Этап": "colour"}}')["field"] == "mapping"
    assert world.count("bank_statement") == 0
    post_by_api(site, staged("Готов", "Ждёт"), mapping=json.dumps(MAPPING))
    post_by_api(site, staged("Ждёт", "Готов", amount=200))
    assert change(world, ALPHA) == 100 + 201
    assert "“Сбой”" in upload(staged("Сбой"))["detail"]
    assert upload(staged("Готов"), iban=other)["code"] == "mapping_needed"


def test_a_kept_table_is_mapped_through_the_api_and_a_discarded_mapping_is_forgotten(site):
    world, officer = open_bank(site.world), site.api(CLEARING)
    content, query = staged("Готов", "Ждёт"), {"iban": BANK_IBAN}
    assert (
        officer.post("/bank/statements", content=content, params=query | {"keep": True}).json()["state"]
        == "unmapped"
    )
    assert officer.post("/bank/statements/1/posting").json()["code"] == "mapping_needed"
    assert [
        one["column"] for one in officer.get("/bank/statements/1/mapping").json()["layout"]["questions"]
    ] == ["Этап"]
    assert officer.post("/bank/statements/1/mapping", json={"mapping": {}}).json()["code"] == "mapping_needed"
    assert (
        site.api(REGISTRAR).post("/bank/statements/1/mapping", json={"mapping": MAPPING}).status_code == 403
    )
    tried = officer.post("/bank/statements/1/mapping/preview", json={"mapping": MAPPING}).json()
    assert tried["forecast"]["accounts"] == [
        {"account": ALPHA.account, "holder": ALPHA.name, "amount": "100.00"}
    ]
    confirmed = officer.post(
        "/bank/statements/1/mapping", json={"mapping": tried["layout"]["mapping"]}
    ).json()
    assert (confirmed["id"], confirmed["money_in"]) == (2, "100.00")
    assert (
        officer.post("/bank/statements/1/mapping", json={"mapping": MAPPING}).json()["code"]
        == "statement_closed"
    )
    officer.post("/bank/statements/2/discard")
    assert officer.post("/bank/statements", content=content, params=query).json()["code"] == "mapping_needed"
    assert (change(world, ALPHA), faults(world)) == (0, [])


def answer(officer, page, *answers, confirm=False):
    """Sends the mapping page as it stands, with these options chosen."""
    hidden = dict(re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text))
    offered = {html.unescape(one) for one in re.findall(r'<option value="([^"]*)"', page.text)}
    chosen = [json.dumps(one) for one in answers]
    assert offered.issuperset(chosen)
    data = hidden | {"answer": chosen, "iban": BANK_IBAN} | ({"confirm": "1"} if confirm else {})
    return officer.client.post(page.url.path, data=data, follow_redirects=True)


def test_a_months_workbook_goes_from_the_mapping_page_to_the_ledger_and_the_next_needs_no_mapping(site):
    """It has 600 rows on two worksheets, a header of two rows, codes for statuses, and a day of next year."""
    world, firms, rng = open_bank(site.world), (ALPHA, BETA, GAMMA), random.Random(1)
    world.add_user("second", world.user(CLEARING).role)
    officer, colleague, expected = site.reader(CLEARING), site.reader("second"), dict.fromkeys(firms, 0)
    head = [
        [f"Выписка по счёту {BANK_IBAN}"],
        ["Дата", "№ док", "Обороты", "", "Шаг", "Назначение платежа"],
        ["", "", "Дебет", "Кредит", "", ""],
        [1, 2, 3, 4, 5, 6],
    ]
    rows = []
    for number in range(1, 601):
        firm, amount, is_booked = rng.choice(firms), Decimal(rng.randint(1, 10**7)) / 100, number % 7 != 0
        expected[firm] += amount * is_booked
        day = f"{1 + number // 40:02}.03.2026"
        rows.append([day, number, "", str(amount), "Ф" if is_booked else "К", f"Счёт {firm.account} <b>"])
    future = ["16.03.2027", 601, "", "9000000", "Ф", ALPHA.account]
    content = as_xlsx([*head, *rows, future], [*head[1:], rows[0]], names=["Март", "Черновик"])

    page = upload_by_page(officer, content, "март.xlsx")
    assert all(part in page.text for part in ("“Шаг” is not understood", "under “Черновик”", "&lt;b&gt;"))
    assert "Confirm the mapping" in colleague.get("/desk").text
    answers = [["columns", "Шаг", "status"], ["sections", "Черновик", "skipped"]]
    page = answer(officer, page, *answers, confirm=True)
    assert (page.status_code, "“К” in the column “Шаг”" in page.text) == (422, True)
    answers += [["words", "Шаг", "Ф", "booked"], ["words", "Шаг", "К", "skipped"]]
    page = answer(officer, page, *answers, confirm=True)
    assert "The result has changed" in page.text
    assert all(f"{amount:,.2f}" in page.text for amount in expected.values())
    stale = answer(colleague, colleague.get(page.url.path), *answers[:2])

    preview = answer(officer, page, *answers, confirm=True)
    assert "Entries dated after today are not posted: 1" in preview.text
    assert answer(colleague, stale, *answers, confirm=True).status_code == 409
    colleague.send(preview.url.path)
    world.run_errands()
    assert {firm: change(world, firm) for firm in firms} == expected

    post_by_page(site, as_xlsx([*head, *rows[-100:], ["16.03.2026", 700, "", "5", "Ф", BETA.account]]))
    assert {firm: change(world, firm) for firm in firms} == expected | {BETA: expected[BETA] + 5}
    [checked] = site.api(CLEARING).get("/bank/reconciliation").json()
    assert (Decimal(checked["bank_balance"]), faults(world)) == (sum(expected.values()) + 5, [])


def test_a_file_of_only_future_entries_is_refused_and_no_line_goes_into_the_journal(site):
    world, officer = open_bank(site.world), site.api(CLEARING)
    tomorrow, today = (f"Date;Amount;Purpose\n{day}.03.2026;5;Secret words".encode() for day in (17, 16))
    assert (
        officer.post("/bank/statements", content=tomorrow, params={"iban": BANK_IBAN}).json()["code"]
        == "future_dated"
    )
    post_by_api(site, today)
    [stored] = [str(row) for row in world.sql("SELECT * FROM journal") if "UploadStatement" in str(row)]
    assert ("sha256" in stored, "parts" in stored) == (True, False)
