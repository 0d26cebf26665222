import pytest

from auctions.procurement.requests import DraftRequest
from clearing.accounts import show_account
from core.reference.members.companies import CorrectDetails, RegisterClient, RegisterMember, list_members
from core.reference.members.parties import visible_parties
from core.reference.members.tables import MemberKind
from core.store.paging import PageQuery
from tests.support.procurement import terms
from tests.support.world import ALPHA, BETA, BUYER, EXCHANGE_BIN, IBAN, OPERATOR, Firm, details


@pytest.mark.rule("MEM-8", "GEN-6")
def test_a_member_needs_a_free_code_and_valid_details(world):
    def refusal(code="NEW", number=50, **changes):
        command = RegisterMember(code, MemberKind.BROKER, details("New", number, **changes))
        refused = world.refused(OPERATOR, command)
        return refused.code, refused.field

    assert refusal("AB") == refusal("A-0001") == refusal("АБВ") == ("bad_code", "code")
    assert refusal("alpha") == refusal("BANK") == ("code_taken", "code")
    assert refusal(number=2) == ("already_registered", "tax_id")
    assert refusal(tax_id="090840000907") == ("bad_identifier", "tax_id")
    assert refusal(iban="KZ00") == ("bad_identifier", "iban")
    assert refusal(country="QQ") == refusal(country="001") == ("unknown_country", "country")
    assert refusal(tax_id=EXCHANGE_BIN) == ("exchange_as_party", "tax_id")

    valid = RegisterMember(" new ", MemberKind.BROKER, details("Жаңа Брокер", 50))
    assert world.refused(ALPHA.admin, valid).code == "forbidden"
    assert world.do(OPERATOR, valid).account == "NEW"
    assert [member.code for member in world.ask(OPERATOR, list_members, PageQuery("брокер ЖАҢА")).items] == [
        "NEW"
    ]
    assert world.ask(OPERATOR, list_members, PageQuery("%")).items == []


@pytest.mark.rule("MEM-2", "GEN-7")
def test_each_client_has_its_own_account_under_its_member(world):
    second = details("Second", 50)
    assert world.do(ALPHA.admin, RegisterClient("ALPHA", second)).account == "ALPHA-0002"
    assert world.do(BETA.admin, RegisterClient("BETA", second)).account == "BETA-0002"
    assert world.refused(ALPHA.admin, RegisterClient("ALPHA", second)).code == "already_registered"
    assert world.refused(ALPHA.admin, RegisterClient("GAMMA", second)).code == "not_found"
    assert world.refused(ALPHA.admin, RegisterClient("ALPHA", details("Itself", 4))).code == "own_client"

    def accounts(who):
        return [party.account for party in world.ask(who, visible_parties)]

    assert accounts(ALPHA.trader) == ["ALPHA", "ALPHA-0001", "ALPHA-0002"]
    assert accounts(ALPHA.client) == ["ALPHA-0001"]
    assert accounts(None) == []
    assert [member.code for member in world.ask(ALPHA.client, list_members, PageQuery()).items] == ["ALPHA"]


@pytest.mark.rule("MEM-2")
def test_a_broker_trades_for_clients_only_and_a_dealer_for_itself_too(one_world):
    world = one_world
    dealer = world.add_firm(Firm("DEAL", "Dealer's Client"), 9, MemberKind.DEALER)
    refusal = world.refused(BUYER.trader, DraftRequest(terms(world), BUYER.member))
    assert (refusal.code, refusal.rule) == ("broker_own_account", "MEM-2")
    assert world.refused(BUYER.trader, DraftRequest(terms(world), ALPHA.account)).code == "not_found"
    assert world.refused(dealer.client, DraftRequest(terms(world), dealer.member)).code == "not_found"
    drafts = [DraftRequest(terms(world), account) for account in (dealer.member, dealer.account)]
    assert [world.do(dealer.trader, draft).number for draft in drafts] == ["A-000001", "A-000002"]


def test_an_administrator_corrects_its_clients_details_but_not_its_members(one_world):
    world = one_world
    world.do(ALPHA.admin, CorrectDetails(ALPHA.account, "Alpha Renamed", "2 New Street", IBAN))
    assert world.ask(ALPHA.client, show_account, ALPHA.account).party.name == "Alpha Renamed"
    assert world.refused(ALPHA.admin, CorrectDetails(ALPHA.member, "Name", "Street")).code == "forbidden"
    assert world.refused(BETA.admin, CorrectDetails(ALPHA.account, "Name", "Street")).code == "not_found"
