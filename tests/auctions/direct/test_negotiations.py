from decimal import Decimal

import pytest
from msgspec.structs import replace

from auctions.book.market_data import show_listed
from auctions.direct import quotes
from auctions.direct.negotiations import AcceptOffer, CounterOffer, DeclineOffer, MakeOffer, WithdrawOffer
from auctions.direct.queries import list_counterparties, list_negotiations, show_negotiation
from auctions.direct.quotes import PostQuote, WithdrawQuote, list_quotes, show_quote
from auctions.direct.terms import DealTerms
from auctions.sides import OrderSide
from clearing.deals import show_deal
from core.reference.instruments.listing import ReviseInstrument
from core.reference.members.restrictions import LiftRestriction, RestrictionKind, RestrictMember
from core.reference.sessions.halts import HaltTrading
from core.store.paging import PageQuery
from tests.support.trading import CLOSING, WHEAT, commodity, depth, open_book, second_client
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, at

pytestmark = pytest.mark.rule("DIR-1")


def terms(price=100, quantity=10, **more):
    return DealTerms(price=Decimal(price), quantity=Decimal(quantity), **more)


OFFER = MakeOffer(ALPHA.account, BUYER.member, WHEAT, OrderSide.SELL, terms())
QUOTE = PostQuote(WHEAT, OrderSide.BUY, Decimal(99), Decimal(10), "Any station")


def acceptance(offer, account=BUYER.account):
    return AcceptOffer(offer.id, offer.offer_id, account)


@pytest.mark.rule("DIR-3")
def test_only_the_latest_terms_are_accepted_once_and_all_steps_are_kept(world):
    open_book(world)
    offer = world.do(ALPHA.trader, OFFER)
    assert world.notices(BUYER.trader)[0] == "An addressed offer waits for your answer."
    counter = world.do(BUYER.trader, CounterOffer(offer.id, offer.offer_id, terms(50), BUYER.account))
    wanted = terms("150.0001", 10**6, payment_terms="In 30 days")
    last = world.do(ALPHA.trader, CounterOffer(offer.id, counter.offer_id, wanted, note="Final"))
    world.restart()

    assert world.refused(BUYER.trader, acceptance(offer)).code == "not_latest_terms"
    assert world.refused(ALPHA.trader, acceptance(last, None)).code == "not_your_move"
    made = world.do(BUYER.trader, acceptance(last, None))
    assert world.refused(BUYER.trader, acceptance(last)).code == "negotiation_ended"

    deal = world.ask(BUYER.client, show_deal, made.deal_id)
    assert (deal.regime, deal.seller.name, str(deal.total)) == ("addressed", ALPHA.name, "150000100.00")
    assert (deal.payment_terms, deal.delivery_terms) == ("In 30 days", "EXW")
    assert world.money(BUYER) == world.money(ALPHA) == ("1000000.00", "0.00")
    assert (world.ask(None, show_listed, WHEAT).day.deals, depth(world)) == (0, ([], []))
    shown = world.ask(ALPHA.trader, show_negotiation, offer.id)
    assert (shown.state, shown.deal_id, shown.moves) == ("accepted", made.deal_id, [])
    assert [(step.move, step.trader, str(step.price)) for step in shown.steps] == [
        ("offer", "User alpha.trader", "100.00"),
        ("counter", "User buy.trader", "50.00"),
        ("counter", "User alpha.trader", "150.0001"),
        ("accept", "User buy.trader", "150.0001"),
    ]
    assert world.exchange.audit() == []


def test_an_offer_is_declined_by_its_addressee_withdrawn_by_its_author_or_lapses(market):
    declined, withdrawn, lapsed = (market.do(ALPHA.trader, OFFER) for _offer in range(3))
    assert market.ask(ALPHA.trader, show_negotiation, lapsed.id).moves == ["withdraw"]
    assert market.ask(BUYER.trader, show_negotiation, lapsed.id).moves == ["counter", "accept", "decline"]
    assert market.refused(ALPHA.trader, DeclineOffer(declined.id)).code == "not_your_move"
    assert market.refused(BUYER.trader, WithdrawOffer(withdrawn.id)).code == "not_your_move"

    market.do(OPERATOR, HaltTrading("Check", WHEAT))
    assert market.refused(BUYER.trader, acceptance(lapsed)).code == "halted"
    assert market.refused(ALPHA.trader, OFFER).code == "halted"
    market.do(BUYER.trader, DeclineOffer(declined.id, "Too dear"))
    market.do(ALPHA.trader, WithdrawOffer(withdrawn.id))
    market.move_to(at("2026-03-16 16:59:59"))
    assert market.ask(BUYER.trader, show_negotiation, lapsed.id).state == "open"

    market.clock.move_to(CLOSING)
    for offer in (lapsed, withdrawn, declined):
        assert market.refused(BUYER.trader, acceptance(offer)).code == "negotiation_ended"
    listed = market.ask(ALPHA.trader, list_negotiations, PageQuery()).items
    assert [one.state for one in listed] == ["lapsed", "withdrawn", "declined"]
    assert market.refused(ALPHA.trader, OFFER).code == "market_closed"


