import shlex
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest

from app.cli import main
from arbitration.disputes.rulings import DraftAward
from auctions.tenders.admission import AdmissionVerdict, DecideApplicants, FileLists
from auctions.tenders.committee import SetCommittee
from core.base.access import Role
from core.base.refusal import Refusal
from core.reference.members.applications import AdmitMember
from core.store.outbox import Lane
from reporting.national.authorities import RemoveAuthority
from reporting.regulator.filing import ApproveReport, MarkFiled, PrepareReport
from tests.support import oversight, tenders
from tests.support.national import authority, entry, key_of, response, sign_nationally, trust
from tests.support.outsiders import PASSWORD, answering, give_password
from tests.support.performance import voice_deal
from tests.support.site import file_body, served
from tests.support.trading import change_rules, open_book
from tests.support.world import ALPHA, BETA, BUYER, EXCHANGE_BIN, OPERATOR, START, tax_id

pytestmark = pytest.mark.rule("DOC-7")

CONTRACT = "/signatures/contract/1"


def require(world, *kinds):
    change_rules(world, ("[performance]", f"[signatures]\nnational = {list(kinds)}\n\n[performance]"))
    trust(world)


def verdict(site, content):
    return site.api().post("/public/verify", json=file_body("file", content)).json()


def link(site, who, key):
    give_password(site.world, who)
    challenge = site.api(who).get("/me/national-key").json()["challenge"].encode()
    body = {"file": file_body("a.cms", key.sign(challenge, attached=True)), "password": PASSWORD}
    return site.api(who).put("/me/national-key", json=body)


@pytest.fixture
def deal(site):
    open_book(site.world)
    return voice_deal(site.world)


@pytest.mark.rule("DOC-3", "DOC-5")
def test_a_contract_with_both_kinds_of_signature_can_be_proved_after_the_key_has_expired(
    world, tmp_path, monkeypatch, pdftotext
):
    open_book(world)
    voice_deal(world)
    give_password(world, ALPHA.trader)
    with served(world) as site, answering(lambda request: response(request, world.clock.now())) as responder:
        known = trust(world, ocsp_address=responder.url)
        key = key_of(BUYER, valid=(START, START + timedelta(days=2)))
        taken = site.api(BUYER.client).get(f"{CONTRACT}/to-sign.pdf").content
        site.api(ALPHA.trader).post(
            "/deals/1/contract/signature", json={"password": PASSWORD}
        ).raise_for_status()
        # The buyer has signed the file as it was before the seller's signature.
        sending = {
            "json": {"file": file_body("s.cms", key.sign(taken, attached=True))},
            "headers": {"Idempotency-Key": "k"},
        }
        assert [site.api(BUYER.client).post(CONTRACT, **sending).json() for _ in "12"] == [
            {"id": 1, "state": "valid"}
        ] * 2
        site.sign_reports()
        world.do(OPERATOR, RemoveAuthority(known))
        world.wait(days=3)
        archive = ZipFile(BytesIO(site.api(ALPHA.client).get(f"{CONTRACT}/signed.zip").content))
        pdf, cms = archive.read("D-000001-C.pdf"), archive.read("signature-1.cms")
        assert (
            verdict(site, pdf)["passed"],
            verdict(site, cms)["passed"],
            verdict(site, cms)["signed_document"],
        ) == (True, True, "D-000001-C")
        assert not verdict(site, key.sign(taken, attached=True))["passed"]
        assert site.api(BETA.trader).get(f"{CONTRACT}/signed.zip").status_code == 404
    assert len(responder.received) == 1
    assert f"IIN 901300000001, BIN {tax_id(3)}" in pdftotext(pdf)
    archive.extractall(tmp_path / "proof")
    monkeypatch.chdir(tmp_path / "proof")
    command = shlex.split(archive.read("README.txt").decode().splitlines()[-1])[1:]
    assert (main(command), main(command[:-2]), "--ocsp" in command) == (0, 1, True)
    assert world.exchange.audit() == []
    assert any(
        "does not hold" in fault for fault in world.audit_after("DELETE FROM signature_evidence WHERE id = 2")
    )


