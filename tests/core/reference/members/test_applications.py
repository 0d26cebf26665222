from datetime import date

import pytest

from auctions.book.orders import PlaceOrder
from core.base.access import Role
from core.reference.members.admissions import AdmissionTerms
from core.reference.members.application_queries import follow_application, list_applications, show_application
from core.reference.members.applications import AdmitMember, Ground, PaperKind, RefuseMembership
from core.reference.members.companies import RegisterClient
from core.reference.members.secrets import token_secret
from core.reference.members.standing import AdmitToMarket
from core.reference.members.tables import Business
from core.store.paging import PageQuery
from tests.support import securities
from tests.support.oversight import application
from tests.support.trading import open_book, ticket
from tests.support.world import ALPHA, BUYER, OPERATOR, Firm, at, details

GOVERNMENT = {"markets": ["commodities", securities.STATE], "depository_account": "D-1"}


@pytest.mark.rule("MEM-1")
def test_the_decision_is_due_in_ten_working_days_or_in_two(world):
    ordinary, urgent = world.do(None, application()).id, world.do(None, application(51, **GOVERNMENT)).id
    due = [world.ask(OPERATOR, show_application, one).due_at for one in (ordinary, urgent)]
    assert due == [at("2026-04-03 00:00"), at("2026-03-19 00:00")]
    world.move_to(due[1])
    assert "The decision on this application is overdue." in world.notices(OPERATOR)
    assert world.denied(ALPHA.admin, list_applications, PageQuery()).code == "forbidden"
    assert world.denied(None, follow_application, token_secret("a guess")).code == "not_found"


@pytest.mark.rule("MEM-1", "MEM-4")
@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"papers": list(PaperKind)[:-1]}, "clearing_agreement"),
        ({"markets": []}, "markets"),
        ({"markets": [securities.STATE]}, "depository_account"),
        ({"login": ALPHA.admin}, "login"),
        ({"details": details("ALPHA again", 4)}, "tax_id"),
    ],
)
def test_a_faulty_application_leaves_nothing(one_world, changes, field):
    assert one_world.refused(None, application(**changes)).field == field
    assert one_world.count("membership_application") == one_world.count("stored_file") == 0


@pytest.mark.rule("MEM-1")
def test_a_refusal_names_its_ground_and_is_final(one_world):
    world, filed = one_world, one_world.do(None, application()).id
    world.do(OPERATOR, RefuseMembership(filed, Ground.AFFILIATION, "It owns shares of the exchange"))
    seen = world.ask(None, follow_application, token_secret("secret50"))
    assert (seen.state, seen.ground) == ("refused", "affiliation")
    assert world.refused(OPERATOR, AdmitMember(filed, "NEW")).code == "already_decided"
    assert world.sql("SELECT password_hash FROM membership_application") == [(None,)]


def admitted(world, *terms, **changes):
    world.do(OPERATOR, AdmitMember(world.do(None, application(**changes)).id, "NEW", *terms))
    firm = Firm("NEW", "New Client")
    world.do("new50.admin", RegisterClient("NEW", details(firm.name, 60)))
    world.add_user(firm.trader, Role.TRADER, member="NEW")
    securities.fund(world, firm, 100_000)
    return firm


@pytest.mark.rule("MEM-4")
def test_a_member_trades_only_where_it_is_admitted(world):
    firm = admitted(world, ["commodities"], **GOVERNMENT)
    securities.admit(world)
    open_book(world)
    bill = PlaceOrder(ticket(firm, "buy", 1, "98", instrument="SEC"))
    assert world.do(firm.trader, PlaceOrder(ticket(firm, "buy", 1, "100"))).status == "open"
    assert world.refused(firm.trader, bill).code == "member_not_admitted"
    assert (
        world.refused(OPERATOR, AdmitToMarket("NEW", AdmissionTerms(securities.STATE))).field
        == "depository_account"
    )
    world.do(OPERATOR, AdmitToMarket("NEW", AdmissionTerms(securities.STATE, depository_account="D-1")))
    assert world.do(firm.trader, bill).status == "open"


@pytest.mark.rule("MEM-4")
def test_a_bank_bids_only_in_placements_until_its_date(one_world):
    world = one_world
    firm = admitted(world, None, date(2026, 3, 19), business=Business.BANK, **GOVERNMENT)
    securities.admit(world, holders={BUYER: 1000})
    securities.bid(world, securities.announce(world), firm, (98, 10))
    bill = PlaceOrder(ticket(firm, "buy", 1, "98", instrument="SEC"))
    assert world.refused(firm.trader, bill).code == "placements_only"
    world.move_to(at("2026-03-20 10:00"))
    assert world.do(firm.trader, bill).status == "open"
