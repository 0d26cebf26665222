from datetime import date

import pytest

from core.base.access import Scope
from core.reference.instruments.listing import ListInstrument
from core.reference.members.credentials import IssueToken, list_tokens
from core.reference.members.secrets import token_secret
from tests.support import procurement
from tests.support.site import plain
from tests.support.trading import commodity, ticket
from tests.support.world import ALPHA, OPERATOR, at

pytestmark = pytest.mark.rule("GEN-7", "MEM-3")


def bearer(world, name, *limits):
    world.do(ALPHA.trader, IssueToken(name, token_secret(name), *limits))
    return {"Authorization": f"Bearer {name}"}


def test_a_limited_token_does_only_what_its_scopes_name(site):
    world, program = site.world, site.api()
    procurement.opened(world)
    world.do(OPERATOR, ListInstrument("WHEAT", commodity()))
    buying = plain(ticket(ALPHA, "buy", 1, 100))
    calls = {
        "read": ("GET", "/accounts", None),
        "order": ("POST", "/orders", buying),
        "order by the short cut": ("POST", "/orders", buying),
        "batch": ("POST", "/orders/batch", {"orders": [buying]}),
        "bid": ("POST", "/auctions/1/bids", {"price": "900"}),
        "withdrawal": ("POST", "/withdrawals", {"account": ALPHA.account, "amount": "1"}),
    }

    def allowed(name, scopes):
        headers = bearer(world, name, scopes)
        replies = {
            what: program.request(method, path, json=body, headers=headers)
            for what, (method, path, body) in calls.items()
        }
        assert all(reply.is_success or reply.json()["code"] == "out_of_scope" for reply in replies.values())
        return [what for what, reply in replies.items() if reply.is_success]

    assert allowed("reader", [Scope.READ]) == ["read"]
    assert allowed("trader", [Scope.TRADE]) == ["order", "order by the short cut", "batch"]
    assert allowed("bidder", [Scope.READ, Scope.BID]) == ["read", "bid"]
    assert allowed("whole", None) == list(calls)
    assert world.refused(ALPHA.trader, IssueToken("none", token_secret("none"), [])).field == "scopes"


def test_a_token_ends_with_its_last_day(site):
    world, headers = site.world, bearer(site.world, "short", None, date(2026, 3, 17))
    world.move_to(at("2026-03-17 23:59:59"))
    assert site.api().get("/me", headers=headers).status_code == 200
    world.wait(seconds=1)
    assert (site.api().get("/me", headers=headers).status_code, world.ask(ALPHA.trader, list_tokens)) == (
        401,
        [],
    )
    late = IssueToken("late", token_secret("late"), None, date(2026, 3, 17))
    assert world.refused(ALPHA.trader, late).field == "last_day_valid"
