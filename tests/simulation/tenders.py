"""What buyers, suppliers and officers do in tenders. They go by what each is offered, with slips."""

from datetime import time
from decimal import Decimal

from auctions.procurement.applications import WithdrawApplication
from auctions.procurement.bids import PlaceBid
from auctions.procurement.complaints import Complain, DecideComplaint, kinds_open_to_the_reader
from auctions.procurement.interruptions import ResumeAuction
from auctions.procurement.tables import RefusalGround
from auctions.tenders import admission, applying, awards, defaulters, drafts, filing
from auctions.tenders.committee import SetCommittee
from auctions.tenders.deliveries import DeliverItems, show_deliveries
from auctions.tenders.lot_queries import show_lot
from auctions.tenders.plans import AddToPlan, PlanItems
from clearing.credits import CreditAccount
from core.base.access import Role
from reporting.contracts.signing import ShareContract
from tests.simulation.markets import draw_figures
from tests.support import tenders
from tests.support.oversight import PAPER
from tests.support.world import BUYER, CLEARING, FIRMS, OPERATOR, REGISTRAR

COMMITTEE = (BUYER.client, "engineer", "lawyer")


def set_up(sim):
    world = sim.world
    for login in COMMITTEE[1:]:
        world.add_user(login, Role.CLIENT, account=BUYER.account)
    world.do(BUYER.trader, SetCommittee(BUYER.account, list(map(world.id_of, COMMITTEE))))
    for firm in FIRMS:
        world.do(OPERATOR, CreditAccount(firm.account, Decimal(10**6), "For tenders"))


def _draft(sim):
    dice = sim.dice
    items = [
        tenders.item(
            f"Item {dice.random():.6f}",
            dice.randint(2221, 2226),
            dice.randint(1, 9),
            Decimal(dice.randint(999, 99_999)) / 100,
        )
        for _ in range(dice.randint(6, 12))
    ]
    sim.do(BUYER.client, AddToPlan(2026, PlanItems(items), net_of_vat=False))
    free = [one.id for one in tenders.plan(sim.world).items if one.progress == "planned"]
    if made := sim.do(BUYER.client, drafts.DraftPurchase("Supplies", free[-14:])):
        chosen = {
            "minutes_apart": dice.choice((0, 7)),
            "signing_working_days": dice.randint(1, 2),
            "deposit_percent": dice.choice((None, Decimal("2.5"), Decimal("2.5"))),
            "settlement": draw_figures(sim),
        }
        sim.do(BUYER.client, drafts.SetPurchaseTerms(made.id, tenders.terms(sim.world, **chosen)))


def _some(sim, numbers):
    return [one for one in numbers if sim.dice.random() < 0.9]


def _vote(sim, purchase):
    who, table = sim.dice.choice(COMMITTEE), sim.world.ask(OPERATOR, tenders.show_admission, purchase)
    for one in table.applicants:
        if waiting := [lot for lot, standing in one.lots.items() if standing == "pending"]:
            admits = sim.dice.choices((True, False, None), (30, 6, 1))[0]
            lots = waiting if admits else waiting[:1]
            verdict = admission.AdmissionVerdict(
                one.id, admits, lots, RefusalGround.MISSING_PAPERS, "A reason"
            )
            sim.do(who, admission.DecideApplicants(purchase, [verdict]))


def _as_buyer(sim, purchase):
    dice, actions = sim.dice, tenders.view(sim.world, purchase, BUYER.trader).actions
    steps = {"file": filing.FilePurchase, "lists": admission.FileLists, "accept": awards.AcceptWinners}
    for command in (steps[one] for one in actions if one in steps):
        sim.do(BUYER.trader, command(purchase))
    if "withdraw" in actions and purchase == 2 and dice.random() < 0.2:
        sim.do(BUYER.trader, filing.WithdrawPurchase(purchase, "A typo"))
    if "announce" in tenders.view(sim.world, purchase).actions:
        sim.do(OPERATOR, filing.AnnouncePurchase(purchase, opens=time(10), bidding_minutes=180))
    if "admission" in actions:
        _vote(sim, purchase)


