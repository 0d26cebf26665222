"""A fault stays where it is, and somebody is told of it."""

import shutil
from decimal import Decimal
from types import SimpleNamespace

import pytest

from clearing.credits import CreditAccount
from core.reference.members.importing import ImportClients
from core.store.outbox import Lane
from core.store.writer import Unavailable
from reporting.signing.keys import SIGNER
from tests.support import crowds
from tests.support.performance import voice_deal
from tests.support.steps import full_disk
from tests.support.trading import open_book
from tests.support.world import ALPHA, BUYER, OPERATOR


def metrics(site):
    return site.api(OPERATOR).get(f"{site.address}/metrics").text


@pytest.mark.parametrize("keep", [0, 100, -900], ids=["empty", "cut in the key", "cut in the certificate"])
def test_a_damaged_signing_key_is_named_and_the_extract_comes_once_it_is_mended(site, keep):
    signer, path = site.world.folder.keys / SIGNER, f"/accounts/{ALPHA.account}/extract.pdf"
    whole, printing = signer.read_bytes(), site.service.workers[Lane.DOCUMENTS]
    signer.write_bytes(whole[:keep] + whole[300:] * (keep == 100))
    replies = [site.api(ALPHA.trader).get(path) for _ in range(2)]
    assert {(one.status_code, one.json()["code"]) for one in replies} == {(503, "cannot_sign")}
    assert printing.run_due() == 1
    assert 'birzha_outbox_failing{lane="documents"} 1.0' in metrics(site)
    assert "Signing documents" in site.reader(OPERATOR).get("/desk").text

    signer.write_bytes(whole)
    site.world.wait(seconds=5)
    assert (printing.run_due(), site.api(ALPHA.trader).get(path).content[:5]) == (1, b"%PDF-")
    assert site.api(OPERATOR).get("/service").json()["outbox"] == []


@pytest.mark.rule("DOC-5")
def test_a_stored_report_that_is_cut_short_is_not_served(site):
    open_book(site.world)
    path = f"/deals/{voice_deal(site.world)}/report.pdf"
    site.sign_reports()
    assert site.api(BUYER.trader).get(path).status_code == 200
    site.world.sql("UPDATE stored_file SET content = substr(content, 1, 1000)")
    reply = site.api(BUYER.trader).get(path)
    assert (reply.status_code, reply.json()["code"]) == (500, "file_damaged")


@pytest.mark.rule("GEN-11")
def test_a_process_is_not_ready_while_commits_fail(site):
    def status():
        return site.api().get(f"{site.address}/readyz").status_code

    with full_disk(site.world), pytest.raises(Unavailable):
        site.world.wait(seconds=5)
    assert status() == 503
    site.world.wait(seconds=0)
    assert status() == 200


def test_on_sqlite_a_process_is_not_ready_when_its_disk_has_no_room(site, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=2**20))
    assert site.api().get(f"{site.address}/readyz").status_code == 503


def test_a_page_of_the_journal_leaves_out_long_entries_and_the_metrics_name_the_longest_command(site):
    world, operator = site.world, site.api(OPERATOR)
    world.do(ALPHA.admin, ImportClients(ALPHA.member, crowds.companies(100)))
    world.do(OPERATOR, CreditAccount(ALPHA.account, Decimal(1), "Short"))
    short, long = operator.get("/journal?limit=2").json()["items"]
    assert ("Short" in short["content"], short["abridged"]) == (True, False)
    assert (long["content"], long["outcome"], long["abridged"]) == (None, None, True)
    assert "Company 10099" in operator.get(f"/journal/{long['id']}").json()["content"]
    assert 'birzha_longest_command_seconds{command="ImportClients"}' in metrics(site)
