from decimal import Decimal

import pytest
from msgspec.structs import replace

from auctions.direct.terms import DealTerms
from auctions.direct.voice import BringContract, EnterVoiceDeal, RegisterContract, ReturnContract
from auctions.direct.voice_queries import download_contract, list_voice_deals, show_voice_deal
from core.reference.members.restrictions import RestrictionKind, RestrictMember
from core.store.files import Upload
from core.store.paging import PageQuery
from reporting.deal_reports import list_reports
from tests.support.trading import WHEAT, open_book
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, REGISTRAR, at

pytestmark = pytest.mark.rule("DIR-5")

VOICE = EnterVoiceDeal(
    BUYER.account, ALPHA.account, WHEAT, DealTerms(price=Decimal(100), quantity=Decimal(5))
)
CONTRACT = Upload("contract.pdf", b"%PDF-1.7 signed by both")


@pytest.mark.rule("GEN-7")
def test_a_voice_deal_gets_a_sheet_and_its_contract_is_brought_and_registered(world):
    open_book(world)
    for who in (OPERATOR, BUYER.trader):
        assert world.refused(who, VOICE).code == "forbidden"
    made = world.do(REGISTRAR, replace(VOICE, made_at=at("2026-03-16 09:30")))
    assert [report.side for report in world.ask(BUYER.client, list_reports, made.deal_id)] == ["buyer", None]
    assert world.refused(REGISTRAR, RegisterContract(made.id)).code == "no_contract_waiting"
    assert world.refused(BETA.trader, BringContract(made.id, CONTRACT)).code == "not_found"

    world.do(ALPHA.trader, BringContract(made.id, Upload("menu.pdf", b"%PDF-1.7 lunch")))
    assert world.refused(BUYER.trader, BringContract(made.id, CONTRACT)).code == "already_brought"
    world.do(REGISTRAR, ReturnContract(made.id, "Wrong file"))
    assert world.notices(ALPHA.trader)[0] == "The contract is returned: Wrong file"
    world.do(BUYER.trader, BringContract(made.id, CONTRACT))
    world.do(REGISTRAR, RegisterContract(made.id))
    assert world.refused(REGISTRAR, ReturnContract(made.id, "Late")).code == "no_contract_waiting"

    world.move_to(at("2026-04-20 09:00"))
    (voice,) = world.ask(ALPHA.client, list_voice_deals, PageQuery()).items
    assert (voice.contract, voice.overdue, voice.deal.at) == ("registered", False, at("2026-03-16 09:30"))
    assert "The contract is registered." in world.notices(ALPHA.trader)
    assert world.ask(ALPHA.client, download_contract, made.id).content == CONTRACT.content
    assert world.ask(BETA.trader, list_voice_deals, PageQuery()).items == []
    assert world.denied(BETA.trader, download_contract, made.id).code == "not_found"
    assert world.exchange.audit() == []


@pytest.mark.rule("GEN-2")
def test_the_contract_has_ten_working_days_and_its_registration_one(market):
    def overdue_at(moment):
        market.move_to(at(moment))
        return market.ask(REGISTRAR, show_voice_deal, voice).overdue

    # Nauryz takes 23 to 25 March.
    voice = market.do(REGISTRAR, VOICE).id
    assert (overdue_at("2026-04-02 23:59:59"), overdue_at("2026-04-03 00:00")) == (False, True)
    assert market.notices(BUYER.trader)[0] == "The contract is overdue."

    market.do(REGISTRAR, BringContract(voice, CONTRACT))
    assert (overdue_at("2026-04-06 23:59:59"), overdue_at("2026-04-07 00:00")) == (False, True)
    assert market.notices(REGISTRAR)[0] == "The registration of the contract is overdue."


@pytest.mark.rule("BOOK-9", "DIR-4")
def test_a_voice_deal_needs_no_session_and_can_be_backdated_within_bounds(market):
    def refusal_at(moment):
        return market.refused(REGISTRAR, replace(VOICE, made_at=moment)).code

    assert refusal_at(at("2026-03-15 23:59:59")) == "time_out_of_range", "it was not listed yet"
    market.move_to(at("2026-04-17 20:00"))
    naive = at("2026-04-17 12:00").replace(tzinfo=None)
    for moment in (at("2026-04-05 23:59:59"), at("2026-04-17 20:00:01"), naive):
        assert refusal_at(moment) == "time_out_of_range"
    made = market.do(REGISTRAR, replace(VOICE, made_at=at("2026-04-06 00:00")))
    assert market.ask(REGISTRAR, show_voice_deal, made.id).contract_due_at == at("2026-04-21 00:00")

    assert market.refused(REGISTRAR, replace(VOICE, seller=BUYER.account)).code == "same_party"
    market.do(OPERATOR, RestrictMember(ALPHA.member, RestrictionKind.SUSPENDED, "Licence"))
    assert market.refused(REGISTRAR, VOICE).code == "member_suspended"