def _as_supplier(sim, purchase, firm):
    dice, shown = sim.dice, tenders.view(sim.world, purchase, firm.trader)
    if "apply" in shown.actions and not any(one.own_standing for one in shown.lots):
        lots = _some(sim, [one.number for one in shown.lots if one.state in ("announced", "listed")])
        sim.do(
            firm.client,
            applying.ApplyToPurchase(purchase, lots, papers=[PAPER], carries_over=shown.may_carry_over),
        )
    if "deposits" in shown.actions:
        sim.do(firm.trader, applying.PlaceDeposits(purchase))
    for lot in shown.lots:
        if lot.state == "bidding" and lot.own_standing == "admitted":
            price = round(lot.start_price * dice.randint(700, 999) / 1000, 2)
            sim.do(firm.trader, PlaceBid(lot.auction_id, price))
        elif lot.state == "listed" and dice.random() < 0.002:
            sim.do(firm.client, WithdrawApplication(lot.auction_id))
        elif dice.random() < {"refused": 0.05}.get(lot.own_standing, 0.3 if lot.state == "review" else 0.001):
            for kind in sim.world.ask(firm.client, kinds_open_to_the_reader, lot.auction_id)[-1:]:
                sim.do(firm.client, Complain(lot.auction_id, kind, "It is unfair"))


def take_part(sim):
    if sim.world.count("purchase") < 3:
        _draft(sim)
    for purchase, is_public in sim.world.sql("SELECT id, published_at IS NOT NULL FROM purchase ORDER BY id"):
        if sim.dice.random() < 0.5:
            _as_buyer(sim, purchase)
            for firm in tenders.SUPPLIERS if is_public else ():
                _as_supplier(sim, purchase, firm)


def act_on_an_award(sim):
    """The winners of every other lot perform."""
    if not (
        found := sim.pick(
            "SELECT a.id, a.auction_id, account_id FROM lot_award a JOIN auction_bid b ON b.id = bid_id"
        )
    ):
        return
    dice, auction, firm = sim.dice, found[1], sim.firm_of(found[2])
    lot = sim.world.ask(firm.trader, show_lot, auction)
    sums, deal = [one.price for one in lot.items], lot.awards[-1].deal_id
    sums[0], sums[-1] = (sums[0] - 1, sums[-1] + 1) if len(sums) > 1 else (sums[0], sums[0])
    choices = [
        (firm.client, awards.SpreadPrice(auction, sums)),
        (firm.trader, awards.TakeOffer(auction)),
        *[(CLEARING, awards.ConfirmNotSigned(auction, "No signature"))] * (auction % 2),
        (BUYER.trader, awards.OfferToNextBidder(auction)),
        *[(firm.client, awards.DeclineAward(auction))] * (auction % 2 and dice.random() < 0.3),
    ]
    if deal:
        left = {
            one.id: one.item.quantity - one.reported for one in sim.world.ask(OPERATOR, show_deliveries, deal)
        }
        part = {item: size for item, size in left.items() if size and dice.random() < 0.6}
        choices += [(firm.trader, DeliverItems(deal, part, [PAPER])), (firm.client, ShareContract(deal))]
    sim.do(*dice.choice(choices))


def decide(sim):
    dice = sim.dice
    if found := sim.pick("SELECT id FROM auction_complaint WHERE decided_at IS NULL"):
        sim.do(REGISTRAR, DecideComplaint(found[0], dice.random() < 0.25, "The reasons"))
    if found := sim.pick("SELECT id, account_id FROM defaulter WHERE decided_at IS NULL"):
        sim.do(sim.firm_of(found[1]).client, defaulters.AppealListing(found[0], "Not our fault"))
        sim.do(OPERATOR, defaulters.DecideListing(found[0], dice.random() < 0.5, "The reasons"))


def accept_winners(sim):
    """The time for it is short, so this is not left to chance, and an outage is mended at once."""
    waiting = "auction WHERE purchase_id > 0 AND state IN ('review', 'acceptance')"
    found = sim.world.sql(f"SELECT id, purchase_id, interrupted_at FROM {waiting} ORDER BY id")
    for auction in (auction for auction, _purchase, interrupted_at in found if interrupted_at):
        sim.do(OPERATOR, ResumeAuction(auction))
    for purchase in sorted({purchase for _auction, purchase, _interrupted_at in found}):
        if "accept" in tenders.view(sim.world, purchase, BUYER.trader).actions:
            sim.do(BUYER.trader, awards.AcceptWinners(purchase))


def take_a_turn(sim):
    accept_winners(sim)
    for move, chance in ((take_part, 0.25), (act_on_an_award, 0.9), (decide, 0.03)):
        if sim.dice.random() < chance:
            move(sim)
