"""What people do after a deal: pay, deliver, default, go to the arbitration, and take their money out."""

from datetime import time, timedelta
from decimal import Decimal

from arbitration.disputes import claims, panel, rulings
from arbitration.disputes.tables import DealOutcome
from arbitration.incidents.handling import GiveTimeBack
from arbitration.membership.decisions import SuspendMember
from arbitration.membership.tables import Cause
from clearing.accounts import show_account
from clearing.bank import withdrawals
from clearing.credits import CreditAccount
from clearing.days.closing import CloseDay
from clearing.deals import Side
from clearing.netting.lifecycle import PaySellers
from clearing.performance import agreements, endings, steps
from clearing.performance.queries import show_performance
from clearing.securities.annulment import AnnulDeal, Authority
from core.reference.members.restrictions import LiftRestriction
from tests.support.oversight import JUDGES, PAPER, SECRETARY, add_tribunal, remedy
from tests.support.world import CLEARING, OPERATOR


def set_up(sim):
    add_tribunal(sim.world)


def _a_deal(sim, where="state = 'open'"):
    """Its id, its buyer and its seller."""
    found = sim.pick(f"SELECT id, buyer_account_id, seller_account_id FROM performance WHERE {where}")
    return found and (found[0], sim.firm_of(found[1]), sim.firm_of(found[2]))


def perform(sim):
    # A third of the deals are neglected, and go overdue.
    if found := _a_deal(sim, "state = 'open' AND id % 3 > 0"):
        (deal, buyer, seller), share = found, sim.dice.choice((1, 1, 1, 2))
        view = sim.world.ask(CLEARING, show_performance, deal)
        # Mostly what is due next, and sometimes all at once.
        due = {duty.side: duty.left for duty in view.duties} if sim.dice.random() < 0.7 else None
        amount, quantity = (
            (view.left_to_pay, view.left_to_deliver) if due is None else (due.get(side, 0) for side in Side)
        )
        if amount and sim.dice.random() < 0.8:
            sim.do(buyer.trader, steps.Pay(deal, round(amount / share, 2)))
        if (
            quantity
            and sim.dice.random() < 0.8
            and (sent := sim.do(seller.trader, steps.Deliver(deal, round(quantity / share, 3), [PAPER])))
        ):
            is_good = sim.dice.random() < 0.85
            sim.do(
                buyer.trader,
                steps.ConfirmDelivery(deal, sent.step_id)
                if is_good
                else steps.ObjectToDelivery(deal, sent.step_id, "Wet"),
            )


def end_badly(sim):
    if found := _a_deal(sim, f"state = 'open' AND officer_from <= '{sim.today}'"):
        deal, buyer, seller = found
        if sim.dice.random() < 0.85:
            sim.do_all([(CLEARING, endings.ConfirmDefault(deal, side, "Late")) for side in Side])
        elif proposed := sim.do(seller.trader, agreements.ProposeUndoing(deal, "Let us forget it")):
            sim.do(buyer.trader, agreements.AcceptProposal(deal, proposed.step_id))


def attend_to_a_late_deal(sim):
    """So that penalties are collected while deals go on, and dates move by agreement."""
    if found := _a_deal(sim, f"state = 'open' AND settlement IS NOT NULL AND officer_from <= '{sim.today}'"):
        deal, buyer, seller = found
        for duty in sim.world.ask(CLEARING, show_performance, deal).duties:
            if sim.dice.random() < 0.15:
                later = {
                    "payment_due" if duty.side is Side.BUYER else "delivery_due": sim.today
                    + timedelta(days=2)
                }
                if proposed := sim.do(seller.trader, agreements.ProposeTerms(deal, **later)):
                    sim.do(buyer.trader, agreements.AcceptProposal(deal, proposed.step_id))
            elif duty.side is Side.BUYER:
                sim.do(buyer.trader, steps.Pay(deal, duty.left))
            elif sent := sim.do(seller.trader, steps.Deliver(deal, duty.left, [PAPER])):
                if sim.dice.random() < 0.85:
                    sim.do(buyer.trader, steps.ConfirmDelivery(deal, sent.step_id))
                else:
                    sim.do(seller.trader, steps.RejectDelivery(deal, sent.step_id, "A mistake"))


