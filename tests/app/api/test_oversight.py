"""Membership, cases and supervision through the API."""

import pytest

from core.reference.members.applications import PaperKind
from core.reference.members.secrets import password_secret
from core.reference.members.users import ResetPassword
from tests.support.oversight import JUDGES, SECRETARY, add_tribunal, applicant, look_over
from tests.support.performance import book_deal
from tests.support.securities import fund, today
from tests.support.site import file_body, plain
from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, tax_id

FILE, PASSWORD = file_body("paper.txt", b"A paper"), "a long password"


def poster(site, prefix=""):
    def post(who, path, **body):
        reply = site.api(who).post(prefix + path, json=body or None)
        assert reply.is_success, (path, reply.text)
        return reply.json() if reply.content else None

    return post


@pytest.mark.rule("MEM-1", "GEN-9")
def test_an_application_is_followed_by_its_secret_alone(site):
    def apply(number):
        body = {
            "applicant": plain(applicant(number)),
            "papers": dict.fromkeys(PaperKind, FILE),
            "password": PASSWORD,
        }
        return (
            site.api()
            .post("/public/applications", json=body, headers={"Idempotency-Key": "1"})
            .json()["secret"]
        )

    secret, post = apply(50), poster(site)
    assert secret == apply(50) != apply(51)
    assert site.api().get(f"/public/applications/{secret}/decision.pdf").status_code == 404
    assert site.api(OPERATOR).get("/applications/1/papers/charter").content == b"A paper"
    post(OPERATOR, "/applications/1/admit", code="NEW")
    post(OPERATOR, "/applications/2/refuse", ground="false_papers", reason="A forged licence")
    assert site.api().get(f"/public/applications/{secret}/decision.pdf").content.startswith(b"%PDF")
    table = file_body("", f"name,tax_id,address\nGood,{tax_id(61)},Here\nBad,1,There\n".encode())["content"]
    good, bad = post("new50.admin", "/members/NEW/clients/preview", content=table)["lines"]
    assert (bad["line"], bad["problem"]["code"]) == (3, "bad_identifier")
    assert post("new50.admin", "/members/NEW/clients/batch", clients=[good["client"]]) == ["NEW-0001"]
    asked = post("new50.admin", "/members/NEW/requests", change="exit", reason="We close")
    assert post(OPERATOR, f"/membership/requests/{asked['id']}/answer", granted=True) == {"state": "done"}
    assert site.api().get("/public/members?search=NEW").json()["items"][0]["status"] == "former"


@pytest.mark.rule("MEM-3")
def test_an_administrator_revokes_its_own_traders_token(site):
    trader, path = site.api(ALPHA.trader), f"/users/{site.world.id_of(ALPHA.trader)}/tokens"
    [token] = site.api(ALPHA.admin).get(path).json()
    assert (
        site.api(BETA.admin).get(path).status_code
        == site.api(BETA.admin).delete(f"/tokens/{token['id']}").status_code
        == 404
    )
    site.api(ALPHA.admin).delete(f"/tokens/{token['id']}").raise_for_status()
    assert trader.get("/me").status_code == 401


@pytest.mark.rule("ARB-2", "ARB-3")
def test_a_case_from_notice_to_award(site):
    world, post = site.world, poster(site, "/cases/1")
    judge = add_tribunal(world)[0]
    world.do(OPERATOR, ResetPassword(judge, password_secret(PASSWORD)))
    poster(site)(BUYER.trader, f"/deals/{book_deal(world)}/dispute", text="Nothing has come")
    world.wait(days=11)
    post(BUYER.trader, "/claim", text="We claim", papers=[FILE], agreement=FILE)
    post(ALPHA.trader, "/response", text="We deny it")
    post(ALPHA.trader, "/statements", text="And this", papers=[FILE])
    post(SECRETARY, "/panel", arbitrators=[judge])
    post(ALPHA.trader, "/challenges", arbitrator=judge, text="Biased")
    [challenge] = site.api(SECRETARY).get("/cases/1").json()["open_challenges"]
    post(SECRETARY, f"/challenges/{challenge}/decide", upheld=False, text="No proof")
    for firm in (BUYER, ALPHA):
        post(firm.trader, "/panel/accept")
    post(SECRETARY, "/hearing", day=str(today(world)), starts="18:00:00", place="Room 1")
    world.wait(hours=1)
    post(JUDGES[0], "/minutes", text="Heard")
    draft = post(JUDGES[0], "/drafts", reasons="Proven", fate="seller_forfeits")["id"]
    assert (
        site.api(JUDGES[0]).post(f"/cases/1/drafts/{draft}/sign", json={"password": "wrong"}).json()["code"]
        == "wrong_password"
    )
    post(JUDGES[0], f"/drafts/{draft}/sign", password=PASSWORD)
    assert site.api(ALPHA.trader).get("/cases/1/decision.pdf").content.startswith(b"%PDF")
    assert [one["state"] for one in site.api(BUYER.trader).get("/cases").json()["items"]] == ["awarded"]
    assert {
        site.api(who).get(f"/cases/1{path}").status_code
        for who in (OPERATOR, BETA.trader)
        for path in ("", "/decision.pdf")
    } == {404}


@pytest.mark.rule("ARB-5", "ARB-6", "ARB-7", "ARB-8")
def test_supervision(site):
    world, post, operator = site.world, poster(site), site.api(OPERATOR)
    open_book(world)
    days = {"first_day": "2026-03-16", "last_day": "2026-03-20"}
    post(
        OPERATOR,
        "/makers",
        member="ALPHA",
        instrument="WHEAT",
        spread_percent="2",
        size="5",
        share_percent="50",
        **days,
    )
    post(OPERATOR, "/incidents", description="A fault", halt="instrument", instrument="WHEAT")
    post(OPERATOR, "/incidents/1/resolve", resolution="Repaired")
    assert post(OPERATOR, "/incidents/1/give-time", working_days=1) == {"deals": 0}
    fund(world, ALPHA, "100000000")
    look_over(world)
    assert operator.get("/makers/1/scores").json()["items"][0]["kept"] is False
    assert operator.get("/alerts/1").json()["evidence"][0]["text"] == "100,000,000.00 comes in from outside."
    post(OPERATOR, "/alerts/1/escalate", note="No papers", member="ALPHA")
    post(ALPHA.admin, "/proceedings/1/answer", text="Here they are", paper=FILE)
    post(OPERATOR, "/proceedings/1/sanction", kind="fine", reasons="Late", fine="10.00")
    assert site.api(ALPHA.admin).get("/sanction-decisions/1/decision.pdf").content.startswith(b"%PDF")
    post(OPERATOR, "/sanction-decisions/1/reported")
    assert (
        operator.get("/journal?search=ImposeSanction&day=2026-03-17").json()["items"][0]["user"] == OPERATOR
    )
