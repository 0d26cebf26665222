from datetime import date
from decimal import Decimal

import pytest

from arbitration.membership.decisions import AnswerRequest, RequestChange
from arbitration.membership.tables import Change
from clearing.credits import CreditAccount
from core.base.access import Role
from core.reference.members.applications import AdmitMember
from core.reference.members.companies import RegisterClient
from core.reference.members.restrictions import list_restrictions
from core.store.paging import PageQuery
from reporting.legal import LegalKind, PublishLegalDocument, list_legal_documents
from tests.support import oversight, securities
from tests.support.outsiders import PASSWORD, give_password
from tests.support.oversight import PAPER
from tests.support.site import file_body
from tests.support.trading import change_rules, order, refused_order, trade_from_ten
from tests.support.world import ALPHA, BUYER, OPERATOR, Firm, at, details


@pytest.mark.rule("PUB-9")
def test_a_document_changes_on_notice_and_keeps_its_versions(site):
    api, public = site.api(OPERATOR), site.api()
    api.post(
        "/legal-documents",
        json={"kind": "rules", "title": "<Rules>", "files": [file_body("ru.txt", b"First")]},
    )
    revision = {"files": [file_body("ru.txt", b"Second")], "note": "Longer hours"}
    assert (
        api.post("/legal-documents/1/versions", json=revision | {"applies_from": "2026-03-18"}).json()["code"]
        == "notice_too_short"
    )
    assert api.post("/legal-documents/1/versions", json=revision | {"applies_from": "2026-03-19"}).is_success
    assert "A new version of a document applies" in site.world.notices(ALPHA.trader)[0]
    assert [one["state"] for one in public.get("/public/legal-documents").json()["items"]] == [
        "coming",
        "in_force",
    ]
    site.world.move_to(at("2026-03-19 00:00"))
    assert [one["state"] for one in public.get("/public/legal-documents/1/versions").json()] == [
        "in_force",
        "replaced",
    ]
    assert site.reader().get("/legal/1/files/1").content == b"First"
    assert site.reader().get("/legal/1/files/2").status_code == 404
    assert "&lt;Rules&gt;" in site.reader().get("/legal/2").text


@pytest.mark.rule("PUB-9")
def test_an_issuer_publishes_only_for_its_own_securities(world):
    securities.admit(world)
    securities.admit(world, code="OTHER", issuer=ALPHA.account)
    securities.add_issuer(world)
    world.do(
        securities.ISSUER, PublishLegalDocument(LegalKind.DISCLOSURE, "Accounts", [PAPER], security="SEC")
    )
    for kind, code in ((LegalKind.DISCLOSURE, "OTHER"), (LegalKind.RULES, None)):
        assert (
            world.refused(
                securities.ISSUER, PublishLegalDocument(kind, "A title", [PAPER], security=code)
            ).rule
            == "PUB-9"
        )
    assert [one.title for one in world.ask(None, list_legal_documents, PageQuery(), "SEC").items] == [
        "Accounts"
    ]


@pytest.mark.rule("MEM-10")
def test_an_admitted_member_trades_once_both_sides_have_signed_its_agreement(site, pdftotext):
    change_rules(world := site.world, ("needs_service_agreement = false", "needs_service_agreement = true"))
    trade_from_ten(world)
    world.do(OPERATOR, AdmitMember(world.do(None, oversight.application()).id, "NEW"))
    new = Firm("NEW", "New Client")
    world.do(OPERATOR, RegisterClient(new.member, details(new.name, 77)))
    world.do(OPERATOR, CreditAccount(new.account, Decimal(1000), "Money"))
    world.add_user(new.trader, Role.TRADER, member=new.member)
    give_password(world, OPERATOR, "new50.admin", ALPHA.admin)
    signing = {"url": "/agreements/1/signature", "json": {"password": PASSWORD}}
    assert site.api(ALPHA.admin).post(**signing).status_code == 404
    for who in ("new50.admin", OPERATOR):
        assert refused_order(world, new, "buy", 1, 100).code == "member_not_admitted"
        assert site.api(who).post(**signing).status_code == 204
        assert site.api(who).post(**signing).json()["code"] == "nothing_to_sign"
    assert order(world, new, "buy", 1, 100).status == "open"
    text = pdftotext(site.api("new50.admin").get("/agreements/1/agreement.pdf").content)
    assert "New Dealers" in text and "New Admin" in text
    assert world.exchange.audit() == []


@pytest.mark.rule("MEM-10")
def test_a_suspension_that_was_asked_for_ends_on_its_date(one_world):
    asked = (world := one_world).do(
        ALPHA.admin, RequestChange(ALPHA.member, Change.SUSPENSION, "A pause", date(2026, 3, 18))
    )
    world.do(OPERATOR, AnswerRequest(asked.id, True))
    for moment, standing in (("2026-03-18 23:59", 1), ("2026-03-19 00:00", 0)):
        world.move_to(at(moment))
        assert len(world.ask(OPERATOR, list_restrictions, ALPHA.member)) == standing


@pytest.mark.rule("PUB-8")
def test_the_members_form_has_the_head_the_staff_and_whole_years(site):
    profile = {"head": "A Director", "contacts": "+7 700 000", "in_trade_since": "2016-03-17"}
    assert site.api(BUYER.admin).put("/members/ALPHA/profile", json=profile).status_code == 404
    assert site.api(ALPHA.admin).put("/members/ALPHA/profile", json=profile).status_code == 204
    [row] = site.api().get("/public/members-form", params={"search": "alpha"}).json()["items"]
    assert (row["head"], row["years_in_trade"], row["staff"]) == (
        "A Director",
        9,
        ["User alpha.admin", "User alpha.trader"],
    )
