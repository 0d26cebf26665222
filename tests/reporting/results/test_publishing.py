from datetime import date
from io import BytesIO
from xml.etree.ElementTree import fromstring

import pytest
from python_calamine import CalamineWorkbook

from clearing.days.closing import CloseDay
from clearing.deals import Side
from clearing.performance.endings import ConfirmDefault
from core.store.outbox import Lane
from core.store.paging import PageQuery
from reporting.news import PublishNews
from reporting.results.queries import day_results, list_failures, procurement_savings
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import check_pdf
from tests.support.performance import deliver, pay, voice_deal
from tests.support.procurement import concluded
from tests.support.reporting import annul
from tests.support.trading import CLOSING, open_book, order
from tests.support.world import ALPHA, BUYER, CLEARING, OPERATOR, at

MONDAY = date(2026, 3, 16)
ATOM = "{http://www.w3.org/2005/Atom}"


def trade(world):
    """1 at 101, 2 at 103, 3 at 99 and 1 at 100."""
    open_book(world)
    for quantity, price in ((1, "101"), (2, "103"), (3, "99"), (1, "100")):
        order(world, ALPHA, "sell", quantity, price)
        order(world, BUYER, "buy", quantity, price)


def figures(results):
    one = results.instruments[0]
    return [
        str(x)
        for x in (one.deals, one.open, one.high, one.low, one.close, one.weighted_average, one.turnover)
    ]


@pytest.mark.rule("PUB-1")
def test_a_day_is_provisional_until_it_closes_and_is_then_published_with_the_journals_hash(world):
    trade(world)
    world.move_to(at("2026-03-16 23:59:59"))
    assert world.ask(None, day_results, MONDAY).status == "provisional"
    world.move_to(at("2026-03-17 00:00"))
    results = world.ask(None, day_results, MONDAY)
    assert figures(results) == ["4", "101.00", "103.00", "99.00", "100.00", "100.5714", "704.00"]
    (version,) = results.versions
    assert world.sql("SELECT hash FROM journal WHERE id = :id", id=version.journal_seq) == [
        (version.journal_hash,)
    ]
    assert (results.status, results.note) == ("published", None)
    assert "differs from its deals" in " ".join(world.audit_after("UPDATE deal SET total_minor = 1"))


@pytest.mark.rule("PUB-1", "GEN-3")
def test_a_server_that_was_down_over_the_close_publishes_once_when_it_returns(world):
    trade(world)
    for moment in ("2026-03-18 09:00", "2026-03-18 09:30"):
        world.restart(down_until=at(moment))
        world.wait(seconds=1)
    days = [world.ask(None, day_results, date(2026, 3, day)) for day in (15, 16, 17)]
    assert [(one.status, one.version, one.deal_count) for one in days] == [
        ("no_trading", None, 0),
        ("published", 1, 4),
        ("published", 1, 0),
    ]
    assert str(days[2].note) == "There were no deals on 2026-03-17."
    assert (world.count("publication"), world.count("outbox WHERE kind = 'IssueResults'")) == (2, 2)


@pytest.mark.rule("PUB-4", "GEN-5")
def test_a_published_day_changes_only_by_a_correction_beside_it(world):
    trade(world)
    world.move_to(CLOSING)
    world.do(CLEARING, CloseDay(MONDAY))
    first = world.ask(None, day_results, MONDAY)
    annul(world, 2)
    assert figures(world.ask(None, day_results, MONDAY)) == [
        "3",
        "101.00",
        "101.00",
        "99.00",
        "100.00",
        "99.60",
        "498.00",
    ]
    voice_deal(world)
    world.move_to(at("2026-03-17 09:00"))
    reasons = [one.reason and str(one.reason) for one in world.ask(None, day_results, MONDAY).versions]
    assert reasons == [None, "Annulled: D-000002.", "Deals registered after the close: 1."]
    assert world.ask(None, day_results, MONDAY, 1) == first
    assert world.denied(None, day_results, MONDAY, 4).code == "not_found"
    assert world.exchange.audit() == []


