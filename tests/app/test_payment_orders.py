from importlib.resources import files

import pytest
from lxml import etree

from app.demo.cast import BANK_IBAN, details
from clearing.bank.formats.reading import read_bank_file
from core.reference.members.client_files import read_clients
from tests.support.bank import open_bank, request
from tests.support.world import ALPHA, BETA, CLEARING, IBAN, OPERATOR

pytestmark = pytest.mark.rule("CLR-3")
CODES = {"bic": "test kz kx", "kbe": "17", "knp": "171"}


def correct(site, firm, **changes):
    body = {"name": firm.name, "address": "1 Test Street", "iban": IBAN} | changes
    return site.api(OPERATOR).post(f"/accounts/{firm.account}/details", json=body)


@pytest.fixture
def officer(site):
    """Alpha has its codes, Beta has none, and each has an approved withdrawal."""
    open_bank(site.world)
    officer = site.api(CLEARING)
    officer.post(
        "/bank/accounts", json={"iban": BANK_IBAN, "bank": "Test Bank", "bic": "TESTKZKA", "kbe": "15"}
    )
    assert correct(site, ALPHA, **CODES).is_success
    for firm in (ALPHA, BETA):
        officer.post(f"/withdrawals/{request(site.world, firm, '40.50')}/approval")
    return officer


def lacks(officer):
    return [one["lacks"] for one in officer.get("/payment-batches/preview").json()]


def test_an_order_has_all_that_a_kazakh_bank_asks_for(officer):
    officer.post("/payment-batches", json={"value_date": "2026-03-26", "only_complete": True})
    content = officer.get("/payment-batches/1/file").content
    assert set(content.decode("kz1048").splitlines()) >= {
        "ПолучательБанкБИК=TESTKZKX",
        "ПолучательКБЕ=17",
        "ПлательщикКБЕ=15",
        "КодНазначенияПлатежа=171",
        "Валюта=KZT",
        "ДатаВалютирования=26.03.2026",
    }
    assert read_bank_file(content).is_payment_orders
    assert lacks(officer) == [["bic", "kbe", "knp"]]


@pytest.mark.parametrize("bic", ["OTHRKZKA", "044525225", ""])
def test_pain_001_is_valid_by_the_iso_schema(officer, bic):
    officer.post("/withdrawals/2/codes", json={"bic": bic})
    officer.post("/payment-batches", json={})
    document = etree.fromstring(officer.get("/payment-batches/1/file", params={"format": "pain.001"}).content)
    schema = etree.fromstring((files("sepaxml") / "schemas/pain.001.001.03.xsd").read_bytes())
    etree.XMLSchema(schema).assertValid(document)
    agents = ["".join(one.itertext()).strip() for one in document.iter("{*}CdtrAgt")]
    assert agents == [one for one in ("TESTKZKX", bic) if one]
    assert document.findtext(".//{*}Purp/{*}Prtry") == "171"


def test_the_officer_is_warned_before_the_export_and_completes_the_order(site, officer):
    reader = site.reader(CLEARING)
    page = reader.get("/bank/batches/new").text
    assert all(
        part in page for part in ("Missing: BIC", "Orders that lack a detail: 1", "/withdrawals/2/codes")
    )
    assert "A KBe has two digits" in reader.send("/withdrawals/2/codes", kbe="37").text
    assert "Missing" not in reader.send("/withdrawals/2/codes", **CODES).text
    reader.send("/bank/batches/new", iban=BANK_IBAN)
    assert officer.post("/withdrawals/2/codes", json=CODES).json()["code"] == "wrong_state"
    correct(site, ALPHA, kbe="27")
    assert officer.get("/withdrawals/1").json()["kbe"] == "17"


def test_codes_added_later_fill_the_order_but_not_the_bic_of_another_iban(site, officer):
    correct(site, BETA, iban=details("Beta", 5).iban, **CODES)
    assert lacks(officer) == [[], ["bic"]]


def test_codes_that_a_correction_leaves_out_stay_but_a_new_iban_drops_the_bic(site, officer):
    def codes():
        party = site.api(OPERATOR).get(f"/accounts/{ALPHA.account}").json()["party"]
        return party["bic"], party["kbe"]

    correct(site, ALPHA)
    assert codes() == ("TESTKZKX", "17")
    correct(site, ALPHA, iban=details("Alpha", 5).iban)
    assert codes() == (None, "17")
    assert [correct(site, ALPHA, **{name: "1"}).json()["field"] for name in CODES] == list(CODES)


@pytest.mark.parametrize("day", ["2026-03-15", "2026-03-27"])
def test_a_value_date_is_within_ten_days(officer, day):
    assert officer.post("/payment-batches", json={"value_date": day}).json()["field"] == "value_date"


@pytest.mark.rule("MEM-8")
def test_a_file_of_clients_gives_their_codes_and_says_what_it_did_not_use():
    text = "Наименование;ИИН/БИН;Адрес;БИК;КБе;Телефон\nТОО Проба;051340000011;Алматы;TESTKZKX;17;123"
    file = read_clients(text.encode(), "KZ")
    [(_line, client)] = file.lines
    assert (client.tax_id, client.bic, client.kbe) == ("051340000011", "TESTKZKX", "17")
    assert list(map(str, file.warnings)) == ["These columns were not used: “Телефон”."]
