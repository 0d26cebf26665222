"""The forms of membership and supervision, as a browser without scripts sends them."""

import re

import pytest

from core.base.access import Role
from tests.support.oversight import JUDGES, SECRETARY, claimed, file_of, look_over
from tests.support.performance import book_deal
from tests.support.securities import fund
from tests.support.trading import open_book
from tests.support.world import ALPHA, BUYER, OPERATOR, tax_id


def sender(site, who):
    reader = site.reader(who)

    def send(path, **fields):
        reply = reader.send(path, **fields)
        assert reply.status_code == 200, (path, re.findall(r'(?:fault|alert)">\s*([^<]+)', reply.text))
        return reply.text

    return send


@pytest.mark.rule("MEM-5")
def test_a_member_asks_and_the_operator_decides(site):
    operator = sender(site, OPERATOR)
    sender(site, ALPHA.admin)(
        "/members/ALPHA/ask", change="suspension", reason="A pause", suspended_until="2026-05-01"
    )
    assert "Answer the request" in site.reader(OPERATOR).get("/desk").text
    assert "Lift the restriction" in operator("/members/ALPHA/requests/1", granted="True")
    assert "A breach of the rules" in operator(
        "/members/BETA/suspend", cause="breach", reason="Proven", market="commodities"
    )
    assert "No longer a member" in operator("/members/GAMMA/end", cause="liquidation", reason="Wound up")
    assert "Suspended" in site.reader(ALPHA.trader).get("/membership").text


@pytest.mark.rule("ARB-5", "ARB-6", "ARB-7", "ARB-8")
def test_the_operators_supervision(site):
    world = site.world
    world.add_user("second", Role.OPERATOR)
    open_book(world)
    fund(world, ALPHA, "100000000")
    look_over(world)
    operator, member = sender(site, OPERATOR), sender(site, ALPHA.admin)
    assert "DP-000001" in operator("/alerts/1/escalate", note="<b>No papers</b>", member="ALPHA")
    assert "&lt;b&gt;No papers" in member("/proceedings/1/answer", text="We have them")
    assert "Suspension until" in operator(
        "/proceedings/1/impose", kind="suspension", days="3", reasons="Proven"
    )
    member("/proceedings/1/appeal", text="Too harsh")
    assert "Quashed" in sender(site, "second")("/proceedings/1/decide", quashed="True", text="Not proven")
    operator("/proceedings/1/reported/1")
    terms = {
        "spread_percent": "1,5",
        "size": "5",
        "share_percent": "50",
        "first_day": "2026-03-17",
        "last_day": "2026-04-01",
    }
    assert "Daily scores" in operator("/makers/new", member="ALPHA", instrument="WHEAT", **terms)
    operator("/makers/1/end")
    assert "Commodities" in operator(
        "/incidents/new", description="A fault", minutes_ago="2", halt="market", market="commodities"
    )
    assert "Repaired" in operator("/incidents/1/resolve", resolution="Repaired")
    assert "DeclareIncident" in site.reader(OPERATOR).get("/journal?search=fault&day=2026-03-17").text


@pytest.mark.rule("ARB-2")
def test_a_challenge_and_a_settlement(site):
    world = site.world
    case = claimed(world, book_deal(world))
    buyer, seller, secretary = (sender(site, who) for who in (BUYER.client, ALPHA.client, SECRETARY))
    seller("/cases/1/respond", text="We deny it", panel_size="3")
    secretary("/cases/1/appoint", arbitrators=[world.id_of(judge) for judge in JUDGES[:3]])
    buyer("/cases/1/challenge", arbitrator=world.id_of(JUDGES[0]), text="A cousin")
    secretary(
        "/cases/1/decide_challenge",
        challenge_id=file_of(world, case).open_challenges[0],
        upheld="True",
        text="It is so",
    )
    assert "A former employer" in sender(site, JUDGES[1])(
        "/ties/new", country="KZ", tax_id=tax_id(3), note="A former employer"
    )
    assert "Seller pays 5.00" in seller(
        "/cases/1/offer_settlement", reasons="For peace", fate="annul", payer="seller", amount="5"
    )
    assert "Being carried out" in buyer("/cases/1/accept_settlement")
