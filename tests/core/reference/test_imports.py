import html
import re
from datetime import date
from decimal import Decimal

import pytest

from auctions.book.market_data import show_listed
from core.base.access import Role
from core.reference.imports.catalogue import CatalogueEntry, ImportCatalogue, read_catalogue
from core.reference.imports.members import ImportMembers, MemberEntry
from core.reference.imports.users import ImportUsers, UserEntry
from core.reference.members.secrets import password_secret
from core.reference.members.tables import MemberKind
from tests.support.site import file_body
from tests.support.trading import commodity, open_book
from tests.support.world import ALPHA, BETA, OPERATOR, details, refusal_of

pytestmark = pytest.mark.rule("INS-1", "MEM-3")

FILE = (
    "code;name;quality;unit;delivery_terms;tn_ved;name_kk;lot;tick;opening_price;corridor_percent;limit_percent\n"
    "ai-92_pkop;Petrol;K5;t;FCA;2710 12 413 0;Бензин;60;10;250 000,00;10;5\n"
    "WHEAT;Wheat;3;t;EXW;;;;;;;\n"
    "SAND;Sand;Fine;t;EXW;;;10;;;;\n"
    "SALT;Salt;Fine;t;EXW;;;;;;;\n"
    "salt;Salt again;Fine;t;EXW;;;;;;;\n"
)


def test_a_page_shows_each_line_with_its_fault_and_stores_the_good_ones(site):
    open_book(world := site.world)
    operator = site.reader(OPERATOR)
    preview = operator.send("/imports/catalogue", files={"file": ("goods.csv", FILE.encode("cp1251"))}).text
    rows = preview.partition("<tbody>")[2].split("<tr")[1:]
    assert ["fault" in row for row in rows] == [False, True, True, False, True]
    fields = {
        name: html.unescape(value)
        for name, value in re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', preview)
    }
    assert (
        "Rows imported: 2"
        in operator.client.post("/imports/catalogue/send", data=fields, follow_redirects=True).text
    )
    petrol = world.ask(None, show_listed, "AI-92_PKOP")
    assert (petrol.commodity.tn_ved, petrol.day.reference_price, petrol.phase) == (
        "2710124130",
        250_000,
        "open",
    )
    assert "Бензин" in site.reader(language="kk").get("/instruments").text
    assert world.exchange.audit() == []


@pytest.mark.parametrize("kind", ["catalogue", "members", "users"])
def test_an_example_file_is_read(site, kind):
    example = site.reader(OPERATOR).get(f"/imports/{kind}/example").content
    preview = (
        site.api(OPERATOR)
        .post(f"/imports/{kind}/preview", json={"content": file_body("", example)["content"]})
        .json()
    )
    assert len(preview["entries"]) + len(preview["faults"]) == 1
    assert all(one["problem"]["code"] == "not_found" for one in preview["faults"])


def test_an_import_is_stored_whole_or_not_at_all(world):
    goods = [CatalogueEntry(code, commodity()) for code in ("ONE", "TWO", "one")]
    assert (world.refused(OPERATOR, ImportCatalogue(goods)).code, world.count("instrument")) == (
        "code_taken",
        0,
    )
    members = [
        MemberEntry(code, MemberKind.BROKER, details(code, number))
        for number, code in ((90, "NEW"), (91, ALPHA.member))
    ]
    before = world.count("member")
    assert world.refused(OPERATOR, ImportMembers(members)).field == "code"
    assert world.refused(ALPHA.admin, ImportMembers(members[:1])).code == "forbidden"
    assert (world.do(OPERATOR, ImportMembers(members[:1])), world.count("member")) == (["NEW"], before + 1)
    assert world.exchange.audit() == []


def test_a_catalogue_has_at_most_a_thousand_rows():
    def file(rows):
        return b"code,name,quality,unit,delivery_terms,vat_percent\n" + b"A,Salt,Fine,t,EXW,12\n" * rows

    assert read_catalogue(file(1000), "KZ").items[-1].commodity.vat_percent == Decimal(12)
    assert refusal_of(read_catalogue, file(1001), "KZ").code == "out_of_range"


def test_a_members_administrator_imports_users_for_its_own_member_alone(world):
    def importing(member):
        entry = UserEntry("newcomer", "A Newcomer", Role.TRADER, member, date(2027, 1, 1))
        return ImportUsers([entry], [password_secret("a long enough password")])

    users = world.count("users")
    assert world.refused(ALPHA.admin, importing(BETA.member)).code == "not_found"
    assert world.count("users") == users
    assert world.do(ALPHA.admin, importing(ALPHA.member)) == ["newcomer"]
