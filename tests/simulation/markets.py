"""What people do in each trading regime. Most of it is sensible, and much is refused all the same."""

from datetime import time
from decimal import Decimal
from itertools import accumulate, pairwise

from msgspec.structs import replace

from auctions.book.orders import AmendOrder, CancelOrder, PlaceOrder
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.negotiations import AcceptOffer, MakeOffer
from auctions.direct.terms import DealTerms
from auctions.direct.voice import EnterVoiceDeal
from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.decisions import DecidePlacement
from auctions.procurement import applications, bids, decisions, interruptions, requests
from auctions.procurement.terms import Direction
from auctions.repo import changes
from auctions.repo.orders import PlaceRepoOrder
from auctions.repo.states import RepoSide
from auctions.sides import OrderSide
from clearing.credits import CreditAccount
from core.reference.instruments.listing import ListInstrument
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from tests.support import procurement, securities
from tests.support.oversight import PAPER
from tests.support.terms import figures
from tests.support.trading import WHEAT, commodity, funded_firm, second_client, ticket
from tests.support.world import ALPHA, BUYER, FIRMS, OPERATOR, REGISTRAR

BILL, SHARE = "BILL", "SHARE"
_RARE_KINDS = ("ioc", "fok", "market", "market_ioc", "market_fok", "market_one_price", "stop", "stop_limit")


def set_up(sim):
    world = sim.world
    sim.firms += [second_client(world, ALPHA), funded_firm(world, "POOR", 3000)]
    world.do(OPERATOR, ListInstrument(WHEAT, replace(commodity(tick="0.05"), settlement=draw_figures(sim))))
    holders = dict.fromkeys(FIRMS, 2000) | {BUYER: 40_000}
    securities.admit(world, code=BILL, holders=holders)
    securities.admit(world, "share", securities.PRIVATE, SHARE, holders=holders)
    sim.books = [WHEAT, WHEAT, BILL, SHARE, securities.tranche(world, holders, code=None)]
    securities.add_issuer(world)
    securities.set_rate(world, securities.CENTRAL_BANK, 10)
    securities.set_rate(world, "calculation_index", 10)
    for firm in FIRMS:
        securities.fund(world, firm, 5_000_000)
        world.do(OPERATOR, CreditAccount(firm.member, Decimal(100_000), "For invoices"))
    # An auction takes weeks to come to its bidding.
    for _ in range(4):
        start_an_auction(sim)