def test_a_signature_that_does_not_fit_is_refused_and_leaves_nothing(site, deal):
    revoked = key_of(BUYER)
    assert "does not lead" in sign_nationally(site, BUYER.client, CONTRACT, key_of(BUYER)).json()["detail"]
    with answering(lambda _request: authority().revocation_list([entry(revoked)])) as lists:
        trust(site.world, list_addresses=[lists.url])
        for key, cause in (
            (revoked, "revoked on 15"),
            (key_of(ALPHA), tax_id(3)),
            (authority().issue("A", "901300000009"), tax_id(3)),
        ):
            refused = sign_nationally(site, BUYER.client, CONTRACT, key).json()
            assert (
                refused["rule"],
                cause
                in refused["detail"]
                .replace("2026-03-15", "15")
                .replace("March 15", "15")
                .replace("Mar 15", "15"),
            ) == ("DOC-7", True), refused
        assert len(lists.received) == 1
    for content, cause in (
        (b"Hello", "not a CMS"),
        (key_of(BUYER).sign(b"Another"), "not over this content"),
    ):
        assert (
            cause
            in site.api(BUYER.client).post(CONTRACT, json={"file": file_body("s", content)}).json()["detail"]
        )
    assert (site.world.count("national_signature"), site.world.count("contract_signature")) == (0, 0)


def test_both_sides_can_sign_at_once(site, deal):
    trust(site.world)
    site.api(ALPHA.client), site.api(BUYER.client)
    with ThreadPoolExecutor(2) as threads:
        replies = threads.map(
            lambda firm: sign_nationally(site, firm.client, CONTRACT, key_of(firm)), (ALPHA, BUYER)
        )
        assert [one.json()["state"] for one in replies] == ["valid", "valid"]
    site.sign_reports()
    assert verdict(site, site.api(BUYER.client).get("/deals/1/contract.pdf").content)["passed"]


@pytest.mark.parametrize(
    ("later", "state", "words"),
    [("good", "valid", "and counts"), ("revoked", "refused", "was revoked"), ("silent", "refused", "7 days")],
)
def test_a_check_that_cannot_finish_waits_and_says_so(site, deal, later, state, words):
    world, key, worker = site.world, key_of(BUYER), site.service.workers[Lane.KEY_STATUS]
    revoked = {key.parsed.serial_number: START} if later == "revoked" else {}
    with answering(lambda request: response(request, world.clock.now(), revoked)) as responder:
        responder.replies = [(503, b"")] * (3 if later == "silent" else 2)
        trust(world, ocsp_address=responder.url)
        assert sign_nationally(site, BUYER.client, CONTRACT, key).json()["state"] == "waiting"
        worker.run_due()
        assert "has not yet said" in site.reader(BUYER.client).get(CONTRACT).text
        assert world.count("contract_signature") == 0
        world.wait(days=7 if later == "silent" else 0, seconds=5)
        worker.run_due()
    assert [one["state"] for one in site.api(BUYER.client).get(CONTRACT).json()["signatures"]] == [state]
    assert (words in world.notices(BUYER.client)[0], world.count("contract_signature")) == (
        True,
        state == "valid",
    )
    assert (worker.run_due(), world.exchange.audit()) == (0, [])


def test_a_rulebook_can_require_it_of_a_contract(site):
    open_book(site.world)
    require(site.world, "contract")
    voice_deal(site.world)
    give_password(site.world, BUYER.client)
    refused = site.api(BUYER.client).post("/deals/1/contract/signature", json={"password": PASSWORD})
    assert refused.json()["code"] == "national_key_required"
    buyer = site.reader(BUYER.client)
    assert (
        "/contracts/1/sign" in buyer.get("/contracts/1").text,
        CONTRACT in buyer.get("/contracts/1").text,
    ) == (False, True)
    signed = key_of(BUYER).sign(buyer.get(f"{CONTRACT}/to-sign.pdf").content)
    assert "With a national key" in buyer.send(CONTRACT, {"file": ("signed.cms", signed)}).text


