from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from hashlib import sha256

import pytest

from app.service.outbox.printer import Printer
from app.service.outbox.process_pool import ProcessPool
from app.service.outbox.worker import Worker
from clearing.deals import Side
from core.base.access import SYSTEM
from core.reference.members.companies import CorrectDetails
from core.store.files import Upload
from core.store.outbox import Lane, RetryJobLater, due_jobs
from reporting.deal_reports import IssueDealReport, download_report, list_reports
from reporting.documents import find_issued
from reporting.issuing import StoreDocument
from reporting.signing.keys import ca_certificate, replace_signing_key
from reporting.signing.verify import check_pdf
from tests.support.procurement import concluded
from tests.support.world import ALPHA, BETA, BUYER, IBAN, OPERATOR, START

DEAL = 1


def run_outbox(world):
    """How many jobs were due."""
    world.drop_public_documents()
    with closing(ProcessPool(lambda: ThreadPoolExecutor(1))) as workshop:
        return Worker(world.exchange, Lane.DOCUMENTS, Printer(world.exchange, workshop).issue).run_due()


@pytest.mark.rule("DOC-1", "GEN-7")
def test_each_side_gets_its_own_signed_report(world, pdftotext):
    concluded(world)
    assert world.denied(BUYER.client, download_report, DEAL).code == "not_issued_yet"
    world.restart()
    assert (run_outbox(world), run_outbox(world)) == (2, 0)

    for firm, number in ((BUYER, "D-000001-B"), (BETA, "D-000001-S")):
        [listed] = world.ask(firm.trader, list_reports, DEAL)
        report = world.ask(firm.client, download_report, DEAL)
        assert (listed.number, listed.issued_at, report.name) == (number, world.clock.now(), f"{number}.pdf")
        assert f"The signed report {number} is ready." in world.notices(firm.client)
        check = check_pdf(report.content, ca_certificate(world.folder.keys))
        assert (check.passed, check.signatures[0].signer) == (True, "Test Officer")
        text = " ".join(pdftotext(report.content).split())
        parties = ("BUY Brokers", BUYER.name, BETA.name, BETA.account)
        deal = ("31.03.2026, 11:30:00", "A-000001", "Cement", "283,3333", "850,00", "117,24")
        assert [
            part for part in (*parties, *deal, "Within 10 days", "DDP", "Almaty") if part not in text
        ] == []

    assert len(world.ask(OPERATOR, list_reports, DEAL)) == 2
    for who, side in ((BUYER.trader, Side.SELLER), (ALPHA.trader, None), (None, Side.BUYER)):
        assert world.denied(who, download_report, DEAL, side).code == "not_found"


def test_a_failed_job_is_tried_again_ever_later_and_its_report_is_stored_once(world):
    concluded(world)
    buyers, sellers = (
        job for (job,) in world.sql("SELECT id FROM outbox WHERE kind = 'IssueDealReport' ORDER BY id")
    )
    signer = world.folder.keys / "signer.pem"
    away = signer.rename(signer.with_name("away"))
    assert run_outbox(world) == 2
    for seconds in (5, 10):
        world.wait(seconds=seconds - 1)
        assert run_outbox(world) == 0
        world.wait(seconds=1)
        assert run_outbox(world) == 2
    for _ in range(70):
        world.send(None, RetryJobLater(sellers, "Still failing"))
    world.restart()

    away.rename(signer)
    world.wait(seconds=20)
    assert run_outbox(world) == 1
    first = world.ask(BUYER.client, download_report, DEAL)
    again = StoreDocument(buyers, IssueDealReport(DEAL, Side.BUYER), START, Upload("again.pdf", b"%PDF-"))
    world.do(None, again)
    assert world.refused(OPERATOR, again).code == "forbidden"
    assert (world.count("document"), world.ask(BUYER.client, download_report, DEAL)) == (1, first)
    world.wait(minutes=15, seconds=-20)
    assert [job.id for job in world.exchange.read(SYSTEM, due_jobs, Lane.DOCUMENTS, 10)] == [sellers]


@pytest.mark.rule("DOC-5")
def test_a_stored_report_never_changes_and_outlives_its_key(world):
    concluded(world)
    run_outbox(world)
    pdf = world.ask(BETA.client, download_report, DEAL).content
    world.do(BETA.admin, CorrectDetails(BETA.account, "Beta Renamed", "2 New Street", IBAN))
    replace_signing_key(world.folder.keys, "Next Officer")

    assert world.ask(BETA.client, download_report, DEAL).content == pdf
    assert world.ask(None, find_issued, pdf).number == "D-000001-S"
    assert world.ask(None, find_issued, pdf + b"\n") is None
    assert world.exchange.audit() == []
    forge = "UPDATE stored_file SET content = :pdf, sha256 = :digest WHERE name = 'D-000001-S.pdf'"
    faults = world.audit_after(forge, pdf=pdf[:-1], digest=sha256(pdf[:-1]).hexdigest())
    assert "document: the signature of D-000001-S does not hold" in faults


@pytest.mark.rule("DOC-1")
@pytest.mark.parametrize("lot", ["<script>alert(1)</script>", "=1+1", '#read("x")', "Wheat 🌾 {0} %s"])
def test_no_name_of_a_lot_blocks_a_report_or_is_more_than_text(one_world, pdftotext, lot):
    concluded(one_world, suppliers=(ALPHA, BETA), lot=lot)
    run_outbox(one_world)
    pdf = one_world.ask(BUYER.client, download_report, DEAL).content
    assert lot in " ".join(pdftotext(pdf).split())
