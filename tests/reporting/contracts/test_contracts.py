from hashlib import sha256

import pytest
from pyhanko.pdf_utils.generic import StreamObject
from pyhanko.sign.fields import SigFieldSpec

from clearing.performance.agreements import AcceptProposal, ProposeUndoing
from core.base.access import Mode, Role
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import check_pdf
from tests.support.outsiders import PASSWORD, give_password, identity
from tests.support.performance import voice_deal
from tests.support.site import file_body
from tests.support.trading import CLOSING, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR

pytestmark = pytest.mark.rule("DOC-3")

CONTRACT = "/deals/1/contract"


@pytest.fixture
def deal(site):
    open_book(site.world)
    give_password(site.world, BUYER.client, ALPHA.trader)
    return voice_deal(site.world)


@pytest.fixture
def own(site, deal):
    """The seller's trader has registered it."""
    own = identity("Seller's Own", identity("Some Authority"))
    assert register(site, ALPHA.trader, own.pem).status_code == 201
    return own


def register(site, who, content, password=PASSWORD):
    return site.api(who).post(
        "/me/certificates", json={"file": file_body("c.pem", content), "password": password}
    )


def sign(site, who, password=PASSWORD, **options):
    return site.api(who).post(f"{CONTRACT}/signature", json={"password": password}, **options)


def upload(site, pdf, who=ALPHA.trader):
    return site.api(who).post(f"{CONTRACT}/upload", json={"file": file_body("c.pdf", pdf)})


def current(site):
    return site.api(ALPHA.trader).get(f"{CONTRACT}.pdf").content


def checked(site, pdf):
    return check_pdf(pdf, ca_certificate(site.world.folder.keys))


def repaint(writer):
    page = writer.find_page_for_modification(0)[0].get_object()
    page["/Contents"] = writer.add_object(StreamObject(stream_data=b""))
    writer.update_container(page)


@pytest.mark.rule("DOC-5", "GEN-9")
@pytest.mark.parametrize("own_tool_first", [True, False])
def test_both_parties_sign_in_any_order_and_then_the_exchange(site, own, own_tool_first, pdftotext):
    assert sign(site, BUYER.client, "a wrong password").json()["code"] == "wrong_password"
    steps = [
        lambda: upload(site, own.sign(current(site), "Seller")),
        lambda: sign(site, BUYER.client, headers={"Idempotency-Key": "k"}),
    ]
    for step in steps[:: 1 if own_tool_first else -1]:
        assert not checked(site, current(site)).passed
        assert step().status_code == 204
    assert not checked(site, current(site)).passed
    assert (steps[1]().status_code, sign(site, BUYER.client).json()["code"]) == (204, "nothing_to_sign")
    site.sign_reports()

    pdf = current(site)
    check, parties = checked(site, pdf), ["Seller's Own", f"User {BUYER.client}"]
    assert check.problems == ()
    assert [one.signer for one in check.signatures] == [
        *parties[:: 1 if own_tool_first else -1],
        "Test Officer",
    ]
    words = " ".join(pdftotext(pdf).split())
    assert all(
        part in words for part in ("D-000001", "16.03.2026", BUYER.name, ALPHA.name, "100,00", "Prepaid")
    )
    duplicate = (
        site.api(BUYER.client).post(f"{CONTRACT}/duplicates", json={"reason": "For the bank"}).json()["id"]
    )
    copy = site.api(BUYER.client).get(f"{CONTRACT}/duplicates/{duplicate}").content
    assert checked(site, copy).passed
    assert all(part in pdftotext(copy) for part in ("DUPLICATE", sha256(pdf).hexdigest(), "For the bank"))
    assert "D-000001-C" in [one["number"] for one in site.api(ALPHA.client).get("/documents").json()["items"]]
    assert site.api(BETA.trader).get("/documents").json()["items"] == []
    assert site.world.exchange.audit() == []


def test_an_upload_that_does_more_or_less_than_sign_is_refused(site, own):
    draft = current(site)
    signed, over_the_terms = own.sign(draft, "Seller"), SigFieldSpec("Cover", box=(50, 300, 500, 600))
    uploads = {
        "not_the_same_file": [b"", draft.replace(b"%PDF-1", b"%PDF-2")],
        "not_one_signature": [draft, own.sign(signed, "Buyer")],
        "content_changed": [own.sign(draft, "Seller", repaint), signed + b"\n% more"],
        "wrong_place": [own.sign(draft, "Buyer"), own.sign(draft, "Cover", box=over_the_terms)],
        "file_locked": [own.sign(draft, "Seller", certify=True)],
        "certificate_not_registered": [identity("Seller's Own").sign(draft, "Seller")],
    }
    for code, files in uploads.items():
        for pdf in files:
            refused = upload(site, pdf).json()["code"]
            assert refused == code or (code, refused) in {
                ("file_locked", "content_changed"),
                ("content_changed", "unreadable_file"),
            }
    assert (current(site), site.world.count("contract_signature")) == (draft, 0)
    sign(site, BUYER.client)
    assert upload(site, signed).json()["code"] == "not_the_same_file"
    assert upload(site, own.sign(current(site), "Unseen")).status_code == 204
    site.sign_reports()
    assert checked(site, current(site)).passed


def test_a_certificate_is_one_users_and_signs_until_it_is_revoked(site, own):
    refusals = [
        register(site, BUYER.client, own.pem),
        register(site, BUYER.client, b"-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"),
        register(site, BUYER.client, identity("Late", days=-1).pem),
        register(site, BUYER.client, identity("New").pem, "a wrong password"),
        upload(site, own.sign(current(site), "Buyer"), BUYER.client),
        site.api(BUYER.client).delete("/me/certificates/1"),
    ]
    assert [one.json()["code"] for one in refusals] == [
        *("certificate_known", "not_a_certificate", "unfit_key", "wrong_password"),
        *("certificate_not_registered", "not_found"),
    ]
    site.api(ALPHA.trader).delete("/me/certificates/1")
    assert upload(site, own.sign(current(site), "Seller")).json()["code"] == "certificate_not_registered"


def test_held_keys_sign_without_the_authoritys_key_on_the_server(site, deal):
    (site.world.folder.keys / "ca.key").unlink()
    assert [sign(site, who).status_code for who in (BUYER.client, ALPHA.trader)] == [204, 204]
    site.sign_reports()
    assert checked(site, current(site)).passed


@pytest.mark.rule("GEN-7", "BOOK-2")
def test_only_a_party_signs_and_only_a_deal_that_stands_and_is_disclosed(site):
    world = site.world
    open_book(world)
    order(world, ALPHA, "sell", 1, "100")
    order(world, BUYER, "buy", 1, "100")
    world.add_user("viewer", Role.TRADER, member=BUYER.member, mode=Mode.VIEW)
    give_password(world, BUYER.client, BETA.client, OPERATOR, "viewer")
    assert site.api(BUYER.client).get(f"{CONTRACT}.pdf").json()["code"] == "session_open"
    assert ALPHA.name not in site.api(BUYER.client).get(CONTRACT).text
    world.move_to(CLOSING)
    assert [sign(site, who).status_code for who in (BETA.client, OPERATOR, "viewer")] == [404, 403, 403]
    assert site.api(BETA.client).get(f"{CONTRACT}.pdf").status_code == 404
    assert site.api(BUYER.client).post(f"{CONTRACT}/duplicates", json={"reason": "x"}).status_code == 409
    world.do(BUYER.trader, AcceptProposal(1, world.do(ALPHA.trader, ProposeUndoing(1, "Agreed")).step_id))
    assert sign(site, BUYER.client).json()["code"] == "deal_ended"
