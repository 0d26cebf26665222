import json
import random
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from email import message_from_bytes
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from clearing.deals import list_deals
from core.base.access import Role
from core.reference.rulebooks.schema import ReportPeriod
from core.store.outbox import Lane
from core.store.paging import PageQuery
from reporting.regulator.filing import ApproveReport, MarkFiled, PrepareReport
from reporting.regulator.form import IssueReport, download_form
from reporting.regulator.periods import due_day, period_of
from reporting.regulator.queries import download_receipt, filing_calendar, list_filings, show_filing
from reporting.results.queries import day_results
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import check_pdf
from tests.support.outsiders import answering
from tests.support.performance import voice_deal
from tests.support.reporting import annul, issue
from tests.support.site import served
from tests.support.trading import change_rules, open_book, order
from tests.support.world import ALPHA, BUYER, CLEARING, FIRMS, OPERATOR, at

pytestmark = pytest.mark.rule("PUB-5", "PUB-6")

MARCH = (date(2026, 3, 1), date(2026, 3, 16))


def filings(world, who=OPERATOR):
    return world.ask(who, list_filings, PageQuery()).items


def prepared(world):
    """Two voice deals, for 100.00 and 1,234,567.89."""
    open_book(world)
    voice_deal(world)
    voice_deal(world, "1234567.89", 1)
    world.move_to(at("2026-03-17 09:00"))
    return world.do(OPERATOR, PrepareReport(*MARCH, "Asked for")).id


@pytest.mark.parametrize(
    ("kind", "day", "expected"),
    [
        ("quarter", "2026-03-31", ("2026-01-01", "2026-03-31", "2026-04-30")),
        ("quarter", "2026-04-01", ("2026-04-01", "2026-06-30", "2026-07-31")),
        ("quarter", "2026-08-15", ("2026-07-01", "2026-09-30", "2026-10-31")),
        ("quarter", "2026-12-31", ("2026-10-01", "2026-12-31", "2027-01-31")),
        ("month", "2028-02-01", ("2028-02-01", "2028-02-29", "2028-03-07")),
    ],
)
def test_periods_and_their_due_dates(kind, day, expected):
    first, last = period_of(ReportPeriod(kind), date.fromisoformat(day))
    assert tuple(map(str, (first, last, due_day(ReportPeriod(kind), last)))) == expected


@pytest.mark.rule("PUB-1", "GEN-2")
@pytest.mark.parametrize("seed", [1, 2])
def test_a_quarters_report_is_the_sum_of_its_daily_results_and_of_its_deals(world, seed):
    chance = random.Random(f"{seed}{world.engine.name}")
    open_book(world)
    for day in ("16", "17", "19", "27", "31"):
        world.move_to(at(f"2026-03-{day} 10:00"))
        for _deal in range(chance.randint(2, 6)):
            buyer, seller = chance.sample(FIRMS, 2)
            quantity, price = chance.randint(1, 9), Decimal(chance.randint(9900, 10100)) / 100
            if chance.random() < 0.6:
                order(world, seller, "sell", quantity, price)
                order(world, buyer, "buy", quantity, price)
            else:
                voice_deal(world, price + Decimal("0.0049"), quantity, buyer, seller)
    world.move_to(at("2026-03-31 23:59:59"))
    last_in_march = voice_deal(world)
    before, after = chance.sample(range(1, last_in_march), 2)
    annul(world, before)
    world.move_to(at("2026-04-01 00:30"))
    assert voice_deal(world) == last_in_march + 1
    annul(world, after)

    second, first = filings(world)
    assert [(one.version, one.state, str(one.due_day)) for one in (first, second)] == [
        (1, "replaced", "2026-04-30"),
        (2, "prepared", "2026-04-30"),
    ]
    deals = world.ask(OPERATOR, list_deals, PageQuery(limit=500)).items
    standing = [one for one in deals if one.id <= last_in_march and one.id not in (before, after)]
    by_deals, by_days = Counter(), Counter()
    for one in standing:
        by_deals[one.regime] += one.total
    for back in range(20):
        for one in world.ask(None, day_results, date(2026, 3, 31) - timedelta(days=back)).instruments:
            by_days[one.regime] += one.turnover
    period = world.ask(OPERATOR, show_filing, second.id).period
    assert {regime: one.total for regime, one in period.by_regime.items()} == by_deals == by_days
    assert world.ask(OPERATOR, show_filing, first.id).period.all.deals == len(standing) + 1

    world.do(OPERATOR, ApproveReport(second.id))
    issue(world, IssueReport(second.id))
    listed = json.loads(world.ask(OPERATOR, download_form, second.id, "json").content)["deals"]
    assert [one["id"] for one in listed] == sorted(one.id for one in standing)
    assert sum(Decimal(one["total"]) for one in listed) == period.all.total


