import re
import time

import pyotp
import pytest

from app.service.limits import Limits
from core.reference.members.secrets import password_secret
from core.reference.members.users import ResetPassword, RevokeUser
from tests.support.site import served
from tests.support.world import ALPHA, CLEARING, OPERATOR

PASSWORD = "a long enough password"


@pytest.fixture
def reader(site):
    site.world.do(OPERATOR, ResetPassword(site.world.id_of(ALPHA.trader), password_secret(PASSWORD)))
    return site.reader()


def log_in(reader, path="/login", password=PASSWORD):
    return reader.send(path, login=ALPHA.trader, password=password)


def test_a_private_page_asks_for_a_login_and_then_opens(reader):
    asked = reader.get("/accounts?search=alpha")
    assert asked.url.path == "/login"
    refused = log_in(reader, str(asked.url), "not the password")
    assert (refused.status_code, "not the password" in refused.text) == (422, False)
    opened = log_in(reader, str(asked.url))
    assert opened.url.raw_path == b"/accounts?search=alpha"
    assert {"httponly", "samesite=lax"} <= set(opened.history[0].headers["set-cookie"].lower().split("; "))


def test_a_login_never_leads_to_another_site(reader):
    for target in ("//example.com", "https://example.com", "/%5Cexample.com"):
        reply = reader.client.get(f"/language/ru?next={target}")
        assert reply.headers["location"] == "/"


def test_a_form_without_its_token_changes_nothing(site):
    operator, path = site.reader(OPERATOR), f"/accounts/{ALPHA.account}/credit"
    foreign = site.reader(OPERATOR).hidden_fields(path)["_csrf_token"]
    for token in ("", foreign):
        assert operator.send(path, amount="5", reason="Test", _csrf_token=token).status_code == 403
    assert site.world.money(ALPHA)[0] == "1000000.00"


@pytest.mark.rule("MEM-3")
def test_a_login_ends_on_logout_after_twelve_hours_and_on_revocation(site, reader):
    log_in(reader)
    stolen = site.reader()
    stolen.client.cookies.update(reader.client.cookies)
    reader.client.post("/logout", data=reader.hidden_fields("/desk"))
    assert stolen.get("/desk").url.path == "/login"

    log_in(reader)
    site.world.wait(hours=11, minutes=59)
    assert reader.get("/desk").url.path == "/desk"
    site.world.wait(minutes=1)
    assert reader.get("/desk").url.path == "/login"

    assert log_in(reader).url.path == "/desk"
    site.world.do(OPERATOR, RevokeUser(site.world.id_of(ALPHA.trader)))
    assert reader.get("/desk").url.path == "/login"
    assert "revoked" in log_in(reader).text


def test_a_user_changes_its_password_and_makes_a_token(site, reader):
    log_in(reader)
    token = (
        reader.send("/profile/tokens/new", label="Robot")
        .text.split('id="token" class="whole">')[1]
        .split("<")[0]
    )
    assert site.api().get("/me", headers={"Authorization": f"Bearer {token}"}).json()["login"] == ALPHA.trader
    change = {"old_password": PASSWORD, "password": "the second password"}
    assert "The two passwords differ." in reader.send("/profile/password", **change, again="other").text
    assert reader.send("/profile/password", **change, again="the second password").url.path == "/login"
    assert log_in(reader, password="the second password").url.path == "/desk"


def test_the_language_follows_the_browser_until_one_is_chosen(site):
    reader = site.reader(language="kk-KZ,ru;q=0.8")
    assert '<html lang="kk">' in reader.get("/").text
    assert '<html lang="ru">' in reader.get("/language/ru?next=/results").text
    assert '<html lang="ru">' in reader.get("/no-such-page").text


def code_of(secret, steps_ahead=0):
    return pyotp.TOTP(secret).at(int(time.time()) + 30 * steps_ahead)


