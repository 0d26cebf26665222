"""Every command that makes an order, a bid or an offer refuses a member that is restricted."""

from datetime import date
from decimal import Decimal

import pytest

from auctions.book.instructions import EnterOrderFor
from auctions.book.orders import AmendOrder, PlaceOrder, PlaceOrders
from auctions.book.state_requests import RequestStatePurchase
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.negotiations import AcceptOffer, CounterOffer, MakeOffer
from auctions.direct.quotes import PostQuote
from auctions.direct.terms import DealTerms
from auctions.direct.voice import EnterVoiceDeal
from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.requests import RequestPlacement
from auctions.procurement.bids import PlaceBid
from auctions.procurement.requests import DraftRequest, FileRequest
from auctions.repo.orders import PlaceRepoOrder
from auctions.repo.states import RepoSide
from auctions.sides import OrderSide
from auctions.tenders import awards, filing
from core.reference.members.restrictions import LiftRestriction, RestrictionKind, RestrictMember
from tests.support import derivatives, procurement, securities, tenders
from tests.support.trading import WHEAT, open_book, order, second_client, ticket
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, REGISTRAR

pytestmark = pytest.mark.rule("BOOK-9", "CLR-9")
TERMS = DealTerms(price=Decimal(100), quantity=Decimal(1))


def in_the_book(world):
    open_book(world)
    resting, other = order(world, ALPHA, "sell", 1, 105), second_client(world, ALPHA)
    offer = world.do(BETA.trader, MakeOffer(BETA.account, ALPHA.member, WHEAT, OrderSide.SELL, TERMS))
    buying = ticket(ALPHA, "buy", 1, 95)
    return "commodities", [
        (ALPHA.trader, PlaceOrder(buying)),
        (ALPHA.trader, AmendOrder(resting.id, Decimal(104))),
        (OPERATOR, EnterOrderFor(world.id_of(ALPHA.trader), "By telephone", buying)),
        (ALPHA.trader, PostQuote(WHEAT, OrderSide.BUY, TERMS.price, TERMS.quantity)),
        (ALPHA.trader, MakeOffer(ALPHA.account, BETA.member, WHEAT, OrderSide.BUY, TERMS)),
        (ALPHA.trader, MakeCrossDeal(ALPHA.account, other.account, WHEAT, TERMS)),
        (REGISTRAR, EnterVoiceDeal(BETA.account, ALPHA.account, WHEAT, TERMS)),
        (ALPHA.client, RequestStatePurchase(WHEAT, date(2026, 4, 1), Decimal(1))),
        (
            ALPHA.trader,
            CounterOffer(
                offer.id, offer.offer_id, DealTerms(price=Decimal(99), quantity=Decimal(1)), ALPHA.account
            ),
        ),
    ]


def accepting_an_offer(world):
    open_book(world)
    offer = world.do(BETA.trader, MakeOffer(BETA.account, ALPHA.member, WHEAT, OrderSide.SELL, TERMS))
    return "commodities", [(ALPHA.trader, AcceptOffer(offer.id, offer.offer_id, ALPHA.account))]


def in_an_auction(world):
    auction = procurement.opened(world)
    own = world.do(ALPHA.client, DraftRequest(procurement.terms(world))).id
    return "commodities", [(ALPHA.trader, PlaceBid(auction, Decimal(900))), (ALPHA.trader, FileRequest(own))]


def filing_a_purchase(world):
    return "commodities", [(BUYER.trader, filing.FilePurchase(tenders.drafted(world), buys_again=True))]


def taking_a_lot_as_the_next_bidder(world):
    tenders.concluded(world)
    world.do(ALPHA.client, awards.DeclineAward(1))
    world.do(CLEARING, awards.ConfirmNotSigned(1, "It has refused"))
    world.do(BUYER.trader, awards.OfferToNextBidder(1))
    return "commodities", [(BETA.trader, awards.TakeOffer(1))]


def in_securities(world):
    securities.open_for_repo(world, holders={BUYER: 2000, ALPHA: 3000})
    placement = securities.announce(world)
    terms = securities.placement_terms(day="2026-03-27", account=ALPHA.account, settles_on=date(2026, 3, 27))
    return securities.STATE, [
        (ALPHA.trader, securities.bid_of(placement, ALPHA, (99, 1))),
        (ALPHA.trader, securities.repo_offer(ALPHA, BETA)),
        (ALPHA.trader, PlaceRepoOrder(ALPHA.account, "SEC", "10d", RepoSide.LEND, Decimal(17), Decimal(1))),
        (ALPHA.trader, RequestPlacement(terms)),
        (OPERATOR, AnnouncePlacement(terms)),
    ]


@pytest.mark.parametrize(
    "prepare",
    [
        in_the_book,
        accepting_an_offer,
        in_an_auction,
        filing_a_purchase,
        taking_a_lot_as_the_next_bidder,
        in_securities,
    ],
)
def test_it_is_refused_while_the_member_is_overdue_and_taken_afterwards(one_world, prepare):
    market, commands = prepare(world := one_world)
    member = commands[0][0].partition(".")[0].upper()
    restriction = world.do(OPERATOR, RestrictMember(member, RestrictionKind.OVERDUE, "An invoice", market)).id
    assert [world.refused(*one).code for one in commands] == ["member_overdue"] * len(commands)
    world.do(OPERATOR, LiftRestriction(restriction))
    for one in commands:
        world.do(*one)


def test_each_order_of_a_batch_is_refused(one_world):
    open_book(world := one_world)
    world.do(OPERATOR, RestrictMember(ALPHA.member, RestrictionKind.SUSPENDED, "A breach"))
    world.do(ALPHA.trader, PlaceOrders([ticket(ALPHA, "buy", 1, 95)] * 2))
    assert (world.count("book_order"), world.sql("SELECT DISTINCT code FROM refusal")) == (
        0,
        [("member_suspended",)],
    )


@pytest.mark.rule("DER-2")
def test_an_overdue_member_can_close_a_position_and_no_more(one_world):
    derivatives.open_contracts(world := one_world)
    derivatives.trade(world, ALPHA, BETA, 20, 100)
    world.do(OPERATOR, RestrictMember(ALPHA.member, RestrictionKind.OVERDUE, "An invoice", "derivatives"))

    def placing(side, quantity):
        return ALPHA.trader, PlaceOrder(ticket(ALPHA, side, quantity, 101, instrument=derivatives.FUTURE))

    assert [world.refused(*placing(*one)).code for one in (("buy", 10), ("sell", 30))] == [
        "member_overdue"
    ] * 2
    world.do(*placing("sell", 10))
    assert world.refused(*placing("sell", 20)).code == "member_overdue"
    world.do(OPERATOR, RestrictMember(ALPHA.member, RestrictionKind.SUSPENDED, "A breach", "derivatives"))
    assert world.refused(*placing("sell", 10)).code == "member_suspended"