def test_without_an_address_a_report_is_downloaded_and_marked_as_filed(one_world, pdftotext):
    world, report = one_world, prepared(one_world)
    world.add_user("inspector", Role.REGULATOR)
    assert world.refused(OPERATOR, MarkFiled(report, "Too soon")).code == "wrong_report_state"
    assert world.refused(CLEARING, ApproveReport(report)).code == "forbidden"
    assert world.refused(OPERATOR, PrepareReport(MARCH[0], date(2026, 3, 17), "x")).code == "day_not_over"
    world.do(OPERATOR, ApproveReport(report))
    issue(world, IssueReport(report))
    assert (filings(world, "inspector"), world.denied("inspector", show_filing, report).code) == (
        [],
        "not_found",
    )
    world.do(OPERATOR, MarkFiled(report, "Incoming 17"))

    pdf, sheet = (world.ask("inspector", download_form, report, kind).content for kind in ("pdf", "xlsx"))
    assert check_pdf(pdf, ca_certificate(world.folder.keys)).passed
    assert "1 234 667,89" in " ".join(pdftotext(pdf).split())
    header, _first, row, total, *_rest = (
        CalamineWorkbook.from_filelike(BytesIO(sheet)).get_sheet_by_index(0).to_python()
    )
    assert (len(header), header[0], header[6]) == (12, "№ п/п", "Сумма лота")
    assert row[:1] + row[2:11] == [
        2,
        "2026-03-16T10:00:00+05:00",
        "D-000002",
        "Wheat (t)",
        1,
        1234567.89,
        BUYER.name,
        "BUY Brokers",
        ALPHA.name,
        "ALPHA Brokers",
    ]
    assert total[6] == 1234.67
    assert world.denied(BUYER.trader, show_filing, report).code == "forbidden"

    annul(world, 1)
    assert [(one.version, one.state) for one in filings(world)] == [(2, "prepared"), (1, "filed")]
    assert world.ask("inspector", download_form, report, "pdf").content == pdf
    assert world.exchange.audit() == []


def test_a_report_is_sent_until_the_regulator_takes_it_and_its_receipt_is_kept(one_world):
    world, report = one_world, prepared(one_world)
    with (
        answering(lambda _body: b'{"incoming": 17}') as regulator,
        served(world, regulator=regulator.url, regulator_token="a-token") as site,
    ):
        regulator.replies += [(503, b"Down"), (302, b"")]
        site.api(OPERATOR).post(f"/filings/{report}/approval")
        issue(world, IssueReport(report))
        send = site.service.workers[Lane.REGULATOR].run_due
        assert (send(), send()) == (1, 0)
        assert "HTTP status 503" in site.reader(OPERATOR).get(f"/filings/{report}").text
        for _try in range(3):
            world.wait(minutes=1)
            send()
        pdf = site.api(OPERATOR).get(f"/filings/{report}/file").content
    assert [(one["Idempotency-Key"], one["Authorization"]) for one, _body in regulator.received] == [
        ("RR-000001", "Bearer a-token")
    ] * 3
    headers, body = regulator.received[-1]
    parts = message_from_bytes(
        f"Content-Type: {headers['Content-Type']}\r\n\r\n".encode() + body
    ).get_payload()
    assert [part.get_filename() for part in parts] == [
        f"RR-000001{ending}" for ending in (".pdf", ".xlsx", ".json", "-members.xlsx", "-quotations.xlsx")
    ]
    assert pdf in body
    assert filings(world)[0].state == "filed"
    assert world.ask(OPERATOR, download_receipt, report).content == b'{"incoming": 17}'


def test_staff_are_reminded_before_the_due_date_and_warned_after_it(one_world):
    world = one_world
    change_rules(world, ('period = "quarter"', 'period = "month"'))
    assert [str(one.due_day) for one in world.ask(OPERATOR, filing_calendar)][:2] == [
        "2026-04-07",
        "2026-05-07",
    ]
    told = {}
    for day in range(1, 10):
        known = len(world.notices(OPERATOR))
        world.move_to(at(f"2026-04-{day:02} 00:00"))
        if len(world.notices(OPERATOR)) > known:
            told[day] = world.notices(OPERATOR)[0]
    soon = "The report to the regulator is due by 2026-04-07."
    assert told == {
        1: "The report to the regulator is ready for review. It is due by 2026-04-07.",
        4: soon,
        7: soon,
        8: "The report to the regulator was due by 2026-04-07, and is not filed.",
    }
    assert filings(world)[0].overdue
