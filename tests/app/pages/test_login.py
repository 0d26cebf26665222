import pytest

from core.members.secrets import password_secret
from core.members.users import ResetPassword, RevokeUser
from tests.support.world import ALPHA, OPERATOR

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
