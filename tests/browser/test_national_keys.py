import pytest
from playwright.sync_api import expect

from tests.support.national import key_of, ncalayer, trust
from tests.support.outsiders import PASSWORD, give_password
from tests.support.performance import voice_deal
from tests.support.trading import open_book
from tests.support.world import ALPHA, BUYER

pytestmark = pytest.mark.rule("DOC-7")


def test_a_buyer_signs_and_logs_in_through_ncalayer(site, open_page, tmp_path):
    open_book(site.world)
    voice_deal(site.world)
    trust(site.world)
    give_password(site.world, BUYER.client)
    # The stand-in has a port of its own, which the page's policy does not list.
    page = open_page(site.address, site.login_cookie(BUYER.client), ignore_https_errors=True, bypass_csp=True)
    with ncalayer(tmp_path) as program:

        def lead_to_stand_in(route):
            reply = route.fetch()
            route.fulfill(response=reply, body=reply.text().replace("13579", str(program.port)))

        page.route("**/national.js", lead_to_stand_in)
        assert "wss://127.0.0.1:13579" in page.goto("/contracts/1").headers["content-security-policy"]
        page.get_by_role("link", name="Sign with a national key").click()
        for program.key, words in (
            (None, "you cancelled"),
            (key_of(ALPHA), "this needs a key of"),
            (key_of(BUYER), "With a national key"),
        ):
            page.get_by_role("button", name="Sign with NCALayer").click()
            expect(page.get_by_role("main")).to_contain_text(words)
        assert (program.requests[0]["module"], program.requests[0]["method"]) == (
            "kz.gov.pki.knca.basics",
            "sign",
        )

        page.goto("/profile/national-key")
        page.get_by_label("Your password").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.get_by_role("main")).to_contain_text("The key is linked")
        page.get_by_role("button", name="Log out").click()
        page.goto("/login?next=/deals")
        page.get_by_role("link", name="Log in with a national key").click()
        page.get_by_role("button", name="Log in with a national key").click()
        expect(page).to_have_url("/deals")

    # A socket that closes unanswered is what a page sees when the program is not running.
    page.route_web_socket("wss://127.0.0.1:*/", lambda socket: socket.close())
    page.goto("/login/key")
    page.get_by_role("button", name="Log in with a national key").click()
    expect(page.get_by_role("main")).to_contain_text("NCALayer does not answer. Start it")