@pytest.mark.rule("PUB-4")
def test_a_default_stays_in_the_results_and_a_part_delivery_counts_with_what_stands(one_world):
    world = one_world
    trade(world)
    world.move_to(CLOSING)
    world.move_to(at("2026-03-27 09:00"))
    pay(world, 3, "297")
    deliver(world, 3, 1)
    annul(world, 3)
    world.do(CLEARING, ConfirmDefault(1, Side.BUYER, "Unpaid"))
    failed = world.ask(None, list_failures, PageQuery()).items
    assert [(one.number, one.fate) for one in failed] == [
        ("D-000001", "defaulted"),
        ("D-000003", "undone_in_part"),
    ]
    first, latest = (world.ask(None, day_results, MONDAY, version) for version in (1, 2))
    assert (latest.deal_count, first.turnover - latest.turnover, latest.reduced) == (4, 198, ["D-000003"])
    assert str(latest.versions[-1].reason) == "Annulled in part: D-000003."
    assert world.exchange.audit() == []


def test_savings_count_the_purchases_that_stand(one_world):
    for _auction in range(2):
        concluded(one_world)
    annul(one_world, 1)
    savings = one_world.ask(None, procurement_savings)
    assert (savings.auctions, str(savings.saved), str(savings.saved_percent)) == (1, "150.00", "15.00")


@pytest.mark.rule("PUB-1", "PUB-4", "GEN-7")
def test_results_come_in_every_form_and_can_be_cached(site, pdftotext):
    world, api, address = site.world, site.api(), "/public/results/2026-03-16"
    trade(world)
    assert api.get(f"{address}/file").json()["code"] == "not_published"
    world.move_to(at("2026-03-17 09:00"))
    assert (
        site.service.workers[Lane.DOCUMENTS].run_due(),
        world.count("document WHERE kind = 'results'"),
    ) == (9, 1)
    first, pdf = api.get(address), api.get(f"{address}/file").content
    assert first.headers["cache-control"] == "public, max-age=60"
    assert api.get(address, headers={"If-None-Match": first.headers["etag"]}).status_code == 304
    assert check_pdf(pdf, ca_certificate(world.folder.keys)).passed
    assert first.json()["versions"][0]["journal_hash"] in pdftotext(pdf)
    assert (
        "WHEAT,Wheat,Double counter auction,4,7,t,101.00,103.00,99.00,100.00,100.5714,704.00"
        in api.get(f"{address}/file?format=csv").text
    )
    book = CalamineWorkbook.from_filelike(BytesIO(api.get(f"{address}/file?format=xlsx").content))
    assert book.get_sheet_by_index(0).to_python()[1][13] == 704

    annul(world, 2)
    world.wait(seconds=1)
    world.do(OPERATOR, PublishNews("<b>&\uffff", "Hours change"))
    assert api.get(address, headers={"If-None-Match": first.headers["etag"]}).json()["version"] == 2
    old = api.get(f"{address}/file?version=1")
    assert (old.content, old.headers["cache-control"]) == (pdf, "public, max-age=31536000, immutable")
    titles = [
        entry.findtext(f"{ATOM}title")
        for entry in fromstring(api.get("/public/feed.atom").content).iter(f"{ATOM}entry")
    ]
    assert titles == ["<b>&", "Corrected results of 16 Mar 2026", "Results of 16 Mar 2026"]
    page = site.reader().get("/results").text
    assert all(part in page for part in ("Annulled: D-000002.", "704.00", "498.00", "version=1"))
    assert not any(firm.name in page + first.text + pdftotext(pdf) for firm in (ALPHA, BUYER))
    assert "There were no deals on 15 Mar 2026." in site.reader().get("/results?day=15.03.2026").text
    assert [
        site.reader().get(f"/results?day={day}").status_code < 500 for day in ("0001-01-01", "9999-12-31")
    ] == [True, True]
    assert [
        api.get(f"/public/results/{day}").json()["deal_count"] for day in ("0001-01-01", "9999-12-31")
    ] == [0, 0]
