import base64
import time

import pytest

from core.reference.members.users import RevokeUser
from core.store.files import Upload
from reporting.national.authorities import AddAuthority, list_authorities
from tests.support.national import authority, key_of, trust
from tests.support.outsiders import PASSWORD, answering, give_password
from tests.support.world import ALPHA, BUYER, CLEARING, OPERATOR, tax_id

pytestmark = pytest.mark.rule("DOC-7")


def answer(reader, purpose, key):
    challenge = reader.get(f"/key-challenge?purpose={purpose}").content
    return base64.b64encode(key.sign(challenge, attached=True)).decode()


def link(site, who, key):
    give_password(site.world, who)
    reader = site.reader(who)
    return reader.send("/profile/national-key", cms=answer(reader, "link", key), password=PASSWORD).text


def log_in(site, cms):
    return site.reader().send("/login/key", cms=cms)


def test_a_linked_key_logs_in_once_for_each_challenge(site, monkeypatch):
    trust(site.world)
    assert "linked to no user" in log_in(site, answer(site.reader(), "login", key_of(BUYER))).text
    assert tax_id(3) in link(site, BUYER.client, key_of(ALPHA))
    assert "The key is linked" in link(site, BUYER.client, key_of(BUYER))
    renewed = answer(site.reader(), "login", key_of(BUYER))
    assert log_in(site, renewed).url.path == "/desk"
    for stale in (renewed, answer(site.reader(), "application", key_of(BUYER)), "", "AAAA"):
        assert "out of date or used up" in log_in(site, stale).text
    assert "linked to no user" in log_in(site, answer(site.reader(), "login", key_of(BUYER, 2))).text
    waited, now = answer(site.reader(), "login", key_of(BUYER)), time.time_ns
    with monkeypatch.context() as later:
        later.setattr(time, "time_ns", lambda: now() + 600 * 10**9)
        assert "out of date" in log_in(site, waited).text
    site.world.do(OPERATOR, RevokeUser(site.world.id_of(BUYER.client)))
    assert log_in(site, waited).status_code == 403


def test_nobody_logs_in_while_the_authority_is_silent(site):
    trust(site.world)
    link(site, BUYER.client, key_of(BUYER))
    with answering(lambda _request: b"") as responder:
        trust(site.world, ocsp_address=responder.url)
        assert "not finished" in log_in(site, answer(site.reader(), "login", key_of(BUYER))).text


def test_an_application_is_filled_in_from_a_key(site):
    trust(site.world)
    reader, key = site.reader(), authority().issue("Үлгібай Әсел", "901300000003", "ТОО «A&B»", tax_id(70))
    page = reader.send("/apply/key", cms=answer(reader, "application", key)).text
    assert all(f'value="{value}"' in page for value in ("ТОО «A&amp;B»", tax_id(70), "Үлгібай Әсел"))


def test_only_the_operator_adds_an_authority_and_only_a_sound_one(one_world):
    world, own = one_world, Upload("a.cer", authority().certificate)
    for code, command in {
        "not_a_certificate": AddAuthority(Upload("a", b"Hello"), "http://ocsp.example"),
        "not_an_authority": AddAuthority(Upload("a", key_of(BUYER).certificate), "http://ocsp.example"),
        "no_status_source": AddAuthority(own),
        "bad_address": AddAuthority(own, list_addresses=["file:///list.crl"]),
        "not_its_list": AddAuthority(own, revocation_list=Upload("l", authority("Other").revocation_list())),
    }.items():
        assert world.refused(OPERATOR, command).code == code
    assert world.refused(CLEARING, AddAuthority(own, "http://ocsp.example")).code == "forbidden"
    for address in ("http://one.example", "http://two.example"):
        world.do(OPERATOR, AddAuthority(own, address))
    assert [one.ocsp_address for one in world.ask(OPERATOR, list_authorities)] == ["http://two.example"]