@pytest.mark.rule("TND-4", "TND-6")
def test_a_tenders_applications_and_protocol(site, pdftotext):
    world, committee = site.world, (BUYER.client, "engineer")
    require(world, "application", "protocol")
    world.add_user("engineer", Role.CLIENT, account=BUYER.account)
    world.do(BUYER.trader, SetCommittee(BUYER.account, list(map(world.id_of, committee))))
    purchase = tenders.applied(world)
    applicants = [tenders.applicant(world, purchase, firm) for firm in tenders.SUPPLIERS]
    admitting = DecideApplicants(purchase, [AdmissionVerdict(one.id, True) for one in applicants])
    world.do(committee[0], admitting)
    assert world.refused(committee[1], admitting).code == "national_key_required"
    for firm, one in zip(tenders.SUPPLIERS, applicants, strict=True):
        path = f"/signatures/application/{one.application_id}"
        assert site.api(firm.trader).get(path).status_code == 404
        assert sign_nationally(site, firm.client, path, key_of(firm)).json()["state"] == "valid"
    assert pdftotext(site.api(BUYER.client).get(f"{path}/to-sign.pdf").content).count("A-0000") == 4
    world.do(committee[1], admitting)
    world.do(BUYER.trader, FileLists(purchase))
    vote = site.api(BUYER.client).get(f"/purchases/{purchase}/admission").json()["protocol"]["last_vote_id"]
    give_password(world, BUYER.client)
    held = site.api(BUYER.client).post(
        f"/purchases/{purchase}/admission/signature", json={"last_vote_id": vote, "password": PASSWORD}
    )
    assert held.json()["code"] == "national_key_required"
    path = f"/signatures/protocol/{vote}"
    assert sign_nationally(site, committee[0], path, key_of(BUYER, 1)).status_code == 201
    assert sign_nationally(site, committee[1], path, key_of(BUYER, 1)).json()["code"] == "not_own_key"
    assert sign_nationally(site, committee[1], path, key_of(BUYER, 2)).status_code == 201
    pdf = site.api(BUYER.trader).get(f"/purchases/{purchase}/admission.pdf").content
    assert ("901300000002" in pdftotext(pdf), verdict(site, pdf)["passed"]) == (True, True)
    assert site.api(ALPHA.client).get(path).status_code == 404
    assert world.exchange.audit() == []


@pytest.mark.rule("ARB-2")
def test_an_arbitrator_signs_with_the_key_that_is_linked_to_their_login(site):
    world, judge, key = site.world, oversight.JUDGES[0], authority().issue("A Judge", "901300000007")
    open_book(world)
    require(world, "award")
    case = oversight.heard(world, voice_deal(world))
    draft = world.do(judge, DraftAward(case, oversight.remedy())).id
    path = f"/signatures/award/{draft}"
    with pytest.raises(Refusal, match="national key"):
        oversight.sign(world, case, draft)
    assert site.api(BUYER.client).get(f"{path}/to-sign.pdf").status_code == 404
    assert sign_nationally(site, judge, path, key).json()["code"] == "key_not_linked"
    assert link(site, judge, key).status_code == 204
    assert sign_nationally(site, judge, path, key_of(BUYER)).json()["code"] == "not_own_key"
    assert sign_nationally(site, judge, path, key).json()["state"] == "valid"
    oversight.enforce(world, case)
    assert (
        "C-000001.pdf"
        in ZipFile(BytesIO(site.api(BUYER.client).get(f"{path}/signed.zip").content)).namelist()
    )
    assert (oversight.file_of(world, case).state, world.exchange.audit()) == ("awarded", [])


@pytest.mark.rule("PUB-6")
def test_the_regulators_report_waits_for_its_signature_and_goes_with_it(one_world):
    require(world := one_world, "report")
    report = world.do(OPERATOR, PrepareReport(date(2026, 3, 1), date(2026, 3, 16), "Asked for")).id
    world.do(OPERATOR, ApproveReport(report))
    with answering(lambda _request: b"Received") as regulator, served(world, regulator=regulator.url) as site:
        site.sign_reports()
        assert site.service.workers[Lane.REGULATOR].run_due() == 0
        assert world.refused(OPERATOR, MarkFiled(report, "By hand")).code == "national_key_required"
        path, key = (
            f"/signatures/report/{report}",
            authority().issue("An Officer", "901300000008", "Exchange", EXCHANGE_BIN),
        )
        assert sign_nationally(site, OPERATOR, path, key_of(BUYER)).json()["code"] == "not_the_partys_key"
        assert sign_nationally(site, OPERATOR, path, key).status_code == 201
        assert site.service.workers[Lane.REGULATOR].run_due() == 1
    assert b'name="cms"; filename="RR-000001.cms"' in regulator.received[0][1]


@pytest.mark.rule("MEM-1")
def test_an_applicant_signs_without_a_login(site):
    world, path = site.world, "/public/applications/secret50/signatures"
    require(world, "membership")
    application = world.do(None, oversight.application()).id
    assert world.refused(OPERATOR, AdmitMember(application, "NEW")).code == "national_key_required"
    content = site.api().get(f"{path}/to-sign.pdf").content
    for key, status in (
        (key_of(BUYER), 422),
        (authority().issue("A Founder", "901300000005", "New", tax_id(50)), 201),
    ):
        assert site.api().post(path, json=file_body("s.cms", key.sign(content))).status_code == status
    assert "A Founder" in site.reader(OPERATOR).get(f"/applications/{application}").text
    world.do(OPERATOR, AdmitMember(application, "NEW"))
    assert site.api().get(path.replace("50", "51")).status_code == 404
