from datetime import date
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from app.service.outbox.addresses import addresses_from
from core.base.access import Role
from core.store.outbox import Lane
from core.store.paging import PageQuery
from reporting.regulator.filing import ApproveReport
from reporting.regulator.form import IssueReport
from reporting.regulator.queries import download_receipt, list_filings, show_filing
from tests.support import procurement, securities
from tests.support.mail import mail_server
from tests.support.oversight import REGULATOR
from tests.support.performance import voice_deal
from tests.support.reporting import issue
from tests.support.site import served
from tests.support.trading import open_book, order
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at, tax_id

pytestmark = pytest.mark.rule("PUB-7")


def rows_of(content):
    return CalamineWorkbook.from_filelike(BytesIO(content)).get_sheet_by_index(0).to_python()


def test_the_regulator_finds_a_company_and_opens_its_deals(site):
    (world := site.world).add_user(REGULATOR, Role.REGULATOR)
    open_book(world)
    order(world, ALPHA, "sell", 3, 100)
    order(world, BUYER, "buy", 2, 101)
    securities.open_for_repo(world, holders={GAMMA: 1000})
    securities.lend(world, GAMMA, ALPHA)
    procurement.concluded(world)
    site.sign_reports()
    api, reader = site.api(REGULATOR), site.reader(REGULATOR)

    def found(words, kind="deals"):
        return api.get(f"/watch/{kind}", params={"search": words}).json()["items"]

    assert [
        [one["id"] for one in found(words)]
        for words in ("alpha supply", tax_id(7), "gamma brokers", "nobody")
    ] == [[2, 1], [3], [2], []]
    assert (len(found("Buyer Works", "orders")), len(found(tax_id(5), "bids"))) == (1, 1)
    assert found("gamma")[0]["repo"] == {"rate_percent": "14.25", "days": 14, "unit_price": "980.00"}
    offers = [
        [(one["name"], one["price"]) for one in api.get(f"/watch/deals/{n}").json()["offers"]]
        for n in (1, 2, 3)
    ]
    assert sorted(offers[0]) == [(ALPHA.name, "100.00"), (BUYER.name, "101.00")]
    assert [name for name, _price in offers[1]] == [GAMMA.name, ALPHA.name]
    assert offers[2] == [(ALPHA.name, "900.00"), (BETA.name, "850.00")]
    [report, _other] = api.get("/watch/deals/3").json()["documents"]
    assert reader.get(f"/watch/deals/3/documents/{report['id']}").content.startswith(b"%PDF")
    assert api.get(f"/watch/deals/1/documents/{report['id']}").status_code == 404
    assert "14.25% a year" in reader.get("/watch/deals/2").text
    assert len(rows_of(reader.get("/watch?search=alpha&format=xlsx").content)) == 3
    assert len(rows_of(reader.get("/watch/deals/3?format=xlsx").content)) == 3
    assert site.api(ALPHA.trader).get("/watch/deals/1").status_code == 403


@pytest.mark.rule("PUB-6", "PUB-8")
def test_a_report_goes_by_e_mail_with_the_members_and_the_quotations(one_world):
    open_book(world := one_world)
    voice_deal(world, 100)
    world.move_to(at("2026-04-01 09:00"))
    world.do(OPERATOR, ApproveReport(1))
    issue(world, IssueReport(1))
    with (
        mail_server() as postbox,
        served(
            world, regulator="mailto:reports@example.org", smtp=postbox.url, mail_from="exchange@example.org"
        ) as site,
    ):
        postbox.refusals.append("550 5.1.1 No such mailbox")
        for state in ("signed", "filed"):
            site.service.workers[Lane.REGULATOR].run_due()
            assert world.ask(OPERATOR, show_filing, 1).report.state == state
            world.wait(minutes=1)
    [letter] = postbox.received
    files = {
        one.get_filename().removeprefix("RR-000001"): one.get_content() for one in letter.iter_attachments()
    }
    assert (letter["To"], list(files)) == (
        "reports@example.org",
        [".pdf", ".xlsx", "-members.xlsx", "-quotations.xlsx"],
    )
    assert [row[1] for row in rows_of(files["-members.xlsx"])[1:]] == [
        f"{one} Brokers" for one in ("BUY", "ALPHA", "BETA", "GAMMA")
    ]
    assert [(row[0], row[2], row[12]) for row in rows_of(files["-quotations.xlsx"])[1:]] == [
        (date(2026, 3, 1), "WHEAT", 300)
    ]
    assert letter["Message-ID"].encode() in world.ask(OPERATOR, download_receipt, 1).content


def test_an_e_mail_address_needs_a_mail_server():
    with pytest.raises(ValueError, match="BIRZHA_SMTP_URL must be set"):
        addresses_from({"BIRZHA_REGULATOR_URL": "mailto:reports@example.org"})


@pytest.mark.rule("PUB-10", "PUB-2")
def test_the_securities_market_reports_its_repos_and_the_deals_off_the_exchange(site):
    securities.open_for_repo(world := site.world, holders={GAMMA: 1000})
    securities.lend(world, GAMMA, ALPHA)
    outside = {
        "security": "SEC",
        "side": "buy",
        "quantity": "10",
        "total": "9900",
        "made_on": "2026-03-02",
        "counterparty": "A Bank",
    }
    api = site.api(ALPHA.trader)
    for day, status in (
        ("2026-03-11", 201),
        ("2026-03-10", 201),
        ("2026-03-16", 201),
        ("2026-03-17", 422),
        ("2026-03-01", 422),
    ):
        assert api.post("/outside-deals", json=outside | {"performed_on": day}).status_code == status
    assert (
        site.api(BETA.trader).post("/outside-deals/3/withdrawal", json={"reason": "Twice"}).status_code == 404
    )
    api.post("/outside-deals/3/withdrawal", json={"reason": "Twice"})
    assert [one["is_late"] for one in api.get("/outside-deals").json()["items"]] == [False, True, False]
    assert site.api(BETA.trader).get("/outside-deals").json()["items"] == []
    public = site.api().get("/public/outside-deals")
    assert (
        [one["price"] for one in public.json()["items"]],
        "Bank" in public.text,
        "ALPHA" in public.text,
    ) == (["990.00"] * 2, False, False)

    world.move_to(at("2026-04-01 09:00"))
    reports = {one.market: one.id for one in world.ask(OPERATOR, list_filings, PageQuery()).items}
    assert set(reports) == {"commodities", securities.STATE}
    world.do(OPERATOR, ApproveReport(report := reports[securities.STATE]))
    issue(world, IssueReport(report))
    form, annex = (
        rows_of(site.api(OPERATOR).get(f"/filings/{report}/file?format={kind}").content)
        for kind in ("xlsx", "outside-deals")
    )
    assert (form[1][5:7], form[1][-2:], [row[-1] for row in annex[1:]]) == (
        [980, 980_000],
        [14.25, 14],
        ["", "", "Twice"],
    )
    assert world.exchange.audit() == []