@pytest.mark.rule("GEN-1", "MEM-2")
def test_a_bad_offer_or_answer_is_refused(market):
    for changes, code in (
        ({"to_member": "ALPHA"}, "own_member"),
        ({"to_member": "NOBODY"}, "not_found"),
        ({"account": BETA.account}, "not_found"),
        ({"account": "ALPHA"}, "broker_own_account"),
        ({"terms": terms(quantity="0.5")}, "off_lot"),
        ({"terms": terms(0)}, "not_positive"),
        ({"terms": terms("0.0049", 1)}, "total_out_of_range"),
        ({"terms": terms(10**7, 10**7)}, "total_out_of_range"),
        ({"note": "x" * 4001}, "too_long"),
    ):
        assert market.refused(ALPHA.trader, replace(OFFER, **changes)).code == code
    assert market.count("negotiation") == 0

    offer, other = market.do(ALPHA.trader, OFFER), second_client(market, ALPHA)
    assert market.refused(BUYER.trader, acceptance(offer, None)).code == "required"
    assert market.refused(BUYER.trader, acceptance(offer, ALPHA.account)).code == "not_found"
    counter = market.do(BUYER.trader, CounterOffer(offer.id, offer.offer_id, terms(99), BUYER.account))
    assert market.refused(ALPHA.trader, acceptance(counter, other.account)).code == "account_changed"


@pytest.mark.rule("GEN-7")
def test_a_negotiation_is_seen_only_by_its_sides(market):
    def readers(offer):
        everybody = (OPERATOR, ALPHA.admin, ALPHA.client, BUYER.trader, BUYER.client, BETA.trader)
        return [
            who
            for who in everybody
            if offer.id in [one.id for one in market.ask(who, list_negotiations, PageQuery()).items]
        ]

    first = market.do(ALPHA.trader, OFFER)
    second = market.do(ALPHA.trader, replace(OFFER, account=second_client(market, ALPHA).account))
    assert readers(first) == [OPERATOR, ALPHA.admin, ALPHA.client, BUYER.trader]
    assert readers(second) == [OPERATOR, ALPHA.admin, BUYER.trader]
    assert ALPHA.account not in repr(market.ask(BUYER.trader, show_negotiation, first.id))
    assert market.denied(BETA.trader, show_negotiation, first.id).code == "not_found"
    assert market.refused(BETA.trader, acceptance(first, BETA.account)).code == "not_found"
    assert [one.code for one in market.ask(ALPHA.trader, list_counterparties)] == ["BETA", "BUY", "GAMMA"]


@pytest.mark.rule("BOOK-9", "GEN-7")
def test_a_restricted_member_makes_no_deal_and_the_other_is_not_told_why(market):
    offer = market.do(ALPHA.trader, OFFER)
    restriction = market.do(OPERATOR, RestrictMember(ALPHA.member, RestrictionKind.OVERDUE, "Invoice 7"))
    assert (
        market.refused(ALPHA.trader, OFFER).code
        == market.refused(ALPHA.trader, QUOTE).code
        == "member_overdue"
    )
    for answer in (acceptance(offer), CounterOffer(offer.id, offer.offer_id, terms(99), BUYER.account)):
        refusal = market.refused(BUYER.trader, answer)
        assert (refusal.code, "verdue" in str(refusal)) == ("counterparty_restricted", False)
    market.do(OPERATOR, LiftRestriction(restriction.id))
    assert market.do(BUYER.trader, acceptance(offer)).deal_id == 1


@pytest.mark.rule("INS-1")
def test_a_revision_reaches_offers_when_it_reaches_the_book(market):
    revised = replace(commodity(lot=60), payment_terms="On delivery")
    market.do(OPERATOR, ReviseInstrument(WHEAT, revised))
    made = market.do(BUYER.trader, acceptance(market.do(ALPHA.trader, OFFER)))
    assert market.ask(OPERATOR, show_deal, made.deal_id).payment_terms == "Prepaid"

    market.move_to(at("2026-03-17 10:00"))
    assert market.refused(ALPHA.trader, OFFER).code == "off_lot"
    offer = market.do(ALPHA.trader, replace(OFFER, terms=terms(quantity=60)))
    market.do(OPERATOR, ReviseInstrument(WHEAT, replace(revised, listed=False)))
    assert market.refused(BUYER.trader, acceptance(offer)).code == "not_listed"


@pytest.mark.rule("DIR-2")
def test_a_quote_is_shown_to_all_members_binds_nobody_and_is_answered_by_an_offer(market):
    quote = market.do(BUYER.trader, QUOTE).id
    shown = market.ask(BETA.admin, show_quote, quote)
    assert (shown.member, shown.own, shown.price, shown.note) == ("BUY", False, 99, "Any station")
    assert (market.money(BUYER)[1], depth(market)) == ("0.00", ([], []))
    for who in (None, BETA.client):
        assert market.denied(who, list_quotes, PageQuery()).code == "forbidden"

    answer = replace(OFFER, quote_id=quote, terms=terms(99))
    for changes in ({"side": OrderSide.BUY}, {"to_member": BETA.member}):
        assert market.refused(ALPHA.trader, replace(answer, **changes)).code == "not_that_quote"
    assert market.do(BUYER.trader, DeclineOffer(market.do(ALPHA.trader, answer).id)).state == "declined"

    assert market.refused(ALPHA.trader, WithdrawQuote(quote)).code == "not_found"
    market.do(BUYER.trader, WithdrawQuote(quote))
    assert market.refused(ALPHA.trader, answer).code == "quote_gone"


@pytest.mark.rule("DIR-2")
def test_quotes_are_limited_in_number_and_end_with_the_session(market, monkeypatch):
    monkeypatch.setattr(quotes, "MOST_QUOTES", 2)
    for firm in (BUYER, BUYER, ALPHA):
        market.do(firm.trader, QUOTE)
    assert market.refused(BUYER.trader, QUOTE).code == "too_many_quotes"
    assert len(market.ask(BETA.trader, list_quotes, PageQuery("wheat")).items) == 3
    market.move_to(at("2026-03-17 10:00"))
    assert market.ask(BETA.trader, list_quotes, PageQuery()).items == []
    assert market.do(BUYER.trader, QUOTE).id == 4