@pytest.mark.rule("MEM-3")
def test_staff_get_no_login_without_a_code_and_no_code_works_twice(site):
    world = site.world
    world.do(OPERATOR, ResetPassword(world.id_of(CLEARING), password_secret(PASSWORD)))

    def after_password():
        reader = site.reader()
        page = reader.send("/login", login=CLEARING, password=PASSWORD)
        assert (page.url.path, reader.get("/desk").url.path) == ("/login/code", "/login")
        return reader, "".join(re.findall(r'id="secret" class="whole">(\w+)', page.text))

    first, secret = after_password()
    assert first.send("/login/code", code=code_of(secret, 5)).status_code == 422
    used = code_of(secret)
    assert first.send("/login/code", code=used).url.path == "/desk"
    second, shown = after_password()
    assert (shown, second.send("/login/code", code=used).status_code) == ("", 422)
    assert second.send("/login/code", code=code_of(secret, 1)).url.path == "/desk"
    assert secret not in str(world.sql("SELECT * FROM journal") + world.sql("SELECT * FROM second_factor"))

    assert (
        site.api(ALPHA.admin).post(f"/users/{world.id_of(CLEARING)}/forget-authenticator").status_code == 404
    )
    site.reader(OPERATOR).send(f"/users/{world.id_of(CLEARING)}/authenticator")
    assert first.get("/desk").url.path == "/login"
    third, another = after_password()
    assert another not in ("", secret)
    assert [third.send("/login/code", code="000").status_code for _ in range(7)] == [422] * 6 + [429]


def test_a_member_may_set_up_an_authenticator(reader):
    log_in(reader)
    [secret] = re.findall(
        r'id="secret" class="whole">(\w+)', reader.send("/profile/authenticator", password=PASSWORD).text
    )
    assert reader.send("/login/code", code=code_of(secret)).url.path == "/desk"
    assert log_in(reader).url.path == "/login/code"


def test_a_copied_cookie_dies_when_its_owner_logs_in_again_or_goes_on_for_an_hour(site, reader):
    for leave_it_behind in (lambda: log_in(reader), lambda: site.world.wait(hours=1) or reader.get("/desk")):
        log_in(reader)
        stolen = site.reader()
        stolen.client.cookies.update(reader.client.cookies)
        leave_it_behind()
        site.world.wait(minutes=1)
        assert (stolen.get("/desk").url.path, reader.get("/desk").url.path) == ("/login", "/desk")


def test_over_https_every_cookie_is_secure(site):
    headers = site.reader().get("/login", headers={"X-Forwarded-Proto": "https"}).headers
    assert [cookie.endswith("; Secure") for cookie in headers.get_list("set-cookie")] == [True]
    assert "strict-transport-security" in headers
    assert "unsafe" not in headers["content-security-policy"]


def test_guesses_at_one_login_are_limited_from_whatever_address(one_world):
    with served(one_world, Limits(logins_per_minute=1)) as site:
        reader = site.reader()
        fields = reader.hidden_fields("/login") | {"login": "nobody", "password": "a guess"}
        tries = (
            reader.client.post("/login", data=fields, headers={"X-Forwarded-For": f"192.0.2.{n}"})
            for n in (0, *range(11))
        )
        assert [reply.status_code for reply in tries] == [422, 429, *[422] * 9, 429]


@pytest.mark.rule("MEM-3")
@pytest.mark.parametrize(("setting", "staffs"), [("yes", 201), ("no", 403)])
def test_a_setting_keeps_a_password_from_getting_round_the_code(site, monkeypatch, setting, staffs):
    monkeypatch.setenv("BIRZHA_PASSWORD_TOKENS", setting)

    def asked_by(login):
        site.world.do(OPERATOR, ResetPassword(site.world.id_of(login), password_secret(PASSWORD)))
        body = {"login": login, "password": PASSWORD, "label": "A program"}
        return site.reader().client.post("/api/v1/tokens", json=body).status_code

    assert (asked_by(CLEARING), asked_by(ALPHA.trader)) == (staffs, 201)