def annul(sim):
    if found := sim.pick("SELECT id FROM deal"):
        sim.do(CLEARING, AnnulDeal(found[0], Authority.COURT, "An error", PAPER))


def give_notice(sim):
    if found := _a_deal(sim):
        sim.do(sim.dice.choice(found[1:]).trader, claims.OpenDispute(found[0], "It is not as agreed"))


def attend_to_a_case(sim):
    query = (
        "SELECT c.id, claimant, buyer_account_id, seller_account_id, state FROM dispute c "
        "JOIN deal d ON d.id = deal_id"
    )
    if not (found := sim.pick(f"{query} WHERE due_at IS NOT NULL AND state <> 'amicable'")):
        return
    (case, side, *accounts, state), dice = found, sim.dice
    claimant, respondent = (
        sim.firm_of(one).trader for one in (accounts if side == "buyer" else accounts[::-1])
    )
    terms = remedy(dice.choice(list(DealOutcome)), dice.choice(list(Side)), dice.choice((1, 500, 9000)))
    if dice.random() < 0.04:
        sim.do(claimant, claims.WithdrawCase(case, "We give up"))
    elif dice.random() < 0.06 and (offer := sim.do(respondent, rulings.OfferSettlement(case, terms))):
        sim.do(claimant, rulings.AcceptSettlement(case, offer.id))
    elif state != "deliberation":
        sim.do_all(
            {
                "claimable": [(claimant, claims.BringClaim(case, "We claim", [PAPER], PAPER))],
                "response": [(respondent, claims.Respond(case, "We deny it"))],
                "panel": [(SECRETARY, panel.AppointPanel(case, [sim.world.id_of(JUDGES[0])]))],
                "challenge": [(who, panel.AcceptPanel(case)) for who in (claimant, respondent)],
                "hearing": [
                    (SECRETARY, panel.RecordHearing(case, "Heard")),
                    (SECRETARY, panel.CallHearing(case, sim.today, time(15), "Here")),
                ],
            }[state]
        )
    elif draft := sim.do(JUDGES[0], rulings.DraftAward(case, terms)):
        sim.do(JUDGES[0], rulings.SignAward(case, draft.id, "a key"))


def move_money(sim):
    firm = sim.dice.choice(sim.firms)
    free = sim.world.ask(OPERATOR, show_account, firm.account).free
    if sim.dice.random() < 0.3:
        sim.do(CLEARING, CreditAccount(firm.account, Decimal(sim.dice.randint(1, 500_000)) / 100, "Paid in"))
    elif (
        found := sim.pick("SELECT id FROM withdrawal WHERE state = 'requested'")
    ) and sim.dice.random() < 0.7:
        sim.do(CLEARING, withdrawals.RefuseWithdrawal(found[0], "No"))
    else:
        # For a while the account has nothing, whatever falls due.
        sim.do(firm.trader, withdrawals.RequestWithdrawal(firm.account, free))


def settle_net(sim):
    if found := sim.pick("SELECT id FROM netting WHERE state <> 'settled'"):
        sim.do(CLEARING, PaySellers(found[0]))


def supervise(sim):
    if found := sim.pick("SELECT id FROM restriction WHERE lifted_at IS NULL AND ground = 'suspended'"):
        sim.do(OPERATOR, LiftRestriction(found[0]))
    elif sim.dice.random() < 0.2:
        sim.do(OPERATOR, SuspendMember(sim.dice.choice(sim.firms).member, Cause.LICENCE, "An inquiry"))
    if found := sim.pick("SELECT id FROM incident WHERE days_given IS NULL"):
        sim.do(OPERATOR, GiveTimeBack(found[0], sim.dice.randint(0, 1)))


def close_the_day(sim):
    sim.do(CLEARING, CloseDay(sim.today))


MOVES = {
    perform: 6,
    attend_to_a_late_deal: 2,
    end_badly: 3,
    annul: 0.5,
    give_notice: 0.5,
    attend_to_a_case: 4,
    move_money: 4,
    settle_net: 1,
    supervise: 2,
    close_the_day: 1,
}
