"""Summaries, registers, extracts and protocols."""

import shutil
import subprocess

import pytest

from reporting.printing import blocks
from reporting.printing.typesetter import attachment_of
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import check_pdf
from tests.support.outsiders import PASSWORD, give_password
from tests.support.performance import voice_deal
from tests.support.procurement import announced, concluded
from tests.support.site import PUBLIC_URL
from tests.support.trading import CLOSING, open_book, order, second_client
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, REGISTRAR, at

pytestmark = pytest.mark.rule("DOC-2")


@pytest.fixture
def read(site, pdftotext):
    def read(reply):
        assert (
            check_pdf(reply.raise_for_status().content, ca_certificate(site.world.folder.keys)).problems == ()
        )
        return " ".join(pdftotext(reply.content).split())

    return read


def trade(world):
    open_book(world)
    for quantity in (2, 5):
        order(world, ALPHA, "sell", quantity, "100.01")
        order(world, BUYER, "buy", quantity, "100.01")


@pytest.mark.rule("BOOK-2")
def test_a_member_takes_one_summary_instead_of_its_reports(site, read):
    trade(site.world)
    api = site.api(ALPHA.admin)
    assert (
        "One summary for the session."
        in site.reader(ALPHA.admin).send("/registers/choice", summary="True").text
    )
    assert api.get("/sessions/1/summary.pdf").json()["code"] == "session_not_closed"
    site.world.move_to(CLOSING)
    site.sign_reports()
    issued = [
        [one["number"] for one in site.api(who).get("/documents").json()["items"]]
        for who in (ALPHA.admin, ALPHA.client, BUYER.client)
    ]
    assert issued == [["S-000001-M-ALPHA"], [], ["D-000001-B", "D-000002-B"]]
    words = read(api.get("/sessions/1/summary.pdf"))
    assert all(part in words for part in ("D-000001", "D-000002", "700,07", "Prepaid"))
    assert BUYER.name not in words
    refused = [
        site.api(who).get(f"/sessions/1/summary.pdf?member={ALPHA.member}")
        for who in (BUYER.trader, ALPHA.client)
    ]
    assert [one.status_code for one in refused] == [404, 403]
    assert site.api(BUYER.client).get("/documents/1").status_code == 404


def test_the_registrar_signs_registers_that_leave_no_deal_out(site, read):
    world = site.world
    trade(world)
    voice_deal(world)
    world.move_to(CLOSING)
    voice_deal(world)
    for hour in (10, 17):
        world.move_to(at(f"2026-03-17 {hour}:00"))
    give_password(world, REGISTRAR, OPERATOR)
    registrar = site.reader(REGISTRAR)
    listed = [
        [
            one["id"]
            for one in site.api(REGISTRAR).get(f"/sessions/{n}/register").raise_for_status().json()["items"]
        ]
        for n in (1, 2)
    ]
    assert listed == [[3, 2, 1], [4]]
    assert "/registers/1" in registrar.get("/desk").text
    assert site.api(REGISTRAR).get("/sessions/1/register.pdf").status_code == 404
    assert "password is wrong" in registrar.send("/registers/1/sign", password="a wrong password").text
    assert "The register is signed." in registrar.send("/registers/1/sign", password=PASSWORD).text
    again = [
        site.api(who).post("/sessions/1/register/signature", json={"password": PASSWORD})
        for who in (REGISTRAR, OPERATOR)
    ]
    assert [one.json()["code"] for one in again] == ["register_signed", "forbidden"]
    reply = registrar.get("/registers/1/register.pdf")
    assert all(part in read(reply) for part in (BUYER.name, ALPHA.name, "800,07"))
    signers = [one.signer for one in check_pdf(reply.content, ca_certificate(world.folder.keys)).signatures]
    assert signers == ["User registrar", "Test Officer"]
    assert site.api(ALPHA.trader).get("/sessions/1/register.pdf").status_code == 403


@pytest.mark.rule("GEN-7")
def test_an_extract_comes_at_once_for_a_client_or_for_all_of_a_members_accounts(site, read):
    trade(site.world)
    order(site.world, second_client(site.world, ALPHA), "sell", 9, "107.77")
    own, whole = (
        site.api(who).get(f"/accounts/{code}/extract.pdf")
        for who, code in ((ALPHA.client, ALPHA.account), (ALPHA.trader, ALPHA.member))
    )
    assert [("700,07" in read(one), "107,77" in read(one)) for one in (own, whole)] == [
        (True, False),
        (True, True),
    ]
    form = {"account": ALPHA.account, "first_day": "01.03.2026", "last_day": "16.03.2026"}
    assert site.reader(ALPHA.client).send("/documents/extract", **form).content == own.content
    assert "no deals in this period" in read(
        site.api(ALPHA.client).get(f"/accounts/{ALPHA.account}/extract.pdf?last_day=2026-03-15")
    )
    assert [
        site.api(who).get(f"/accounts/{ALPHA.member}/extract.pdf").status_code
        for who in (ALPHA.client, BETA.trader)
    ] == [404, 404]


def test_a_table_too_long_to_print_is_attached_under_the_signature(site, read, monkeypatch):
    monkeypatch.setattr(blocks, "MOST_PRINTED_ROWS", 1)
    trade(site.world)
    site.world.move_to(CLOSING)
    reply = site.api(ALPHA.trader).get("/sessions/1/summary.pdf")
    assert "S-000001-M-ALPHA-1.csv" in read(reply)
    rows = attachment_of(reply.content, "S-000001-M-ALPHA-1.csv").content.decode().splitlines()
    assert rows[2] == "D-000002,2026-03-16T10:00:00+05:00,ALPHA-0001,Sale,Wheat,5,t,100.01,500.05,68.97,"


@pytest.mark.rule("PRO-11", "DOC-5")
def test_an_auctions_protocol_is_public_and_its_qr_code_leads_to_the_check(site, read, tmp_path):
    ended, running = concluded(site.world), announced(site.world)
    reply = site.api().get(f"/public/auctions/{ended}/protocol.pdf")
    assert all(
        part in read(reply) for part in ("B2 · Beta Supply · BETA Brokers", "850,00", "900,00", "D-000001")
    )
    assert ALPHA.name not in read(reply)
    assert site.api().get(f"/public/auctions/{running}/protocol.pdf").status_code == 404
    if not shutil.which("zbarimg"):
        pytest.skip("zbar is not installed")
    subprocess.run(
        ["pdftoppm", "-r", "150", "-singlefile", "-", tmp_path / "page"], input=reply.content, check=True
    )
    scanned = subprocess.run(
        ["zbarimg", "-q", "--raw", tmp_path / "page.ppm"], capture_output=True, text=True
    )
    assert scanned.stdout == f"{PUBLIC_URL}/verify\n"
