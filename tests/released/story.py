"""Makes two data folders in DIR. In a checkout of a release: `python -m tests.released.story DIR`."""

import sqlite3
import sys
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

from app.service.folder import DataFolder
from arbitration.disputes import claims, rulings
from arbitration.membership import decisions as membership
from arbitration.membership.tables import Change
from arbitration.sanctions import proceedings
from arbitration.sanctions.tables import Kind
from auctions.direct.negotiations import MakeOffer
from auctions.direct.quotes import PostQuote
from auctions.direct.terms import DealTerms
from auctions.procurement import applications, bids, decisions, requests
from auctions.procurement.tables import AttachmentKind
from auctions.procurement.terms import Security
from auctions.sides import OrderSide
from clearing.bank.statements import DiscardStatement
from clearing.deals import Side
from clearing.fees.invoices import InvoiceMember
from clearing.performance.agreements import ProposeTerms
from clearing.performance.endings import ConfirmDefault
from clearing.receipts import custody, pledges
from core.base.access import Role
from core.reference.members.companies import RegisterClient
from core.reference.rulebooks.schema import Method
from core.store.files import Upload
from tests.support import bank, oversight, performance, procurement, receipts, securities
from tests.support.outsiders import PASSWORD, give_password
from tests.support.site import served
from tests.support.trading import WHEAT, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR, World, at, details

NOW = at("2026-03-31 13:00")
"""When the story ends."""
_TERMS = DealTerms(price=Decimal(100), quantity=Decimal(2))
KEYED = {
    "offer": (ALPHA.trader, MakeOffer(ALPHA.account, BUYER.member, WHEAT, OrderSide.SELL, _TERMS)),
    "quote": (BETA.trader, PostQuote(WHEAT, OrderSide.SELL, Decimal(101), Decimal(5))),
    "client": (OPERATOR, RegisterClient(GAMMA.member, details("Gamma Two", 77))),
}
"""Commands that were sent with these idempotency keys."""


def _auction(world):
    """Its initiator has given a letter of commitment for 100.00."""
    letter = requests.NewAttachment(AttachmentKind.SECURITY, Upload("letter.txt", b"We undertake"))
    terms = procurement.terms(world, security=Security.LETTER, qualification="", qualification_papers="")
    auction = world.do(BUYER.client, requests.DraftRequest(terms, attachments=[letter])).id
    world.do(BUYER.trader, requests.FileRequest(auction))
    world.do(OPERATOR, decisions.AnnounceAuction(auction))
    for firm in (ALPHA, BETA):
        procurement.apply(world, auction, firm)
        world.do(firm.trader, applications.PlaceDeposit(auction))
    return auction


def _fine(world, firm):
    charge = world.do(OPERATOR, proceedings.OpenProceeding(firm.member, "A breach")).id
    world.do(firm.admin, proceedings.AnswerCharge(charge, "We deny it"))
    world.do(OPERATOR, proceedings.ImposeSanction(charge, Kind.FINE, "Proven", fine=Decimal(1160)))
    world.do(firm.admin, proceedings.AppealSanction(charge, "It is too much"))
    world.do("operator2", proceedings.DecideAppeal(charge, False, "It stands"))


def _sign(site, deal_id, *people):
    for who in people:
        site.api(who).post(
            f"/deals/{deal_id}/contract/signature", json={"password": PASSWORD}
        ).raise_for_status()