def references(sim):
    """By code, the reference price in ticks of 0.05, for each book that has been opened."""
    rows = sim.world.sql(
        "SELECT code, reference_units FROM book_day JOIN instrument i ON i.id = instrument_id ORDER BY "
        "book_day.id"
    )
    return {code: units // 500 for code, units in rows}


def trade_in_the_books(sim, orders):
    """Few orders cross, since a deal and its reports cost the run as much as a hundred orders."""
    dice, middles, commands = sim.dice, references(sim), []
    resting = sim.world.sql(
        "SELECT o.id, login FROM book_order o JOIN users u ON u.id = user_id WHERE ending IS NULL ORDER BY 1"
    )
    for _ in range(orders):
        firm, code, side = dice.choice(sim.firms), dice.choice(sim.books), dice.choice(("buy", "sell"))
        if resting and dice.random() < 0.45:
            order, trader = resting.pop(dice.randrange(len(resting)))
            commands.append(
                (
                    trader,
                    CancelOrder(order)
                    if dice.random() < 0.8
                    else AmendOrder(order, quantity=Decimal(dice.randint(1, 6))),
                )
            )
            continue
        is_bold = dice.random() < 0.8 / orders
        away = dice.choice((-8, -4, -1, 0, -300)) if is_bold else dice.randint(1, 6)
        price = (middles.get(code, 2000) + (away if side == "sell" else -away)) * Decimal("0.05")
        kind = dice.choice(_RARE_KINDS) if is_bold and dice.random() < 0.6 else "limit"
        prices = (
            price if kind in ("limit", "ioc", "fok", "stop_limit") else None,
            kind,
            price if "stop" in kind else None,
        )
        commands.append(
            (firm.trader, PlaceOrder(ticket(firm, side, dice.randint(1, 5), *prices, instrument=code)))
        )
    sim.do_all(commands)


def halt_or_resume(sim):
    code = sim.dice.choice(sim.books)
    if sim.dice.random() < 0.15:
        sim.do(OPERATOR, HaltTrading("A check", code))
    else:
        sim.do_all([(OPERATOR, ResumeTrading("Done", one)) for one in dict.fromkeys(sim.books)])


def draw_figures(sim):
    """Short periods, so that much falls due within a run. Now and then there are none."""
    dice = sim.dice
    if dice.random() < 0.1:
        return None
    method = dice.choice(("escrow", "prepayment", "delivery_first", "delivery_first"))
    days = list(accumulate(dice.randint(2, 4) for _ in range(dice.choice((1, 1, 2, 3, 5)))))
    cuts = [0, *sorted(dice.sample(range(1, 1000), len(days) - 1)), 1000]
    is_equal = dice.random() < 0.5
    shares = [None if is_equal else Decimal(later - earlier) / 10 for earlier, later in pairwise(cuts)]
    stated = {
        "deliveries": [{"days": day, "share_percent": share} for day, share in zip(days, shares, strict=True)]
    }
    if method == "delivery_first" and dice.random() < 0.5:
        stated |= {"advance_percent": Decimal(dice.randint(1, 999)) / 10, "advance_days": dice.randint(0, 2)}
    if dice.random() < 0.9:
        stated["penalty_percent"] = Decimal(dice.randint(1, 500)) / 100
        stated["penalty_cap_percent"] = dice.choice((None, Decimal("0.5"), Decimal(2), Decimal("7.5")))
    return figures(method, dice.randint(0, 2), **stated)


def _terms(sim, code):
    return DealTerms(
        price=Decimal(sim.dice.randint(9700, 10_100)) / 100,
        quantity=Decimal(sim.dice.randint(1, 9)),
        settlement=draw_figures(sim) if code == WHEAT else None,
    )


def deal_directly(sim):
    (buyer, seller), code = sim.dice.sample(sim.firms, 2), sim.dice.choice([*sim.books, *[WHEAT] * 4])
    match sim.dice.randrange(4):
        case 0:
            sim.do(REGISTRAR, EnterVoiceDeal(buyer.account, seller.account, code, _terms(sim, code)))
        case 1:
            sim.do(
                ALPHA.trader, MakeCrossDeal(ALPHA.account, f"{ALPHA.member}-0002", code, _terms(sim, code))
            )
        case _:
            if offer := sim.do(
                seller.trader,
                MakeOffer(seller.account, buyer.member, code, OrderSide.SELL, _terms(sim, code)),
            ):
                sim.do(buyer.trader, AcceptOffer(offer.id, offer.offer_id, buyer.account))


def start_an_auction(sim):
    dice = sim.dice
    varied = {
        "direction": dice.choice(list(Direction)),
        "qualification": "",
        "qualification_papers": "",
        "extension": dice.random() < 0.5,
        "settlement": draw_figures(sim),
    }
    terms = procurement.terms(sim.world, deposit=dice.choice((None, Decimal(100))), **varied)
    if (drafted := sim.do(BUYER.client, requests.DraftRequest(terms))) and sim.do(
        BUYER.trader, requests.FileRequest(drafted.id)
    ):
        sim.do(OPERATOR, decisions.AnnounceAuction(drafted.id, bidding_minutes=120))
        for firm in dice.sample(procurement.SUPPLIERS, dice.choice((1, 3, 3, 3))):
            sim.do_all(
                [
                    (firm.client, applications.Apply(drafted.id, papers=[PAPER])),
                    (firm.trader, applications.PlaceDeposit(drafted.id)),
                ]
            )


def attend_to_an_auction(sim):
    if found := sim.pick(
        "SELECT id FROM auction WHERE state IN ('bidding', 'acceptance') OR interrupted_at IS NOT NULL"
    ):
        view = procurement.view(sim.world, auction := found[0])
        if view.interrupted:
            sim.do(OPERATOR, interruptions.ResumeAuction(auction))
        elif view.state == "acceptance":
            sim.do(BUYER.trader, bids.AcceptBid(auction, view.winning_price))
        else:
            # Few prices, so that there are ties.
            step = -50 if view.terms.direction is Direction.DESCENDING else 50
            bidders = sim.dice.sample(procurement.SUPPLIERS, 3)
            sim.do_all(
                [
                    (firm.trader, bids.PlaceBid(auction, Decimal(1000 + step * sim.dice.randint(1, 3))))
                    for firm in bidders
                ]
            )


def announce_a_placement(sim):
    days = sim.world.ask(
        None, lambda context: [context.calendar.add_working_days(context.today, n) for n in (3, 4)]
    )
    times = {"closes": time(12), "settles_on": days[1], "volume": 50, "quota": sim.dice.choice((0, 10))}
    sim.do(OPERATOR, AnnouncePlacement(securities.placement_terms(BILL, str(days[0]), **times)))


def attend_to_a_placement(sim):
    if found := sim.pick(
        "SELECT id, state, lowest_price, highest_price FROM placement WHERE state IN ('bidding', 'deciding')"
    ):
        placement, state, lowest, highest = found
        if state == "deciding":
            sim.do(securities.ISSUER, DecidePlacement(placement))
            return
        for firm in sim.dice.sample(sim.firms[1:], 3):
            price = Decimal((lowest + highest) // 2_000_000 + sim.dice.randint(-1, 1))
            sim.do(
                firm.trader,
                securities.bid_of(
                    placement, firm, (price if sim.dice.random() < 0.85 else None, sim.dice.randint(5, 30))
                ),
            )


def lend(sim):
    dice, (borrower, lender) = sim.dice, sim.dice.sample(sim.firms, 2)
    if dice.random() < 0.5:
        sides = ((borrower, RepoSide.BORROW), (lender, RepoSide.LEND))
        sim.do_all(
            [
                (
                    firm.trader,
                    PlaceRepoOrder(firm.account, BILL, "1d", side, Decimal(dice.randint(10, 11)), Decimal(3)),
                )
                for firm, side in sides
            ]
        )
    elif offer := sim.do(
        borrower.trader,
        securities.repo_offer(borrower, lender, dice.randint(1, 3), days=dice.randint(1, 9), code=BILL),
    ):
        sim.do(lender.trader, AcceptOffer(offer.id, offer.offer_id, lender.account))


def attend_to_a_repo(sim):
    if found := sim.pick("SELECT id, borrower_account_id FROM repo"):
        command = sim.dice.choice((changes.RepayRepoEarly, changes.RepayRepo, changes.PayRepoDebt))
        sim.do(sim.firm_of(found[1]).trader, command(found[0]))


MOVES = {
    halt_or_resume: 3,
    deal_directly: 3,
    start_an_auction: 0.5,
    attend_to_an_auction: 10,
    announce_a_placement: 0.5,
    attend_to_a_placement: 10,
    lend: 2,
    attend_to_a_repo: 1,
}