def under_way(world):
    """Records that a later release must carry to their ends."""
    auctions = [_auction(world), _auction(world)]
    open_book(world)
    securities.open_for_repo(world, "bond", holders={ALPHA: 1000})
    securities.lend(world, ALPHA, GAMMA, quantity=100, days=150)
    # Deal 2 has a signed contract, 3 is prepaid in part, 4 has defaulted, and 5 has a proposal.
    deals = [performance.voice_deal(world) for _ in range(4)]
    performance.pay(world, deals[0], "100.00")
    for deal_id in deals[1:3]:
        performance.under(world, deal_id, "prepayment")
        performance.pay(world, deal_id, "40.00")
    world.move_to(at("2026-03-27 10:00"))
    world.do(CLEARING, ConfirmDefault(deals[2], Side.BUYER, "Not paid in full"))
    world.move_to(at("2026-03-31 10:00"))
    world.do(BUYER.trader, ProposeTerms(deals[3], Method.DELIVERY_FIRST, date(2026, 5, 4), date(2026, 4, 20)))
    for auction in auctions:
        procurement.bid(world, auction, ALPHA, "900.00")
        procurement.bid(world, auction, BETA, "850.00")
    world.move_to(at("2026-03-31 12:00"))
    world.do(BUYER.trader, bids.AcceptBid(auctions[0], Decimal(850)))
    order(world, ALPHA, "sell", 5, "100")
    order(world, BUYER, "buy", 3, "100")
    world.add_user("operator2", Role.OPERATOR)
    _fine(world, BETA)
    world.do(CLEARING, InvoiceMember(BETA.member))
    _fine(world, GAMMA)
    procurement.drafted(world)
    for key, (who, command) in KEYED.items():
        world.do(who, command, key)
    give_password(world, BUYER.client, ALPHA.trader, BETA.trader)
    with served(world) as site:
        _sign(site, deals[0], BUYER.client, ALPHA.trader)
        site.sign_reports()
        _sign(site, 6, BETA.trader)
    world.move_to(NOW)


def rare_states(world):
    """Those that the harvest of the tests does not bring."""
    auction = _auction(world)
    oversight.add_tribunal(world)
    open_book(world)
    world.do(ALPHA.trader, KEYED["offer"][1])
    bank.open_bank(world)
    world.do(CLEARING, DiscardStatement(bank.upload(world, bank.one_c(bank.entry("10.00")))))
    asked = world.do(GAMMA.admin, membership.RequestChange(GAMMA.member, Change.EXIT, "We are closing"))
    world.do(OPERATOR, membership.AnswerRequest(asked.id, False, "Not yet"))
    charge = world.do(OPERATOR, proceedings.OpenProceeding(BETA.member, "A breach"))
    world.do(OPERATOR, proceedings.DropCharge(charge.id, "No breach"))
    request = world.do(BETA.trader, receipts.deposit_request(BETA, 1))
    world.do(BETA.trader, custody.WithdrawReceiptRequest(request.id))
    offer = pledges.OfferPledge(
        receipts.deposited(world, ALPHA, 9),
        BUYER.account,
        Decimal(1),
        Decimal(9),
        date(2026, 9, 1),
        ALPHA.account,
    )
    world.do(ALPHA.trader, pledges.CallOffPledge(world.do(ALPHA.trader, offer).id))
    pledge = world.do(ALPHA.trader, offer).id
    for command in (pledges.AcceptPledge, pledges.ReleasePledge):
        world.do(BUYER.trader, command(pledge))
    cases = [
        world.do(BUYER.client, claims.OpenDispute(performance.voice_deal(world), "Late")).id for _ in range(2)
    ]
    settlement = world.do(ALPHA.client, rulings.OfferSettlement(cases[0], oversight.remedy("buyer_forfeits")))
    world.do(BUYER.client, rulings.AcceptSettlement(cases[0], settlement.id))
    oversight.enforce(world, cases[0])
    world.move_to(at("2026-03-31 10:00"))
    world.do(BUYER.client, claims.BringClaim(cases[1], "We claim", [oversight.PAPER], oversight.PAPER))
    world.do(oversight.SECRETARY, claims.RefuseClaim(cases[1], "No agreement"))
    for firm, price in ((ALPHA, 900), (BETA, 850)):
        procurement.bid(world, auction, firm, price)
    procurement.awaiting_acceptance(world, security=Security.DEPOSIT)
    world.wait(days=1)
    securities.admit(world, holders={BUYER: 1000})
    placement = securities.announce(world, day="2026-04-23", settles_on=date(2026, 4, 24))
    securities.bid(world, placement, GAMMA, (98, 10))
    world.move_to(at("2026-04-23 10:40"))


if __name__ == "__main__":
    for tell in (under_way, rare_states):
        folder = DataFolder(Path(sys.argv[1], tell.__name__))
        folder.path.mkdir(parents=True)
        with closing(World(folder)) as world:
            world.found()
            tell(world)
            assert world.exchange.audit() == []
        with closing(sqlite3.connect(folder.sqlite_file)) as database:
            database.execute("VACUUM")
